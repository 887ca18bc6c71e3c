export { opticalFlowPyrLK } from './optical-flow-pyr-lk.js';
