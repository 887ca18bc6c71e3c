// Kernels that adjust levels, mix images and make masks.
export { adjust } from './adjust.js';
export { blend, composite } from './blend.js';
export { compare, inRange } from './masks.js';
export { normalize } from './normalize.js';
export { otsuThreshold } from './otsu-threshold.js';
