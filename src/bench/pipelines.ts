// Five everyday pipelines that start from a canvas's RGBA. `vxgraph bench`, the playground and the project's own
// benchmark all time these.
import type { DataObject } from '../data/data-object.js';
import {
  absDiff,
  adaptiveThreshold,
  colorConvert,
  connectedComponents,
  type Graph,
  gaussianBlur,
  type Image,
  inRange,
  morphology,
  resize,
  runningAverage,
  threshold,
  toColorModel,
  toTensor,
  unsharpMask,
} from '../index.js';

export interface EverydayPipeline {
  /** What it does, in a few words. */
  readonly steps: string;
  /** Adds its nodes, and gives its result. */
  build(graph: Graph, input: Image<'RGBA'>): DataObject;
}

export const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };

/** The time does not depend on it. It is so small that what moves does not fade while one frame is timed again and again. */
export const LEARNING_RATE = 1e-6;

const replicate = { border: 'replicate' } as const;

/** Grey by the weights of BT.601, and a Gaussian of 5×5. */
function softGrey(graph: Graph, input: Image<'RGBA'>): Image<'U8'> {
  const { output } = colorConvert(graph, { input, output: { format: 'U8' } });
  output.colorSpace = 'bt601-625';
  return gaussianBlur(graph, { input: output, size: 5 }, replicate).output;
}

export const EVERYDAY_PIPELINES = {
  scanning: {
    steps: 'Grey, Gaussian 5, adaptive mean 31, closing 5',
    build(graph, rgba) {
      const input = softGrey(graph, rgba);
      const ink = adaptiveThreshold(graph, { input, size: 31, method: 'mean', offset: 5 }, replicate);
      return morphology(graph, { input: ink, operation: 'close', size: 5 }, replicate).output;
    },
  },
  'colour mask': {
    steps: 'HSV, range, opening 7',
    build(graph, input) {
      const hsv = toColorModel(graph, { input, model: 'hsv' });
      const chosen = inRange(graph, { input: hsv, lower: [5, 100, 80], upper: [20, 240, 250] });
      return morphology(graph, { input: chosen, operation: 'open', size: 7 }, replicate).output;
    },
  },
  'model input': {
    steps: 'Letterboxed to 640×640, normalised, channels first',
    build: (graph, input) =>
      toTensor(graph, { input, width: 640, height: 640, fit: 'contain', background: 114, ...IMAGENET })
        .output,
  },
  thumbnail: {
    steps: 'Lanczos to a quarter of the width, unsharp mask',
    build(graph, input) {
      const small = resize(graph, { input, width: Math.ceil(input.width / 4), method: 'lanczos' });
      return unsharpMask(graph, { input: small, sigma: 1, amount: 0.5 }, { border: 'mirror' }).output;
    },
  },
  motion: {
    steps:
      'Grey, Gaussian 5, running average, difference, threshold, dilation 5, components with their boxes and areas',
    build(graph, rgba) {
      const soft = softGrey(graph, rgba);
      const usual = runningAverage(graph, { input: soft, rate: LEARNING_RATE, output: { format: 'U8' } });
      const changed = threshold(graph, { input: absDiff(graph, { a: soft, b: usual }), threshold: 25 });
      const joined = morphology(graph, { input: changed, operation: 'dilate', size: 5 }, replicate);
      return connectedComponents(graph, { input: joined }).components;
    },
  },
} satisfies Record<string, EverydayPipeline>;
