// One step of scaling by area on the CPU. Each output row is averaged down the columns into the workspace, and then
// along the row. The numbers of taps are loop counts, so one module serves every ratio.

import { range, roundUp } from '../../base/checks.js';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import type { Loops } from '../../nodes/loops.js';
import { type Coverage, coverageOf, MOST_TAPS, TAPS_A_GROUP, WEIGHT_BITS } from './area-weights.js';
import { interleaveHalf, pairChannels } from './byte-vectors.js';

/** The workspace starts with an entry for each pair of input rows: their two addresses and their two weights. */
const ENTRY_BYTES = 16;
const ENTRIES_BYTES = Math.ceil(MOST_TAPS / 2) * ENTRY_BYTES;
/** How far vectors may reach past the end of a row in the workspace. */
const ROW_MARGIN = 64;
const GROUP_BYTES = 2 * TAPS_A_GROUP;

/** An image as generated code sees it. */
interface Pixels extends PlaneAccess {
  readonly width: Value;
  readonly height: Value;
  readonly channels: number;
}

const pixelsOf = (f: Routine, plane: Plane): Pixels => ({
  ...f.plane(plane),
  width: f.argument(plane.width),
  height: f.argument(plane.height),
  channels: plane.channels,
});

/** A `Coverage` as generated code sees it. */
interface Tables {
  readonly taps: Value;
  /** The address of the first tap's number, and of the first group of weights, for an output pixel. */
  first(index: Value): Value;
  weights(index: Value): Value;
  /** The bytes from one group of weights to the next. */
  readonly groupStride: Value;
}

function tablesOf(plan: Loops, f: Routine, { taps, firsts, weights }: Coverage): Tables {
  const [starts, groups] = [f.plane(plan.table('S32', firsts)), f.plane(plan.table('S16', weights))];
  return {
    taps: f.argument(taps),
    first: (index) => starts.at(index),
    weights: (index) => groups.address.add(index.mul(GROUP_BYTES)),
    groupStride: f.argument(firsts.length * GROUP_BYTES),
  };
}

const startSums = (f: Routine, count: number) =>
  range(count).map(() => f.variable('i32x4', 2 ** (WEIGHT_BITS - 1)));

/** Four vectors of weighted sums as sixteen bytes. */
function toBytes(sums: readonly Value[]): Value {
  const [a, b = a, c = a, d = a] = sums.map((sum) => sum.shr(WEIGHT_BITS));
  return a.narrow(b, 'i16x8').narrow(c.narrow(d, 'i16x8'), 'u8x16');
}

/** Writes at `target` the mean of the rows of `input` that output row `y` covers. */
function averageDown(f: Routine, input: Pixels, tables: Tables, y: Value, target: Value): void {
  const [first, last] = [f.load('i32', tables.first(y)), input.height.sub(1)];
  const end = f.variable('i32', f.workspace);
  f.for(0, tables.taps, 2, (tap) => {
    for (const row of [0, 1]) f.store('i32', end, input.row(first.add(tap).add(row).min(last)), 4 * row);
    const group = tables.weights(y).add(tap.div(TAPS_A_GROUP).mul(tables.groupStride));
    f.store('i32', end, f.load('i32', group.add(tap.rem(TAPS_A_GROUP).shl(1))), 8);
    end.set(end.add(ENTRY_BYTES));
  });
  f.for(0, input.width.mul(input.channels), 16, (x) => {
    const sums = startSums(f, 4);
    f.for(f.workspace, end, ENTRY_BYTES, (entry) => {
      const [upper, lower] = [0, 4].map((offset) => f.load('u8x16', f.load('i32', entry, offset).add(x)));
      const weights = f.loadSplat('i32x4', entry, 8).as('i16x8');
      const halves = [0, 1].map((half) => interleaveHalf(upper, lower, half));
      for (const [part, sum] of sums.entries())
        sum.set(
          sum.add(
            halves[part >> 1]
              .widen(part % 2)
              .as('i16x8')
              .dot(weights),
          ),
        );
    });
    f.store('u8x16', target.add(x), toBytes(sums));
  });
}

/** The weighted sums of sixteen grey pixels from `x` on. Each lane loads a group of taps at once. */
function sumGrey(f: Routine, tables: Tables, row: Value, x: Value): Value[] {
  const firsts = tables.first(x);
  const weights = f.variable('i32', tables.weights(x));
  const sums = startSums(f, 4);
  f.for(row, row.add(tables.taps), TAPS_A_GROUP, (group) => {
    for (const [part, sum] of sums.entries()) {
      const [first, ...others] = range(4).map((lane) =>
        group.add(f.load('i32', firsts, 16 * part + 4 * lane)),
      );
      const pixels = others
        .reduce((lanes, address, index) => f.loadLane(lanes, index + 1, address), f.loadSplat('i32x4', first))
        .as('u8x16');
      const [low, high] = [0, 1].map((half) =>
        pixels
          .widen(half)
          .as('i16x8')
          .dot(f.load('i16x8', weights, 32 * part + 16 * half)),
      );
      sum.set(sum.add(low.shuffle([0, 2, 4, 6], high)).add(low.shuffle([1, 3, 5, 7], high)));
    }
    weights.set(weights.add(tables.groupStride));
  });
  return sums;
}

/** The weighted sums of the channels of pixel `x`. */
function sumColour(f: Routine, tables: Tables, row: Value, x: Value, channels: number): Value {
  const start = row.add(f.load('i32', tables.first(x)).mul(channels));
  const weights = f.variable('i32', tables.weights(x));
  const [sum] = startSums(f, 1);
  f.for(0, tables.taps, TAPS_A_GROUP, (tap) => {
    const pixels = f.load('u8x16', start.add(tap.mul(channels)));
    for (const pair of [0, 1]) {
      const pairs = pairChannels(f, pixels, channels, 2 * pair);
      sum.set(sum.add(pairs.dot(f.loadSplat('i32x4', weights, 4 * pair).as('i16x8'))));
    }
    weights.set(weights.add(tables.groupStride));
  });
  return sum;
}

/** Writes at `target` the means of the pixels of `row` that each output pixel covers. */
function averageAcross(f: Routine, output: Pixels, tables: Tables, row: Value, target: Value): void {
  const { channels } = output;
  if (channels === 1)
    f.for(0, output.width, 16, (x) => f.store('u8x16', target.add(x), toBytes(sumGrey(f, tables, row, x))));
  else
    f.for(0, output.width, (x) =>
      f.storeLane(
        target.add(x.mul(channels)),
        toBytes([sumColour(f, tables, row, x, channels)]).as('i32x4'),
        0,
      ),
    );
}

/** Writes at `target` the rounded means of the 2×2 blocks of grey pixels under output row `y`. */
function halve(f: Routine, input: Pixels, y: Value, target: Value): void {
  const rows = [0, 1].map((dy) => input.row(y.shl(1).add(dy)));
  f.for(0, input.width, 32, (x) => {
    const [low, high] = [0, 16].map((offset) => {
      const [upper, lower] = rows.map((row) => f.load('u8x16', row.add(x), offset).addPairs());
      // A rounding product with a quarter, in one instruction.
      return f.op('i16x8', 'i16x8.q15mulr_sat_s', upper.add(lower), f.of('i16x8', 2 ** 13));
    });
    f.store('u8x16', target.add(x.shr(1)), low.narrow(high, 'u8x16'));
  });
}

export function planAreaStep(plan: Loops, input: Plane, output: Plane, isHalved: boolean): void {
  const [columnBytes, rowBytes] = [input, output].map((plane) => roundUp(plane.rowBytes + ROW_MARGIN, 16));
  const options = {
    work: input.rowBytes * input.height + 4 * output.rowBytes * output.height,
    workspace: ENTRIES_BYTES + columnBytes + rowBytes,
  };
  plan.split(output.height, options, (f, start, end) => {
    const down = tablesOf(plan, f, coverageOf(input.height, output.height));
    const across = tablesOf(plan, f, coverageOf(input.width, output.width));
    const [from, to] = [input, output].map((plane) => pixelsOf(f, plane));
    // Stores reach past the last pixel, and for RGB even past a padded row.
    const isDirect = output.hasPadding && output.channels !== 3 && input.width !== output.width;
    const [halves, direct, secondRow] = [Number(isHalved), Number(isDirect), columnBytes].map((value) =>
      f.argument(value),
    );
    f.reuse(`area ${to.channels}`, () => {
      const columns = f.workspace.add(ENTRIES_BYTES);
      const changesWidth = from.width.ne(to.width);
      const buffer = changesWidth.select(columns.add(secondRow), columns);
      f.for(start, end, (y) => {
        const result = direct.select(to.row(y), buffer);
        const average = (): void => {
          averageDown(f, from, down, y, columns);
          f.if(changesWidth, () => averageAcross(f, to, across, columns, result));
        };
        if (to.channels > 1) average();
        else f.if(halves, () => halve(f, from, y, result), average);
        f.if(direct.not(), () => f.copy(to.row(y), result, to.width.mul(to.channels)));
      });
    });
  });
}
