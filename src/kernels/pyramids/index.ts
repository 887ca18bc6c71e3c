export { gaussianPyramid } from './gaussian-pyramid.js';
export { halfScaleGaussian } from './half-scale-gaussian.js';
export { laplacianPyramid, laplacianReconstruct } from './laplacian.js';
