// A client of what OpenVX 1.3.2 adds, of what vx_compatibility.h keeps, and of large copies. An argument names one scenario.
#include "client.h"
#include <stdlib.h>

enum { RGBA = 0x41424752, RGBX = 0x58424752, S16 = 0x36313053, BOTH = 0x11003, INT16 = 4, INT32 = 6, UINT32 = 7, FLOAT32 = 0xa };
enum { IMAGE_FORMAT = 0x80f02, GRAPH_TIMEOUT = 0x80206, EVENT_TIMEOUT = 0x80110 };

ref vxCreateImageFromROI(ref, rectangle *), vxCreatePyramid(ref, size_t, float, uint32_t, uint32_t, uint32_t), vxGetPyramidLevel(ref, uint32_t);
ref vxCreateUniformImage(ref, uint32_t, uint32_t, uint32_t, void *), vxCreateScalarWithSize(ref, int32_t, void *, size_t);
ref vxCreateVirtualObjectArray(ref, ref, size_t), vxGetObjectArrayItem(ref, uint32_t), vxCreateMatrix(ref, int32_t, size_t, size_t);
ref vxCreateDistribution(ref, size_t, int32_t, uint32_t), vxCreateRemap(ref, uint32_t, uint32_t, uint32_t, uint32_t);
ref vxCreateThreshold(ref, int32_t, int32_t), vxCreateArray(ref, int32_t, size_t), vxCreateConvolution(ref, size_t, size_t);
ref vxAddKernel(ref, const char *, int32_t, void *, uint32_t, void *, void *, void *, void *), vxCopyNode(ref, ref, ref);
ref vxAccumulateImageNode(ref, ref, ref), vxAccumulateWeightedImageNode(ref, ref, ref, ref), vxAccumulateSquareImageNode(ref, ref, ref, ref);
size_t vxComputeImagePatchSize(ref, rectangle *, uint32_t);
int32_t vxQueryImage(ref, int32_t, void *, size_t), vxQueryLUT(ref, int32_t, void *, size_t), vxQueryParameter(ref, int32_t, void *, size_t);
int32_t vxSetGraphAttribute(ref, int32_t, void *, size_t), vxSetContextAttribute(ref, int32_t, void *, size_t);
int32_t vxSetThresholdAttribute(ref, int32_t, void *, size_t), vxQueryThreshold(ref, int32_t, void *, size_t);
int32_t vxSetMetaFormatAttribute(ref, int32_t, void *, size_t), vxGetValidRegionImage(ref, rectangle *), vxRegisterUserStruct(ref, size_t);
int32_t vxCopyScalarWithSize(ref, size_t, void *, int32_t, int32_t), vxCopyLUT(ref, void *, int32_t, int32_t), vxAddArrayItems(ref, size_t, void *, size_t);
int32_t vxEnableGraphStreaming(ref, ref), vxStartGraphStreaming(ref), vxSetGraphParameterByIndex(ref, uint32_t, ref);
int32_t vxuHalfScaleGaussian(ref, ref, ref, int32_t), vxuTableLookup(ref, ref, ref, ref), vxuThreshold(ref, ref, ref, ref);
int32_t vxuScaleImage(ref, ref, ref, int32_t), vxuRemap(ref, ref, ref, int32_t, ref), vxuHOGCells(ref, ref, int32_t, int32_t, int32_t, ref, ref);
int32_t vxuBox3x3(ref, ref, ref), vxuAccumulateWeightedImage(ref, ref, ref, ref), vxuAccumulateSquareImage(ref, ref, ref, ref);
int32_t vxAccessImagePatch(ref, rectangle *, uint32_t, addressing *, void *, int32_t), vxCommitImagePatch(ref, rectangle *, uint32_t, addressing *, void *);
int32_t vxAccessArrayRange(ref, size_t, size_t, size_t *, void *, int32_t), vxCommitArrayRange(ref, size_t, size_t, void *);
int32_t vxAccessLUT(ref, void *, int32_t), vxCommitLUT(ref, void *), vxAccessDistribution(ref, void *, int32_t), vxCommitDistribution(ref, void *);
int32_t vxReadScalarValue(ref, void *), vxWriteScalarValue(ref, void *), vxReadMatrix(ref, void *), vxWriteMatrix(ref, void *);
int32_t vxReadConvolutionCoefficients(ref, void *), vxWriteConvolutionCoefficients(ref, void *);
int32_t vxSetRemapPoint(ref, uint32_t, uint32_t, float, float), vxGetRemapPoint(ref, uint32_t, uint32_t, float *, float *);

static void copy(ref image, uint32_t width, uint32_t height, int32_t bytes, void *pixels, int32_t usage) {
  vxCopyImagePatch(image, &(rectangle){0, 0, width, height}, 0, &(addressing){width, height, bytes, bytes * width}, pixels, usage, HOST);
}

static void print_code(ref image) {
  char code[4] = "none";
  vxQueryImage(image, IMAGE_FORMAT, code, sizeof code);
  printf("%.4s ", code);
}

static void four_channels(void) {
  // With the 1.3.1 headers this is RGBX, whose fourth byte must not weigh on the colours.
  uint8_t pixel[4];
  ref old = vxCreateUniformImage(context, 2, 2, RGBA, (uint8_t[16]){10, 20, 30, 0}), small = vxCreateImage(context, 1, 1, RGBA);
  vxuScaleImage(context, old, small, 0x4002);
  copy(small, 1, 1, 4, pixel, READ);
  print_code(small);
  printf("%d %d %d; ", pixel[0], pixel[1], pixel[2]);
  ref current = vxCreateImage(context, 1, 1, RGBX);
  print_code(current), print_code(small);
  print_code(vxCreateImageFromROI(current, &(rectangle){0, 0, 1, 1})), print_code(vxCreateImageFromROI(small, &(rectangle){0, 0, 1, 1}));
  print_code(vxGetPyramidLevel(vxCreatePyramid(context, 2, 0.5f, 4, 4, RGBA), 1));
  print_code(vxGetReferenceFromDelay(vxCreateDelay(context, current, 2), 0)), print_code(vxGetReferenceFromDelay(vxCreateDelay(context, small, 2), -1));
  printf("%zu", vxComputeImagePatchSize(current, &(rectangle){0, 0, 1, 1}, 0));
}

static void new_rules(void) {
  ref bits = vxCreateImage(context, 8, 1, U1), half = vxCreateImage(context, 4, 1, U1);
  uint8_t found = 0, entries[1000] = {255, 2};
  addressing layout = {8, 1, 0, 1, .bits = 1};
  vxCopyImagePatch(bits, &(rectangle){0, 0, 8, 1}, 0, &layout, (uint8_t[]){0x4f}, WRITE, HOST);
  vxuHalfScaleGaussian(context, bits, half, 3);
  vxCopyImagePatch(half, &(rectangle){0, 0, 4, 1}, 0, &layout, &found, READ, HOST);
  printf("%x; ", found & 15);

  struct { int32_t count; double mean; } given = {1, 2.5}, back = {0};
  int32_t type = vxRegisterUserStruct(context, sizeof given);
  ref scalar = vxCreateScalarWithSize(context, type, &given, sizeof given), other = vxCreateScalar(context, type, NULL);
  vxCopyNode(graph, scalar, other);
  vxProcessGraph(graph);
  vxCopyScalarWithSize(other, sizeof back, &back, READ, HOST);
  printf("%.1f %d %d; ", back.mean, vxCopyScalarWithSize(NULL, 1, &back, READ, HOST), vxGetStatus(vxCreateScalarWithSize(context, type, &given, 4)));

  size_t count = 0;
  ref table = vxCreateLUT(context, UINT8, sizeof entries), output = image_of(9, 9, 9);
  vxQueryLUT(table, 0x80701, &count, sizeof count);
  vxCopyLUT(table, entries, WRITE, HOST);
  vxuTableLookup(context, image_of(0, 1, 255), table, output);
  printf("%zu ", count), print(output);

  ref exemplars[] = {scalar, table, vxCreateMatrix(context, INT32, 2, 2), vxCreateDistribution(context, 4, 0, 256), vxCreateRemap(context, 2, 2, 2, 2)};
  for (int index = 0; index < 5; index++) {
    ref item = vxGetObjectArrayItem(vxCreateVirtualObjectArray(graph, exemplars[index], 2), 1);
    vxCopyNode(graph, exemplars[index], item);
    printf("%d ", vxGetStatus(item));
  }
  vxNotNode(graph, image_of(1, 2, 3), output);
  vxProcessGraph(graph);
  print(output);

  uint8_t *blob;
  printf("%d; ", vxExportObjectsToMemory(context, 1, &output, (int32_t[]){0x1f001}, &blob, &count));
  printf("%d", vxSetGraphAttribute(graph, 0x80204, &type, sizeof type));
}

static volatile int is_held;

static int32_t hold(ref node) {
  while (is_held) usleep(1000);
  return 0x1000;
}

static void timeouts(void) {
  event happened;
  uint32_t count;
  ref input = image_of(1, 2, 3), node = vxNotNode(graph, input, image_of(0, 0, 0));
  vxEnableGraphStreaming(graph, NULL);
  printf("%d; ", vxStartGraphStreaming(graph));
  for (uint32_t limit = 0; limit <= 30; limit += 30) {
    vxSetContextAttribute(context, EVENT_TIMEOUT, &limit, 4);
    printf("%d ", vxWaitEvent(context, &happened, 0));
  }
  vxSendUserEvent(context, 1, NULL);
  vxWaitEvent(context, &happened, 0);
  printf("%d; ", happened.value);

  vxAssignNodeCallback(node, hold);
  printf("%d ", vxSetGraphAttribute(graph, GRAPH_TIMEOUT, &(uint32_t){20}, 4));
  is_held = 1;
  printf("%d ", vxProcessGraph(graph));
  is_held = 0;
  vxSetGraphAttribute(graph, GRAPH_TIMEOUT, &(uint32_t){100000}, 4);
  printf("%d ", vxWaitGraph(graph));
  printf("%d; ", vxProcessGraph(graph));

  vxAddParameterToGraph(graph, vxGetParameterByIndex(node, 0));
  vxSetGraphScheduleConfig(graph, 0x21001, 1, &(queue){0, 1, &input});
  vxSetGraphAttribute(graph, GRAPH_TIMEOUT, &(uint32_t){20}, 4);
  printf("%d", vxGraphParameterDequeueDoneRef(graph, 0, &input, 1, &count));
}

// The width is no multiple of a vector, so that a pixel that is done twice would show.
static void accumulators(void) {
  enum { WIDTH = 53, HEIGHT = 75, COUNT = WIDTH * HEIGHT, RUNS = 3 };
  uint8_t pixels[COUNT], means[COUNT] = {0};
  int16_t sums[COUNT], squares[COUNT] = {0};
  for (int index = 0; index < COUNT; index++) pixels[index] = index * 37, sums[index] = index * 8;
  ref input = vxCreateImage(context, WIDTH, HEIGHT, U8), mean = vxCreateImage(context, WIDTH, HEIGHT, U8);
  ref sum = vxCreateImage(context, WIDTH, HEIGHT, S16), square = vxCreateImage(context, WIDTH, HEIGHT, S16);
  ref half = vxCreateScalar(context, FLOAT32, &(float){0.5f});
  copy(input, WIDTH, HEIGHT, 1, pixels, WRITE), copy(mean, WIDTH, HEIGHT, 1, means, WRITE);
  sums[COUNT - 1] = 32700;
  copy(sum, WIDTH, HEIGHT, 2, sums, WRITE), copy(square, WIDTH, HEIGHT, 2, squares, WRITE);
  ref node = vxAccumulateImageNode(graph, input, sum);
  vxAccumulateWeightedImageNode(graph, input, half, mean);
  vxAccumulateSquareImageNode(graph, input, vxCreateScalar(context, UINT32, &(uint32_t){2}), square);
  // A stencil that follows must see each pixel accumulated once.
  ref blurred = vxCreateImage(context, WIDTH, HEIGHT, U8), expected = vxCreateImage(context, WIDTH, HEIGHT, U8);
  vxBox3x3Node(graph, mean, blurred);
  for (int run = 0; run < RUNS; run++) vxProcessGraph(graph);
  vxuBox3x3(context, mean, expected);
  copy(sum, WIDTH, HEIGHT, 2, sums, READ), copy(square, WIDTH, HEIGHT, 2, squares, READ), copy(mean, WIDTH, HEIGHT, 1, means, READ);
  int wrong = 0;
  for (int index = 0; index < COUNT; index++) {
    int pixel = pixels[index], total = (index == COUNT - 1 ? 32700 : index * 8) + RUNS * pixel, squared = RUNS * (pixel * pixel >> 2);
    wrong += sums[index] != (total > 32767 ? 32767 : total) || squares[index] != (squared > 32767 ? 32767 : squared);
    wrong += means[index] != ((pixel / 2 + pixel) / 2 + pixel) / 2;
  }
  copy(blurred, WIDTH, HEIGHT, 1, pixels, READ), copy(expected, WIDTH, HEIGHT, 1, means, READ);
  printf("%d wrong; ", wrong + (memcmp(pixels, means, COUNT) != 0));

  ref other = vxCreateGraph(context), first = image_of(0, 0, 0), second = image_of(0, 0, 0), source = image_of(8, 16, 24);
  vxuAccumulateWeightedImage(context, source, half, first);
  vxAddParameterToGraph(other, vxGetParameterByIndex(vxAccumulateWeightedImageNode(other, source, half, first), 2));
  vxProcessGraph(other);
  vxSetGraphParameterByIndex(other, 0, second);
  vxWriteScalarValue(half, &(float){0.375f});
  vxProcessGraph(other);
  print(first), print(second);
  int32_t direction;
  vxQueryParameter(vxGetParameterByIndex(node, 1), 0x80501, &direction, sizeof direction);
  printf("%d %d", direction, vxuAccumulateSquareImage(context, input, vxCreateScalar(context, UINT32, &(uint32_t){16}), square));
}

static void old_access(void) {
  size_t size, stride;
  addressing layout;
  uint8_t *mapped = NULL, own[6] = {0}, *buffer = own;
  ref image = image_of(1, 2, 3);
  vxQueryImage(image, 0x80f06, &size, sizeof size);
  printf("%zu %zu; ", size, vxComputeImagePatchSize(image, &whole, 0));
  for (int is_kept = 1; is_kept >= 0; is_kept--, mapped = NULL) {
    vxAccessImagePatch(image, &whole, 0, &layout, &mapped, BOTH);
    mapped[1] = is_kept ? 9 : 8;
    vxCommitImagePatch(image, is_kept ? &whole : NULL, 0, &layout, mapped);
    print(image);
  }
  layout = (addressing){3, 1, 2, 6};
  vxAccessImagePatch(image, &whole, 0, &layout, &buffer, BOTH);
  own[4] += 4;
  vxCommitImagePatch(image, &whole, 0, &layout, own);
  copy(image, 3, 1, 1, own, READ);
  printf("%d %d %d %d; ", own[0], own[1], own[2], vxCommitImagePatch(image, &whole, 0, &layout, own));

  ref array = vxCreateArray(context, UINT8, 4), table = vxCreateLUT(context, UINT8, 6), counts = vxCreateDistribution(context, 2, 0, 256);
  vxAddArrayItems(array, 3, (uint8_t[]){4, 5, 6}, 1);
  vxAccessArrayRange(array, 1, 3, &stride, &mapped, BOTH);
  mapped[stride]++;
  vxCommitArrayRange(array, 1, 3, mapped);
  vxAccessArrayRange(array, 1, 3, &stride, &buffer, READ);
  vxCommitArrayRange(array, 0, 0, own);
  vxAccessLUT(table, &buffer, WRITE);
  vxCommitLUT(table, own);
  mapped = NULL;
  vxAccessLUT(table, &mapped, READ);
  printf("%d %d; ", mapped[1], mapped[0]);
  vxCommitLUT(table, mapped);
  for (int pass = 0; pass < 2; pass++) {
    int32_t *bins = NULL;
    vxAccessDistribution(counts, &bins, BOTH);
    if (pass) printf("%d; ", bins[1]);
    bins[1] = 8;
    vxCommitDistribution(counts, bins);
  }

  int32_t value, cells[2];
  int16_t taps[9];
  ref scalar = vxCreateScalar(context, INT32, NULL), matrix = vxCreateMatrix(context, INT32, 2, 1), convolution = vxCreateConvolution(context, 3, 3);
  vxWriteScalarValue(scalar, &(int32_t){41}), vxReadScalarValue(scalar, &value);
  vxWriteMatrix(matrix, (int32_t[]){5, 6}), vxReadMatrix(matrix, cells);
  vxWriteConvolutionCoefficients(convolution, (int16_t[9]){[8] = -7}), vxReadConvolutionCoefficients(convolution, taps);
  printf("%d %d %d; ", value, cells[1], taps[8]);

  float x, y;
  ref remap = vxCreateRemap(context, 3, 1, 3, 1), source = image_of(0, 2, 3);
  vxSetRemapPoint(remap, 0, 0, 1.5f, 2.5f), vxGetRemapPoint(remap, 0, 0, &x, &y);
  printf("%.1f %.1f %d ", x, y, vxSetRemapPoint(remap, 3, 0, 0, 0));
  vxuRemap(context, source, remap, 0x4000, image);
  vxSetRemapPoint(remap, 0, 0, 2, 0);
  vxuRemap(context, source, remap, 0x4000, image);
  print(image);
}

static void old_thresholds(void) {
  int32_t value, type;
  ref threshold = vxCreateThreshold(context, 0xb000, UINT8), output = image_of(1, 1, 1);
  vxSetThresholdAttribute(threshold, 0x80a01, &(int32_t){20}, 4), vxSetThresholdAttribute(threshold, 0x80a04, &(int32_t){77}, 4);
  vxQueryThreshold(threshold, 0x80a01, &value, 4), vxQueryThreshold(threshold, 0x80a06, &type, 4);
  vxuThreshold(context, image_of(19, 20, 21), threshold, output);
  printf("%d %d ", value, type), print(output);
}

static int32_t verdict;
static char visits[32];
static int32_t do_nothing(ref node, ref *parameters, uint32_t count) { return 0; }
static int32_t check_input(ref node, uint32_t index) { return sprintf(visits, "in%d", index), verdict; }

static int32_t check_output(ref node, uint32_t index, ref meta) {
  uint32_t description[] = {3, 1, U8};
  sprintf(visits + strlen(visits), " out%d", index);
  for (int field = 0; field < 3; field++) vxSetMetaFormatAttribute(meta, 0x80f00 + field, description + field, 4);
  return vxSetMetaFormatAttribute(meta, 0x81200, (int32_t[]){1, 0, -1, 0}, 16);
}

static void old_kernels(void) {
  ref kernel = vxAddKernel(context, "test.old", 0xffe00001, do_nothing, 2, check_input, check_output, NULL, NULL);
  for (uint32_t index = 0; index < 2; index++) vxAddParameterToKernel(kernel, index, index, IMAGE, REQUIRED);
  vxFinalizeKernel(kernel);
  ref node = vxCreateGenericNode(graph, kernel), between = vxCreateVirtualImage(graph, 0, 0, VIRT), output = image_of(0, 0, 0);
  vxSetParameterByIndex(node, 0, image_of(5, 6, 7)), vxSetParameterByIndex(node, 1, between);
  vxNotNode(graph, between, output);
  verdict = -14;
  printf("%d ", vxVerifyGraph(graph));
  verdict = 0;
  printf("%d ", vxProcessGraph(graph));
  rectangle valid;
  vxGetValidRegionImage(output, &valid);
  printf("%s %d %d %d %d", visits, valid.left, valid.top, valid.right, valid.bottom);
}

// Rows with gaps on both sides, more of them than one system call takes; then more bytes than the shared memory has.
static void large_copies(void) {
  enum { WIDTH = 37, STRIDE = 41, HEIGHT = 1100, SIDE = 8200 };
  static uint8_t in[HEIGHT][STRIDE], out[HEIGHT][STRIDE];
  addressing layout = {WIDTH, HEIGHT, 1, STRIDE};
  for (int y = 0; y < HEIGHT; y++) for (int x = 0; x < STRIDE; x++) in[y][x] = 7 * x + y + y / 256, out[y][x] = 0xaa;
  ref output = vxCreateImageFromHandle(context, U8, &layout, (void *[]){out}, HOST), plain = vxCreateImage(context, WIDTH, HEIGHT, U8);
  vxuNot(context, vxCreateImageFromHandle(context, U8, &layout, (void *[]){in}, HOST), output);
  int wrong = 0;
  for (int y = 0; y < HEIGHT; y++) for (int x = 0; x < STRIDE; x++) wrong += out[y][x] != (x < WIDTH ? 255 - in[y][x] : 0xaa);
  printf("%d ", wrong);

  uint8_t *mapped;
  uintptr_t mapping;
  vxCopyImagePatch(plain, &(rectangle){1, 1, WIDTH - 1, HEIGHT}, 0, &layout, in, WRITE, HOST);
  vxMapImagePatch(plain, &(rectangle){0, 0, WIDTH, HEIGHT}, 0, &mapping, &layout, (void **)&mapped, READ, HOST, 0);
  wrong = 0;
  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++) wrong += mapped[y * layout.stride_y + x] != (y && x && x < WIDTH - 1 ? in[y - 1][x - 1] : 0);
  printf("%d ", wrong);

  uint8_t *pixels = calloc(SIDE, SIDE);
  ref large = vxCreateImage(context, SIDE, SIDE, U8);
  pixels[SIDE * SIDE - 1] = 5;
  copy(large, SIDE, SIDE, 1, pixels, WRITE);
  pixels[SIDE * SIDE - 1] = 0;
  copy(large, SIDE, SIDE, 1, pixels, READ);
  printf("%d", pixels[SIDE * SIDE - 1] - 5);
}

static void report(ref from, ref source, int32_t status, const char *text) { printf("[%d %.46s] ", status, text); }

static void special_cases(void) {
  void *previous;
  vxSwapTensorHandle(vxCreateTensor(context, 1, (size_t[]){3}, UINT8, 0), (uint8_t[3]){0}, &previous);
  ref input = image_of(1, 2, 3), node = vxNotNode(graph, input, image_of(0, 0, 0));
  for (uint32_t index = 0; index < 2; index++) vxAddParameterToGraph(graph, vxGetParameterByIndex(node, index));
  vxRegisterLogCallback(context, report, 0);
  printf("%d; ", vxSetGraphScheduleConfig(graph, 0x21001, 2, (queue[]){{0, 1, &input}, {0, 1, &input}}));

  uint8_t ramp[64];
  int16_t bin = -1;
  for (int index = 0; index < 64; index++) ramp[index] = 20 * (index % 8);
  ref image = vxCreateImage(context, 8, 8, U8);
  ref magnitudes = vxCreateTensor(context, 2, (size_t[]){1, 1}, INT16, 8), bins = vxCreateTensor(context, 3, (size_t[]){1, 1, 9}, INT16, 8);
  copy(image, 8, 8, 1, ramp, WRITE);
  vxuHOGCells(context, image, 8, 8, 9, magnitudes, bins);
  vxCopyTensorPatch(bins, 3, (size_t[]){0, 0, 0}, (size_t[]){1, 1, 1}, (size_t[]){2, 2, 2}, &bin, READ, HOST);
  printf("%d", bin);
}

#define MAY_RUN(scenario) if (count < 2 || !strcmp(arguments[1], #scenario)) RUN(scenario)

int main(int count, char **arguments) {
  MAY_RUN(four_channels);
  MAY_RUN(new_rules);
  MAY_RUN(timeouts);
  MAY_RUN(accumulators);
  MAY_RUN(old_access);
  MAY_RUN(old_thresholds);
  MAY_RUN(old_kernels);
  MAY_RUN(large_copies);
  MAY_RUN(special_cases);
  return 0;
}
