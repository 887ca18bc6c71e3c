import { LIMITS } from '../../../base/limits.js';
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
import { misfit, rankOf } from '../shapes.js';

const dense = param.tensor('F32', 'F64', 'C32', 'C64');
const sparse = param.sparse();
const storage = param.choice(...STORAGES);

/** Fills `output` with the values at `coordinates`, each of which starts at `startOf(index)` in `data`. */
function storeEntries(
  output: Sparse,
  coordinates: SparseIndices,
  data: Float32Array | Float64Array,
  startOf: (index: number) => number,
): void {
  const { order, ...indices } = fromCoordinates(output, coordinates);
  const { channels } = output.plane;
  const values = new (data instanceof Float32Array ? Float32Array : Float64Array)(order.length * channels);
  for (let index = 0; index < order.length; index++) {
    const start = startOf(order[index]);
    for (let part = 0; part < channels; part++) values[index * channels + part] = data[start + part];
  }
  output.store({ values, ...indices });
}

export const denseToSparse = defineKernel({
  name: 'denseToSparse',
  summary: 'The values that are not zero, of a tensor of dims [rows, columns].',
  inputs: { input: dense, storage: storage.optional() },
  outputs: { output: sparse.like('input') },
  validate({ input, output: { description }, storage = description.storage ?? 'csr' }) {
    if (rankOf(input.dims) > 2) throw misfit({ input }, 'a matrix has two dimensions');
    const [rows, columns = 1] = input.dims;
    const capacity = description.capacity ?? Math.min(input.length, LIMITS.sparseSize);
    return { output: { rows, columns, storage, capacity } };
  },
  loops: ({ input, output }, plan) =>
    plan.host(() => {
      const { data, width, height, channels, elementStride } = input.plane as Plane<'F32' | 'F64'>;
      const [rows, columns]: number[][] = [[], []];
      for (let column = 0; column < height; column++) {
        for (let row = 0, at = column * elementStride; row < width; row++, at += channels) {
          if (data[at] === 0 && data[at + channels - 1] === 0) continue;
          output.assertRoomFor(rows.push(row));
          columns.push(column);
        }
      }
      const coordinates = { rowIndices: Int32Array.from(rows), columnIndices: Int32Array.from(columns) };
      storeEntries(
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
  inputs: { input: sparse },
  outputs: { output: dense.like('input') },
  validate: ({ input }) => ({ output: { dims: [input.rows, input.columns] } }),
  loops({ input, output }, plan) {
    const plane = output.plane as Plane<'F32' | 'F64'>;
    // One thread clears it all, and so has it in its cache for the entries.
    plan.tasks(1, { work: output.length }, (f) =>
      f.for(0, f.argument(plane.height), (column) =>
        f.fill(f.plane(plane).row(column), 0, f.argument(plane.rowBytes)),
      ),
    );
    plan.host(() => {
      const entries = input.open();
      const { rowIndices, columnIndices } = toCoordinates(input, entries);
      const { data, channels, elementStride } = plane;
      for (let index = 0; index < rowIndices.length; index++) {
        const at = rowIndices[index] * channels + columnIndices[index] * elementStride;
        for (let part = 0; part < channels; part++)
          data[at + part] += entries.values[index * channels + part];
      }
    });
  },
});

export const convertSparse = defineKernel({
  name: 'convertSparse',
  summary: 'The same entries in another storage, sorted by columns for CSC and otherwise by rows.',
  inputs: { input: sparse, storage },
  outputs: { output: sparse.like('input') },
  validate: ({ input: { rows, columns, capacity }, storage, output }) => ({
    output: { rows, columns, storage, capacity: output.description.capacity ?? capacity },
  }),
  loops: ({ input, output }, plan) =>
    plan.host(() => {
      const entries = input.open();
      const { channels } = input.plane;
      storeEntries(output, toCoordinates(input, entries), entries.values, (index) => index * channels);
    }),
});
