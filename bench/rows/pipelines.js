import * as vx from 'vxgraph';

const THRESHOLD = 50;
/** The greatest square whose root rounds to the threshold. */
const SQUARED = THRESHOLD ** 2 + THRESHOLD;
const REPLICATE = 'borderType=cv2.BORDER_REPLICATE';

const morphology = (name) => ({
  vxgraph: vx[`${name}3x3`],
  opencv: (from, to) => `${to} = cv2.${name}(${from}, None, ${to}, ${REPLICATE})`,
  opencvJs(cv, from, to, { square }) {
    cv[name](from, to, square, new cv.Point(-1, -1), 1, cv.BORDER_REPLICATE);
  },
});

/** Each step in each library. OpenCV takes an empty structuring element for a 3×3 square. */
const STEPS = {
  box: {
    vxgraph: vx.box3x3,
    opencv: (from, to) => `${to} = cv2.blur(${from}, (3, 3), ${to}, ${REPLICATE})`,
    opencvJs: (cv, from, to) =>
      cv.blur(from, to, new cv.Size(3, 3), new cv.Point(-1, -1), cv.BORDER_REPLICATE),
  },
  gaussian: {
    vxgraph: vx.gaussian3x3,
    opencv: (from, to) => `${to} = cv2.GaussianBlur(${from}, (3, 3), 0, ${to}, ${REPLICATE})`,
    opencvJs: (cv, from, to) => cv.GaussianBlur(from, to, new cv.Size(3, 3), 0, 0, cv.BORDER_REPLICATE),
  },
  median: {
    vxgraph: vx.median3x3,
    opencv: (from, to) => `${to} = cv2.medianBlur(${from}, 3, ${to})`,
    opencvJs: (cv, from, to) => cv.medianBlur(from, to, 3),
  },
  erode: morphology('erode'),
  dilate: morphology('dilate'),
  edge: {
    vxgraph(graph, { input }, options) {
      const { gradientX, gradientY } = vx.sobel3x3(graph, { input }, options);
      const strength = vx.magnitude(graph, { gradientX, gradientY });
      const bytes = vx.convertDepth(graph, { input: strength.output });
      return vx.threshold(graph, { input: bytes.output, threshold: THRESHOLD });
    },
    // The peers skip the root, as the compiler does. Squares that saturate in 16 bits are still above the threshold.
    opencv: (from, to) =>
      [
        `dx, dy = cv2.spatialGradient(${from}, dx, dy, ${REPLICATE})`,
        'cv2.add(cv2.multiply(dx, dx, dx), cv2.multiply(dy, dy, dy), dx)',
        `${to} = cv2.compare(dx, ${SQUARED}, cv2.CMP_GT, ${to})`,
      ].join('\n'),
    opencvJs(cv, from, to, { dx, dy }) {
      cv.Sobel(from, dx, cv.CV_16S, 1, 0, 3, 1, 0, cv.BORDER_REPLICATE);
      cv.Sobel(from, dy, cv.CV_16S, 0, 1, 3, 1, 0, cv.BORDER_REPLICATE);
      cv.multiply(dx, dx, dx);
      cv.multiply(dy, dy, dy);
      cv.add(dx, dy, dx);
      cv.threshold(dx, dx, SQUARED, 255, cv.THRESH_BINARY);
      dx.convertTo(to, cv.CV_8U);
    },
  },
};

export const addSteps = (graph, input, steps, options = { border: 'replicate' }) =>
  steps.reduce((image, step) => STEPS[step].vxgraph(graph, { input: image }, options).output, input);

/** A row that runs `steps` one after another. OpenCV rounds the averages that OpenVX truncates. */
export function chain(name, steps) {
  const images = ['grey', ...steps.slice(1).map((_, index) => `between${index % 2}`), 'out'];
  return {
    name,
    tolerance: steps.filter((step) => step === 'box' || step === 'gaussian').length,
    vxgraph: (graph, { grey }) => addSteps(graph, grey, steps),
    opencv: steps.map((step, index) => STEPS[step].opencv(images[index], images[index + 1])).join('\n'),
    opencvJs(cv, mats) {
      for (const [index, step] of steps.entries())
        STEPS[step].opencvJs(cv, mats[images[index]], mats[images[index + 1]], mats);
    },
  };
}

export const PIPELINES = {
  open: ['erode', 'dilate'],
  dual: ['box', 'median'],
  mixed: ['gaussian', 'box', 'median', 'erode'],
  edge: ['edge'],
};

export const set = 'Pipelines';

export const rows = Object.entries(PIPELINES).map(([name, steps]) => ({
  ...chain(name, steps),
  halide: {
    setup: `run = halide_pipelines.build(grey, ${JSON.stringify(steps)}, ${SQUARED})`,
    run: 'out = run()',
  },
}));
