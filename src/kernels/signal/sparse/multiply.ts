// The product of a sparse matrix and a dense one.
import wgsl from '../../../../shaders/sparse-product.wgsl';
import { range } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import type { Value } from '../../../compiler/loops/value.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { gather, loadComplex } from '../complex.js';
import { sharedSource } from '../shader.js';
import { prepared } from '../steps.js';
import { FLOAT_TYPES, precisionOf, SAME_TYPE } from '../types.js';
import { convertSparse } from './convert.js';

const THREADS = 256;
/** All the entries may lie in the rows of one workgroup, and some drivers stop a thread's loops at 65,535. */
const MOST_GPU_ENTRIES = THREADS * 2 ** 15;

const dense = param.tensor(...FLOAT_TYPES).like('a', SAME_TYPE);
const operands = {
  inputs: {
    a: param.sparse().describe('The sparse matrix.'),
    b: dense.describe(
      'The dense vector or matrix, of the type of `a`. Its first dimension is the number of columns of `a`.',
    ),
  },
  outputs: { output: dense.describe('The product. Its first dimension is the number of rows of `a`.') },
};

/** The product trusts its indices, so those that others can write are looked at before it. */
const checkSparse = defineKernel({
  name: 'checkSparse',
  inputs: { a: param.sparse() },
  outputs: {},
  loops: ({ a }, plan) => plan.host(() => a.check()),
});

const rowProducts = defineKernel({
  name: 'rowProducts',
  ...operands,
  loops({ a, b, output }, plan) {
    const precision = precisionOf(a.type);
    const { scalar, vector, lanes, bytes } = precision;
    const { pixelBytes, channels, height } = output.plane;
    const laneOfWord = range(4).map((word) => Math.floor((word * lanes) / 4));
    plan.split(a.rows, { work: 4 * (a.capacity + a.rows) * height }, (f, start, end) => {
      const [values, offsets, columns] = a.planes.map((plane) => f.plane(plane));
      f.for(0, f.argument(height), (y) => {
        const source = f.plane(b.plane).row(y);
        f.for(start, end, (row) => {
          const [first, limit] = [row, row.add(1)].map((at) => offsets.get(at).as('i32'));
          const sums = range(channels).map(() => f.variable(vector));
          f.for(first, limit, lanes, (k) => {
            // Lanes past the end of the row read its last entry again, and are masked.
            const addresses = range(lanes).map((lane) =>
              source.add(columns.get(k.add(lane).min(limit.sub(1))).mul(pixelBytes)),
            );
            const counted = f.vector('i32x4', laneOfWord).lt(limit.sub(k));
            const terms: Value[] =
              channels === 1
                ? [f.load(vector, values.at(k)).mul(gather(f, precision, addresses))]
                : Object.values(
                    loadComplex(f, precision, [values.at(k)]).mul(loadComplex(f, precision, addresses)),
                  );
            for (const [part, sum] of sums.entries()) sum.set(sum.add(terms[part].and(counted)));
          });
          const target = f.plane(output.plane).at(row, y);
          for (const [part, sum] of sums.entries()) f.store(scalar, target, sum.reduce('add'), part * bytes);
        });
      });
    });
  },
  wgsl,
  dispatch: ({ a, output }) =>
    a.capacity > MOST_GPU_ENTRIES
      ? `a row may have ${a.capacity} entries, which is too long a loop for a GPU`
      : {
          calls: [
            {
              entry: 'main',
              isWorkgroup: true,
              width: Math.ceil(a.rows / THREADS),
              height: output.plane.height,
            },
          ],
          threads: THREADS,
          collectives: {
            most: { type: 'i32', combine: 'max(a, b)' },
            sum: { type: 'Number', combine: 'a + b' },
          },
          source: sharedSource(a.type),
        },
});

export const sparseMultiply = defineKernel({
  name: 'sparseMultiply',
  summary: 'A sparse matrix times a dense vector, or a dense matrix of dims [rows, columns].',
  notes:
    'It works on CSR, and converts the other storages on every run. So convert a matrix that you use often, with `convertSparse`. A GPU takes a matrix with a capacity of up to 8,388,608.',
  ...operands,
  validate({ a, b }) {
    if (b.dims[0] === a.columns) return { output: { dims: [a.rows, ...b.dims.slice(1)] } };
    const message = `'a' is ${a.summary} and 'b' is [${b.dims.join(', ')}], but the first dimension of 'b' must be ${a.columns}, the columns of 'a'.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  },
  compose({ a, b, output }, add) {
    const isByRows = a.storage === 'csr';
    if (isByRows && a.sharesIndices) add(checkSparse, { a });
    const byRows = isByRows ? a : add(convertSparse, { input: a, storage: 'csr' }).output;
    add(rowProducts, { a: byRows, b: b.isConstant ? prepared(add, b, a.type) : b, output });
  },
});
