// The bilateral filter of Tomasi and Manduchi, on an image or on a tensor of pixels.

import { range } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import { type Expression, sum } from '../../../compiler/expression.js';
import { Image } from '../../../data/image.js';
import { viewOfPlane } from '../../../data/plane-view.js';
import { elementOf, type Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { fullScale, hasAlpha, RGB_FORMATS } from '../../../shape/format.js';
import { isPacked } from '../../../shape/plane-layout.js';
import { copy } from '../../control/select.js';
import { byteReach, pairTable, weighPairs } from './pairs.js';
import { diameter, gaussian, ringsOf, sigmaSpace, sigmaValues, weightsOf } from './weights.js';

const MOST_CHANNELS = 4;

const tensor = param.tensor('U8', 'S16', 'Q78', 'U16', 'F32');
const pixels = tensor.orImage(...RGB_FORMATS);
/** The weight of a transparent centre. */
const LEAST_WEIGHT = 1e-9;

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
