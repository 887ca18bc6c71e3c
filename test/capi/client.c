// A client of the C interface, with the few declarations that it needs. Each scenario prints what it finds.
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef void *ref;
typedef struct { uint32_t left, top, right, bottom; } rectangle;
typedef struct { uint32_t width, height; int32_t stride_x, stride_y; uint32_t scale_x, scale_y, step_x; uint16_t step_y, bits; } addressing;
typedef struct { int32_t mode; uint8_t constant[16]; } border;
typedef struct { uint32_t parameter, count; ref *list; } queue;
typedef struct { int32_t type; uint64_t time; uint32_t value; void *info[3]; } event;

enum { U1 = 0x31303055, U8 = 0x38303055, U16 = 0x36313055, RGB = 0x32424752, VIRT = 0x54524956, READ = 0x11001, WRITE = 0x11002, HOST = 0xe001, SATURATE = 0xa001 };
enum { UINT8 = 3, UINT16 = 5, SIZE = 0xd, IMAGE = 0x80f, REQUIRED = 0x8000 };

ref vxCreateContext(void), vxCreateGraph(ref), vxCreateImage(ref, uint32_t, uint32_t, uint32_t);
ref vxCreateVirtualImage(ref, uint32_t, uint32_t, uint32_t), vxCreateImageFromHandle(ref, uint32_t, addressing *, void **, int32_t);
ref vxCreateScalar(ref, int32_t, void *), vxCreateDelay(ref, ref, size_t), vxGetReferenceFromDelay(ref, int32_t);
ref vxNotNode(ref, ref, ref), vxBox3x3Node(ref, ref, ref), vxAddNode(ref, ref, ref, int32_t, ref), vxCreateGenericNode(ref, ref);
ref vxAddUserKernel(ref, const char *, int32_t, void *, uint32_t, void *, void *, void *), vxGetParameterByIndex(ref, uint32_t);
ref vxImportObjectsFromMemory(ref, size_t, ref *, int32_t *, uint8_t *, size_t), vxCreateTensor(ref, size_t, size_t *, int32_t, int8_t);
ref vxColorConvertNode(ref, ref, ref), vxCreateLUT(ref, int32_t, size_t);
int32_t vxIsGraphVerified(ref), vxuColorConvert(ref, ref, ref), vxuSobel3x3(ref, ref, ref, ref);
void *vxFormatImagePatchAddress2d(void *, uint32_t, uint32_t, addressing *);
void vxAddLogEntry(ref, int32_t, const char *, ...), vxRegisterLogCallback(ref, void *, int32_t);
int32_t vxGetStatus(ref), vxVerifyGraph(ref), vxProcessGraph(ref), vxScheduleGraph(ref), vxWaitGraph(ref), vxReleaseReference(ref *);
int32_t vxCopyImagePatch(ref, rectangle *, uint32_t, addressing *, void *, int32_t, int32_t), vxUnmapImagePatch(ref, uintptr_t);
int32_t vxMapImagePatch(ref, rectangle *, uint32_t, uintptr_t *, addressing *, void **, int32_t, int32_t, uint32_t);
int32_t vxQueryContext(ref, int32_t, void *, size_t), vxQueryScalar(ref, int32_t, void *, size_t), vxSetNodeAttribute(ref, int32_t, void *, size_t);
int32_t vxAssignNodeCallback(ref, void *), vxRegisterAutoAging(ref, ref), vxSetParameterByIndex(ref, uint32_t, ref), vxFinalizeKernel(ref);
int32_t vxAddParameterToKernel(ref, uint32_t, int32_t, int32_t, int32_t), vxSetMetaFormatFromReference(ref, ref), vxAddParameterToGraph(ref, ref);
int32_t vxSetGraphScheduleConfig(ref, int32_t, uint32_t, queue *), vxGraphParameterEnqueueReadyRef(ref, uint32_t, ref *, uint32_t);
int32_t vxGraphParameterDequeueDoneRef(ref, uint32_t, ref *, uint32_t, uint32_t *), vxWaitEvent(ref, event *, int32_t), vxSendUserEvent(ref, uint32_t, void *);
int32_t vxExportObjectsToMemory(ref, size_t, ref *, int32_t *, uint8_t **, size_t *), vxRegisterUserStructWithName(ref, size_t, const char *);
int32_t vxSwapImageHandle(ref, void **, void **, size_t), vxSwapTensorHandle(ref, void *, void **);
int32_t vxCopyTensorPatch(ref, size_t, size_t *, size_t *, size_t *, void *, int32_t, int32_t);
int32_t vxuNot(ref, ref, ref), vxuMultiply(ref, ref, ref, float, int32_t, int32_t, ref), vxuMeanStdDev(ref, ref, float *, float *);

static ref context, graph;
static rectangle whole = {0, 0, 3, 1};
static addressing row = {3, 1, 1, 3};

static ref picture(uint8_t a, uint8_t b, uint8_t c) {
  ref image = vxCreateImage(context, 3, 1, U8);
  vxCopyImagePatch(image, &whole, 0, &row, (uint8_t[]){a, b, c}, WRITE, HOST);
  return image;
}

static void print(ref image) {
  uint8_t pixels[3] = {0};
  vxCopyImagePatch(image, &whole, 0, &row, pixels, READ, HOST);
  printf("%d %d %d; ", pixels[0], pixels[1], pixels[2]);
}

static int32_t abandon(ref node) { return 0x1001; }

static void graphs(void) {
  ref between = vxCreateVirtualImage(graph, 0, 0, VIRT), output = picture(0, 0, 0);
  ref first = vxNotNode(graph, picture(255, 165, 75), between);
  vxSetNodeAttribute(vxBox3x3Node(graph, between, output), 0x80302, &(border){0xc001, {9}}, sizeof(border));
  printf("%d ", vxProcessGraph(graph));
  print(output);
  vxAssignNodeCallback(first, abandon);
  printf("%d ", vxProcessGraph(graph));
  vxScheduleGraph(graph);
  printf("%d", vxWaitGraph(graph));
}

static void immediates(void) {
  ref input = picture(10, 20, 60), output = picture(0, 0, 0);
  float mean, deviation;
  vxuMultiply(context, input, input, 0.125f, SATURATE, 0x12001, output);
  vxuMeanStdDev(context, input, &mean, &deviation);
  print(output);
  printf("%.1f %.1f", mean, deviation);
}

static int32_t validate(ref node, ref *parameters, uint32_t count, ref *metas) { return vxSetMetaFormatFromReference(metas[1], parameters[0]); }
static int32_t announce(ref node, ref *parameters, uint32_t count) { return printf("hook; "), 0; }

static int32_t copy_and_mark(ref node, ref *parameters, uint32_t count) {
  uintptr_t mapping;
  addressing layout;
  void *pixels;
  // A whole run, inside a callback of another.
  vxuNot(context, picture(1, 2, 3), picture(0, 0, 0));
  vxMapImagePatch(parameters[1], &whole, 0, &mapping, &layout, &pixels, WRITE, HOST, 0);
  vxCopyImagePatch(parameters[0], &whole, 0, &layout, pixels, READ, HOST);
  *(uint8_t *)vxFormatImagePatchAddress2d(pixels, 1, 0, &layout) = 200;
  return vxUnmapImagePatch(parameters[1], mapping);
}

static void user_kernels(void) {
  ref kernel = vxAddUserKernel(context, "test.mark", 0xffe00001, copy_and_mark, 2, validate, announce, announce);
  for (uint32_t index = 0; index < 2; index++) vxAddParameterToKernel(kernel, index, index, IMAGE, REQUIRED);
  vxFinalizeKernel(kernel);
  ref node = vxCreateGenericNode(graph, kernel), between = vxCreateVirtualImage(graph, 0, 0, VIRT), output = picture(0, 0, 0);
  vxSetParameterByIndex(node, 0, picture(5, 6, 7));
  printf("%d ", vxVerifyGraph(graph));
  vxSetParameterByIndex(node, 1, between);
  vxNotNode(graph, between, output);
  vxScheduleGraph(graph);
  vxWaitGraph(graph);
  print(output);
  vxReleaseReference(&graph);
}

static void handles(void) {
  uint8_t in[] = {1, 99, 2, 99, 3}, out[3], other[] = {7, 0, 8, 0, 9};
  ref input = vxCreateImageFromHandle(context, U8, &(addressing){3, 1, 2, 6}, (void *[]){in}, HOST);
  vxNotNode(graph, input, vxCreateImageFromHandle(context, U8, &row, (void *[]){out}, HOST));
  vxProcessGraph(graph);
  printf("%d %d; ", out[0], out[2]);
  void *previous, *mapped;
  uintptr_t mapping;
  vxSwapImageHandle(input, (void *[]){other}, &previous, 1);
  vxProcessGraph(graph);
  vxMapImagePatch(input, &(rectangle){1, 0, 3, 1}, 0, &mapping, &(addressing){0}, &mapped, READ, HOST, 0);
  printf("%d %d %d; ", out[2], previous == in, mapped == other + 2);
  ref tensor = vxCreateTensor(context, 1, (size_t[]){3}, UINT8, 0);
  vxCopyTensorPatch(tensor, 1, (size_t[]){0}, (size_t[]){3}, (size_t[]){2}, in, WRITE, HOST);
  vxSwapTensorHandle(tensor, out, &previous);
  printf("%d", ((uint8_t *)previous)[2]);
}

static void bits(void) {
  ref image = vxCreateImage(context, 16, 1, U1);
  addressing layout = {16, 1, 0, 2, .bits = 1};
  uint8_t found[2];
  vxCopyImagePatch(image, &(rectangle){3, 0, 10, 1}, 0, &layout, (uint8_t[]){255, 255}, WRITE, HOST);
  vxCopyImagePatch(image, &(rectangle){0, 0, 16, 1}, 0, &layout, found, READ, HOST);
  printf("%x %x", found[0], found[1]);
}

// The engine takes all of these, and OpenVX none.
static void formats(void) {
  ref colour = vxCreateImage(context, 3, 1, RGB), deep = vxCreateImage(context, 3, 1, U16);
  ref between = vxCreateVirtualImage(graph, 0, 0, VIRT);
  printf("%d %d ", vxuNot(context, colour, vxCreateImage(context, 3, 1, RGB)), vxuSobel3x3(context, deep, NULL, NULL));
  printf("%d %d; ", vxuColorConvert(context, colour, deep), vxGetStatus(vxCreateLUT(context, UINT16, 4)));
  vxColorConvertNode(graph, picture(1, 2, 3), between);
  vxBox3x3Node(graph, between, vxCreateVirtualImage(graph, 0, 0, VIRT));
  printf("%d ", vxVerifyGraph(graph));
  printf("%d ", vxIsGraphVerified(graph));
  printf("%d", vxProcessGraph(graph));
}

static void report(ref from, ref source, int32_t status, const char *text) { printf("[%d %.22s] ", status, text); }

static void statuses(void) {
  uint32_t before, after;
  ref other = vxCreateGraph(context);
  vxQueryContext(context, 0x80104, &before, sizeof before);
  ref scrap = vxCreateGraph(context), image = picture(0, 0, 0), stale = image;
  vxNotNode(scrap, image, image);
  vxReleaseReference(&image);
  vxReleaseReference(&scrap);
  vxQueryContext(context, 0x80104, &after, sizeof after);
  printf("%d %d %d; ", after - before, vxReleaseReference(&stale), vxGetStatus(vxCreateImage(context, 0, 1, U8)));
  printf("%d ", vxGetStatus(vxNotNode(graph, vxCreateVirtualImage(other, 3, 1, U8), picture(0, 0, 0))));
  printf("%d ", vxVerifyGraph(graph));
  printf("%d; ", vxRegisterUserStructWithName(context, 8, "pair") == vxRegisterUserStructWithName(context, 8, "pair"));
  vxRegisterLogCallback(context, report, 0);
  vxAddLogEntry(graph, -1, "%s %.1f", "level", 2.5);
  vxQueryContext(context, 0x80104, &after, 1);
}

static void *send_later(void *unused) { return usleep(50000), vxSendUserEvent(context, 42, NULL), unused; }

static void pipelines(void) {
  ref inputs[] = {picture(1, 2, 3), picture(10, 20, 30)}, outputs[] = {picture(0, 0, 0), picture(0, 0, 0)}, done;
  ref sums = vxCreateDelay(context, inputs[0], 2);
  ref sum = vxAddNode(graph, inputs[0], vxGetReferenceFromDelay(sums, -1), SATURATE, vxGetReferenceFromDelay(sums, 0));
  vxAddParameterToGraph(graph, vxGetParameterByIndex(sum, 0));
  vxAddParameterToGraph(graph, vxGetParameterByIndex(vxNotNode(graph, vxGetReferenceFromDelay(sums, 0), outputs[0]), 1));
  vxRegisterAutoAging(graph, sums);
  vxSetGraphScheduleConfig(graph, 0x21001, 2, (queue[]){{0, 2, inputs}, {1, 2, outputs}});
  vxVerifyGraph(graph);
  vxGraphParameterEnqueueReadyRef(graph, 0, inputs, 2);
  vxGraphParameterEnqueueReadyRef(graph, 1, outputs, 2);
  for (uint32_t frame = 0, count; frame < 2; frame++) {
    vxGraphParameterDequeueDoneRef(graph, 1, &done, 1, &count);
    print(done);
  }
  pthread_t thread;
  event happened;
  pthread_create(&thread, NULL, send_later, NULL);
  vxWaitEvent(context, &happened, 0);
  pthread_join(thread, NULL);
  printf("%d", happened.value);
}

static void exports(void) {
  ref output = picture(0, 0, 0), items[] = {output, vxCreateScalar(context, SIZE, &(size_t){5}), graph};
  int32_t uses[] = {0x18002, 0x18001, 0x18001}, type;
  uint8_t *blob;
  size_t length;
  vxNotNode(graph, picture(1, 2, 3), output);
  vxExportObjectsToMemory(context, 3, items, uses, &blob, &length);
  context = vxCreateContext();
  printf("%d ", vxGetStatus(vxImportObjectsFromMemory(context, 3, items, uses, blob, length - 1)));
  vxImportObjectsFromMemory(context, 3, items, uses, blob, length);
  vxProcessGraph(items[2]);
  print(items[0]);
  vxQueryScalar(items[1], 0x80d00, &type, sizeof type);
  printf("%d", type == SIZE);
}

#define RUN(scenario) context = vxCreateContext(), graph = vxCreateGraph(context), printf(#scenario ": "), scenario(), puts("")

int main(void) {
  RUN(graphs), RUN(immediates), RUN(user_kernels), RUN(handles), RUN(bits), RUN(formats), RUN(statuses), RUN(pipelines), RUN(exports);
  return 0;
}
