// One line a family. Its name here is what the filter knows it by.

export { callbacks } from './callbacks.js';
export { channels } from './channels.js';
export { control } from './control.js';
export { depths } from './depths.js';
export { detectors, featureDetectors } from './detectors.js';
export { drawing } from './drawing.js';
export { enhanced, templates } from './enhanced.js';
export { filters } from './filters.js';
export { framework } from './framework.js';
export { geometry } from './geometry.js';
export { histograms } from './histograms.js';
export { localTone } from './local-tone.js';
export { matching } from './matching.js';
export { motion } from './motion.js';
export { opticalFlow } from './optical-flow.js';
export { pixelwise } from './pixelwise.js';
export { pyramids } from './pyramids.js';
export { references } from './references.js';
export { resizing } from './resizing.js';
export { search } from './search.js';
export { shapes } from './shapes.js';
export { signal } from './signal.js';
export { statistics } from './statistics.js';
export { tensors } from './tensors.js';
export { verification } from './verification.js';
export { vImage } from './vimage.js';
export { windowFilters } from './window-filters.js';
