// The entry `vxgraph/io`: image files, array files, colour tables and canvases.

export * from './arrays/index.js';
export type { FileType } from './codecs.js';
export { readCube } from './cube.js';
export { debugKernels } from './debug-kernels.js';
export { drawImage } from './draw.js';
export {
  encodeImage,
  type ImageSource,
  type ReadOptions,
  readImage,
  updateImage,
  type WriteOptions,
  writeImage,
} from './images.js';
