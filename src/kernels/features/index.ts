// The kernels that find, describe and match features.
export { fast } from './corners/fast.js';
export { fastCorners } from './corners/fast-corners.js';
export { goodFeatures } from './corners/good-features.js';
export { harris } from './corners/harris.js';
export { harrisCorners } from './corners/harris-corners.js';
export { susan } from './corners/susan.js';
export { hogCells } from './hog-cells.js';
export { hogFeatures } from './hog-features.js';
export { homography } from './homography/homography.js';
export { lbp } from './lbp.js';
export { matchFeatures } from './matching/match-features.js';
export { hammingMatcher, nearestNeighbour } from './matching/nearest-neighbour.js';
export { nonMaxSuppression } from './non-max-suppression.js';
export { orb } from './orb/orb.js';
export { gloh, sift } from './sift/sift.js';
