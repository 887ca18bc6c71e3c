export { cannyEdgeDetector } from './canny-edge-detector.js';
export { floodFill } from './flood-fill.js';
export { houghLinesP } from './hough-lines.js';
export { matchTemplate, templateDistance } from './template/match-template.js';
