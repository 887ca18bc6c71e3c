// The kernels that find and follow motion between frames.

export { runningAverage } from './background/running-average.js';
export { subtractBackground } from './background/subtract-background.js';
export { denseFlow } from './dense-flow.js';
export { opticalFlowPyrLK } from './optical-flow-pyr-lk.js';
export { trackPoints } from './track-points.js';
