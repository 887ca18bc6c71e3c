// Kernels that copy and choose objects, and arithmetic on scalars.
export { scalarOperation } from './scalar-operation.js';
export { copy, select } from './select.js';
