export type { FileType } from './codecs.js';
export { debugKernels } from './debug-kernels.js';
export { encodeImage, type ImageSource, readImage, type WriteOptions, writeImage } from './images.js';
