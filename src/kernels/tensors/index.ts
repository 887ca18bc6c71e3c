// The tensor kernels.
export { tensorAdd, tensorDivide, tensorMultiply, tensorSubtract } from './arithmetic.js';
export { tensorCast } from './cast.js';
export { tensorConvertDepth } from './convert-depth.js';
export { tensorMagnitude } from './magnitude.js';
export { tensorMatrixMultiply } from './matrix-multiply.js';
export { tensorTableLookup } from './table-lookup.js';
export { tensorTranspose } from './transpose.js';
