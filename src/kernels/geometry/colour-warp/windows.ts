// Finds the windows of input pixels that four output pixels of a warp read. Near an edge they are copied, with the border.
import { range } from '../../../base/checks.js';
import { POSITION_BITS } from '../../../compiler/interpolate.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { transposeSquare } from '../../tensors/transpose.js';
import { dropFourthBytes } from '../byte-vectors.js';

/**
 * A row is made in several short loops, whose values fit in registers. They share a record for each four pixels, with a
 * vector at each of these offsets.
 */
export const RECORD = {
  /** What the columns add to each coordinate: up to three vectors. */
  terms: 0,
  /** The address of each window's top left pixel, and as one number the stride of their rows. */
  addresses: 48,
  stride: 64,
  /** What stands for the weights of each window's columns, and of its rows. */
  across: 80,
  down: 96,
  /** The bits that all the rows of the windows have in common. */
  common: 112,
  bytes: 128,
} as const;

/** The bytes that the copies of four windows take. */
export const COPIES_BYTES = 4 * 64;

export interface Source extends PlaneAccess {
  readonly width: Value;
  readonly height: Value;
  readonly pixelBytes: number;
  /** A constant border is the address of four of its pixels. */
  readonly edge: 'replicate' | 'mirror' | Value;
}

/** The indices that `indices` stand for in a row or column of `size`, or for a constant border any inside it. */
function fold(f: Routine, indices: Value, size: Value, edge: Source['edge']): Value {
  const last = f.of('i32x4', size.sub(1));
  if (edge !== 'mirror') return indices.clamp(0, last);
  const [distance, period] = [indices.abs(), last.shl(1).max(1)];
  const periods = distance.to('f32x4').div(period.to('f32x4')).to('i32x4');
  const phase = distance.sub(periods.mul(period)).abs();
  return phase.min(period.sub(phase)).clamp(0, last);
}

function copyWindows(f: Routine, source: Source, left: Value, top: Value, side: number, copies: Value): void {
  const { width, height, pixelBytes, edge } = source;
  const columns = range(side).map((dx) => {
    const column = fold(f, left.add(dx), width, edge);
    return { offset: column.mul(pixelBytes), isInside: column.eq(left.add(dx)) };
  });
  f.for(0, side, (dy) => {
    const row = fold(f, top.add(dy), height, edge);
    const [start, isRowInside] = [row.mul(source.stride).add(source.address), row.eq(top.add(dy))];
    const taps = columns.map(({ offset, isInside }) => {
      const inside = start.add(offset);
      const addresses = typeof edge === 'string' ? inside : isInside.and(isRowInside).select(inside, edge);
      return [1, 2, 3].reduce(
        (pixels, lane) => f.loadLane(pixels, lane, addresses.lane(lane)),
        f.loadSplat('i32x4', addresses.lane(0)),
      );
    });
    for (const [lane, pixels] of transposeSquare(range(4).map((dx) => taps[dx % side])).entries())
      f.store(
        'u8x16',
        copies.add(dy.shl(4)),
        pixelBytes === 3 ? dropFourthBytes(f, pixels) : pixels.as('u8x16'),
        64 * lane,
      );
  });
}

const cornersOf = (positions: readonly Value[], side: number): Value[] =>
  positions.map((position) => position.shr(POSITION_BITS).sub(side / 2 - 1));

/** Negative in the lanes whose corner lies before `first`, or more than `slack` past the size. */
const beyond = (
  f: Routine,
  { width, height }: Source,
  [left, top]: readonly Value[],
  first: number,
  slack: number,
): Value =>
  left
    .min(top)
    .sub(first)
    .or(f.of('i32x4', width.add(slack)).sub(left))
    .or(f.of('i32x4', height.add(slack)).sub(top));

/** Records the windows of `side` pixels around four positions as if they lay inside. The result is negative for those that do not. */
export function recordWindows(
  f: Routine,
  source: Source,
  record: Value,
  positions: readonly Value[],
  side: number,
): Value {
  const [left, top] = cornersOf(positions, side);
  const addresses = top.mul(source.stride).add(left.mul(source.pixelBytes)).add(source.address);
  f.store('i32x4', record, addresses, RECORD.addresses);
  f.store('i32', record, source.stride, RECORD.stride);
  return beyond(f, source, [left, top], 0, -side);
}

/** If any of those windows passes an edge, points the record at `copies` of them, or at a constant border. */
export function applyBorder(
  f: Routine,
  source: Source,
  record: Value,
  positions: readonly Value[],
  side: number,
  copies: Value,
): void {
  const { edge } = source;
  const corners = cornersOf(positions, side);
  const pointAt = (addresses: Value, stride: number): void => {
    f.store('i32x4', record, addresses, RECORD.addresses);
    f.store('i32', record, stride, RECORD.stride);
  };
  const copy = (): void => {
    copyWindows(f, source, corners[0], corners[1], side, copies);
    pointAt(f.vector('i32x4', [0, 64, 128, 192]).add(copies), 16);
  };
  f.if(beyond(f, source, corners, 0, -side).bitmask(), () => {
    if (typeof edge === 'string') copy();
    else
      f.if(
        beyond(f, source, corners, 1 - side, -1)
          .bitmask()
          .eq(15),
        () => pointAt(edge, 0),
        copy,
      );
  });
}
