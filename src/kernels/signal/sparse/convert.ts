// Conversions between dense matrices and the storages of sparse ones.
import { LIMITS } from '../../../base/limits.js';
import { inSlices, type Sliced } from '../../../base/slices.js';
import type { Plane } from '../../../data/plane.js';
import type { Sparse } from '../../../data/sparse.js';
import {
  fromCoordinates,
  type SparseIndices,
  STORAGES,
  toCoordinates,
} from '../../../data/sparse-entries.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { rankOf, shapeError } from '../shapes.js';

const dense = param.tensor('F32', 'F64', 'C32', 'C64');
const sparse = param.sparse();
const storage = param.choice(...STORAGES);

/** Fills `output` with the values at `coordinates`, each of which starts at `startOf(index)` in `data`. */
function* storeEntries(
  output: Sparse,
  coordinates: SparseIndices,
  data: Float32Array | Float64Array,
  startOf: (index: number) => number,
): Sliced {
  const { order, ...indices } = yield* fromCoordinates(output, coordinates);
  const { channels } = output.plane;
  const values = new (data instanceof Float32Array ? Float32Array : Float64Array)(order.length * channels);
  yield* inSlices(order.length, (first, end) => {
    for (let index = first; index < end; index++) {
      const start = startOf(order[index]);
      for (let part = 0; part < channels; part++) values[index * channels + part] = data[start + part];
    }
  });
  output.store({ values, ...indices });
}

export const denseToSparse = defineKernel({
  name: 'denseToSparse',
  summary: 'The values that are not zero, of a tensor of dims [rows, columns].',
  notes: 'It runs on the CPU.',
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
  loops: ({ input, output }, plan) =>
    plan.host(function* (): Sliced {
      const { data, width, height, channels, elementStride } = input.plane as Plane<'F32' | 'F64'>;
      const [rows, columns] = [new Int32Array(output.capacity), new Int32Array(output.capacity)];
      let count = 0;
      yield* inSlices(width * height, (start, end) => {
        let found = count;
        for (let column = Math.floor(start / width); column * width < end; column++) {
          const [first, limit] = [Math.max(0, start - column * width), Math.min(width, end - column * width)];
          for (
            let row = first, at = column * elementStride + row * channels;
            row < limit;
            row++, at += channels
          ) {
            if (data[at] === 0 && data[at + channels - 1] === 0) continue;
            rows[found] = row;
            columns[found++] = column;
          }
        }
        output.assertCapacity(found);
        count = found;
      });
      const coordinates = { rowIndices: rows.subarray(0, count), columnIndices: columns.subarray(0, count) };
      yield* storeEntries(
        output,
        coordinates,
        data,
        (index) => rows[index] * channels + columns[index] * elementStride,
      );
    }),
});

export const sparseToDense = defineKernel({
  name: 'sparseToDense',
  summary: 'A sparse matrix as a tensor of dims [rows, columns].',
  notes: 'Entries with the same row and column add up. It runs on the CPU.',
  inputs: { input: sparse.describe('The sparse matrix, in any storage.') },
  outputs: { output: dense.like('input').describe('The dense matrix, with zeros where there is no entry.') },
  validate: ({ input }) => ({ output: { dims: [input.rows, input.columns] } }),
  loops({ input, output }, plan) {
    const plane = output.plane as Plane<'F32' | 'F64'>;
    // One thread clears it all, and so has it in its cache for the entries.
    plan.resumable((f, progress) => {
      const next = progress.keep('i32');
      f.for(next, f.argument(plane.height), (column) => {
        next.set(column);
        progress.mayPause();
        progress.spend(f.argument(plane.width));
        f.fill(f.plane(plane).row(column), 0, f.argument(plane.rowBytes));
      });
    });
    plan.host(function* (): Sliced {
      const entries = input.open();
      const { rowIndices, columnIndices } = yield* toCoordinates(input, entries);
      const { data, channels, elementStride } = plane;
      yield* inSlices(rowIndices.length, (start, end) => {
        for (let index = start; index < end; index++) {
          const at = rowIndices[index] * channels + columnIndices[index] * elementStride;
          for (let part = 0; part < channels; part++)
            data[at + part] += entries.values[index * channels + part];
        }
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
  loops: ({ input, output }, plan) =>
    plan.host(function* (): Sliced {
      const entries = input.open();
      const { channels } = input.plane;
      yield* storeEntries(
        output,
        yield* toCoordinates(input, entries),
        entries.values,
        (index) => index * channels,
      );
    }),
});
