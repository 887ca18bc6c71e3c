// The kernels that find edges, lines, circles, templates and regions.
export { cannyEdgeDetector } from './canny-edge-detector.js';
export { houghCircles } from './circles/hough-circles.js';
export { connectedComponents } from './components/connected-components.js';
export { measureLabels } from './components/measure-labels.js';
export { findContours } from './contours/find-contours.js';
export { distanceTransform } from './distance-transform.js';
export { findQuadrilateral } from './find-quadrilateral.js';
export { floodFill } from './flood-fill.js';
export { houghLines } from './hough-lines.js';
export { houghLinesP } from './hough-segments.js';
export { findTemplate } from './template/find-template.js';
export { matchTemplate, templateDistance } from './template/match-template.js';
export { watershed } from './watershed.js';
