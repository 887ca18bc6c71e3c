// The kernels of OpenVX on colour.
import * as vx from 'vxgraph';

const REPLICATE = { border: 'replicate' };

export const set = 'Everyday';

export const rows = [
  {
    name: 'add, RGB',
    vxgraph: (graph, { rgb }) => vx.add(graph, { a: rgb, b: rgb }).output,
    opencv: 'out = cv2.add(rgb, rgb, out)',
    opencvJs: (cv, { rgb, out }) => cv.add(rgb, rgb, out),
  },
  {
    name: 'threshold, RGB',
    vxgraph: (graph, { rgb }) => vx.threshold(graph, { input: rgb, threshold: 100 }).output,
    opencv: 'out = cv2.threshold(rgb, 100, 255, cv2.THRESH_BINARY, out)[1]',
    opencvJs: (cv, { rgb, out }) => void cv.threshold(rgb, out, 100, 255, cv.THRESH_BINARY),
  },
  {
    name: 'gaussian3x3, RGB',
    tolerance: 1,
    vxgraph: (graph, { rgb }) => vx.gaussian3x3(graph, { input: rgb }, { border: 'mirror' }).output,
    opencv: 'out = cv2.GaussianBlur(rgb, (3, 3), 0, out)',
    opencvJs: (cv, { rgb, out }) => cv.GaussianBlur(rgb, out, new cv.Size(3, 3), 0),
  },
  {
    name: 'cannyEdgeDetector, RGB',
    // OpenCV rounds the tangent that it compares directions with.
    outliers: 1e-4,
    vxgraph: (graph, { rgb }) =>
      vx.cannyEdgeDetector(graph, { input: rgb, threshold: { lower: 50, upper: 150 } }, REPLICATE).output,
    opencv: 'out = cv2.Canny(rgb, 50, 150, out)',
    opencvJs: (cv, { rgb, out }) => cv.Canny(rgb, out, 50, 150),
  },
];
