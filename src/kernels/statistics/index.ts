// The kernels that measure an image, and those that equalise its histogram.
export { clahe } from './clahe.js';
export { equalizeHist } from './equalize-hist.js';
export { histogram } from './histogram.js';
export { integralImage } from './integral-image.js';
export { meanStdDev } from './mean-std-dev.js';
export { minMaxLoc } from './min-max-loc.js';
export { statistics } from './statistics.js';
