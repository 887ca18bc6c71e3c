// The step that convolves directly, in one pass or, with a separable filter, in two.
import * as z from 'zod';
import wgsl from '../../../../shaders/convolve.wgsl';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { product, type Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { GpuCall } from '../../../nodes/gpu-plan.js';
import { param } from '../../../nodes/parameter.js';
import type { PlaneShape } from '../../../shape/plane-layout.js';
import { shapeArguments, sharedSource } from '../shader.js';
import { FLOAT_TYPES } from '../types.js';
import { factorise } from './factorise.js';
import { addConvolution } from './loops.js';
import { asTwoPasses, mayFactorise, type Window } from './window.js';

const numbers = param.tensor(...FLOAT_TYPES);

/** An invocation may loop three times for each tap, and some drivers stop it at 65,535. */
const MOST_GPU_TAPS = 2 ** 14;

/** The result of the first of two passes; and a 1 if they are to run, followed by the taps of each. */
function scratchFor({ plane }: Tensor, window: Window): Record<'between' | 'factors', PlaneShape> {
  const [width, ...rest] = asTwoPasses(window)[0].result;
  return {
    between: { type: plane.type, width, height: product(rest) },
    factors: { type: plane.type, width: 1 + window.filter[0] + window.filter[1] },
  };
}

/** A convolution by its definition, with packed `taps`. They may change, so each run looks anew whether they factorise. */
export const spatial = defineKernel({
  name: 'spatial',
  inputs: { input: numbers, taps: numbers.like('input'), window: param.option(z.custom<Window>()) },
  outputs: { output: numbers.like('input') },
  validate: ({ window }) => ({ output: { dims: window.result } }),
  loops({ input, taps, window, output }, plan) {
    const whole = {
      input: input.plane,
      taps: (f: Routine) => f.plane(taps.plane).address,
      output: output.plane,
    };
    if (!mayFactorise(taps, window)) return addConvolution(plan, window, whole);
    const [between, factors] = Object.values(scratchFor(taps, window)).map((shape) => plan.scratch(shape));
    plan.host(() => {
      const found = factorise((taps.plane as Plane<'F32' | 'F64'>).data, window.filter[0]);
      (factors as Plane<'F32' | 'F64'>).data.set(found ? [1, ...found] : [0]);
    });
    const isWanted = (f: Routine): Value => f.plane(factors).get().ne(0);
    const tapsFrom = (index: number) => (f: Routine) => f.plane(factors).at(f.argument(1 + index));
    const [first, second] = asTwoPasses(window);
    addConvolution(plan, first, { ...whole, taps: tapsFrom(0), output: between, isWanted });
    addConvolution(plan, second, { ...whole, input: between, taps: tapsFrom(window.filter[0]), isWanted });
    addConvolution(plan, window, { ...whole, isWanted: (f) => isWanted(f).not() });
  },
  wgsl,
  dispatch({ input, taps, window }) {
    const tapCount = product(window.filter.slice(0, window.rank));
    if (tapCount > MOST_GPU_TAPS)
      return `its ${tapCount} taps are too long a loop for a GPU, which takes them in the frequency domain`;
    const isSplit = mayFactorise(taps, window);
    const stages = [window, ...asTwoPasses(window)];
    const calls = stages.map(
      ({ result: [width, ...rest] }, stage): GpuCall => ({
        entry: 'convolve',
        width: stage === 0 || isSplit ? width : 0,
        height: product(rest),
        values: [stage],
      }),
    );
    const shapes = stages.flatMap(({ signal, filter, result, start }, stage) =>
      Object.entries({ SIGNAL: signal, FILTER: filter, RESULT: result, START: start }).map(([name, dims]) => [
        name + stage,
        dims,
      ]),
    );
    const unused = { type: 'F32', width: 1 } as const;
    return {
      calls: [{ entry: 'factorise', isWorkgroup: true, width: Number(isSplit) }, ...calls],
      arguments: { RANK: window.rank, ...shapeArguments(Object.fromEntries(shapes)) },
      collectives: {
        largest: { type: 'i32', combine: 'larger_tap(a, b)' },
        common: { type: 'i32', combine: 'common_divisor(a, b)' },
        sum: { type: 'i32', combine: 'a + b' },
      },
      scratch: isSplit
        ? scratchFor(taps, window)
        : { between: { ...unused, channels: input.plane.channels }, factors: unused },
      source: sharedSource(input.type),
    };
  },
});
