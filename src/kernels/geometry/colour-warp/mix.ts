// Interpolates four pixels of three or four bytes, each in its own window of the input. A vector holds a pixel's channels.
import { range } from '../../../base/checks.js';
import { CUBIC_SLOPE, POSITION_BITS } from '../../../compiler/interpolate.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { pairChannels } from '../byte-vectors.js';
import { pack, pickBytes } from '../resize/floats.js';
import { keysCubic } from '../resize/weights.js';
import { RECORD } from './windows.js';

const ONE = 2 ** POSITION_BITS;
/** The whole weights of a cubic add up to this. */
const CUBIC_UNIT = 2 ** 14;
/** A mean alpha this near to 255 is opaque, but for the error of a sum of floats. */
export const OPAQUE_SLACK = 0.001;
/** The bytes for each fraction in the table of weights: four floats, and four 16-bit integers with padding. */
const ENTRY_BITS = 5;
/** The workspace that a mix needs: a vector for each pixel. */
export const MIX_BYTES = 64;

/** The weights of the `side` pixels around each fraction of a pixel. */
export function weightTable(side: number): Uint8Array {
  const table = new ArrayBuffer(ONE << ENTRY_BITS);
  const [floats, wholes] = [new Float32Array(table), new Int16Array(table)];
  for (let fraction = 0; fraction < ONE; fraction++) {
    for (let tap = 0, total = 0, before = 0; tap < side; tap++) {
      const distance = Math.abs(tap - (side / 2 - 1) - fraction / ONE);
      const weight = side === 2 ? 1 - distance : keysCubic(distance, CUBIC_SLOPE);
      total += weight;
      floats[8 * fraction + tap] = weight;
      wholes[16 * fraction + 8 + tap] = Math.round(total * CUBIC_UNIT) - before;
      before = Math.round(total * CUBIC_UNIT);
    }
  }
  return new Uint8Array(table);
}

export interface Mix {
  /** 2 for bilinear, and 4 for cubic. */
  readonly side: number;
  readonly pixelBytes: number;
  readonly hasAlpha: boolean;
  /** The addresses of `weightTable(side)`, and of the mix's workspace. */
  readonly weights: Value;
  readonly memory: Value;
}

/** Records the weights of four positions: a bilinear one's as a pair of 16 bits, and a cubic's as their address. */
export function recordWeights(
  f: Routine,
  { side, weights }: Mix,
  record: Value,
  positions: readonly Value[],
): void {
  for (const [axis, offset] of [RECORD.across, RECORD.down].entries()) {
    const fractions = positions[axis].and(ONE - 1);
    const recorded =
      side === 2
        ? fractions.shl(16).or(f.of('i32x4', ONE).sub(fractions))
        : fractions.shl(ENTRY_BITS).add(weights);
    f.store('i32x4', record, recorded, offset);
  }
}

/** It is exact, and rounds halves up. */
function bilinear(
  f: Routine,
  { pixelBytes }: Mix,
  rows: readonly Value[],
  record: Value,
  lane: number,
): Value {
  const [across, down] = [RECORD.across, RECORD.down].map((offset) =>
    f.loadSplat('i32x4', record, offset + 4 * lane).as('i16x8'),
  );
  const [upper, lower] = rows.map((row) => pairChannels(f, row, pixelBytes, 0).dot(across));
  // A dot product is signed, so each row's sum is lowered by 2¹⁵ first.
  const sum = upper
    .or(lower.shl(16))
    .as('i16x8')
    .xor(-(2 ** 15))
    .dot(down);
  return sum.add(2 ** 15 * (ONE + 1)).shr(16);
}

/** The rows are summed in integers, and the columns in floats. */
function cubic(f: Routine, { pixelBytes }: Mix, rows: readonly Value[], record: Value, lane: number): Value {
  const [across, down] = [RECORD.across, RECORD.down].map((offset) =>
    f.load('i32', record, offset + 4 * lane),
  );
  const pairs = [0, 1].map((pair) => f.loadSplat('i32x4', across, 16 + 4 * pair).as('i16x8'));
  return rows
    .map((row, dy) => {
      const [left, right] = pairs.map((weights, pair) =>
        pairChannels(f, row, pixelBytes, 2 * pair).dot(weights),
      );
      return left
        .add(right)
        .to('f32x4')
        .mul(f.loadSplat('f32x4', down, 4 * dy));
    })
    .reduce((a, b) => a.add(b))
    .mul(1 / CUBIC_UNIT);
}

/** The pixels of a record, as four bytes each, with every channel mixed alike. */
export function mixFour(f: Routine, mix: Mix, record: Value): Value {
  const { side, memory } = mix;
  const stride = f.load('i32', record, RECORD.stride);
  const common = f.variable('u8x16', 255);
  for (const lane of range(4)) {
    const address = f.variable('i32', f.load('i32', record, RECORD.addresses + 4 * lane));
    const rows = range(side).map(() => {
      const row = side === 2 ? f.loadSplat('i64x2', address).as('u8x16') : f.load('u8x16', address);
      address.set(address.add(stride));
      if (mix.hasAlpha) common.set(common.and(row));
      return row;
    });
    // A store makes V8 finish each pixel before it loads the next, where it would else run out of registers.
    const pixel = (side === 2 ? bilinear : cubic)(f, mix, rows, record, lane);
    f.store(pixel.type, memory, pixel, 16 * lane);
    if (mix.hasAlpha) f.store('u8x16', record, common, RECORD.common);
  }
  const [a, b, c, d] = range(4).map((lane) => f.load(side === 2 ? 'i32x4' : 'f32x4', memory, 16 * lane));
  return side === 2
    ? a.narrow(b, 'i16x8').narrow(c.narrow(d, 'i16x8'), 'u8x16')
    : pack(f, [a, b, c, d], 'U8')[0];
}

/** Weights the colours by alpha in those of a record's pixels, stored from `start` up to `end`, that are translucent. */
export function weightByAlpha(
  f: Routine,
  { side, weights }: Mix,
  record: Value,
  start: Value,
  end: Value,
): void {
  const weigh = (target: Value, alpha: Value): void => {
    const lane = record.add(target.sub(start));
    const [address, stride] = [f.load('i32', lane, RECORD.addresses), f.load('i32', record, RECORD.stride)];
    const [across, down] = [RECORD.across, RECORD.down].map((offset) =>
      side === 2
        ? f
            .load('u16', lane, offset + 2)
            .shl(ENTRY_BITS)
            .add(weights)
        : f.load('i32', lane, offset),
    );
    const [colours, cover] = [f.variable('f32x4'), f.variable('f32x4')];
    f.for(0, side, (dy) => {
      const [row, rowWeight] = [
        f.load('u8x16', address.add(dy.mul(stride))),
        f.loadSplat('f32x4', down.add(dy.shl(2))),
      ];
      for (const dx of range(side)) {
        const pixel = pickBytes(
          f,
          row,
          range(4).map((channel) => 4 * dx + channel),
        );
        const weight = pixel.shuffle([3, 3, 3, 3]).mul(f.loadSplat('f32x4', across, 4 * dx).mul(rowWeight));
        colours.set(colours.add(pixel.mul(weight)));
        cover.set(cover.add(weight));
      }
    });
    f.if(cover.lane(0).sub(255).abs().gt(OPAQUE_SLACK), () => {
      const [bytes] = pack(f, [colours.div(cover).clamp(0, 255)], 'U8');
      f.storeLane(target, bytes.as('i32x4'), 0);
      f.store('u8', target, alpha, 3);
    });
  };
  const lacking = f.load('u8x16', record, RECORD.common).not();
  f.if(lacking.and(f.vector('u8x16', [0, 0, 0, 255])).any(), () =>
    f.for(start, start.add(16).min(end), 4, (target) => {
      const alpha = f.load('u8', target, 3);
      f.if(alpha, () => weigh(target, alpha));
    }),
  );
}
