// The signal-processing kernels.
export { accum } from './accum.js';
export { approx1, approx2 } from './approx.js';
export * from './convolution/nodes.js';
export * from './fourier/nodes.js';
export { iir } from './iir.js';
export { convertSparse, denseToSparse, sparseToDense } from './sparse/convert.js';
export { sparseMultiply } from './sparse/multiply.js';
