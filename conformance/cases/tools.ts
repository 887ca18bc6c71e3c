// What a file of cases is written with.
export * as vx from '../../src/index.js';
export type { Picture } from '../reference/picture.js';
export { type Cases, featureSet, rule } from '../runner/cases.js';
export { difference, expectRefusal, expectSame } from '../runner/compare.js';
export { kernelCases } from '../runner/kernel-cases.js';
export { Random } from '../runner/random.js';
export { type Sample, toObject, toPicture } from '../runner/samples.js';
export { BORDERS, SIZES, type Size } from '../runner/variants.js';
