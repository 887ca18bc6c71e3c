import * as vx from 'vxgraph';

const replicate = { border: 'replicate' };
export const THRESHOLD = 50;

function edge(graph, { input }, options) {
  const { gradientX, gradientY } = vx.sobel3x3(graph, { input }, options);
  const strength = vx.magnitude(graph, { gradientX, gradientY });
  const bytes = vx.convertDepth(graph, { input: strength.output });
  return vx.threshold(graph, { input: bytes.output, threshold: THRESHOLD });
}

const STEPS = {
  box: vx.box3x3,
  gaussian: vx.gaussian3x3,
  median: vx.median3x3,
  erode: vx.erode3x3,
  dilate: vx.dilate3x3,
  edge,
};

/** Every library runs the same steps. `tolerance` is what OpenCV's rounding, where OpenVX truncates, can add up to. */
export const ROWS = [
  { name: 'box', steps: ['box'], tolerance: 1 },
  { name: 'gaussian', steps: ['gaussian'], tolerance: 1 },
  { name: 'median', steps: ['median'], tolerance: 0 },
  { name: 'open', steps: ['erode', 'dilate'], tolerance: 0, isPipeline: true },
  { name: 'dual', steps: ['box', 'median'], tolerance: 1, isPipeline: true },
  { name: 'mixed', steps: ['gaussian', 'box', 'median', 'erode'], tolerance: 2, isPipeline: true },
  { name: 'edge', steps: ['edge'], tolerance: 0, isPipeline: true },
];

export function buildChain(context, input, steps, options = replicate) {
  const graph = context.createGraph();
  const output = graph.keep(
    steps.reduce((image, step) => STEPS[step](graph, { input: image }, options).output, input),
  );
  return { graph, output };
}
