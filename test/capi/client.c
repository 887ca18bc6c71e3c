// A client of the C interface as of OpenVX 1.3.1.
#include "client.h"

static int32_t abandon(ref node) { return 0x1001; }

static void graphs(void) {
  ref between = vxCreateVirtualImage(graph, 0, 0, VIRT), output = image_of(0, 0, 0);
  ref first = vxNotNode(graph, image_of(255, 165, 75), between);
  vxSetNodeAttribute(vxBox3x3Node(graph, between, output), 0x80302, &(border){0xc001, {9}}, sizeof(border));
  printf("%d ", vxProcessGraph(graph));
  print(output);
  vxAssignNodeCallback(first, abandon);
  printf("%d ", vxProcessGraph(graph));
  vxScheduleGraph(graph);
  printf("%d", vxWaitGraph(graph));
}

static void immediates(void) {
  ref input = image_of(10, 20, 60), output = image_of(0, 0, 0);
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
  vxuNot(context, image_of(1, 2, 3), image_of(0, 0, 0));
  vxMapImagePatch(parameters[1], &whole, 0, &mapping, &layout, &pixels, WRITE, HOST, 0);
  vxCopyImagePatch(parameters[0], &whole, 0, &layout, pixels, READ, HOST);
  *(uint8_t *)vxFormatImagePatchAddress2d(pixels, 1, 0, &layout) = 200;
  return vxUnmapImagePatch(parameters[1], mapping);
}

static void user_kernels(void) {
  ref kernel = vxAddUserKernel(context, "test.mark", 0xffe00001, copy_and_mark, 2, validate, announce, announce);
  for (uint32_t index = 0; index < 2; index++) vxAddParameterToKernel(kernel, index, index, IMAGE, REQUIRED);
  vxFinalizeKernel(kernel);
  ref node = vxCreateGenericNode(graph, kernel), between = vxCreateVirtualImage(graph, 0, 0, VIRT), output = image_of(0, 0, 0);
  vxSetParameterByIndex(node, 0, image_of(5, 6, 7));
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
  vxColorConvertNode(graph, image_of(1, 2, 3), between);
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
  ref scrap = vxCreateGraph(context), image = image_of(0, 0, 0), stale = image;
  vxNotNode(scrap, image, image);
  vxReleaseReference(&image);
  vxReleaseReference(&scrap);
  vxQueryContext(context, 0x80104, &after, sizeof after);
  printf("%d %d %d; ", after - before, vxReleaseReference(&stale), vxGetStatus(vxCreateImage(context, 0, 1, U8)));
  printf("%d ", vxGetStatus(vxNotNode(graph, vxCreateVirtualImage(other, 3, 1, U8), image_of(0, 0, 0))));
  printf("%d ", vxVerifyGraph(graph));
  printf("%d; ", vxRegisterUserStructWithName(context, 8, "pair") == vxRegisterUserStructWithName(context, 8, "pair"));
  vxRegisterLogCallback(context, report, 0);
  vxAddLogEntry(graph, -1, "%s %.1f", "level", 2.5);
  vxQueryContext(context, 0x80104, &after, 1);
}

static void *send_later(void *unused) { return usleep(50000), vxSendUserEvent(context, 42, NULL), unused; }

static void pipelines(void) {
  ref inputs[] = {image_of(1, 2, 3), image_of(10, 20, 30)}, outputs[] = {image_of(0, 0, 0), image_of(0, 0, 0)}, done;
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
  ref output = image_of(0, 0, 0), items[] = {output, vxCreateScalar(context, SIZE, &(size_t){5}), graph};
  int32_t uses[] = {0x18002, 0x18001, 0x18001}, type;
  uint8_t *blob;
  size_t length;
  vxNotNode(graph, image_of(1, 2, 3), output);
  vxExportObjectsToMemory(context, 3, items, uses, &blob, &length);
  context = vxCreateContext();
  printf("%d ", vxGetStatus(vxImportObjectsFromMemory(context, 3, items, uses, blob, length - 1)));
  vxImportObjectsFromMemory(context, 3, items, uses, blob, length);
  vxProcessGraph(items[2]);
  print(items[0]);
  vxQueryScalar(items[1], 0x80d00, &type, sizeof type);
  printf("%d", type == SIZE);
}

int main(void) {
  RUN(graphs), RUN(immediates), RUN(user_kernels), RUN(handles), RUN(bits), RUN(formats), RUN(statuses), RUN(pipelines), RUN(exports);
  return 0;
}
