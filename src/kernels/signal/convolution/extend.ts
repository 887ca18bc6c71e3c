// A border for convolutions, which take zeros to lie around their input: the input is copied with its border around it.

import * as z from 'zod';
import wgsl from '../../../../shaders/extend.wgsl';
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import type { Border } from '../../../shape/border.js';
import { FILL_OUTPUT, shapeArguments, sharedSource } from '../shader.js';
import { coordinatesOfRow, forEachRun, fourDims, rowAt } from '../shapes.js';
import { FLOAT_TYPES, type FloatType, precisionOf } from '../types.js';
import type { Window } from './window.js';

const numbers = param.tensor(...FLOAT_TYPES);

/** The index that `at` stands for along a side. */
function fold(f: Routine, at: Value, side: number, edge: string): Value {
  if (edge !== 'mirror') return at.clamp(0, f.argument(side - 1));
  const period = f.argument(Math.max(1, 2 * side - 2));
  const phase = at.max(at.neg()).rem(period);
  return phase.min(period.sub(phase));
}

/** Copies the input to `start` in a larger output, and fills the rest by `edge`. */
const extend = defineKernel({
  name: 'extend',
  inputs: {
    input: numbers,
    start: param.option(z.array(z.number())),
    edge: param.choice('replicate', 'mirror', 'constant'),
    real: param.number().default(0),
    imaginary: param.number().default(0),
  },
  outputs: { output: numbers.like('input') },
  loops({ input, start, edge, real, imaginary, output }, plan) {
    const { scalar, bytes } = precisionOf(input.type);
    const { width, height, channels, pixelBytes } = output.plane;
    const sides = fourDims(input.dims);
    plan.split(width * height, { work: 2 * output.length }, (f, first, end) =>
      forEachRun(f, first, end, width, (row, left, right) => {
        const wanted = coordinatesOfRow(f, row, output.dims).map((at, axis) =>
          at.sub(f.argument(start[axis + 1])),
        );
        const coordinates = wanted.map((at, axis) => fold(f, at, sides[axis + 1], edge));
        const isRowInside = wanted.map((at, axis) => at.eq(coordinates[axis])).reduce((a, b) => a.and(b));
        const source = f.plane(input.plane).row(rowAt(f, coordinates, sides));
        const target = f.plane(output.plane).row(row);
        const shift = f.argument(start[0]);
        const fill = (x: Value): void => {
          const from = source.add(fold(f, x.sub(shift), sides[0], edge).mul(pixelBytes));
          for (const part of range(channels)) {
            const value =
              edge === 'constant'
                ? f.floatArgument(scalar, part ? imaginary : real)
                : f.load(scalar, from, part * bytes);
            f.store(scalar, target.add(x.mul(pixelBytes)), value, part * bytes);
          }
        };
        const count =
          edge === 'constant' ? isRowInside.select(f.argument(sides[0]), 0) : f.argument(sides[0]);
        const [low, high] = [shift, shift.add(count)].map((x) => x.clamp(left, right));
        f.for(left, low, fill);
        f.if(low.lt(high), () =>
          f.copy(
            target.add(low.mul(pixelBytes)),
            source.add(low.sub(shift).mul(pixelBytes)),
            high.sub(low).mul(pixelBytes),
          ),
        );
        f.for(high, right, fill);
      }),
    );
  },
  wgsl,
  dispatch: ({ input, start, real, imaginary, output }) => ({
    calls: FILL_OUTPUT,
    arguments: shapeArguments({ INPUT: input.dims, OUTPUT: output.dims, START: start }),
    floatArguments: { real, imaginary },
    source: sharedSource(input.type),
  }),
});

/** The input with as much of `border` around it as the filter meets, and the window on that. A complex constant is two numbers. */
export function withBorder(
  add: AddStep,
  input: Tensor<FloatType>,
  window: Window,
  border: Border,
): [Tensor<FloatType>, Window] {
  const [real = 0, imaginary = 0] = typeof border === 'object' ? [border.constant].flat() : [];
  const edge = border === 'replicate' || border === 'mirror' ? border : 'constant';
  if (edge === 'constant' && real === 0 && imaginary === 0) return [input, window];
  const { rank, signal, filter, start, result } = window;
  const before = start.map((at, axis) => (axis < rank ? Math.max(0, filter[axis] - 1 - at) : 0));
  const dims = signal.map((side, axis) =>
    axis < rank ? before[axis] + Math.max(side, start[axis] + result[axis]) : side,
  );
  if (dims.every((side, axis) => side === signal[axis])) return [input, window];
  const { output } = add(extend, { input, start: before, edge, real, imaginary, output: { dims } });
  return [output, { ...window, signal: dims, start: start.map((at, axis) => at + before[axis]) }];
}
