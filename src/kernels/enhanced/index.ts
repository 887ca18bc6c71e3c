export { bilateralFilter } from './bilateral-filter.js';
export { hogCells } from './hog-cells.js';
export { hogFeatures } from './hog-features.js';
export { houghLinesP } from './hough-lines.js';
export { lbp } from './lbp.js';
export { max, min } from './min-max.js';
export { nonMaxSuppression } from './non-max-suppression.js';
export { matchTemplate, templateDistance } from './template/match-template.js';
