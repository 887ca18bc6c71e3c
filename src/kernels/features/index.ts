export { homography } from './homography/homography.js';
export { matchFeatures } from './matching/match-features.js';
export { hammingMatcher, nearestNeighbour } from './matching/nearest-neighbour.js';
export { orb } from './orb/orb.js';
export { gloh, sift } from './sift/sift.js';
