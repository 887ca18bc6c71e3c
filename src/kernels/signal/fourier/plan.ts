// A transform as plain data, which both targets carry out.
import type { Sliced } from '../../../base/slices.js';
import { product } from '../../../data/tensor.js';
import type { Dims } from '../shapes.js';
import { paddedLength } from './factors.js';
import { chirp, chirpSpectrum, roots } from './tables.js';

/** Packed complex numbers of dims [inner, length, outer], with the axis of the work in the middle. */
interface Axis {
  readonly inner: number;
  readonly length: number;
  readonly outer: number;
}

/**
 * A pass of Stockham's algorithm, which needs no reordering. Each line of `radix` numbers, spread evenly over
 * the axis, is transformed. `done` is the product of the earlier radices.
 */
export interface Pass extends Axis {
  readonly kind: 'pass';
  readonly radix: number;
  readonly done: number;
  /** Of the exponent. */
  readonly sign: number;
  readonly scale: number;
  /** What the number at each index of the axis is multiplied by first. */
  readonly factors?: () => Sliced<Float64Array>;
}

/** Multiplies each element along the axis by a factor, and pads or cuts the axis to `resized`. */
export interface Modulation extends Axis {
  readonly kind: 'modulation';
  readonly resized: number;
  readonly factors: () => Sliced<Float64Array>;
}

export const BUFFERS = ['input', 'output', 'ping', 'pong'] as const;
export type Buffer = (typeof BUFFERS)[number];
export type Step = (Pass | Modulation) & { readonly from: Buffer; readonly to: Buffer };

/** The radices of the passes over `lines` lines of `length`; or nothing, if a target has no passes for that length. */
export type Radices = (length: number, lines: number) => number[] | undefined;

export interface Transform {
  readonly dims: Dims;
  readonly axes: readonly number[];
  readonly sign: number;
  readonly scale: number;
  readonly isInPlace: boolean;
}

/** How many numbers a step writes. */
export const sizeOf = (step: Pass | Modulation): number =>
  step.inner * step.outer * (step.kind === 'pass' ? step.length : step.resized);

function passes(
  axis: Axis,
  sign: number,
  scale: number,
  radicesOf: Radices,
  first?: Pass['factors'],
): Pass[] {
  const { inner, length, outer } = axis;
  return (radicesOf(length, inner * outer) ?? []).map((radix, index, radices) => {
    const done = product(radices.slice(0, index));
    const turns = (at: number): number =>
      (sign * Math.floor((at * radix) / length) * (at % done)) / (done * radix);
    const factors = index === 0 ? first : (): Sliced<Float64Array> => roots(length, turns);
    return { ...axis, kind: 'pass', radix, done, sign, factors, scale: index === 0 ? scale : 1 };
  });
}

/** Any length, as a convolution with a chirp, by transforms of a power of two. */
function bluestein(axis: Axis, sign: number, scale: number, radicesOf: Radices): (Pass | Modulation)[] {
  const { length } = axis;
  const padded = { ...axis, length: paddedLength(length) };
  const factors = (): Sliced<Float64Array> => chirp(length, sign);
  return [
    { ...axis, kind: 'modulation', resized: padded.length, factors },
    ...passes(padded, -1, scale / padded.length, radicesOf),
    ...passes(padded, 1, 1, radicesOf, () => chirpSpectrum(length, padded.length, sign)),
    { ...padded, kind: 'modulation', resized: length, factors },
  ];
}

/** Says where each step reads and writes. The last pass over an axis puts each line where it was, so it can stay. */
function withBuffers(steps: (Pass | Modulation)[], { dims, isInPlace }: Transform): Step[] {
  let from: Buffer = isInPlace ? 'output' : 'input';
  return steps.map((step, index) => {
    const canStay = step.kind === 'pass' && step.done * step.radix === step.length && from !== 'input';
    const free: Buffer[] = sizeOf(step) === product(dims) ? ['output', 'ping', 'pong'] : ['ping', 'pong'];
    const next = canStay ? from : (free.find((buffer) => buffer !== from) as Buffer);
    const located: Step = { ...step, from, to: index === steps.length - 1 ? 'output' : next };
    from = located.to;
    return located;
  });
}

export function planTransform(transform: Transform, radicesOf: Radices): Step[] {
  const { dims, axes, sign, scale } = transform;
  const steps = axes
    .filter((axis, index) => index === 0 || dims[axis] > 1)
    .flatMap((axis, index) => {
      const length = dims[axis];
      const shape = { inner: product(dims.slice(0, axis)), length, outer: product(dims.slice(axis + 1)) };
      return (radicesOf(length, shape.inner * shape.outer) ? passes : bluestein)(
        shape,
        sign,
        index === 0 ? scale : 1,
        radicesOf,
      );
    });
  return withBuffers(steps, transform);
}

/** The numbers that a buffer of the transform's own must hold. */
export const capacityOf = (steps: readonly Step[], buffer: Buffer): number =>
  Math.max(1, ...steps.filter(({ to }) => to === buffer).map(sizeOf));
