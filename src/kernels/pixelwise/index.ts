// OpenVX's arithmetic and logic on single pixels.
export { absDiff } from './abs-diff.js';
export { add, subtract } from './add-subtract.js';
export { and, not, or, xor } from './bitwise.js';
export { convertDepth } from './convert-depth.js';
export { magnitude } from './magnitude.js';
export { max, min } from './min-max.js';
export { multiply } from './multiply.js';
export { phase } from './phase.js';
export { tableLookup } from './table-lookup.js';
export { threshold } from './threshold.js';
export { weightedAverage } from './weighted-average.js';
