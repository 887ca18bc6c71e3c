export { scaleImage } from './scale-image.js';
export { remap, warpAffine, warpPerspective } from './warps.js';
