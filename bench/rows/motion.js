import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

export const set = 'Everyday';

const POINTS = Array.from({ length: 1000 }, (_, at) => ({
  x: ((at % 40) + 0.5) * (FRAME.width / 40),
  y: (Math.floor(at / 40) + 0.5) * (FRAME.height / 25),
}));
const STILL = 'Every frame is the same, so each pixel has one Gaussian';

const backgroundRow = (name, input) => ({
  name,
  vxgraph: (graph, inputs) => vx.subtractBackground(graph, { input: inputs[input] }).output,
  opencv: {
    setup: `model = cv2.createBackgroundSubtractorMOG2(detectShadows=False); model.apply(${input})`,
    run: `out = model.apply(${input}, out)`,
  },
  note: STILL,
});

export const rows = [
  {
    name: 'goodFeatures, 500 corners',
    vxgraph: (graph, { grey }) => vx.goodFeatures(graph, { input: grey }).points,
    opencv: 'out = cv2.goodFeaturesToTrack(grey, 500, 0.01, 8)',
    agrees: (ours, theirs) =>
      ours.filter(({ x, y }, at) => x === theirs[2 * at] && y === theirs[2 * at + 1]).length >= 490,
  },
  {
    name: 'trackPoints, 1,000 points, with both pyramids',
    inputs: () => ({
      points: {
        dims: [2, POINTS.length],
        type: 'F32',
        data: Float32Array.from(POINTS.flatMap(({ x, y }) => [x, y])),
      },
    }),
    vxgraph: (graph, { grey, moved }) =>
      vx.trackPoints(graph, { previous: grey, next: moved, points: POINTS }).tracked,
    opencv: 'out, found, errors = cv2.calcOpticalFlowPyrLK(grey, moved, points, out, found, errors)',
    // Some points lie where the image is flat, and are lost.
    agrees: (ours, theirs) =>
      ours.filter(({ x, y }, at) => Math.hypot(x - theirs[2 * at], y - theirs[2 * at + 1]) < 0.05).length >
      800,
  },
  {
    name: 'denseFlow',
    vxgraph(graph, { grey, moved }) {
      const { flowX, flowY } = vx.denseFlow(graph, { previous: grey, next: moved });
      return [flowX, flowY];
    },
    opencv: 'out = cv2.calcOpticalFlowFarneback(grey, moved, out, 0.5, 3, 15, 3, 5, 1.2, 0)',
    differs: "OpenCV's is Farnebäck's method",
  },
  {
    name: 'runningAverage',
    vxgraph: (graph, { grey }) => vx.runningAverage(graph, { input: grey, rate: 0.02 }).output,
    opencv: { setup: 'out = grey.astype(numpy.float32)', run: 'cv2.accumulateWeighted(grey, out, 0.02)' },
    tolerance: 1e-3,
    note: 'Ours also writes a copy of the average, which OpenCV updates in your own array',
  },
  {
    name: 'runningAverage, as bytes',
    vxgraph: (graph, { rgb }) =>
      vx.runningAverage(graph, { input: rgb, rate: 0.02, output: { format: 'RGB' } }).output,
    opencv: {
      setup: 'average = rgb.astype(numpy.float32)',
      run: 'out = cv2.convertScaleAbs(cv2.accumulateWeighted(rgb, average, 0.02), out)',
    },
  },
  backgroundRow('subtractBackground', 'grey'),
  backgroundRow('subtractBackground, RGB', 'rgb'),
];
