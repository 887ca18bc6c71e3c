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
#include <sys/socket.h>
#include <unistd.h>

enum { MESSAGE = 14, ORDER = 6, LOG_BYTES = 1024, ANSWER = -1, FAILURE = -1 };
enum { RETURN, RETRY, READ, WRITE, ALLOCATE, FREE, CALL, LENGTH, OPEN, SYMBOL };

extern char **environ;

static pthread_once_t started = PTHREAD_ONCE_INIT;
// The program's threads take turns on one socket. Kernels of graphs that run in the background have the other.
static pthread_mutex_t turn = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static int sockets[2] = {-1, -1};
static __thread int is_background;

static int transfer(int is_sending, void *bytes, size_t count) {
  for (char *at = bytes; count > 0;) {
    int socket = sockets[is_background];
    ssize_t done = is_sending ? send(socket, at, count, MSG_NOSIGNAL) : recv(socket, at, count, MSG_WAITALL);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) return 0;
    at += done;
    count -= done;
  }
  return 1;
}

static int transfer_rows(int is_sending, char *first, size_t bytes, size_t rows, size_t stride) {
  if (rows == 1 || stride == bytes) return transfer(is_sending, first, bytes * rows);
  char *packed = malloc(bytes * rows);
  if (!packed) return 0;
  for (size_t row = 0; is_sending && row < rows; row++) memcpy(packed + row * bytes, first + row * stride, bytes);
  int is_done = transfer(is_sending, packed, bytes * rows);
  for (size_t row = 0; is_done && !is_sending && row < rows; row++) memcpy(first + row * stride, packed + row * bytes, bytes);
  free(packed);
  return is_done;
}

static int answer(intptr_t value) {
  double message[MESSAGE] = {ANSWER, value};
  return transfer(1, message, sizeof message);
}

// Obeys the engine until it gives RETURN, with the call's result, or RETRY. Gives FAILURE if it is gone.
static int serve(intptr_t *result) {
  typedef int32_t Callback(intptr_t, intptr_t, intptr_t, intptr_t);
  for (double order[ORDER]; transfer(0, order, sizeof order);) {
    intptr_t a = order[1], b = order[2], c = order[3], d = order[4], e = order[5];
    int is_done = 1;
    switch ((int)order[0]) {
      case RETURN: *result = a; return RETURN;
      case RETRY: return RETRY;
      case READ: is_done = transfer_rows(1, (char *)a, b, c, d); break;
      case WRITE: is_done = transfer_rows(0, (char *)a, b, c, d); break;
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

static void start(void) {
  Dl_info library;
  char server[PATH_MAX];
  dladdr((void *)start, &library);
  const char *slash = strrchr(library.dli_fname, '/');
  snprintf(server, sizeof server, "%.*sserver.mjs", slash ? (int)(slash + 1 - library.dli_fname) : 0, library.dli_fname);
  char *arguments[] = {getenv("VXGRAPH_NODE") ? getenv("VXGRAPH_NODE") : NODE, server, NULL};

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int theirs[2] = {-1, -1};
  for (int index = 0, pair[2]; index < 2 && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair) == 0; index++) {
    sockets[index] = pair[0];
    // Out of the way of 3 and 4, which are where the child looks for them.
    theirs[index] = fcntl(pair[1], F_DUPFD_CLOEXEC, 10);
    close(pair[1]);
    posix_spawn_file_actions_adddup2(&actions, theirs[index], 3 + index);
  }
  pid_t child;
  int error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
  if (error) fprintf(stderr, "vxgraph: cannot start %s: %s. Set VXGRAPH_NODE to Node's path.\n", arguments[0], strerror(error));
  posix_spawn_file_actions_destroy(&actions);
  close(theirs[0]);
  close(theirs[1]);
  pthread_t thread;
  if (!error && pthread_create(&thread, NULL, serve_background, NULL) == 0) pthread_detach(thread);
}

// `message` has the number of the function and then its arguments. A call that must wait lets other threads in.
intptr_t vxgraph_call(double message[MESSAGE], intptr_t on_failure) {
  pthread_once(&started, start);
  for (;; usleep(100)) {
    intptr_t result = on_failure;
    if (!is_background) pthread_mutex_lock(&turn);
    int outcome = transfer(1, message, MESSAGE * sizeof(double)) ? serve(&result) : FAILURE;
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
