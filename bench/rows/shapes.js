import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

export const set = 'Everyday';

const MARKER_SPACING = 60;

const contours = (name, mode, constant) => ({
  name,
  vxgraph: (graph, { mask }) => vx.findContours(graph, { input: mask, mode }).contours,
  opencv: `out = len(cv2.findContours(mask, cv2.${constant}, cv2.CHAIN_APPROX_SIMPLE)[0])`,
  agrees: (ours, [count]) => ours.length === count,
});

export const rows = [
  contours('findContours', 'external', 'RETR_EXTERNAL'),
  contours('findContours, with holes', 'tree', 'RETR_TREE'),
  {
    name: 'findQuadrilateral',
    vxgraph: (graph, { mask }) => vx.findQuadrilateral(graph, { input: mask }).corners,
    opencv: `hull = cv2.convexHull(max(cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0], key=cv2.contourArea))
out = cv2.approxPolyDP(hull, 0.02 * cv2.arcLength(hull, True), True)`,
    differs: 'OpenCV simplifies only the largest contour, and ours each until one has four corners',
  },
  {
    name: 'connectedComponents',
    vxgraph(graph, { mask }) {
      const { components, labels } = vx.connectedComponents(graph, { input: mask });
      return [components, labels];
    },
    opencv: 'out, labels, stats, centroids = cv2.connectedComponentsWithStats(mask, labels)',
    // OpenCV counts the background too.
    agrees: (ours, [count]) => ours.length === count - 1,
  },
  {
    name: 'measureLabels',
    inputs: ({ grey }) => ({
      levels: { ...FRAME, format: 'S32', data: Int32Array.from(grey.data, (value) => value >> 4) },
    }),
    vxgraph: (graph, { levels }) => vx.measureLabels(graph, { labels: levels }).components,
    numpy: 'out = numpy.bincount(levels.ravel())[1:]',
    note: 'NumPy gives only the areas',
    agrees: (ours, areas) => ours.every(({ area }, at) => area === areas[at]),
  },
  {
    name: 'distanceTransform',
    tolerance: 1e-3,
    vxgraph: (graph, { mask }) => vx.distanceTransform(graph, { input: mask }).output,
    opencv: 'out = cv2.distanceTransform(mask, cv2.DIST_L2, cv2.DIST_MASK_PRECISE, out)',
  },
  {
    name: 'watershed',
    inputs() {
      const data = new Int32Array(FRAME.width * FRAME.height);
      for (let y = MARKER_SPACING / 2, label = 1; y < FRAME.height; y += MARKER_SPACING)
        for (let x = MARKER_SPACING / 2; x < FRAME.width; x += MARKER_SPACING)
          data[y * FRAME.width + x] = label++;
      return { markers: { ...FRAME, format: 'S32', data } };
    },
    vxgraph: (graph, { grey, markers }) => vx.watershed(graph, { input: grey, markers }).labels,
    opencv: 'out = cv2.watershed(rgb, markers.copy())',
    differs:
      'OpenCV floods by the differences of colours, from 256 queues, and ours by height, in exact order',
  },
];
