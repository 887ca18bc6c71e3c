// Whole transforms as steps. Each takes any tensor, leaves it as it is unless it is the output, and gives its result.
import type { Tensor } from '../../../data/tensor.js';
import type { AddStep } from '../../../nodes/definition.js';
import { isPacked } from '../../../shape/plane-layout.js';
import { reframe } from '../reframe.js';
import type { Dims } from '../shapes.js';
import { prepared } from '../steps.js';
import { complexOf, realOf, type SignalType } from '../types.js';
import { transform } from './transform.js';
import { untangle } from './untangle.js';

export interface Job {
  readonly input: Tensor<SignalType>;
  /** The shape of the data, to which the input is padded or cut. */
  readonly dims: Dims;
  readonly rank: number;
  readonly scale: number;
  readonly output?: Tensor;
}

export const halved = ([first, ...rest]: Dims): number[] => [(first >> 1) + 1, ...rest];

/** Calls `fill` with the output if that is packed, and otherwise copies there what it makes. */
function viaPacked(add: AddStep, output: Tensor | undefined, fill: (packed?: Tensor) => Tensor): Tensor {
  return !output || isPacked(output.plane) ? fill(output) : add(reframe, { input: fill(), output }).output;
}

export function complexTransform(add: AddStep, job: Job, direction: -1 | 1, firstAxis = 0): Tensor {
  const { input, dims, rank, scale } = job;
  const type = complexOf(input.type);
  const source = prepared(add, input, type, dims);
  const own = source === input ? { type, dims } : source;
  return viaPacked(
    add,
    job.output,
    (output) =>
      add(transform, { input: source, firstAxis, rank, direction, scale, output: output ?? own }).output,
  );
}

/** From real data to the first N/2 + 1 bins along the first dimension. */
export function realForward(add: AddStep, { input, dims, rank, scale, output }: Job): Tensor {
  const type = complexOf(input.type);
  const rows = (output: Tensor | undefined): Tensor => {
    if (dims[0] % 2 === 1) {
      const whole = complexTransform(add, { input, dims, rank: 1, scale }, -1);
      return add(reframe, { input: whole, output: output ?? { type, dims: halved(dims) } }).output;
    }
    const pairs = add(transform, {
      input: prepared(add, input, realOf(type), dims),
      rank: 1,
      direction: -1,
      scale: scale / 2,
      output: { type, dims: dims.with(0, dims[0] / 2) },
    });
    return add(untangle, { input: pairs.output, direction: -1, output }).output;
  };
  if (rank === 1) return rows(output);
  return viaPacked(add, output, (packed) => {
    const half = rows(packed);
    return add(transform, { input: half, firstAxis: 1, rank, direction: -1, output: half }).output;
  });
}

/** The opposite of `realForward`. */
export function realInverse(add: AddStep, { input, dims, rank, scale, output }: Job): Tensor {
  const bins = halved(dims);
  const [type, real] = [complexOf(input.type), { type: realOf(input.type), dims }];
  const half =
    rank > 1
      ? complexTransform(add, { input, dims: bins, rank, scale: 1 }, 1, 1)
      : prepared(add, input, type, bins);
  const rows = { rank: 1, direction: 1, scale } as const;
  if (dims[0] % 2 === 0) {
    const pairs = add(untangle, { input: half, direction: 1 }).output;
    return viaPacked(
      add,
      output,
      (packed) => add(transform, { input: pairs, ...rows, output: packed ?? real }).output,
    );
  }
  const whole = add(reframe, { input: half, mirrors: true, output: { type, dims } }).output;
  add(transform, { input: whole, ...rows, output: whole });
  return add(reframe, { input: whole, output: output ?? real }).output;
}
