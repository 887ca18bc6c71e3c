// The kernels that resize, warp and rearrange images.

export { crop } from './exact/crop.js';
export { flip } from './exact/flip.js';
export { pad } from './exact/pad.js';
export { fromTensor } from './models/from-tensor.js';
export { toTensor } from './models/to-tensor.js';
export { gaussianPyramid } from './pyramids/gaussian-pyramid.js';
export { halfScaleGaussian } from './pyramids/half-scale-gaussian.js';
export { laplacianPyramid, laplacianReconstruct } from './pyramids/laplacian.js';
export { resize } from './resize/resize.js';
export { rotate } from './rotate.js';
export { scaleImage } from './scale-image.js';
export { undistort } from './undistort.js';
export { warp } from './warp.js';
export { remap, warpAffine, warpPerspective } from './warps.js';
