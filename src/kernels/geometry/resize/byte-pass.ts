// Lays out the pass that resamples bytes in integers: its weights in fixed point, its tiles and its workspace.

import { roundUp } from '../../../base/checks.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { elementOf, type Format, isYuv } from '../../../shape/format.js';
import { TAILS_BYTES } from '../store-row.js';
import { ByteTile, batchRowsOf, elementsOf, FRACTION_BITS, lanesOf, WEIGHT_BITS } from './byte-tile.js';
import { type Destination, ENTRY_BYTES } from './destination.js';
import type { Resampling, Tables } from './resampling.js';
import { argumentsOf, Tiling } from './tiles.js';
import { compact, GROUP, type Weights } from './weights.js';

/** The weights of a side that shrinks by more than this get a further bit for each doubling. */
const PLAIN_RATIO = 64;
/** How far vectors may reach past the end of a row in the workspace. */
const ROW_MARGIN = 128;

/** Those further bits, across and down. The latter are taken from the ring's fraction. */
const extraBitsOf = ({ source, target, antialias }: Resampling): number[] =>
  (['width', 'height'] as const).map((side) =>
    antialias ? Math.max(0, Math.ceil(Math.log2(source[side] / target[side] / PLAIN_RATIO))) : 0,
  );

export const suitsBytes = (format: Format, resampling: Resampling): boolean =>
  elementOf(format) === 'U8' &&
  !isYuv(format) &&
  typeof resampling.border !== 'object' &&
  resampling.filter !== 'coverage' &&
  Math.max(...extraBitsOf(resampling)) <= FRACTION_BITS;

/**
 * The weights of each of `count` pixels, `stride` apart and after `skipped` zeros. It is their running sum that is
 * rounded, so they add up to exactly 1.
 */
function toFixedPoint(
  { taps, values }: Weights,
  extraBits: number,
  count: number,
  stride: number,
  skipped: (index: number) => number,
): Int16Array {
  const weights = new Int16Array(count * stride);
  for (let index = 0; index < count; index++) {
    const [from, to] = [(index & -GROUP) * (taps + 1) + (index % GROUP), index * stride + skipped(index)];
    for (let tap = 0, total = 0, before = 0; tap < taps; tap++) {
      total += values[from + (tap + 1) * GROUP];
      const rounded = Math.round(total * 2 ** (WEIGHT_BITS + extraBits));
      weights[to + tap] = rounded - before;
      before = rounded;
    }
  }
  return weights;
}

/** With `isTranslucent`, the pass sets that and stops if it meets a fourth channel that is not 255. */
export function planBytes(
  plan: Loops,
  input: Plane,
  destination: Destination,
  { across, down }: Tables,
  isTranslucent?: Plane,
): void {
  const { target, antialias, tensor } = destination.resampling;
  const { width, height } = target;
  const { channels } = input;
  const [lanes, batchRows] = [lanesOf(channels, destination), batchRowsOf(channels)];
  const { starts, firsts } = compact(down, 1);
  const [columnPairs, rowPairs] = [Math.ceil(across.taps / 2), (down.taps >> 1) + 1];
  const [columnBits, rowBits] = extraBitsOf(destination.resampling);
  const columnWeights = toFixedPoint(across, columnBits, width, 2 * columnPairs, () => 0);
  const rowWeights = toFixedPoint(down, rowBits, height, 2 * rowPairs, (y) => firsts[y] % 2);
  // The last batch of rows may run past the list, and then repeats its last row.
  const rows = new Int32Array(starts.length + batchRows).fill(starts[starts.length - 1]);
  rows.set(starts);
  const ringRows = rowPairs + batchRows / 2 - 1;
  const work = lanes * width * (starts.length * columnPairs + height * rowPairs);
  const lineBytes = (columns: number): number => (channels === 1 ? roundUp(4 * columns + ROW_MARGIN, 16) : 0);
  const tiling = new Tiling(plan, target, {
    work,
    bytes: 4 * lineBytes(input.width) + 4 * lanes * width * ringRows,
  });
  const lines = roundUp(TAILS_BYTES + rowPairs * ENTRY_BYTES, 64);
  const lineStride = lineBytes(tiling.widestSpan(across));
  const ring = lines + 4 * lineStride;
  const ringStride = 4 * lanes * tiling.tileWidth + ROW_MARGIN;
  const layout = {
    ...{ lines, lineStride, ring, ringRows, ringStride },
    ...{ columnPairs, rowPairs, rowTaps: down.taps },
    extraShift: columnBits + rowBits,
    isLinear: Number(columnPairs === 1 && rowBits === 0 && columnWeights.every((weight) => weight >= 0)),
    hasOneTap: Number(across.taps * down.taps === 1),
    least: antialias ? 0 : -(2 ** 15),
    most: antialias ? 255 << (FRACTION_BITS - rowBits) : 2 ** 15 - 1,
  };
  plan.tasks(tiling.tasks, { work, workspace: ring + ringRows * ringStride }, (f) => {
    const offsets = new Int32Array(roundUp(width, 16));
    offsets.set(across.firsts.map((x) => x * (channels === 1 ? 4 : channels)));
    const given = {
      ...argumentsOf(f, layout),
      input: f.plane(input),
      columns: f.plane(plan.table('S32', offsets)),
      rows: f.plane(plan.table('S32', rows)),
      firstRows: f.plane(plan.table('S32', firsts)),
      columnWeights: f.argument(plan.table('S16', columnWeights)),
      rowWeights: f.argument(plan.table('S16', rowWeights)),
      normalisation: tensor && f.argument(plan.table('F32', normalisationOf(destination, lanes))),
      isTranslucent: isTranslucent && f.argument(isTranslucent),
      storeRow: destination.rowStorerIn(f),
    };
    const edges = tiling.edgesIn(f);
    const key = ['resample bytes', channels, destination.type, destination.layers, !tensor, !isTranslucent];
    f.reuse(JSON.stringify(key), () => new ByteTile(f, channels, destination, given, edges()).build());
  });
}

/** For each vector of a tensor that sixteen bytes become, its four gains and then its four offsets. */
function normalisationOf(destination: Destination, lanes: number): Float32Array {
  const { gains = [], offsets = [] } = destination.resampling.tensor ?? {};
  return Float32Array.from(
    elementsOf(destination, lanes)
      .flat()
      .flatMap((bytes) => [gains, offsets].flatMap((values) => bytes.map((byte) => values[byte % lanes]))),
  );
}
