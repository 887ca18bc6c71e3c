// The limits on sizes and nesting.

/** The limits on sizes and nesting. Each is checked before anything is allocated. */
export const LIMITS = Object.freeze({
  /** The width or height of an image. */
  imageSide: 65_535,
  /** The bytes of one data object. */
  objectBytes: 2 ** 31,
  /** The bytes of all the data of one context: what 32-bit WebAssembly can address. */
  heapBytes: 2 ** 32 - 2 ** 16,
  /** A side of a convolution. Up to here every sum of S16 coefficients over U8 pixels fits 32 bits. */
  convolutionSide: 15,
  /** A side of the mask of a non-linear filter. */
  maskSide: 9,
  /** A side of a window of `around`, or of a filter of any size. */
  windowSide: 2047,
  /** The cells of such a window, unless it is a box or is separable. */
  windowCells: 2 ** 18,
  /** A side of the window of optical flow. Up to here its sums are exact in 32 bits. */
  flowWindowSide: 32,
  /** The dimensions of a tensor. */
  tensorDimensions: 6,
  /** The points of a Fourier transform along one dimension. */
  fftLength: 2 ** 25,
  /** The rows, the columns and the values of a sparse matrix. */
  sparseSize: 2 ** 26,
  /** The levels of a pyramid. */
  pyramidLevels: 64,
  /** The objects of an object array, and the slots of a delay. */
  members: 4096,
  /** The nodes of a graph. */
  nodes: 100_000,
  /** How deeply the operations of one pixel expression may nest. */
  expressionDepth: 1200,
  /** The distinct operations, constants and pixels read of one pixel expression. */
  expressionSize: 100_000,
  /** How deeply kernels may be composed of kernels. */
  compositionDepth: 32,
  /** The threads of a context. */
  threads: 256,
  /** The bytes of a graph file. */
  graphFileBytes: 2 ** 26,
  /** The nesting of a graph file. */
  graphFileDepth: 32,
  /** The pixels of an image file or a video frame. */
  filePixels: 2 ** 28,
  /** The bytes of an image file or an array file. */
  fileBytes: 2 ** 31 - 1,
  /** The pages of a TIFF. */
  filePages: 2 ** 20,
  /** A line of tags in a Y4M video. */
  videoHeaderBytes: 4096,
});
