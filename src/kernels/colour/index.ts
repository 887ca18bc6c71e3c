// Kernels that convert between colour formats and models, and colour tables.
export { channelCombine } from './channel-combine.js';
export { channelExtract } from './channel-extract.js';
export { colorConvert } from './color-convert.js';
export { fromColorModel, toColorModel } from './color-models.js';
export { colorLookup, multidimensionalLookup } from './multidimensional-lookup.js';
export { from16Q12, to16Q12 } from './q12.js';
