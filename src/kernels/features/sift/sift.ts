// sift (Lowe, 2004) and gloh (Mikolajczyk and Schmid, 2005), which differ only in the layout of their descriptors.
import { eachInSlices, type Sliced, sortInSlices } from '../../../base/slices.js';
import { defineKernel } from '../../../nodes/define.js';
import type { KernelDefinition } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { greyTensor } from '../../grey-input.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { describeCornerList, featureRatio } from '../corners/corner-list.js';
import { describedOutputs, writeKeypoints } from '../described.js';
import { type Patch, Patches } from '../patches.js';
import {
  addDescriptorPass,
  DESCRIPTOR_REACH,
  type DescriptorField,
  LAYOUTS,
  lengthOf,
} from './descriptor.js';
import { type Extremum, fitExtrema } from './extrema.js';
import { WINDOW } from './gradients.js';
import { HISTOGRAM_LENGTH, ORIENTATION_REACH, peakDirections, sumDirections } from './orientation.js';
import { addScaleSpace } from './scale-space.js';

/** The most keypoints in a list that is given no capacity. Their descriptors take 64 MiB. */
const MOST_BY_DEFAULT = 2 ** 17;

const options = {
  layers: param.integer(1, 8).default(3).describe('The number of scales that are searched in each octave.'),
  contrastThreshold: param
    .number(0)
    .default(0.04)
    .describe(
      'The least contrast of a keypoint, times `layers`, for an image from 0 to 1. Raise it for fewer and stronger keypoints.',
    ),
  edgeThreshold: param
    .number(1)
    .default(10)
    .describe(
      "The greatest ratio of a keypoint's two curvatures. Lower it to reject more keypoints that lie along edges.",
    ),
  initialSigma: param
    .number(0.5, 3)
    .default(1.6)
    .describe('The standard deviation of the first blur, in pixels of the first octave.'),
  doubleInput: param
    .boolean()
    .default(true)
    .describe(
      'Whether the image is first enlarged to twice its size, which finds more small keypoints. Turn it off for a large photograph: it takes four times the time and memory.',
    ),
  intensityScale: param
    .number(1e-12, 1e12)
    .default(1 / 256)
    .describe(
      'The factor that brings the pixels to the range from 0 to 1. Give 1 for an F32 image that has that range.',
    ),
};
const inputs = {
  input: greyTensor.describe('The grey image to search, or a tensor of two dimensions.'),
  ...options,
  featureRatio,
};
const outputs = {
  keypoints: param
    .array('feature')
    .describe(
      'The keypoints, strongest first. `score` is the scaled difference of Gaussians, `orientation` points down the gradient in degrees clockwise from the x axis, and `size` is 2σ.',
    ),
  descriptors: param
    .tensor('F32')
    .describe('The descriptor of each keypoint, as a list. Its numbers are whole, and up to 255.'),
};

const describeExtrema = defineKernel({
  name: 'describeExtrema',
  inputs: {
    blurs: param.image('F32').anySize().list(),
    marks: param.image('U8').anySize().list(),
    layout: param.choice('sift', 'gloh'),
    ...options,
  },
  outputs,
  loops(parameters, plan) {
    const {
      blurs,
      marks,
      layers,
      edgeThreshold,
      initialSigma,
      doubleInput,
      intensityScale,
      keypoints,
      descriptors,
    } = parameters;
    const { capacity } = keypoints;
    const leastContrast = parameters.contrastThreshold / layers / intensityScale;
    const octaves = marks.map((_, octave) =>
      blurs.slice(octave * (layers + 3), (octave + 1) * (layers + 3)).map(({ plane }) => plane),
    );
    const sigmaOf = ({ layer, offset }: Extremum): number =>
      initialSigma * 2 ** ((layer + offset[2]) / layers);
    const patchOf = (
      extremum: Extremum,
      radiusOf: (sigma: number) => number,
      turns = 0,
    ): Patch<DescriptorField> => {
      const { octave, layer, column, row, offset } = extremum;
      const plane = octaves[octave][layer];
      const sigma = sigmaOf(extremum);
      const radius = radiusOf(sigma);
      const fields = {
        left: -Math.min(radius, column - 1),
        right: Math.min(radius, plane.width - 2 - column),
        top: -Math.min(radius, row - 1),
        bottom: Math.min(radius, plane.height - 2 - row),
        sigma,
        offsetX: offset[0],
        offsetY: offset[1],
        turns,
        cosine: Math.cos(2 * Math.PI * turns),
        sine: Math.sin(2 * Math.PI * turns),
      };
      return { plane, column, row, fields };
    };
    const patches = new Patches<DescriptorField>(plan, capacity, [
      ...WINDOW,
      'sigma',
      'offsetX',
      'offsetY',
      'turns',
      'cosine',
      'sine',
    ]);
    const histograms = plan.scratch({ type: 'F32', width: HISTOGRAM_LENGTH, height: capacity });
    let extrema: Extremum[] = [];

    plan.host(function* (): Sliced {
      extrema = [];
      for (const [octave, planes] of octaves.entries())
        yield* fitExtrema(extrema, octave, planes, marks[octave].plane, { leastContrast, edgeThreshold });
      extrema = yield* sortInSlices(extrema, (a, b) => b.response - a.response);
      yield* patches.write(extrema.slice(0, capacity), (each) =>
        patchOf(each, (sigma) => Math.round(ORIENTATION_REACH * sigma)),
      );
    });
    patches.forEach({ key: 'directions', work: 10_000, planes: [histograms] }, (f, patch, [sums]) =>
      sumDirections(f, patch, sums.row(patch.index)),
    );
    plan.host(function* (): Sliced {
      const sums = histograms.data;
      const oriented: { extremum: Extremum; turns: number }[] = [];
      yield* eachInSlices(extrema.slice(0, capacity), (extremum, index) => {
        for (const turns of peakDirections(sums, index * HISTOGRAM_LENGTH))
          oriented.push({ extremum, turns });
      });
      const kept = oriented.slice(0, capacity);
      yield* patches.write(kept, ({ extremum, turns }) =>
        patchOf(extremum, (sigma) => Math.ceil(DESCRIPTOR_REACH * sigma) + 1, turns),
      );
      const found =
        kept.length < capacity ? kept.length : oriented.length + Math.max(0, extrema.length - capacity);
      yield* writeKeypoints(parameters, kept, found, ({ extremum, turns }) => {
        const { octave, column, row, offset, response } = extremum;
        const step = 2 ** (octave - Number(doubleInput));
        const degrees = Math.fround(360 * (2 - turns)) % 360;
        return [
          (column + offset[0]) * step,
          (row + offset[1]) * step,
          response * intensityScale,
          degrees,
          2 * sigmaOf(extremum) * step,
        ];
      });
    });
    addDescriptorPass(plan, patches, LAYOUTS[parameters.layout], descriptors.plane);
  },
});

const definitionOf = (
  name: 'sift' | 'gloh',
  summary: string,
  notes: string,
): KernelDefinition<typeof inputs, typeof outputs, undefined> => ({
  name,
  summary,
  notes,
  inputs,
  outputs,
  validate(parameters, node) {
    warnOfUnusedBorder(node, 'its blurs replicate the edges', 'replicate');
    const { input, keypoints, featureRatio } = parameters;
    const { capacity } = describeCornerList(keypoints, input.plane, featureRatio);
    return describedOutputs(parameters, lengthOf(LAYOUTS[name]), Math.min(capacity, MOST_BY_DEFAULT));
  },
  compose({ input, featureRatio: _, ...rest }, add) {
    const leastResponse = rest.contrastThreshold / rest.layers / rest.intensityScale / 2;
    add(describeExtrema, { ...addScaleSpace(add, input, { ...rest, leastResponse }), ...rest, layout: name });
  },
});

export const sift = defineKernel(
  definitionOf(
    'sift',
    'Keypoints that survive changes of scale and rotation, strongest first, each with 128 numbers that describe it.',
    'The centre of the first pixel is at (0, 0). By default the lists hold `featureRatio` of the ' +
      'pixels, and at most 131,072 keypoints. One that overflows keeps the strongest. The blurs are kept ' +
      'in memory: about 200 bytes for each pixel of the input, or 50 with `doubleInput: false`.\n\n' +
      "Descriptors have ArrayFire's layout, and can be matched against its own, but not against OpenCV's. " +
      'ArrayFire solves the sub-pixel step in part and leaves the scale on its layer, where this solves ' +
      'for x, y and scale together. Its blurs see zeros outside the image, where these replicate the ' +
      'edge.\n\n' +
      'On the GPU target the blurs and the search for extrema are WGSL. Keypoints are chosen, oriented ' +
      'and described on the CPU, which downloads the blurs on each run.',
  ),
);

export const gloh = defineKernel(
  definitionOf(
    'gloh',
    "SIFT's keypoints, each described by 272 numbers from a log-polar grid.",
    'The descriptors are not reduced by PCA. All else is as for `sift`.',
  ),
);
