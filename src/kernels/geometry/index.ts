export { gaussianPyramid } from './pyramids/gaussian-pyramid.js';
export { halfScaleGaussian } from './pyramids/half-scale-gaussian.js';
export { laplacianPyramid, laplacianReconstruct } from './pyramids/laplacian.js';
export { scaleImage } from './scale-image.js';
export { remap, warpAffine, warpPerspective } from './warps.js';
