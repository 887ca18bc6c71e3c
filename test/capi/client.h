// What the clients of the C interface share: the few declarations that they need, and small images. Each scenario prints what it finds.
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

static ref image_of(uint8_t a, uint8_t b, uint8_t c) {
  ref image = vxCreateImage(context, 3, 1, U8);
  vxCopyImagePatch(image, &whole, 0, &row, (uint8_t[]){a, b, c}, WRITE, HOST);
  return image;
}

static void print(ref image) {
  uint8_t pixels[3] = {0};
  vxCopyImagePatch(image, &whole, 0, &row, pixels, READ, HOST);
  printf("%d %d %d; ", pixels[0], pixels[1], pixels[2]);
}

#define RUN(scenario) context = vxCreateContext(), graph = vxCreateGraph(context), printf(#scenario ": "), scenario(), puts("")
