import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { type Expression, sum } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { viewOfPlane } from '../../data/plane-view.js';
import { elementOf, type Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { copy } from '../control/select.js';

const MOST_CHANNELS = 4;

const tensor = param.tensor('U8', 'S16', 'Q78');
const sigma = param.number(0.01, 65_535);
const diameter = param.choice(3, 5, 7, 9, 11, 13, 15).default(5);
const sigmaSpace = sigma.default(3);

/** A weight this many sigmas away is below 1e-12, and counts as 0. */
const REACH_IN_SIGMAS = 7.5;

const gaussian = (distance: number, sigma: number): number => Math.exp(-((distance / sigma) ** 2) / 2);

/** The weight of each distance between two values, up to one that stands for all greater ones. */
function weightsOf({ type }: Tensor, channels: number, sigma: number): Float32Array {
  const most = channels * (type === 'U8' ? 255 : 65_535);
  const reach = Math.ceil(REACH_IN_SIGMAS * sigma);
  const length = (type === 'U8' ? most : Math.min(most, reach)) + 1;
  return Float32Array.from({ length }, (_, distance) => (distance < reach ? gaussian(distance, sigma) : 0));
}

/** The offsets within a disc, but for its centre, grouped by their distance from it. */
function ringsOf(radius: number): number[][][] {
  const side = range(2 * radius + 1).map((index) => index - radius);
  const offsets = side.flatMap((dy) => side.map((dx) => [dx, dy]));
  return range(radius ** 2)
    .map((index) => offsets.filter(([dx, dy]) => dx * dx + dy * dy === index + 1))
    .filter((ring) => ring.length > 0);
}

/** Makes a packed tensor like its input, for another step to fill. */
const blank = defineKernel({
  name: 'blank',
  inputs: { input: tensor },
  outputs: { output: tensor.like('input') },
  validate: ({ input }) => ({ output: { dims: input.dims } }),
  compose: () => undefined,
});

const weighNeighbours = defineKernel({
  name: 'bilateralFilter',
  inputs: { input: param.any(), weights: param.tensor('F32'), diameter, sigmaSpace },
  outputs: { output: param.any() },
  pixel({ input, weights, diameter, sigmaSpace }, { floatArgument }) {
    const { plane } = input.object;
    const centres = range(plane.channels).map((channel) => input.over(plane, channel));
    const rings = ringsOf(diameter >> 1).map((offsets) => ({
      nearness: floatArgument(gaussian(Math.hypot(...offsets[0]), sigmaSpace)),
      taps: offsets.map(([dx, dy]) => {
        const steps = centres.map((centre) => centre.at(dx, dy).sub(centre));
        return { steps, weight: weights.lookup(sum(steps.map((step) => step.abs()))) };
      }),
    }));
    const overDisc = (term: (tap: { steps: Expression[]; weight: Expression }) => Expression): Expression =>
      sum(rings.map(({ nearness, taps }) => sum(taps.map(term)).mul(nearness)));
    const total = overDisc(({ weight }) => weight).add(1);
    const mean = (centre: Expression, channel: number): Expression =>
      centre.add(overDisc(({ steps, weight }) => weight.mul(steps[channel])).div(total));
    return {
      output: centres.map((centre, channel) =>
        mean(centre, channel)
          .round()
          .saturate(plane.type as 'U8' | 'S16'),
      ),
    };
  },
});

/** A tensor of [channels, width, height] as rows of pixels. */
function asPixels(tensor: Tensor): Tensor {
  const [channels, width, height] = tensor.dims;
  const { plane } = tensor;
  const shape = { type: elementOf(tensor.type), channels, width, height };
  return viewOfPlane(tensor, plane.part(shape, 0, width * plane.stride));
}

const isPacked = ({ plane }: Tensor): boolean => plane.stride === plane.rowBytes;

/** The image that a tensor stands for, if it does, so that its valid region is followed. */
const original = (tensor: Tensor): Tensor | Image =>
  tensor.view?.parent.kind === 'image' ? (tensor.view.parent as Image) : tensor;

export const bilateralFilter = defineKernel({
  name: 'bilateralFilter',
  summary: 'Smooths and keeps edges: the mean over a disc, weighted by nearness in place and in value.',
  inputs: { input: tensor, diameter, sigmaSpace, sigmaValues: sigma.default(20) },
  outputs: { output: tensor.like('input') },
  validate({ input: { dims, summary } }) {
    if (dims.length === 2 || (dims.length === 3 && dims[0] <= MOST_CHANNELS)) return { output: { dims } };
    const needed = `[width, height], or [channels, width, height] with up to ${MOST_CHANNELS} channels`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', `'input' is ${summary}, but its dims must be ${needed}.`);
  },
  compose({ input, output, sigmaValues, ...rest }, add) {
    const options = {
      ...rest,
      weights: weightsOf(input, input.dims.length === 2 ? 1 : input.dims[0], sigmaValues),
    };
    if (input.dims.length === 2)
      return void add(weighNeighbours, { ...options, input: original(input), output: original(output) });
    // The pixels of a region of some channels have gaps between them.
    const source = isPacked(input) ? input : add(copy, { input }).output;
    const target = isPacked(output) ? output : add(blank, { input }).output;
    add(weighNeighbours, { ...options, input: asPixels(source), output: asPixels(target) });
    if (target !== output) add(copy, { input: target, output });
  },
});
