// Conversions between dense matrices and the storages of sparse ones.
import { range } from '../../../base/checks.js';
import { LIMITS } from '../../../base/limits.js';
import type { Sparse } from '../../../data/sparse.js';
import { STORAGES } from '../../../data/sparse-entries.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import { rankOf, shapeError } from '../shapes.js';
import { precisionOf } from '../types.js';
import {
  type Axis,
  compressedAlong,
  denseEntries,
  type Entries,
  sortEntries,
  storedEntries,
  storedOf,
} from './entries.js';

const dense = param.tensor('F32', 'F64', 'C32', 'C64');
const sparse = param.sparse();
const storage = param.choice(...STORAGES);

/** The axis by which the entries of a result are sorted first. */
const majorAxisOf = ({ storage }: Sparse): Axis => (storage === 'csc' ? 1 : 0);

/** Sorts `entries` into `output`. Those that share its major coordinate must already be in order. */
function storeEntries(plan: Loops, entries: Entries, output: Sparse): void {
  let total = 0;
  sortEntries(plan, entries, majorAxisOf(output), storedOf(output), (count) => {
    output.assertCapacity(count);
    total = count;
  });
  plan.host(() => output.store({}, total));
}

export const denseToSparse = defineKernel({
  name: 'denseToSparse',
  summary: 'The values that are not zero, of a tensor of dims [rows, columns].',
  notes: 'It runs on one thread of the CPU.',
  inputs: {
    input: dense.describe('The dense matrix.'),
    storage: storage
      .optional()
      .describe("How the result is stored. Left out, it is the output's own, or CSR."),
  },
  outputs: {
    output: sparse
      .like('input')
      .describe(
        'The sparse matrix. Its capacity is every element, unless you describe it with { capacity }.',
      ),
  },
  validate({ input, output: { description }, storage = description.storage ?? 'csr' }) {
    if (rankOf(input.dims) > 2) throw shapeError({ input }, 'a matrix has two dimensions');
    const [rows, columns = 1] = input.dims;
    const capacity = description.capacity ?? Math.min(input.length, LIMITS.sparseSize);
    return { output: { rows, columns, storage, capacity } };
  },
  loops: ({ input, output }, plan) => storeEntries(plan, denseEntries(input.plane), output),
});

export const sparseToDense = defineKernel({
  name: 'sparseToDense',
  summary: 'A sparse matrix as a tensor of dims [rows, columns].',
  notes: 'Entries with the same row and column add up. It runs on the CPU.',
  inputs: { input: sparse.describe('The sparse matrix, in any storage.') },
  outputs: { output: dense.like('input').describe('The dense matrix, with zeros where there is no entry.') },
  validate: ({ input }) => ({ output: { dims: [input.rows, input.columns] } }),
  loops({ input, output }, plan) {
    const { plane } = output;
    const { scalar, bytes } = precisionOf(input.type);
    // Column by column, each entry lands in memory that has just been cleared and is still in the cache.
    const { values, indices } = compressedAlong(plan, input, 1);
    plan.split(plane.height, { work: output.length + 4 * input.capacity }, (f, start, end) => {
      const [rows, offsets] = indices.map((each) => f.plane(each));
      f.for(start, end, (column) => {
        const top = f.plane(plane).row(column);
        f.fill(top, 0, f.argument(plane.rowBytes));
        f.for(offsets.get(column), offsets.get(column.add(1)), (index) => {
          const [source, target] = [
            f.plane(values).at(index),
            top.add(rows.get(index).mul(plane.pixelBytes)),
          ];
          for (const offset of range(plane.channels).map((part) => part * bytes))
            f.store(
              scalar,
              target,
              f.load(scalar, target, offset).add(f.load(scalar, source, offset)),
              offset,
            );
        });
      });
    });
  },
});

export const convertSparse = defineKernel({
  name: 'convertSparse',
  summary: 'The same entries in another storage, sorted by columns for CSC and otherwise by rows.',
  notes: 'It runs on one thread of the CPU.',
  inputs: {
    input: sparse.describe('The sparse matrix, whose entries may be in any order.'),
    storage: storage.describe(
      'The storage of the result: compressed rows, compressed columns, or coordinates.',
    ),
  },
  outputs: { output: sparse.like('input').describe('The same matrix in that storage.') },
  validate: ({ input: { rows, columns, capacity }, storage, output }) => ({
    output: { rows, columns, storage, capacity: output.description.capacity ?? capacity },
  }),
  loops({ input, output }, plan) {
    const byMinorAxis = compressedAlong(plan, input, majorAxisOf(output) === 0 ? 1 : 0);
    storeEntries(plan, storedEntries(byMinorAxis), output);
  },
});
