// One line a family. Its name here is what the filter knows it by.
export { channels } from './channels.js';
export { filters } from './filters.js';
export { pixelwise } from './pixelwise.js';
export { statistics } from './statistics.js';
export { tensors } from './tensors.js';
