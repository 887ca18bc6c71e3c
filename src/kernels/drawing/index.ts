// The kernels that draw shapes and text.

export { draw } from './draw.js';
