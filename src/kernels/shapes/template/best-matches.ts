// Picks the best windows that do not overlap. The windows are grouped in cells of the template's size, so a cell holds
// at most one match. Cells wait in a heap by their least cost, and one is searched only when it comes first.

import { SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { method } from './scores.js';

const side = param.integer(1, 65_535);
const inputs = {
  scores: param.image('F32'),
  costs: param.image('F32'),
  width: side,
  height: side,
  method,
  count: param.integer(1, 2 ** 31),
  threshold: param.scalar('F32').optional(),
};
const outputs = { matches: param.array('match') };
type Job = Objects<typeof inputs & typeof outputs>;

/** The cells, by a bound on the best window of each: its cost, and then its index in row order. */
class CellHeap {
  readonly #cells: Uint32Array;
  size: number;

  constructor(
    readonly costs: Float32Array,
    readonly windows: Uint32Array,
  ) {
    this.size = costs.length;
    this.#cells = new Uint32Array(this.size).map((_, cell) => cell);
  }

  get first(): number {
    return this.#cells[0];
  }

  removeFirst(): void {
    this.#cells[0] = this.#cells[--this.size];
    this.sink(0);
  }

  /** Moves the cell at `start` of the heap down to where it belongs. */
  sink(start: number): void {
    const cells = this.#cells;
    const cell = cells[start];
    let at = start;
    for (let child = 2 * at + 1; child < this.size; child = 2 * at + 1) {
      if (child + 1 < this.size && this.#precedes(cells[child + 1], cells[child])) child++;
      if (!this.#precedes(cells[child], cell)) break;
      cells[at] = cells[child];
      at = child;
    }
    cells[at] = cell;
  }

  #precedes(a: number, b: number): boolean {
    return (
      this.costs[a] < this.costs[b] || (this.costs[a] === this.costs[b] && this.windows[a] < this.windows[b])
    );
  }
}

/** The index of the best window of a cell that overlaps none of `taken`, or −1. */
function searchCell(
  { costs: { plane }, width, height }: Job,
  left: number,
  top: number,
  taken: readonly number[],
): number {
  const { data, elementStride } = plane;
  let [best, least] = [-1, Infinity];
  for (let y = top; y < Math.min(top + height, plane.height); y++) {
    let [start, end] = [left, Math.min(left + width, plane.width)];
    // A match shuts out twice the width of a cell, so it cuts an end off this row.
    for (const window of taken) {
      const x = window % plane.width;
      if (Math.abs((window - x) / plane.width - y) >= height) continue;
      if (x <= left) start = Math.max(start, x + width);
      else end = Math.min(end, x - width + 1);
    }
    for (let x = start; x < end; x++) {
      const cost = Number(data[y * elementStride + x]);
      if (best >= 0 && !(cost < least)) continue;
      best = y * plane.width + x;
      least = cost;
    }
  }
  return best;
}

function* pick(job: Job, cells: Plane<'F32'>): Sliced {
  const { scores, costs, width, height, method, matches } = job;
  const across = cells.width;
  const cornerOf = (cell: number): [number, number] => [
    (cell % across) * width,
    Math.floor(cell / across) * height,
  ];
  const heap = new CellHeap(cells.data.slice(), new Uint32Array(across * cells.height));
  for (let cell = heap.size - 1; cell >= 0; cell--) {
    heap.windows[cell] = Math.floor(cell / across) * height * scores.width + (cell % across) * width;
    heap.sink(cell);
    if (cell % SLICE_ELEMENTS === SLICE_ELEMENTS - 1) yield;
  }
  const threshold = job.threshold?.open().value;
  const matchOfCell = new Map<number, number>();
  let work = 0;
  while (heap.size > 0 && matchOfCell.size < job.count) {
    const cell = heap.first;
    const [left, top] = cornerOf(cell);
    const neighbours = new Set(
      [-across, 0, across].flatMap((row) => [cell + row - 1, cell + row, cell + row + 1]),
    );
    const window = searchCell(
      job,
      left,
      top,
      [...neighbours].flatMap((other) => matchOfCell.get(other) ?? []),
    );
    const [x, y] = [window % scores.width, Math.floor(window / scores.width)];
    const [score, cost] = [scores, costs].map(({ plane }) => Number(plane.data[y * plane.elementStride + x]));
    if (window < 0) heap.removeFirst();
    else if (heap.windows[cell] !== window || !Object.is(heap.costs[cell], cost)) {
      [heap.windows[cell], heap.costs[cell]] = [window, cost];
      heap.sink(0);
    } else {
      if (threshold !== undefined && !(method === 'ssd' ? score <= threshold : score >= threshold)) break;
      if (matchOfCell.size < matches.capacity) {
        const { buffer, byteOffset } = matches.plane.data;
        const at = byteOffset + matchOfCell.size * matches.itemSize;
        new Uint32Array(buffer, at, 4).set([x, y, width, height]);
        new Float32Array(buffer, at, 5)[4] = score;
      }
      matchOfCell.set(cell, window);
      heap.removeFirst();
    }
    work += width * height + 500;
    if (work < 8 * SLICE_ELEMENTS) continue;
    work = 0;
    yield;
  }
  matches.open().length = matchOfCell.size;
}

export const bestMatches = defineKernel({
  name: 'bestMatches',
  inputs,
  outputs,
  loops(job, plan) {
    const { plane } = job.costs;
    const cells = plan.scratch({
      type: 'F32',
      width: Math.ceil(plane.width / job.width),
      height: Math.ceil(plane.height / job.height),
    });
    plan.split(
      cells.height,
      { work: plane.width * plane.height, workspace: 4 * plane.width + 16 },
      (f, start, end) => {
        const [width, height, columns, rows] = [job.width, job.height, plane.width, plane.height].map(
          (size) => f.argument(size),
        );
        f.for(start, end, (row) => {
          const top = row.mul(height);
          f.copy(f.workspace, f.plane(plane).row(top), columns.shl(2));
          f.for(top.add(1), top.add(height).min(rows), (y) => {
            const costs = f.plane(plane).row(y);
            f.for(0, columns.shl(2), 16, (at) =>
              f.store(
                'f32x4',
                f.workspace.add(at),
                f.load('f32x4', f.workspace.add(at)).min(f.load('f32x4', costs.add(at))),
              ),
            );
          });
          f.for(0, f.argument(cells.width), (column) => {
            const [left, least] = [column.mul(width), f.variable('f32', Infinity)];
            f.for(left, left.add(width).min(columns), (x) =>
              least.set(least.min(f.load('f32', f.workspace.add(x.shl(2))))),
            );
            f.plane(cells).set(column, row, least);
          });
        });
      },
    );
    plan.host(() => pick(job, cells));
  },
});
