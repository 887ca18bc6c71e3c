// The kernels that every context knows by name, even in a bundle.
import * as kernels from '../kernels/index.js';
import type { AnyKernel } from '../nodes/definition.js';

/**
 * The kernels that every context has known by name since version 0.1. Programs count on them without importing
 * them, so bundles keep them. Any later name may be one that a program gave to a kernel of its own.
 */
export const STANDING_KERNELS: readonly AnyKernel[] = [
  kernels.absDiff,
  kernels.add,
  kernels.and,
  kernels.box3x3,
  kernels.channelCombine,
  kernels.channelExtract,
  kernels.convertDepth,
  kernels.convolve,
  kernels.dilate3x3,
  kernels.erode3x3,
  kernels.gaussian3x3,
  kernels.magnitude,
  kernels.meanStdDev,
  kernels.median3x3,
  kernels.minMaxLoc,
  kernels.not,
  kernels.or,
  kernels.sobel3x3,
  kernels.subtract,
  kernels.threshold,
  kernels.xor,
];
