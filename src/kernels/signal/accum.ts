// Running sums along one dimension of a tensor.
import { range } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { memoryTypeOf, traitsOf, type VectorType, vectorType } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import { product, type Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { planScans, scanWgsl } from './scan.js';
import { batchOf, fourDims, MOST_AXES } from './shapes.js';
import { INTEGER_TYPES } from './types.js';

const SUM_OF = {
  F32: ['F32'],
  F64: ['F64'],
  C32: ['C32'],
  C64: ['C64'],
  B8: ['U32'],
  U8: ['U32'],
  U16: ['U32'],
  U32: ['U32'],
  S8: ['S32'],
  S16: ['S32'],
  S32: ['S32'],
  U64: ['U64'],
  S64: ['S64'],
} as const;

/** The bytes of a row that one task follows down another dimension. */
const STRIP_BYTES = 4096;

/** The vectors of sums, and how the elements of the input from the `index`th of a row become one. */
function vectorsOf(f: Routine, input: Tensor, output: Tensor) {
  const from = traitsOf(memoryTypeOf(input.plane.type));
  const { bits } = ELEMENTS[output.plane.type];
  const type: VectorType = vectorType(from.family, bits);
  const load = (row: Value, index: Value): Value => {
    let value = f.load(vectorType(from.family, from.bits), row.add(index.mul(from.bits / 8)));
    if (input.type === 'B8') value = value.min(1);
    while (value.type !== type) value = value.widen(0);
    return value;
  };
  return { type, load, lanes: 128 / bits, bytes: bits / 8 };
}

/** Each vector is scanned by adding shifted copies of itself, so that only one addition waits for the one before. */
function alongRows(plan: Loops, input: Tensor, output: Tensor): void {
  const { width, height, channels } = output.plane;
  plan.splitLines(height, { work: 2 * output.length }, (f, start, end, progress) => {
    const [line, next] = [start, 0].map((initial) => progress.keep('i32', initial));
    const { type, load, lanes, bytes } = vectorsOf(f, input, output);
    const count = f.argument(width * channels);
    f.for(line, end, (y) => {
      line.set(y);
      const [source, target] = [input, output].map(({ plane }) => f.plane(plane).row(y));
      const carry = f.variable(type);
      const lastOf = (sums: Value): Value =>
        sums.shuffle(range(lanes).map((lane) => lanes - channels + (lane % channels)));
      f.if(next, () => carry.set(lastOf(f.load(type, target.add(next.sub(lanes).mul(bytes))))));
      f.for(next, count, lanes, (x) => {
        next.set(x);
        progress.mayPause();
        progress.spend(8);
        let sums = load(source, x);
        for (let step = channels; step < lanes; step *= 2)
          sums = sums.add(
            f.of(type, 0).shuffle(
              range(lanes).map((lane) => lanes + lane - step),
              sums,
            ),
          );
        f.storeFirst(target.add(x.mul(bytes)), sums.add(carry), count.sub(x));
        carry.set(carry.add(lastOf(sums)));
      });
      next.set(0);
    });
  });
}

/** Each row of the result is a row of the input plus the result's row before it along `dim`. */
function acrossRows(plan: Loops, input: Tensor, dim: number, output: Tensor): void {
  const { rowBytes, height } = output.plane;
  const dims = fourDims(input.dims);
  const strips = Math.ceil(rowBytes / STRIP_BYTES);
  plan.split((strips * height) / dims[dim], { work: output.length }, (f, start, end) => {
    const { type, load, lanes, bytes } = vectorsOf(f, input, output);
    const [side, apart, across] = [dims[dim], product(dims.slice(1, dim)), strips].map((n) => f.argument(n));
    f.for(start, end, (item) => {
      const [line, first] = [item.div(across), item.rem(across).mul(STRIP_BYTES / bytes)];
      const limit = first.add(STRIP_BYTES / bytes).min(f.argument(rowBytes / bytes));
      const top = line.div(apart).mul(side).mul(apart).add(line.rem(apart));
      const addRow = (y: Value, above?: Value): void => {
        const [source, target] = [input, output].map(({ plane }) => f.plane(plane).row(y));
        f.for(first, limit, lanes, (x) => {
          const terms = load(source, x);
          const sums = above ? terms.add(f.load(type, above.add(x.mul(bytes)))) : terms;
          f.storeFirst(target.add(x.mul(bytes)), sums, limit.sub(x));
        });
      };
      addRow(top);
      f.for(top.add(apart), top.add(side.mul(apart)), apart, (y) =>
        addRow(y, f.plane(output.plane).row(y.sub(apart))),
      );
    });
  });
}

export const accum = defineKernel({
  name: 'accum',
  summary: 'The inclusive running sum along one dimension. Narrow integers give sums of 32 bits.',
  notes:
    'The tensor may have up to four dimensions. Integers wrap. Along the first dimension, each line goes to one thread of the CPU. A `dim` past the last dimension widens a narrow type as any other does, where ArrayFire keeps the type.',
  oracle: "NumPy's `cumsum`",
  inputs: {
    input: param.tensor('F32', 'F64', 'C32', 'C64', 'B8', ...INTEGER_TYPES).describe('The values to add up.'),
    dim: param
      .integer(0, MOST_AXES - 1)
      .default(0)
      .describe('The dimension to add along. In an image, 0 runs along the rows and 1 down the columns.'),
  },
  outputs: {
    output: param
      .tensor('F32', 'F64', 'C32', 'C64', 'U32', 'S32', 'U64', 'S64')
      .like('input', SUM_OF)
      .describe(
        "The running sums: U32 from U8, U16 and B8, S32 from S8 and S16, and otherwise the input's type.",
      ),
  },
  validate({ input }) {
    batchOf({ input }, 1);
    return { output: { dims: input.dims } };
  },
  loops: ({ input, dim, output }, plan) =>
    dim === 0 ? alongRows(plan, input, output) : acrossRows(plan, input, dim, output),
  wgsl: scanWgsl,
  dispatch({ input, dim, output }) {
    const dims = fourDims(input.dims);
    const axis = { inner: product(dims.slice(0, dim)), side: dims[dim] };
    return planScans(output.plane, [axis], input.type === 'B8' ? 'min(input_at(x, y), 1)' : 'input_at(x, y)');
  },
});
