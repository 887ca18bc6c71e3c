import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { Sampler } from '../../compiler/sampler.js';
import { range } from '../../context/checks.js';
import { VxError } from '../../context/error.js';
import type { Image } from '../../data/image.js';
import { viewOfPlane } from '../../data/plane-view.js';
import { elementOf, type Tensor } from '../../data/tensor.js';
import { copy } from '../control/select.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';

const MOST_CHANNELS = 4;

const tensor = param.tensor('U8', 'S16', 'Q78');
const sigma = param.number(0.01, 65_535);
const options = {
  diameter: param.choice(3, 5, 7, 9, 11, 13, 15).default(5),
  sigmaSpace: sigma.default(3),
  sigmaValues: sigma.default(20),
};

/** exp(−16 v) to within 1e-4, as the sixteenth power of a cubic. Arithmetic stays in vectors, where a table would not. */
function falloff(sixteenth: Expression): Expression {
  const v = sixteenth.min(1.5);
  const root = constant(1).sub(v.mul(constant(1).sub(v.mul(constant(0.5).sub(v.mul(1 / 6))))));
  return range(4).reduce((power) => power.mul(power), root);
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
  inputs: { input: param.any(), ...options },
  outputs: { output: param.any() },
  pixel({ input, diameter, sigmaSpace, sigmaValues }) {
    const { channels, type } = input.object.plane;
    const centres = range(channels).map((channel) => input.over(input.object.plane, channel));
    const radius = diameter >> 1;
    const disc = range(diameter ** 2)
      .map((index) => [(index % diameter) - radius, Math.floor(index / diameter) - radius])
      .filter(([dx, dy]) => (dx || dy) && Math.hypot(dx, dy) <= radius);
    const taps = disc.map(([dx, dy]) => {
      const steps = centres.map((centre: Sampler) => centre.at(dx, dy).sub(centre).toFloat());
      const distance = channels === 1 ? steps[0] : sum(steps.map((step) => step.abs()));
      const exponent = distance.mul(distance).mul(1 / (32 * sigmaValues ** 2));
      return { steps, weight: falloff(exponent.add((dx * dx + dy * dy) / (32 * sigmaSpace ** 2))) };
    });
    const total = sum([1, ...taps.map(({ weight }) => weight)]);
    const mean = (centre: Expression, channel: number): Expression =>
      centre.add(sum(taps.map(({ steps, weight }) => weight.mul(steps[channel]))).div(total));
    return {
      output: centres.map((centre, channel) =>
        mean(centre, channel)
          .round()
          .saturate(type as 'U8' | 'S16'),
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
  inputs: { input: tensor, ...options },
  outputs: { output: tensor.like('input') },
  validate({ input: { dims, summary } }) {
    if (dims.length === 2 || (dims.length === 3 && dims[0] <= MOST_CHANNELS)) return { output: { dims } };
    const needed = `[width, height], or [channels, width, height] with up to ${MOST_CHANNELS} channels`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', `'input' is ${summary}, but its dims must be ${needed}.`);
  },
  compose({ input, output, ...options }, add) {
    if (input.dims.length === 2)
      return void add(weighNeighbours, { ...options, input: original(input), output: original(output) });
    // The pixels of a region of some channels have gaps between them.
    const source = isPacked(input) ? input : add(copy, { input }).output;
    const target = isPacked(output) ? output : add(blank, { input }).output;
    add(weighNeighbours, { ...options, input: asPixels(source), output: asPixels(target) });
    if (target !== output) add(copy, { input: target, output });
  },
});
