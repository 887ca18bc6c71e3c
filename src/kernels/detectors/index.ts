export { cannyEdgeDetector } from './canny-edge-detector.js';
export { dog } from './dog.js';
export { fast } from './fast.js';
export { fastCorners } from './fast-corners.js';
export { harris } from './harris.js';
export { harrisCorners } from './harris-corners.js';
export { opticalFlowPyrLK } from './optical-flow-pyr-lk.js';
export { susan } from './susan.js';
