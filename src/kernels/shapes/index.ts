export { cannyEdgeDetector } from './canny-edge-detector.js';
export { houghCircles } from './circles/hough-circles.js';
export { floodFill } from './flood-fill.js';
export { houghLines } from './hough-lines.js';
export { houghLinesP } from './hough-segments.js';
export { findTemplate } from './template/find-template.js';
export { matchTemplate, templateDistance } from './template/match-template.js';
