import * as vx from 'vxgraph';
import { chain } from './pipelines.js';

const replicate = { border: 'replicate' };

/** A 5×5 matrix that does not separate and is the same when flipped, which OpenCV does not do. */
const TAPS = [1, 2, 3, 2, 1, 2, -4, 6, -4, 2, 3, 6, 24, 6, 3, 2, -4, 6, -4, 2, 1, 2, 3, 2, 1];
const SCALE = 64;

export const set = 'Vision';

export const rows = [
  ...['box', 'gaussian', 'median', 'erode', 'dilate'].map((step) => chain(`${step}3x3`, [step])),
  {
    name: 'sobel3x3',
    vxgraph(graph, { grey }) {
      const { gradientX, gradientY } = vx.sobel3x3(graph, { input: grey }, replicate);
      return [gradientX, gradientY];
    },
    opencv: 'out, down = cv2.spatialGradient(grey, out, down, 3, cv2.BORDER_REPLICATE)',
    opencvJs(cv, { grey, out, down }) {
      cv.Sobel(grey, out, cv.CV_16S, 1, 0, 3, 1, 0, cv.BORDER_REPLICATE);
      cv.Sobel(grey, down, cv.CV_16S, 0, 1, 3, 1, 0, cv.BORDER_REPLICATE);
    },
  },
  {
    name: 'nonLinearFilter, median of 5×5',
    vxgraph: (graph, { grey }) =>
      vx.nonLinearFilter(graph, { input: grey, mask: new Array(25).fill(1) }, replicate).output,
    opencv: 'out = cv2.medianBlur(grey, 5, out)',
    opencvJs: (cv, { grey, out }) => cv.medianBlur(grey, out, 5),
  },
  {
    name: 'convolve, 5×5',
    tolerance: 1,
    inputs: () => ({
      taps: { width: 5, height: 5, format: 'F32', data: Float32Array.from(TAPS, (tap) => tap / SCALE) },
    }),
    vxgraph: (graph, { grey }) =>
      vx.convolve(graph, { input: grey, convolution: { coefficients: TAPS, scale: SCALE } }, replicate)
        .output,
    opencv: 'out = cv2.filter2D(grey, -1, taps, out, borderType=cv2.BORDER_REPLICATE)',
    opencvJs: (cv, { grey, taps, out }) =>
      cv.filter2D(grey, out, -1, taps, new cv.Point(-1, -1), 0, cv.BORDER_REPLICATE),
  },
];
