import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

export const set = 'Vision';

const REPLICATE = { border: 'replicate' };
const EDGES = { lower: 40, upper: 100 };
const FAST_THRESHOLD = 20;
/** OpenVX and OpenCV scale the Harris response alike, so one threshold serves both. */
const HARRIS = { threshold: 1e-6, minDistance: 5 };
const FLOW = { windowSize: 21, iterations: 30, epsilon: 0.01 };
const PYRAMID = { levels: 4, scale: 0.5 };
const GRID = { columns: 40, rows: 25 };

const toGrey = {
  vxgraph: (graph, rgb) => vx.colorConvert(graph, { input: rgb, output: { format: 'U8' } }).output,
  opencv: 'luma = cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY, luma)',
  opencvJs: (cv, { rgb, luma }) => cv.cvtColor(rgb, luma, cv.COLOR_RGB2GRAY),
};

const canny = (graph, input) => vx.cannyEdgeDetector(graph, { input, threshold: EDGES }, REPLICATE).output;
const harris = (graph, input) => vx.harrisCorners(graph, { input, ...HARRIS }).corners;
const RESPONSE_ONLY =
  'OpenCV stops at the response image, and ours goes on to suppress, sort and space the corners';

const OPENCV_FAST = {
  setup: `detector = cv2.FastFeatureDetector_create(${FAST_THRESHOLD})`,
  run: 'out = len(detector.detect(grey))',
};

const gridPoints = Array.from({ length: GRID.columns * GRID.rows }, (_, at) => ({
  x: Math.floor((((at % GRID.columns) + 0.5) * FRAME.width) / GRID.columns),
  y: Math.floor(((Math.floor(at / GRID.columns) + 0.5) * FRAME.height) / GRID.rows),
}));

export const rows = [
  {
    name: 'histogram',
    vxgraph: (graph, { grey }) => vx.histogram(graph, { input: grey }).output,
    opencv: 'out = cv2.calcHist([grey], [0], None, [256], [0, 256], out)',
    opencvJs(cv, { grey, none, out }) {
      const images = new cv.MatVector();
      images.push_back(grey);
      cv.calcHist(images, [0], none, out, [256], [0, 256]);
      images.delete();
    },
  },
  {
    name: 'equalizeHist',
    vxgraph: (graph, { grey }) => vx.equalizeHist(graph, { input: grey }).output,
    opencv: 'out = cv2.equalizeHist(grey, out)',
    opencvJs: (cv, { grey, out }) => cv.equalizeHist(grey, out),
  },
  {
    name: 'integralImage',
    vxgraph: (graph, { grey }) => vx.integralImage(graph, { input: grey }).output,
    opencv: 'out = cv2.integral(grey, out)',
    opencvJs: (cv, { grey, out }) => cv.integral(grey, out),
    // OpenCV's has a row and a column of zeros first.
    agrees: (ours, theirs) =>
      ours.every((sum, at) => sum === theirs[at + Math.floor(at / FRAME.width) + FRAME.width + 2]),
  },
  {
    name: 'cannyEdgeDetector',
    vxgraph: (graph, { grey }) => canny(graph, grey),
    opencv: `out = cv2.Canny(grey, ${EDGES.lower}, ${EDGES.upper}, out)`,
    opencvJs: (cv, { grey, out }) => cv.Canny(grey, out, EDGES.lower, EDGES.upper),
  },
  {
    name: 'harrisCorners',
    vxgraph: (graph, { grey }) => harris(graph, grey),
    opencv: 'out = cv2.cornerHarris(grey, 3, 3, 0.04, out)',
    opencvJs: (cv, { grey, out }) => cv.cornerHarris(grey, out, 3, 3, 0.04),
    differs: RESPONSE_ONLY,
  },
  {
    name: 'fastCorners',
    vxgraph(graph, { grey }) {
      const { count, corners } = vx.fastCorners(graph, { input: grey, threshold: FAST_THRESHOLD });
      return [count, corners];
    },
    opencv: OPENCV_FAST,
    differs: 'OpenCV drops both of two equal neighbours, and OpenVX keeps one',
    note: "OpenCV's time includes making a Python object of each corner",
  },
  {
    name: 'opticalFlowPyrLK, 1,000 points, with both pyramids',
    inputs: () => ({
      points: {
        dims: [2, gridPoints.length],
        type: 'F32',
        data: Float32Array.from(gridPoints.flatMap(({ x, y }) => [x, y])),
      },
    }),
    vxgraph(graph, { grey, moved }) {
      const [oldImages, newImages] = [grey, moved].map(
        (input) => vx.gaussianPyramid(graph, { input, output: PYRAMID }, REPLICATE).output,
      );
      return vx.opticalFlowPyrLK(graph, { oldImages, newImages, oldPoints: gridPoints, ...FLOW }).newPoints;
    },
    opencv: `out, found, errors = cv2.calcOpticalFlowPyrLK(grey, moved, points, out, found, errors, (${FLOW.windowSize}, ${FLOW.windowSize}), ${PYRAMID.levels - 1}, (3, ${FLOW.iterations}, ${FLOW.epsilon}))`,
    opencvJs(cv, { grey, moved, points, out, found, errors }) {
      const [window, criteria] = [
        new cv.Size(FLOW.windowSize, FLOW.windowSize),
        new cv.TermCriteria(3, FLOW.iterations, FLOW.epsilon),
      ];
      cv.calcOpticalFlowPyrLK(grey, moved, points, out, found, errors, window, PYRAMID.levels - 1, criteria);
    },
    // Some points lie where the picture is flat, and are lost.
    agrees(ours, theirs) {
      const errors = ours.flatMap(({ x, y, trackingStatus }, at) =>
        trackingStatus ? [Math.hypot(x - theirs[2 * at], y - theirs[2 * at + 1])] : [],
      );
      return (
        errors.length > 0.8 * ours.length &&
        errors.filter((error) => error >= 1).length < 0.01 * errors.length
      );
    },
  },
  {
    name: 'grey, Gaussian, Canny',
    vxgraph: (graph, { rgb }) =>
      canny(graph, vx.gaussian3x3(graph, { input: toGrey.vxgraph(graph, rgb) }, REPLICATE).output),
    opencv: [
      toGrey.opencv,
      'blur = cv2.GaussianBlur(luma, (3, 3), 0, blur, borderType=cv2.BORDER_REPLICATE)',
      `out = cv2.Canny(blur, ${EDGES.lower}, ${EDGES.upper}, out)`,
    ].join('\n'),
    opencvJs(cv, mats) {
      toGrey.opencvJs(cv, mats);
      cv.GaussianBlur(mats.luma, mats.blur, new cv.Size(3, 3), 0, 0, cv.BORDER_REPLICATE);
      cv.Canny(mats.blur, mats.out, EDGES.lower, EDGES.upper);
    },
    outliers: 0.03,
    note: "OpenCV's grey has the weights of BT.601, and its blur rounds",
  },
  {
    name: 'grey, Harris',
    vxgraph: (graph, { rgb }) => harris(graph, toGrey.vxgraph(graph, rgb)),
    opencv: `${toGrey.opencv}\nout = cv2.cornerHarris(luma, 3, 3, 0.04, out)`,
    opencvJs(cv, mats) {
      toGrey.opencvJs(cv, mats);
      cv.cornerHarris(mats.luma, mats.out, 3, 3, 0.04);
    },
    differs: RESPONSE_ONLY,
  },
  {
    name: 'dog, radii 2 and 4',
    set: 'Features',
    vxgraph: (graph, { float }) => vx.dog(graph, { input: float, radius1: 2, radius2: 4 }).output,
    opencv: [
      'narrow = cv2.GaussianBlur(float, (5, 5), 1.25, narrow, borderType=cv2.BORDER_CONSTANT)',
      'wide = cv2.GaussianBlur(float, (9, 9), 2.25, wide, borderType=cv2.BORDER_CONSTANT)',
      'out = cv2.subtract(narrow, wide, out)',
    ].join('\n'),
    opencvJs(cv, { float, narrow, wide, out }) {
      cv.GaussianBlur(float, narrow, new cv.Size(5, 5), 1.25, 0, cv.BORDER_CONSTANT);
      cv.GaussianBlur(float, wide, new cv.Size(9, 9), 2.25, 0, cv.BORDER_CONSTANT);
      cv.subtract(narrow, wide, out);
    },
    tolerance: 1e-3,
  },
  {
    name: 'fast',
    set: 'Features',
    vxgraph: (graph, { grey }) => vx.fast(graph, { input: grey, threshold: FAST_THRESHOLD }).keypoints,
    opencv: OPENCV_FAST,
    differs: 'OpenCV has another score',
  },
  {
    name: 'harris, 500 corners',
    set: 'Features',
    vxgraph: (graph, { grey }) =>
      vx.harris(graph, { input: grey, minResponse: 100, sigma: 0, blockSize: 5 }).keypoints,
    opencv: 'out = cv2.goodFeaturesToTrack(grey, 500, 0.001, 0, blockSize=5, useHarrisDetector=True)',
    differs: "OpenCV's gradients are Sobel's",
  },
  {
    name: 'susan',
    set: 'Features',
    vxgraph: (graph, { grey }) => vx.susan(graph, { input: grey }).keypoints,
  },
];
