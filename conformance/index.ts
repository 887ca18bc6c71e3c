// The entry `vxgraph/conformance`: the conformance suite, and the means to check your own kernels.

export type { Picture } from './reference/picture.js';
export type { Cases } from './runner/cases.js';
export type { Tolerance } from './runner/compare.js';
export { type KernelCheck, kernelCases } from './runner/kernel-cases.js';
export type { Random } from './runner/random.js';
export { type ConformanceReport, formatReport } from './runner/report.js';
export { type ConformanceOptions, type Progress, runConformance } from './runner/run.js';
export type { Sample } from './runner/samples.js';
export { BORDERS, SIZES } from './runner/variants.js';
