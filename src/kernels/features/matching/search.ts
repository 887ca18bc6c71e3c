// The search for nearest neighbours on the CPU, in tiles of queries by vectors of the database.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import { memoryTypeOf, traitsOf } from '../../../compiler/loops/types.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import type { Tensor } from '../../../data/tensor.js';
import type { Loops } from '../../../nodes/loops.js';
import { ELEMENTS, isFloat } from '../../../shape/element.js';

export type Metric = 'ssd' | 'sad' | 'hamming';

export interface Search {
  readonly query: Tensor;
  readonly database: Tensor;
  /** The dimension along which a vector runs. */
  readonly dim: number;
  readonly count: number;
  readonly metric: Metric;
  readonly indices: Tensor;
  readonly distances: Tensor;
}

/** The index of a neighbour that is not there. */
export const NO_NEIGHBOUR = 2 ** 32 - 1;

/** Four queries against two vectors of the database keep eight sums in registers. */
const QUERIES_AT_ONCE = 4;
const VECTORS_AT_ONCE = 2;

/** How many numbers a vector has, and how many vectors the tensor can hold. */
export const shapeOf = ({ dims }: Tensor, dim: number): { length: number; capacity: number } => ({
  length: dims[dim] ?? 1,
  capacity: dims[1 - dim] ?? 1,
});

const countIn = (f: Routine, tensor: Tensor, dim: number): Value =>
  tensor.countPlane ? f.plane(tensor.countPlane).get().as('i32') : f.argument(shapeOf(tensor, dim).capacity);

/** The narrowest floats in which the distances of integers are exact. */
function sumTypeOf({ query, dim, metric }: Search): 'f32' | 'f64' {
  const { type } = query.plane;
  if (metric === 'hamming' || type === 'F32') return 'f32';
  const span = ELEMENTS[type].most - ELEMENTS[type].least;
  return shapeOf(query, dim).length * span ** (metric === 'ssd' ? 2 : 1) <= 2 ** 24 ? 'f32' : 'f64';
}

/**
 * Copies vectors into rows of `together` each, whose like words lie side by side. A word is a number as a float,
 * or for the Hamming distance, 32 bits.
 */
function interleave(plan: Loops, search: Search, tensor: Tensor, together: number): Plane {
  const { dim, metric } = search;
  const { length, capacity } = shapeOf(tensor, dim);
  const sumType = sumTypeOf(search);
  const size = tensor.plane.pixelBytes;
  const words = metric === 'hamming' ? Math.ceil((length * size) / 4) : length;
  const rows = plan.scratch({
    type: sumType === 'f32' ? 'F32' : 'F64',
    width: words * together,
    height: Math.ceil(capacity / together),
  });
  plan.split(capacity, { work: 4 * capacity * length, multiple: together }, (f, start, end) => {
    const [source, target] = [tensor.plane, rows].map((plane) => f.plane(plane));
    f.for(start, end.min(countIn(f, tensor, dim)), (vector) => {
      const first = target.at(vector.and(together - 1), vector.shr(Math.log2(together)));
      f.for(0, f.argument(length), (at) => {
        const address = dim === 0 ? source.at(at, vector) : source.at(vector, at);
        if (metric !== 'hamming') {
          const value = f.load(memoryTypeOf(tensor.plane.type), address).to(sumType);
          f.store(sumType, first.add(at.mul(together * rows.pixelBytes)), value);
          return;
        }
        const part = size === 1 ? 'u8' : size === 2 ? 'u16' : 'u32';
        for (const word of range(Math.ceil(size / 4))) {
          const byte = at.mul(size).add(4 * word);
          f.store(
            part,
            first.add(byte.and(~3).mul(together)).add(byte.and(3)),
            f.load(part, address, 4 * word),
          );
        }
      });
    });
  });
  return rows;
}

const TERMS: Readonly<Record<Metric, (a: Value, b: Value) => Value>> = {
  ssd(a, b) {
    const difference = a.sub(b);
    return difference.mul(difference);
  },
  sad: (a, b) => a.sub(b).abs(),
  hamming: (a, b) => a.xor(b).as('u8x16').popcount().addPairs().addPairs(),
};

/** An entry of a list of the nearest so far: its distance, and eight bytes on, its index. */
const ENTRY_BYTES = 16;

/** Inserts a neighbour into a sorted list, after any that is as near. The last entry drops out. */
function insert(f: Routine, list: Value, last: Value, distance: Value, index: Value): void {
  const { type } = distance;
  f.if(distance.lt(f.load(type, last)), () => {
    const slot = f.variable('i32', last);
    const isNearerThanPrevious = (): Value =>
      slot.ne(list).and(distance.lt(f.load(type, slot.sub(ENTRY_BYTES))));
    f.while(isNearerThanPrevious, () => {
      f.store('u8x16', slot, f.load('u8x16', slot.sub(ENTRY_BYTES)));
      slot.set(slot.sub(ENTRY_BYTES));
    });
    f.store(type, slot, distance);
    f.store('i32', slot, index, 8);
  });
}

/** Lays out a search by brute force. The table of distances is never stored: each tile goes into the lists of the nearest. */
export function planSearch(search: Search, plan: Loops): void {
  const { query, database, dim, count, metric, indices, distances } = search;
  const sumType = sumTypeOf(search);
  const floats = sumType === 'f32' ? 'f32x4' : 'f64x2';
  const wordType = metric === 'hamming' ? 'i32x4' : floats;
  const { lanes, bits } = traitsOf(floats);
  const tileWidth = VECTORS_AT_ONCE * lanes;
  const queries = interleave(plan, search, query, QUERIES_AT_ONCE);
  const entries = interleave(plan, search, database, tileWidth);
  const { type: outputType } = distances.plane;
  const listBytes = count * ENTRY_BYTES;
  const tileBytes = 16 * QUERIES_AT_ONCE * VECTORS_AT_ONCE;

  const searchTile = (
    f: Routine,
    own: Value,
    others: Value,
    lists: Value[],
    first: Value,
    total: Value,
  ): void => {
    const sums = lists.map(() => range(VECTORS_AT_ONCE).map(() => f.variable(wordType)));
    f.for(0, f.argument(queries.stride), (QUERIES_AT_ONCE * bits) / 8, (at) => {
      const [ownWords, otherWords] = [own.add(at), others.add(at.mul(tileWidth / QUERIES_AT_ONCE))];
      const words = range(VECTORS_AT_ONCE).map((vector) => f.load(wordType, otherWords, 16 * vector));
      sums.forEach((row, slot) => {
        const word = f.loadSplat(wordType, ownWords, (slot * bits) / 8);
        for (const [vector, sum] of row.entries()) sum.set(sum.add(TERMS[metric](words[vector], word)));
      });
    });
    lists.forEach((list, slot) => {
      const last = list.add(f.argument(listBytes - ENTRY_BYTES));
      const found = sums[slot].map((sum) =>
        isFloat(outputType) ? sum : sum.to(floats).min(ELEMENTS[outputType].most),
      );
      const worst = f.loadSplat(floats, last);
      f.if(
        found
          .map((each) => each.lt(worst))
          .reduce((a, b) => a.or(b))
          .any(),
        () => {
          for (const [vector, each] of found.entries()) f.store(floats, f.workspace, each, 16 * vector);
          f.for(0, total.sub(first).min(tileWidth), (lane) =>
            insert(f, list, last, f.load(sumType, f.workspace.add(lane.mul(bits / 8))), first.add(lane)),
          );
        },
      );
    });
  };

  const searchQueries = (f: Routine, block: Value, queryCount: Value): void => {
    const lists = range(QUERIES_AT_ONCE).map((slot) =>
      f.workspace.add(f.argument(tileBytes + slot * listBytes)),
    );
    f.for(0, f.argument(QUERIES_AT_ONCE * listBytes), ENTRY_BYTES, (at) => {
      f.store(sumType, lists[0].add(at), Infinity);
      f.store('i32', lists[0].add(at), NO_NEIGHBOUR, 8);
    });
    const total = countIn(f, database, dim);
    const [own, others] = [f.plane(queries).row(block), f.plane(entries)];
    f.for(0, total, tileWidth, (first) =>
      searchTile(f, own, others.row(first.shr(Math.log2(tileWidth))), lists, first, total),
    );
    const firstQuery = block.mul(QUERIES_AT_ONCE);
    f.for(firstQuery, firstQuery.add(QUERIES_AT_ONCE).min(queryCount), (row) =>
      f.for(0, f.argument(count), (rank) => {
        const entry = lists[0].add(row.sub(firstQuery).mul(f.argument(listBytes))).add(rank.mul(ENTRY_BYTES));
        f.plane(indices.plane).set(rank, row, f.load('i32', entry, 8));
        f.plane(distances.plane).set(
          rank,
          row,
          f.load(sumType, entry).to(memoryTypeOf(outputType) as Value['type']),
        );
      }),
    );
  };

  // The lists may hold far fewer vectors than their capacity, so the tasks are cut for each run.
  const counts = (tensor: Tensor): number => tensor.countPlane?.data[0] ?? shapeOf(tensor, dim).capacity;
  const blocks = (): number => Math.ceil(counts(query) / QUERIES_AT_ONCE);
  const share = plan.scratch({ type: 'S32', width: 1 });
  plan.host(() => {
    share.data[0] = Math.ceil(Math.max(blocks() / 4096, 2 ** 21 / (1 + counts(database) * queries.width)));
    for (const output of [indices, distances]) output.setCount(counts(query));
  });
  const work = queries.width * queries.height * entries.height * tileWidth;
  plan.tasks(
    () => Math.ceil(blocks() / share.data[0]),
    { work, workspace: tileBytes + QUERIES_AT_ONCE * listBytes },
    (f) => {
      const queryCount = countIn(f, query, dim);
      const size = f.plane(share).get();
      const start = f.task.mul(size);
      const end = start.add(size).min(queryCount.add(QUERIES_AT_ONCE - 1).div(QUERIES_AT_ONCE));
      f.for(start, end, (block) => searchQueries(f, block, queryCount));
    },
  );
}
