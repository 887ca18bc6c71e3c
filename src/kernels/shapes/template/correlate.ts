// The sums of products of a template with every window of an image: by sliding it, or by Fourier transforms.

import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import { memoryTypeOf } from '../../../compiler/loops/types.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import type { Size } from '../../../shape/rectangle.js';
import { everydayImage } from '../../declarations.js';
import { quickLength } from '../../signal/fourier/factors.js';
import { complexTransform, halved, realForward, realInverse } from '../../signal/fourier/spectra.js';
import type { SignalType } from '../../signal/types.js';
import type { Arithmetic } from '../../tensors/broadcast.js';
import { mapElements } from '../../tensors/elementwise.js';
import { compareWindows } from './compare-windows.js';
import { PRODUCTS } from './metrics.js';
import { SUMMARY } from './summary.js';

/** A channel of the pixel at `address`, as F64. NaN and infinity count as 0. */
export function loadChannel(
  f: Routine,
  { type, pixelBytes, channels }: Plane,
  address: Value,
  channel: number,
): Value {
  const value = f.load(memoryTypeOf(type), address, (channel * pixelBytes) / channels).to('f64');
  return type === 'F32' ? value.abs().lt(Infinity).select(value, 0) : value;
}

/**
 * One channel of an image, or with `squares` the sum of the squares of that many, as F64. It is 0 where the mask is,
 * and past the image's edges.
 */
export const channelAsDoubles = defineKernel({
  name: 'channelAsDoubles',
  inputs: {
    input: everydayImage,
    mask: param.image('U8').optional(),
    channel: param.integer(0, 3).default(0),
    squares: param.integer(1, 4).optional(),
  },
  outputs: { output: param.tensor('F64') },
  loops({ input: { plane }, mask, channel, squares, output }, plan) {
    plan.split(output.plane.height, { work: 4 * output.length }, (f, start, end) =>
      f.for(start, end, (y) => {
        const [source, flags, target] = [plane, mask?.plane ?? plane, output.plane].map((each) =>
          f.plane(each).row(y),
        );
        const count = y.lt(f.argument(plane.height)).select(f.argument(plane.width), 0);
        const first = source.add(f.argument((channel * plane.pixelBytes) / plane.channels));
        f.for(0, count, (x) => {
          const values = range(squares ?? 1).map((each) =>
            loadChannel(f, plane, first.add(x.mul(plane.pixelBytes)), each),
          );
          const value = squares ? values.map((each) => each.mul(each)).reduce((a, b) => a.add(b)) : values[0];
          f.store('f64', target.add(x.shl(3)), mask ? f.load('u8', flags.add(x)).select(value, 0) : value);
        });
        f.fill(target.add(count.shl(3)), 0, f.argument(output.plane.width).sub(count).shl(3));
      }),
    );
  },
});

/** One channel of an 8-bit image: as it is, or as F32 less the template's level, which keeps the products small. */
export const channelOfBytes = defineKernel({
  name: 'channelOfBytes',
  inputs: { input: everydayImage, channel: param.integer(0, 3), summary: param.tensor('F32').optional() },
  outputs: { output: param.tensor('U8', 'F32') },
  validate: ({ input, summary }) => ({
    output: { dims: [input.width, input.height], type: summary ? 'F32' : 'U8' } as const,
  }),
  pixel: ({ input, channel, summary }) => ({
    output: input.channel(channel).sub(summary?.element(SUMMARY.levels + channel) ?? 0),
  }),
});

/** a · conjugate(b) + total, in real and imaginary parts. */
function addConjugateProduct<T extends Arithmetic<T>>([
  [p, q],
  [r, s],
  total,
]: readonly (readonly T[])[]): T[] {
  const parts = [p.mul(r).add(q.mul(s)), q.mul(r).sub(p.mul(s))];
  return total ? parts.map((part, index) => part.add(total[index])) : parts;
}

const spectrum = param.tensor('C32', 'C64');
const spectra = {
  name: 'crossSpectrum',
  inputs: { a: spectrum, b: spectrum, total: spectrum.optional() },
  outputs: { output: spectrum.like('a') },
};

const crossSpectrumOfSingles = defineKernel({
  ...spectra,
  pixel: ({ a, b, total }) => ({
    output: addConjugateProduct(
      [a, b, ...(total ? [total] : [])].map((each) => [each.channel(0).toFloat(), each.channel(1)]),
    ),
  }),
});

const crossSpectrumOfDoubles = defineKernel({
  ...spectra,
  loops: ({ a, b, total, output }, plan) =>
    mapElements(plan, total ? [a, b, total] : [a, b], output, () => addConjugateProduct),
});

/** A way to correlate planes of an image with planes of a template. */
export interface Correlator {
  /** The dims that suit a plane of this size, with zeros in the rest. */
  dimsFor(size: Size): number[];
  /** Brings a plane into the form that `correlate` takes. */
  prepare(plane: Tensor): Tensor;
  /**
   * Tensors that add up to the sum of the correlations of `count` pairs. A window's is at its corner. The pairs are
   * made one after another, so that they can share memory.
   */
  correlate(count: number, pairAt: (index: number) => [image: Tensor, template: Tensor]): Tensor[];
}

export const bySliding = (add: AddStep, windows: Size): Correlator => ({
  dimsFor: ({ width, height }) => [width, height],
  prepare: (plane) => plane,
  correlate: (count, pairAt) =>
    range(count).map((index) => {
      const [input, template] = pairAt(index);
      const output = { type: 'F64', dims: [windows.width, windows.height] } as const;
      return add(compareWindows, { input, template, metric: PRODUCTS, output }).output;
    }),
});

/** Windows that lie inside the image do not wrap round, so the transforms need be no larger than it is. */
export function byTransforms(add: AddStep, image: Size): Correlator {
  const dims = [2 * quickLength(Math.ceil(image.width / 2)), quickLength(image.height)];
  return {
    dimsFor: ({ height }) => [dims[0], height === image.height ? dims[1] : height],
    prepare(plane) {
      const [input, rows] = [plane as Tensor<SignalType>, plane.dims[1] ?? 1];
      if (rows >= image.height) return realForward(add, { input, dims, rank: 2, scale: 1 });
      // The rows of zeros below a template need no transforms of their own.
      const half = realForward(add, {
        input,
        dims: [dims[0], rows],
        rank: 1,
        scale: 1,
      }) as Tensor<SignalType>;
      return complexTransform(add, { input: half, dims: halved(dims), rank: 2, scale: 1 }, -1, 1);
    },
    correlate(count, pairAt) {
      let total: Tensor | undefined;
      for (const index of range(count)) {
        const [a, b] = pairAt(index);
        const step = a.type === 'C32' ? crossSpectrumOfSingles : crossSpectrumOfDoubles;
        total = add(step, { a, b, total, output: { dims: a.dims } }).output;
      }
      return [
        realInverse(add, {
          input: total as Tensor<SignalType>,
          dims,
          rank: 2,
          scale: 1 / (dims[0] * dims[1]),
        }),
      ];
    },
  };
}
