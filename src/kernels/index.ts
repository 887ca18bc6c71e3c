// The catalogue of built-in kernels, by subject.
export * from './colour/index.js';
export * from './control/index.js';
export * from './drawing/index.js';
export * from './features/index.js';
export * from './filters/index.js';
export * from './geometry/index.js';
export * from './motion/index.js';
export * from './pixelwise/index.js';
export * from './shapes/index.js';
export * from './signal/index.js';
export * from './statistics/index.js';
export * from './tensors/index.js';
export * from './tone/index.js';
