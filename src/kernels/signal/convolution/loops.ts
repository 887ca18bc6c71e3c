// Direct convolution on the CPU. Every result adds its products in the order of the taps, however the work is divided.
//
// Loads are the bottleneck, so two runs of results are computed together and share each load: two neighbouring rows,
// or, for a filter of one row, the even and the odd vectors of a row.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Operand, Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { product } from '../../../data/tensor.js';
import type { Loops } from '../../../nodes/loops.js';
import { timesI } from '../complex.js';
import { coordinatesOfRow, rowAt } from '../shapes.js';
import { type Precision, precisionOf } from '../types.js';
import type { Window } from './window.js';

/** The vectors of each of the two runs of a block. More would not fit the registers beside their operands. */
const RUN_VECTORS = 4;
/** The vectors that are summed side by side at the ends of a row. */
const EDGE_VECTORS = 2;
/** Long rows are cut into pieces of about this many products, so that threads can share even one. */
const PIECE_WORK = 2 ** 20;
/** In the order of the taps, a value bears first on the second run alone, then on both, and then on the first alone. */
const PHASES = [[1], [0, 1], [0]];

export interface Operands {
  readonly input: Plane;
  /** The address of packed taps, which are complex if the input is. */
  readonly taps: (f: Routine) => Value;
  readonly output: Plane;
  /** Whether the pass is to run this time. */
  readonly isWanted?: (f: Routine) => Value;
}

/** The axis along which the second run follows the first. */
const pairedAxisOf = ({ rank, filter }: Window): number => Number(rank > 1 && filter[1] > 1);

/** A term in the workspace is the tap of each run, and then the address of the value for column 0 of the result. */
const termBytesOf = ({ pixelBytes }: Plane): number => 2 * pixelBytes + 4;

/** Generates the code for one row of the result, and for the next too if rows are paired. */
class RowConvolver {
  readonly #precision: Precision;
  readonly #pixelBytes: number;
  readonly #perVector: number;
  /** Along each axis, the index in the full convolution of the row's first value. */
  readonly #full: Value[];
  /** The first row of the signal and of the taps, in this member of the batch. */
  readonly #firstRows: Value[];

  constructor(
    readonly f: Routine,
    readonly window: Window,
    readonly operands: Operands,
    readonly row: Value,
  ) {
    const { rank, signal, filter, result, start } = window;
    this.#precision = precisionOf(operands.output.type as 'F32' | 'F64');
    this.#pixelBytes = operands.output.pixelBytes;
    this.#perVector = 16 / this.#pixelBytes;
    const coordinates = coordinatesOfRow(f, row, result);
    const member = coordinates.map((at, axis) => (axis + 1 < rank ? f.of('i32', 0) : at));
    this.#full = range(rank).map((axis) => f.argument(start[axis]).add(coordinates[axis - 1] ?? 0));
    this.#firstRows = [signal, filter].map((dims) => rowAt(f, member, dims));
  }

  /** The columns from `from` up to `to`, near an end of the row. A product counts only where its value is inside it. */
  addMasked(from: Value, to: Value): void {
    const { f } = this;
    const [pixelBytes, perVector, { vector }] = [this.#pixelBytes, this.#perVector, this.#precision];
    const { output } = this.operands;
    const laneColumns = range(4).map((word) => Math.floor((word * perVector) / 4));
    const width = f.of('u32x4', f.argument(this.window.signal[0]));
    f.for(from, to, EDGE_VECTORS * perVector, (x) => {
      const at = x.add(this.#full[0]);
      const [least] = this.#overlap(0, at);
      const [, limit] = this.#overlap(0, at.add(EDGE_VECTORS * perVector - 1));
      const firstColumns = f.vector('u32x4', laneColumns).add(at.sub(least));
      const sums = range(EDGE_VECTORS).map(() => f.variable(vector));
      this.#forEachLine(0, (source, taps) => {
        const columns = f.variable('u32x4', firstColumns);
        const newest = source.add(at.mul(pixelBytes));
        f.for(least.mul(pixelBytes), limit.mul(pixelBytes), pixelBytes, (k) => {
          const tap = this.#tapAt(taps.add(k));
          for (const [index, sum] of sums.entries()) {
            // Unsigned comparisons take more instructions than signed ones.
            const isInside = columns
              .add(2 ** 31 + index * perVector)
              .as('i32x4')
              .lt(width.add(2 ** 31));
            for (const term of this.#products(f.load(vector, newest.sub(k), 16 * index), tap))
              sum.set(sum.add(term.and(isInside)));
          }
          columns.set(columns.sub(1));
        });
      });
      for (const [index, sum] of sums.entries()) {
        const column = x.add(index * perVector);
        f.storeFirst(f.plane(output).at(column, this.row), sum, to.sub(column).mul(output.channels));
      }
    });
  }

  /** The columns from `from` up to `to`, at least a block of them, for which every tap of a row meets the signal. */
  addBlocks(from: Value, to: Value, secondRow: Value): void {
    const { f } = this;
    const [pixelBytes, { vector }] = [this.#pixelBytes, this.#precision];
    const { output } = this.operands;
    const { listEnd, phaseBytes } = this.#listTerms();
    const target = f.plane(output).row(this.row);
    const pairsRows = pairedAxisOf(this.window) === 1;
    const targets = [target, pairsRows ? f.plane(output).row(secondRow) : target.add(16)];
    const spacing = pairsRows ? 16 : 32;
    const limit = to.mul(pixelBytes);
    f.for(from.mul(pixelBytes), limit, spacing * RUN_VECTORS, (wanted) => {
      // The last block steps back to end with the stretch.
      const offset = wanted.min(limit.sub(spacing * RUN_VECTORS));
      const sums = targets.map(() => range(RUN_VECTORS).map(() => f.variable(vector)));
      const addTerm = (term: Value, runs: number[]): void => {
        const address = f.load('i32', term, 2 * pixelBytes).add(offset);
        const values = range(RUN_VECTORS).map((index) => f.load(vector, address, spacing * index));
        for (const run of runs) {
          const tap = this.#tapAt(term, run * pixelBytes);
          for (const [index, sum] of sums[run].entries())
            for (const each of this.#products(values[index], tap)) sum.set(sum.add(each));
        }
      };
      const next = f.variable('i32', f.workspace);
      f.while(
        () => next.lt(listEnd),
        () =>
          PHASES.forEach((runs, phase) => {
            const end = next.add(phaseBytes[phase]);
            f.for(next, end, termBytesOf(output), (term) => addTerm(term, runs));
            next.set(end);
          }),
      );
      // A row without a partner is its own second row, so the first run is stored last.
      for (const run of [1, 0])
        for (const [index, sum] of sums[run].entries())
          f.store(vector, targets[run].add(offset), sum, spacing * index);
    });
  }

  /** Lists the terms in the workspace, so that long loops serve a filter of any shape. Each line has all the phases. */
  #listTerms(): { listEnd: Value; phaseBytes: Value[] } {
    const { f, window } = this;
    const [pixelBytes, { scalar, bytes }] = [this.#pixelBytes, this.#precision];
    const { input } = this.operands;
    const axis = pairedAxisOf(window);
    const step = axis === 1 ? 1 : this.#perVector;
    const [first, second] = [0, step].map((ahead): Operand[] =>
      axis === 1 ? this.#overlap(1, this.#full[1].add(ahead)) : [0, f.argument(window.filter[0])],
    );
    // These count the taps of the first run, and the second has the tap that is `step` later.
    const [a0, a1] = first.map((k) => f.of('i32', k));
    const [b0, b1] = second.map((k) => f.of('i32', k).sub(step));
    const bounds = [
      [b0, a0.min(b1)],
      [a0, b1.max(a0)],
      [a0.max(b1), a1],
    ];
    const inner = f.argument(axis === 1 ? window.filter[0] : 1);
    const sourceStep = axis === 1 ? f.plane(input).stride : pixelBytes;
    const listEnd = f.variable('i32', f.workspace);
    this.#forEachLine(axis, (source, taps) => {
      const origin = source.add(this.#full[0].mul(pixelBytes));
      for (const [phase, runs] of PHASES.entries())
        f.for(bounds[phase][0], bounds[phase][1], (k) => {
          const newest = origin.add((axis === 1 ? this.#full[1].sub(k) : k.neg()).mul(sourceStep));
          f.for(0, inner, (j) => {
            for (const run of runs) {
              const index = k
                .add(run * step)
                .mul(inner)
                .add(j);
              for (const part of range(input.channels)) {
                const tap = f.load(scalar, taps.add(index.mul(pixelBytes)), part * bytes);
                f.store(scalar, listEnd, tap, run * pixelBytes + part * bytes);
              }
            }
            f.store('i32', listEnd, newest.sub(j.mul(pixelBytes)), 2 * pixelBytes);
            listEnd.set(listEnd.add(termBytesOf(input)));
          });
        });
    });
    return {
      listEnd,
      phaseBytes: bounds.map(([from, to]) => to.sub(from).mul(inner).mul(termBytesOf(input))),
    };
  }

  /** The taps along an axis that meet the signal, for the value at `at` of the full convolution. */
  #overlap(axis: number, at: Value): [Value, Value] {
    const { f, window } = this;
    return [
      at.sub(f.argument(window.signal[axis] - 1)).max(0),
      at.add(1).min(f.argument(window.filter[axis])),
    ];
  }

  /** Loops over the axes above `lowest`, and gives the address of each row or slice of the signal, and of its taps. */
  #forEachLine(lowest: number, visit: (source: Value, taps: Value) => void): void {
    const { f, window, operands } = this;
    const { rank, signal, filter } = window;
    const descend = (axis: number, source: Value, tapRow: Value): void => {
      if (axis === lowest) {
        const taps = operands.taps(f).add(tapRow.mul(f.argument(filter[0] * this.#pixelBytes)));
        visit(f.plane(operands.input).row(source), taps);
        return;
      }
      const [rows, tapRows] = [signal, filter].map((dims) => f.argument(product(dims.slice(1, axis))));
      f.for(...this.#overlap(axis, this.#full[axis]), (k) =>
        descend(axis - 1, source.add(this.#full[axis].sub(k).mul(rows)), tapRow.add(k.mul(tapRows))),
      );
    };
    descend(rank - 1, this.#firstRows[0], this.#firstRows[1]);
  }

  #tapAt(address: Value, offset = 0): Value[] {
    const { vector, bytes } = this.#precision;
    return range(this.operands.input.channels).map((part) =>
      this.f.loadSplat(vector, address, offset + part * bytes),
    );
  }

  #products(values: Value, [re, im]: Value[]): Value[] {
    return im ? [values.mul(re), timesI(this.f, this.#precision, values).mul(im)] : [values.mul(re)];
  }
}

/** A convolution by its definition. Taps that would fall outside the signal are skipped. */
export function addConvolution(plan: Loops, window: Window, operands: Operands): void {
  const { rank, signal, filter, result, start } = window;
  const { output, isWanted } = operands;
  const tapCount = product(filter.slice(0, rank));
  // Short pieces waste part of a block, but under a huge filter long ones would hold the thread.
  const shortest = tapCount > 2 ** 15 ? 64 : 1024;
  const pieces = Math.ceil(result[0] / Math.max(shortest, PIECE_WORK / tapCount));
  const together = 1 + pairedAxisOf(window);
  const blockColumns = (32 * RUN_VECTORS) / together / output.pixelBytes;
  const groupsInSlice = Math.ceil(result[1] / together);
  const options = {
    work: product(result) * (tapCount + 2) * output.channels ** 2,
    // At worst the two runs share no term.
    workspace: 2 * tapCount * termBytesOf(output),
  };
  plan.split(groupsInSlice * product(result.slice(2)) * pieces, options, (f, firstItem, endItem) => {
    if (isWanted) f.if(isWanted(f).not(), () => f.return());
    const [count, size, width, height, groups] = [
      pieces,
      Math.ceil(result[0] / pieces),
      result[0],
      result[1],
      groupsInSlice,
    ].map((n) => f.argument(n));
    f.for(firstItem, endItem, (item) => {
      const [group, first] = [item.div(count), item.rem(count).mul(size).min(width)];
      const end = first.add(size).min(width);
      const y = group.rem(groups).mul(together);
      const row = group.div(groups).mul(height).add(y);
      const rowEnd = row.add(height.sub(y).min(together));
      // Between these, every tap of a row meets the signal.
      const low = f.argument(filter[0] - 1 - start[0]).clamp(first, end);
      const inside = f.argument(signal[0] - start[0]).clamp(low, end);
      const high = inside.sub(low).ge(blockColumns).select(inside, low);
      f.if(low.lt(high), () =>
        new RowConvolver(f, window, operands, row).addBlocks(low, high, rowEnd.sub(1)),
      );
      f.if(high.sub(low).lt(end.sub(first)), () =>
        f.for(row, rowEnd, (each) => {
          const convolver = new RowConvolver(f, window, operands, each);
          f.for(0, 2, (side) => convolver.addMasked(side.select(high, first), side.select(end, low)));
        }),
      );
    });
  });
}
