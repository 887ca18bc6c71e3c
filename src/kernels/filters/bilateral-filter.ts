// The bilateral filter of Tomasi and Manduchi, on an image or on a tensor of pixels.

import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import { Image } from '../../data/image.js';
import { viewOfPlane } from '../../data/plane-view.js';
import { elementOf, type Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { ElementType } from '../../shape/element.js';
import { fullScale, hasAlpha, RGB_FORMATS } from '../../shape/format.js';
import { isPacked } from '../../shape/plane-layout.js';
import { copy } from '../control/select.js';

const MOST_CHANNELS = 4;

const tensor = param.tensor('U8', 'S16', 'Q78', 'U16', 'F32');
const pixels = tensor.orImage(...RGB_FORMATS);
const diameter = param
  .choice(3, 5, 7, 9, 11, 13, 15)
  .default(5)
  .describe('The width of the disc of neighbours, in pixels. A larger one smooths more, and is slower.');
const sigmaSpace = param
  .number(0.01, 65_535)
  .default(3)
  .describe(
    'The standard deviation of the weight by distance, in pixels. Raise it to make far neighbours count more.',
  );
const sigmaValues = param
  .number(1e-6, 65_535)
  .default(20)
  .describe(
    'The standard deviation of the weight by difference, in stored values (for Q78 too). Edges much stronger than this are kept, so raise it to smooth more.',
  );

/** A weight this many sigmas away is below 1e-12, and counts as 0. */
const REACH_IN_SIGMAS = 7.5;

/** That of a transparent centre. */
const LEAST_WEIGHT = 1e-9;

const gaussian = (distance: number, sigma: number): number => Math.exp(-((distance / sigma) ** 2) / 2);

/** The weight of each distance between two values, up to one that stands for all greater ones. */
function weightsOf(type: ElementType, channels: number, sigma: number): Float32Array {
  const most = channels * (type === 'U8' ? 255 : 65_535);
  const reach = Math.ceil(REACH_IN_SIGMAS * sigma);
  const length = (type === 'U8' ? most : Math.min(most, reach)) + 1;
  return Float32Array.from({ length }, (_, distance) => (distance < reach ? gaussian(distance, sigma) : 0));
}

/**
 * For grey bytes, lookups take most of the time, so one serves two neighbours. For each two steps from the centre's value,
 * from −`reach` to `reach`, this has the sum of their weights and the sum of the weighted steps, rounded as F32 would.
 */
function pairTable(weights: Float32Array, reach: number): Float32Array {
  const steps = range(2 * reach + 1).map((index) => index - reach);
  const own = Float32Array.from(steps, (step) => weights[Math.abs(step)] ?? 0);
  const weighted = own.map((weight, index) => weight * steps[index]);
  const table = new Float32Array(2 * steps.length ** 2);
  for (let first = 0, at = 0; first < steps.length; first++) {
    for (let second = 0; second < steps.length; second++) {
      table[at++] = own[first] + own[second];
      table[at++] = weighted[first] + weighted[second];
    }
  }
  return table;
}

/** The least step between bytes that has no weight. */
const byteReach = (sigma: number): number => Math.min(256, Math.ceil(REACH_IN_SIGMAS * sigma));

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
  inputs: { input: param.any(), weights: param.tensor('F32').optional(), diameter, sigmaSpace, sigmaValues },
  outputs: { output: param.any() },
  pixel({ input, weights, diameter, sigmaSpace, sigmaValues }, { floatArgument }) {
    const { object } = input;
    const { plane } = object;
    const centres = range(plane.channels).map((channel) => input.over(plane, channel));
    const opaque = object instanceof Image && hasAlpha(object.format) ? fullScale(object.format) : 0;
    const alpha = opaque ? centres.splice(3) : [];
    const opacity = (dx: number, dy: number): Expression => alpha[0].at(dx, dy).mul(1 / opaque);
    const falloff = weights ? undefined : floatArgument(-0.5 / sigmaValues ** 2);
    const likeness = (distance: Expression): Expression =>
      weights
        ? weights.lookup(distance)
        : distance
            .mul(distance)
            .mul(falloff as Expression)
            .exp();
    const rings = ringsOf(diameter >> 1).map((offsets) => ({
      nearness: floatArgument(gaussian(Math.hypot(...offsets[0]), sigmaSpace)),
      taps: offsets.map(([dx, dy]) => {
        const steps = centres.map((centre) => centre.at(dx, dy).sub(centre));
        const weight = likeness(sum(steps.map((step) => step.abs())));
        return { steps, weight: opaque ? weight.mul(opacity(dx, dy)) : weight };
      }),
    }));
    const overDisc = (term: (tap: { steps: Expression[]; weight: Expression }) => Expression): Expression =>
      sum(rings.map(({ nearness, taps }) => sum(taps.map(term)).mul(nearness)));
    // Among pixels that are all transparent, the centre stays.
    const total = overDisc(({ weight }) => weight).add(opaque ? opacity(0, 0).max(LEAST_WEIGHT) : 1);
    const means = centres.map((centre, channel) =>
      centre.add(overDisc(({ steps, weight }) => weight.mul(steps[channel])).div(total)),
    );
    return { output: [...means, ...alpha].map((value) => value.roundTo(plane.type as 'U8')) };
  },
});

/** The same result for grey bytes, from a `pairTable`. It adds in the order of `sum`. */
const weighPairs = defineKernel({
  name: 'bilateralFilter',
  inputs: { input: param.any(), pairs: param.tensor('F32'), diameter, sigmaSpace, sigmaValues },
  outputs: { output: param.any() },
  pixel({ input, pairs, diameter, sigmaSpace, sigmaValues }, { argument, floatArgument }) {
    const reach = byteReach(sigmaValues);
    const side = 2 * reach + 1;
    const entries = pairs.object.plane.part({ type: 'F32', channels: 2, width: side ** 2 }, 0, 8 * side ** 2);
    const [limit, stride] = [reach, side].map((value) => argument(value, { least: 1, most: 513 }));
    const [least, most] = [input.sub(limit), input.add(limit)];
    const indexOf = (first: Expression, second: Expression): Expression => first.mul(stride).add(second);
    const origin = indexOf(least, least);
    const overRing = (values: Expression[], channel: number): Expression => {
      const half = values.length >> 1;
      if (values.length > 2)
        return overRing(values.slice(0, half), channel).add(overRing(values.slice(half), channel));
      // A step of the whole reach has no weight.
      const [first, second = most] = values;
      return pairs
        .over(entries, channel)
        .grid('replicate')
        .pick(indexOf(first, second).sub(origin).wrap('U32'), constant(0));
    };
    const rings = ringsOf(diameter >> 1).map((offsets) => ({
      nearness: floatArgument(gaussian(Math.hypot(...offsets[0]), sigmaSpace)),
      values: offsets.map(([dx, dy]) => input.at(dx, dy).clamp(least.max(0), most.min(255))),
    }));
    const [total, weighted] = [0, 1].map((channel) =>
      sum(rings.map(({ nearness, values }) => overRing(values, channel).mul(nearness))),
    );
    return { output: input.add(weighted.div(total.add(1))).roundTo('U8') };
  },
});

/** A tensor of [channels, width, height] as rows of pixels. */
function asPixels(tensor: Tensor): Tensor {
  const [channels, width, height] = tensor.dims;
  const { plane } = tensor;
  const shape = { type: elementOf(tensor.type), channels, width, height };
  return viewOfPlane(tensor, plane.part(shape, 0, width * plane.stride));
}

/** The image that a tensor stands for, if it does, so that its valid region is followed. */
const original = (object: Tensor | Image): Tensor | Image =>
  !(object instanceof Image) && object.view?.parent.kind === 'image' ? (object.view.parent as Image) : object;

export const bilateralFilter = defineKernel({
  name: 'bilateralFilter',
  summary: 'Smooths and keeps edges: the mean over a disc, weighted by closeness in position and in value.',
  notes:
    'The filter of Tomasi and Manduchi. It gives an image for a grey or RGB image, and a tensor for a ' +
    'tensor of dims `[width, height]`, or `[channels, width, height]` with up to four channels. The ' +
    "difference between two pixels is the sum of their channels' absolute differences. Neighbours are " +
    'weighted by their alpha, and alpha itself is unchanged. The cost grows with the area of the disc.',
  oracle: "OpenCV's `bilateralFilter`",
  inputs: {
    input: pixels.describe('The image, or tensor of pixels, to smooth.'),
    diameter,
    sigmaSpace,
    sigmaValues,
  },
  outputs: {
    output: pixels
      .like('input')
      .describe('The result, which is an image for an image and a tensor for a tensor.'),
  },
  validate({ input, output }) {
    const { dims, summary } = input;
    const [width, height] = dims.slice(-2);
    if (output instanceof Image && (dims.length === 2 || input instanceof Image))
      return { output: { width, height } };
    if (dims.length === 2 || (dims.length === 3 && dims[0] <= MOST_CHANNELS && !(output instanceof Image)))
      return { output: { dims } };
    const needed = `[width, height]${output instanceof Image ? ' for an image' : `, or [channels, width, height] with up to ${MOST_CHANNELS} channels`}`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', `'input' is ${summary}, but its dims must be ${needed}.`);
  },
  compose({ input, output, ...rest }, add) {
    const { dims, plane } = input;
    const weights =
      plane.type === 'F32'
        ? undefined
        : weightsOf(plane.type, dims.length === 2 ? 1 : dims[0], rest.sigmaValues);
    if (weights && plane.type === 'U8' && dims.length === 2) {
      const pairs = pairTable(weights, byteReach(rest.sigmaValues));
      return void add(weighPairs, { ...rest, pairs, input: original(input), output: original(output) });
    }
    const options = { ...rest, weights };
    if (input instanceof Image || output instanceof Image || dims.length === 2)
      return void add(weighNeighbours, { ...options, input: original(input), output: original(output) });
    // The pixels of a region of some channels have gaps between them.
    const source = isPacked(input.plane) ? input : add(copy, { input }).output;
    const target = isPacked(output.plane) ? output : add(blank, { input }).output;
    add(weighNeighbours, { ...options, input: asPixels(source), output: asPixels(target) });
    if (target !== output) add(copy, { input: target, output });
  },
});
