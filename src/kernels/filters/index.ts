// Kernels that compute each pixel from a window around it.
export { adaptiveThreshold } from './adaptive-threshold.js';
export { bilateralFilter } from './bilateral/bilateral-filter.js';
export { boxBlur } from './box-blur.js';
export { box3x3 } from './box3x3.js';
export { convolve } from './convolve.js';
export { convolveMultiKernel } from './convolve-multi-kernel.js';
export { gradient, laplacian } from './derivatives.js';
export { dog } from './dog.js';
export { filter, separableFilter } from './filter.js';
export { gaussianBlur, unsharpMask } from './gaussian-blur.js';
export { gaussian3x3 } from './gaussian3x3.js';
export { medianBlur } from './median/median-blur.js';
export { median3x3 } from './median3x3.js';
export { morphology } from './morphology.js';
export { dilate3x3, erode3x3 } from './morphology3x3.js';
export { nonLinearFilter } from './non-linear-filter.js';
export { sobel3x3 } from './sobel3x3.js';
