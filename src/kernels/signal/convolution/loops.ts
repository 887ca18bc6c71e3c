// Direct convolution on the CPU.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Operand, Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { product } from '../../../data/tensor.js';
import type { Loops } from '../../../nodes/loops.js';
import { timesI } from '../complex.js';
import { coordinatesOfRow, rowAt } from '../shapes.js';
import { precisionOf } from '../types.js';
import type { Window } from './window.js';

/** The vectors that are summed side by side, which share each tap and hide the latency of the additions. */
const BLOCK = 8;
/** Long rows are cut into pieces of about this many products, so that threads can share even one. */
const PIECE_WORK = 2 ** 20;

export interface Operands {
  readonly input: Plane;
  /** The address of packed taps, which are complex if the input is. */
  readonly taps: (f: Routine) => Value;
  readonly output: Plane;
  /** Whether the pass is to run this time. */
  readonly isWanted?: (f: Routine) => Value;
}

/** The taps along an axis that meet the signal, for the value at `at` of the full convolution. */
function overlap(f: Routine, { signal, filter }: Window, axis: number, at: Value): [Value, Value] {
  return [at.sub(f.argument(signal[axis] - 1)).max(0), at.add(1).min(f.argument(filter[axis]))];
}

/** Calls `visit` with the address of each row of the signal that bears on a row of the result, and of its taps. */
function rowsFor(f: Routine, window: Window, { input, taps }: Operands, row: Value) {
  const { rank, signal, filter, result, start } = window;
  const coordinates = coordinatesOfRow(f, row, result);
  const member = coordinates.map((at, axis) => (axis + 1 < rank ? f.of('i32', 0) : at));
  const full = range(rank - 1).map((axis) => coordinates[axis].add(f.argument(start[axis + 1])));
  const bounds = full.map((at, axis) => overlap(f, window, axis + 1, at));
  const [firstRow, firstTaps] = [signal, filter].map((dims) => rowAt(f, member, dims));
  return (visit: (source: Value, taps: Value) => void): void => {
    const descend = (axis: number, source: Value, tapRow: Value): void => {
      if (axis === 0) {
        visit(f.plane(input).row(source), taps(f).add(tapRow.mul(f.argument(filter[0] * input.pixelBytes))));
        return;
      }
      const [rows, tapRows] = [signal, filter].map((dims) => f.argument(product(dims.slice(1, axis))));
      f.for(...bounds[axis - 1], (k) =>
        descend(axis - 1, source.add(full[axis - 1].sub(k).mul(rows)), tapRow.add(k.mul(tapRows))),
      );
    };
    descend(rank - 1, firstRow, firstTaps);
  };
}

/** A convolution by its definition. Taps that would fall outside the signal are skipped. */
export function addConvolution(plan: Loops, window: Window, operands: Operands): void {
  const { rank, signal, filter, result, start } = window;
  const { output, isWanted } = operands;
  const { pixelBytes, channels } = output;
  const precision = precisionOf(output.type as 'F32' | 'F64');
  const { vector, bytes } = precision;
  const perVector = 16 / pixelBytes;
  const tapCount = product(filter.slice(0, rank));
  // Short pieces waste part of a block, but under a huge filter long ones would hold the thread.
  const shortest = tapCount > 2 ** 15 ? 64 : 1024;
  const pieces = Math.ceil(result[0] / Math.max(shortest, PIECE_WORK / tapCount));
  const work = product(result) * (tapCount + 2) * channels ** 2;

  const addPiece = (f: Routine, row: Value, first: Value, end: Value): void => {
    const forRows = rowsFor(f, window, operands, row);
    const target = f.plane(output).row(row);
    const shift = f.argument(start[0]);
    const sum = (x: Value, vectors: number, from: Operand, to: Operand): Value[] => {
      const sums = range(vectors).map(() => f.variable(vector));
      forRows((source, taps) => {
        const newest = source.add(x.add(shift).mul(pixelBytes));
        const [least, limit] = [from, to].map((k) => f.of('i32', k).mul(pixelBytes));
        f.for(least, limit, pixelBytes, (k) => {
          const [re, im] = range(channels).map((part) => f.loadSplat(vector, taps.add(k), part * bytes));
          const address = newest.sub(k);
          sums.forEach((total, index) => {
            const values = f.load(vector, address, 16 * index);
            total.set(total.add(values.mul(re)));
            if (im) total.set(total.add(timesI(f, precision, values).mul(im)));
          });
        });
      });
      return sums;
    };
    const singly = (from: Value, to: Value): void =>
      f.for(from, to, (x) => {
        const [value] = sum(x, 1, ...overlap(f, window, 0, x.add(shift)));
        f.storeFirst(target.add(x.mul(pixelBytes)), value, channels);
      });
    // Between these, every tap of a row meets the signal.
    const low = f.argument(filter[0] - 1 - start[0]).clamp(first, end);
    const high = f.argument(signal[0] - start[0]).clamp(low, end);
    const next = f.variable('i32', low);
    singly(first, low);
    for (const vectors of [BLOCK, 1]) {
      const size = vectors * perVector;
      // The last block steps back to end with the stretch.
      f.if(high.sub(next).ge(size), () => {
        f.for(next, high, size, (wanted) => {
          const x = wanted.min(high.sub(size));
          for (const [index, value] of sum(x, vectors, 0, f.argument(filter[0])).entries())
            f.store(vector, target.add(x.mul(pixelBytes)), value, 16 * index);
        });
        next.set(high);
      });
    }
    singly(next, end);
  };

  plan.split(output.height * pieces, { work }, (f, start, end) => {
    if (isWanted) f.if(isWanted(f).not(), () => f.return());
    const [count, size, width] = [pieces, Math.ceil(result[0] / pieces), result[0]].map((n) => f.argument(n));
    f.for(start, end, (piece) => {
      const first = piece.rem(count).mul(size).min(width);
      addPiece(f, piece.div(count), first, first.add(size).min(width));
    });
  });
}
