import * as vx from 'vxgraph';

const THRESHOLD = 50;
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
    opencv: (from, to) =>
      [
        `dx = cv2.Sobel(${from}, cv2.CV_32F, 1, 0, dx, ${REPLICATE})`,
        `dy = cv2.Sobel(${from}, cv2.CV_32F, 0, 1, dy, ${REPLICATE})`,
        'strength = cv2.magnitude(dx, dy, strength)',
        'narrow = cv2.convertScaleAbs(strength, narrow)',
        `_, ${to} = cv2.threshold(narrow, ${THRESHOLD}, 255, cv2.THRESH_BINARY, ${to})`,
      ].join('\n'),
    opencvJs(cv, from, to, { dx, dy, strength, narrow }) {
      cv.Sobel(from, dx, cv.CV_32F, 1, 0, 3, 1, 0, cv.BORDER_REPLICATE);
      cv.Sobel(from, dy, cv.CV_32F, 0, 1, 3, 1, 0, cv.BORDER_REPLICATE);
      cv.magnitude(dx, dy, strength);
      strength.convertTo(narrow, cv.CV_8U);
      cv.threshold(narrow, to, THRESHOLD, 255, cv.THRESH_BINARY);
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
    setup: `run = halide_pipelines.build(grey, ${JSON.stringify(steps)}, ${THRESHOLD})`,
    run: 'out = run()',
  },
}));
