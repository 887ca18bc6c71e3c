export { scalarOperation } from './scalar-operation.js';
export { copy, select } from './select.js';
