// Passes each OpenVX call to the engine, which runs in a Node child, and does what the engine asks meanwhile.
// link.ts is the other end. Every number travels as a double, which holds any int, float or address exactly.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { MESSAGE = 14, ORDER = 6, LOG_BYTES = 1024, ANSWER = -1, FAILURE = -1, SHARED_BYTES = 64 << 20, MOST_SKIPS = 64 };
enum { RETURN, RETRY, READ, WRITE, ALLOCATE, FREE, CALL, LENGTH, OPEN, SYMBOL };

extern char **environ;

static pthread_once_t started = PTHREAD_ONCE_INIT;
// The program's threads take turns on one socket. Kernels of graphs that run in the background have the other.
static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static int sockets[2] = {-1, -1};
// Beside each socket is memory that the engine shares. It starts with the count of what was sent, and large data passes through it.
static char *shared[2];
static __thread int is_background;
static const double SPIN_MILLISECONDS = 0.05;

static double milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static int send_all(const void *bytes, size_t count) {
  for (const char *at = bytes; count > 0;) {
    ssize_t done = send(sockets[is_background], at, count, MSG_NOSIGNAL);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return 0;
    at += done;
    count -= done;
  }
  if (shared[is_background]) *(volatile double *)shared[is_background] += 1;
  return 1;
}

// Sleeping and being woken costs more than most calls, so a thread first watches briefly for the engine's order.
// Where that is in vain, as in a long run or on a busy machine, it does so more and more rarely.
static ssize_t spin(void *bytes, size_t count) {
  static __thread int skips, backoff;
  if (skips-- > 0) return 0;
  ssize_t done;
  double end = milliseconds() + SPIN_MILLISECONDS;
  while ((done = recv(sockets[is_background], bytes, count, MSG_DONTWAIT)) < 0 && milliseconds() < end) continue;
  skips = backoff = done > 0 ? 0 : backoff < MOST_SKIPS ? 2 * backoff + 1 : backoff;
  return done > 0 ? done : 0;
}

static int receive_all(void *bytes, size_t count) {
  for (char *at = bytes; count > 0;) {
    ssize_t done = recv(sockets[is_background], at, count, MSG_WAITALL);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return 0;
    at += done;
    count -= done;
  }
  return 1;
}

// Only the first order after a message is waited for: those behind it were sent with it.
static int receive_order(double order[ORDER], int is_first) {
  size_t done = is_first ? spin(order, ORDER * sizeof(double)) : 0;
  return receive_all((char *)order + done, ORDER * sizeof(double) - done);
}

static void copy_rows(char *to, size_t to_stride, const char *from, size_t from_stride, size_t bytes, size_t rows) {
  if (to_stride == bytes && from_stride == bytes) memcpy(to, from, bytes * rows);
  else for (size_t row = 0; row < rows; row++) memcpy(to + row * to_stride, from + row * from_stride, bytes);
}

static int answer(intptr_t value) {
  double message[MESSAGE] = {ANSWER, value};
  return send_all(message, sizeof message);
}

// Rows travel tightly packed: at `offset` in the shared memory, or through the socket if that is 0.
static int transfer_rows(int is_sending, char *first, size_t bytes, size_t rows, size_t stride, size_t offset) {
  if (!offset && (rows == 1 || stride == bytes)) return is_sending ? send_all(first, bytes * rows) : receive_all(first, bytes * rows);
  char *packed = offset ? shared[is_background] + offset : malloc(bytes * rows);
  if (!packed) return 0;
  int is_done;
  if (is_sending) {
    copy_rows(packed, bytes, first, stride, bytes, rows);
    is_done = offset ? answer(0) : send_all(packed, bytes * rows);
  } else if ((is_done = offset || receive_all(packed, bytes * rows))) copy_rows(first, stride, packed, bytes, bytes, rows);
  if (!offset) free(packed);
  return is_done;
}

// Obeys the engine until it gives RETURN, with the call's result, or RETRY. Gives FAILURE if it is gone.
static int serve(intptr_t *result) {
  typedef int32_t Callback(intptr_t, intptr_t, intptr_t, intptr_t);
  double order[ORDER];
  for (int is_first = 1; receive_order(order, is_first); is_first = order[0] != WRITE && order[0] != FREE) {
    intptr_t a = order[1], b = order[2], c = order[3], d = order[4], e = order[5];
    int is_done = 1;
    switch ((int)order[0]) {
      case RETURN: *result = a; return RETURN;
      case RETRY: return RETRY;
      case READ: is_done = transfer_rows(1, (char *)a, b, c, d, e); break;
      case WRITE: is_done = transfer_rows(0, (char *)a, b, c, d, e); break;
      case ALLOCATE: is_done = answer((intptr_t)calloc(1, a ? a : 1)); break;
      case FREE: free((void *)a); break;
      case CALL: is_done = answer(((Callback *)a)(b, c, d, e)); break;
      case LENGTH: is_done = answer(strnlen((char *)a, b)); break;
      case OPEN: is_done = answer((intptr_t)dlopen((char *)a, RTLD_NOW)); break;
      case SYMBOL: is_done = answer((intptr_t)dlsym((void *)a, (char *)b)); break;
    }
    if (!is_done) break;
  }
  return FAILURE;
}

static void *serve_background(void *unused) {
  intptr_t result;
  is_background = 1;
  serve(&result);
  return unused;
}

// Gives the child `file` as its file `number`, and gives the copy to close once the child has started.
static int hand_over(posix_spawn_file_actions_t *actions, int file, int number) {
  // Out of the way of the numbers that the child looks at.
  int copy = fcntl(file, F_DUPFD_CLOEXEC, 10);
  close(file);
  posix_spawn_file_actions_adddup2(actions, copy, number);
  return copy;
}

// Gives the file of the memory that it shares beside a socket, or -1, after which all goes through the socket.
static int share(int index) {
  int file = memfd_create("vxgraph", MFD_CLOEXEC);
  if (file < 0) return -1;
  void *memory = ftruncate(file, SHARED_BYTES) ? MAP_FAILED : mmap(NULL, SHARED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) return close(file), -1;
  shared[index] = memory;
  return file;
}

static void start(void) {
  Dl_info library;
  char server[PATH_MAX], sizes[2][16] = {"0", "0"};
  dladdr((void *)start, &library);
  const char *slash = strrchr(library.dli_fname, '/');
  snprintf(server, sizeof server, "%.*sserver.mjs", slash ? (int)(slash + 1 - library.dli_fname) : 0, library.dli_fname);
  char *arguments[] = {getenv("VXGRAPH_NODE") ? getenv("VXGRAPH_NODE") : NODE, server, sizes[0], sizes[1], NULL};

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int theirs[4] = {-1, -1, -1, -1};
  for (int index = 0, pair[2]; index < 2 && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) == 0; index++) {
    sockets[index] = pair[0];
    theirs[index] = hand_over(&actions, pair[1], 3 + index);
    int file = share(index);
    if (file < 0) continue;
    theirs[2 + index] = hand_over(&actions, file, 5 + index);
    snprintf(sizes[index], sizeof sizes[index], "%d", SHARED_BYTES);
  }
  pid_t child;
  int error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
  if (error) fprintf(stderr, "vxgraph: cannot start %s: %s. Set VXGRAPH_NODE to Node's path.\n", arguments[0], strerror(error));
  posix_spawn_file_actions_destroy(&actions);
  for (int index = 0; index < 4; index++) close(theirs[index]);
  pthread_t thread;
  if (!error && pthread_create(&thread, NULL, serve_background, NULL) == 0) pthread_detach(thread);
}

// `message` has the number of the function and then its arguments. A call that must wait lets other threads in,
// and is made again with the milliseconds that it has waited as its last number.
intptr_t vxgraph_call(double message[MESSAGE], intptr_t on_failure) {
  pthread_once(&started, start);
  for (double began = milliseconds();; usleep(100), message[MESSAGE - 1] = milliseconds() - began) {
    intptr_t result = on_failure;
    if (!is_background) pthread_mutex_lock(&turn);
    int outcome = send_all(message, MESSAGE * sizeof(double)) ? serve(&result) : FAILURE;
    if (!is_background) pthread_mutex_unlock(&turn);
    if (outcome != RETRY) return result;
  }
}

intptr_t vxgraphLog(uintptr_t reference, int32_t status, uintptr_t text);

void vxAddLogEntry(uintptr_t reference, int32_t status, const char *format, ...) {
  char text[LOG_BYTES];
  va_list values;
  if (!format) return;
  va_start(values, format);
  vsnprintf(text, sizeof text, format, values);
  va_end(values);
  vxgraphLog(reference, status, (uintptr_t)text);
}

// Programs call these two for every pixel, and they are only arithmetic.
typedef struct {
  uint32_t width, height;
  int32_t stride_x, stride_y;
  uint32_t scale_x, scale_y, step_x;
  uint16_t step_y, stride_x_bits;
} Addressing;

void *vxFormatImagePatchAddress2d(char *patch, uint32_t x, uint32_t y, const Addressing *layout) {
  if (!patch || !layout || x >= layout->width || y >= layout->height) return NULL;
  intptr_t column = (uint64_t)x * layout->scale_x / 1024, row = (uint64_t)y * layout->scale_y / 1024;
  return patch + row * layout->stride_y + (layout->stride_x ? column * layout->stride_x : column * layout->stride_x_bits / 8);
}

void *vxFormatImagePatchAddress1d(char *patch, uint32_t index, const Addressing *layout) {
  if (!layout || !layout->width) return NULL;
  return vxFormatImagePatchAddress2d(patch, index % layout->width, index / layout->width, layout);
}
