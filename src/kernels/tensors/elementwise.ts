// The two ways to run an element-wise node: as a pixel expression, which fuses, or for 64-bit types as loops.
import { range } from '../../base/checks.js';
import { type ArgumentTools, constant, type Expression } from '../../compiler/expression.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { memoryTypeOf } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import { isComplex, type Tensor } from '../../data/tensor.js';
import type { Loops } from '../../nodes/loops.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type Arithmetic, sourceRow } from './broadcast.js';
import { countOf, indexAlong } from './indices.js';
import { unitOf } from './types.js';

/** A real number, or the real and imaginary parts of a complex one. */
export type Parts<T> = readonly T[];

/** The stored parts of `input` for the current element of `output`. */
export function sample(input: Sampler<Tensor>, output: Tensor, tools: ArgumentTools): Expression[] {
  const { dims, length, type } = input.object;
  const channels = range(isComplex(type) ? 2 : 1).map((part) => input.channel(part));
  if (length === output.length) return channels;
  if (length === 1) return channels.map((channel) => channel.element(0));
  const count = (size: number): Expression => countOf(tools, size);
  const y = indexAlong('y').min(count(output.plane.height).sub(1));
  const row = constant(sourceRow(y, dims, output.dims, count)).wrap('S32');
  return channels.map((channel) =>
    dims[0] === 1 ? channel.lookup(0, row) : channel.inRow(indexAlong('x'), row),
  );
}

/** The numbers that stored floats stand for. */
const inUnits = <T extends Arithmetic<T>>(parts: Parts<T>, { type }: Tensor): Parts<T> =>
  parts.map((part) => (unitOf(type) === 1 ? part : part.mul(1 / unitOf(type))));

/** Writes each element of `output` from the stored parts of `inputs`, with `formula(routine)`. */
export function mapElements(
  plan: Loops,
  inputs: readonly Tensor[],
  output: Tensor,
  formula: (routine: Routine) => (operands: Parts<Value>[]) => Parts<Value | number>,
): void {
  const { width } = output.plane;
  plan.split(output.length, { work: output.length * 16, multiple: 64 }, (f, start, end) => {
    const compute = formula(f);
    const columns = f.argument(width);
    f.for(start.div(columns), end.sub(1).div(columns).add(1), (y) => {
      const [target, ...sources] = [output, ...inputs].map(({ plane, dims }) => ({
        type: memoryTypeOf(plane.type),
        offsets: range(plane.channels).map((part) => (part * plane.pixelBytes) / plane.channels),
        row: f.plane(plane).row(sourceRow(y, dims, output.dims, (size) => f.argument(size))),
        step: f.argument(dims[0] === 1 ? 0 : plane.pixelBytes),
      }));
      const first = y.mul(columns);
      f.for(start.sub(first).max(0), end.sub(first).min(columns), (x) => {
        const results = compute(
          sources.map(({ type, offsets, row, step }) =>
            offsets.map((offset) => f.load(type, row.add(x.mul(step)), offset)),
          ),
        );
        for (const [part, offset] of target.offsets.entries())
          f.store(target.type, target.row.add(x.mul(target.step)), results[part] ?? 0, offset);
      });
    });
  });
}

export const asDoubles = (parts: Parts<Value>, tensor: Tensor): Parts<Value> =>
  inUnits(
    parts.map((part) => part.to('f64')),
    tensor,
  );

export const asFloats = (parts: Parts<Expression>, tensor: Tensor): Parts<Expression> =>
  inUnits(
    parts.map((part) => part.toFloat()),
    tensor,
  );
