export { convolveMultiKernel } from './convolve-multi-kernel.js';
export { floodFill } from './flood-fill.js';
export { colorLookup, multidimensionalLookup } from './multidimensional-lookup.js';
export { from16Q12, to16Q12 } from './q12.js';
