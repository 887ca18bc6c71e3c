// The step that transforms packed complex numbers, on either target.
import wgsl from '../../../../shaders/fft.wgsl';
import { range } from '../../../base/checks.js';
import { atOnce } from '../../../base/slices.js';
import { isComplex, type Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { GpuCall } from '../../../nodes/gpu-plan.js';
import { param } from '../../../nodes/parameter.js';
import type { PlaneShape } from '../../../shape/plane-layout.js';
import { sharedSource } from '../shader.js';
import { fourDims } from '../shapes.js';
import { complexOf, FLOAT_TYPES, precisionOf } from '../types.js';
import { isSmooth, splitLength } from './factors.js';
import { addGeneralPass } from './general-pass.js';
import { addChirpPass, addModulation, addPass, cpuRadices } from './loops.js';
import { BUFFERS, type Buffer, capacityOf, planTransform, type Radices, type Step, sizeOf } from './plan.js';
import { roots } from './tables.js';

interface Parameters {
  readonly input: Tensor;
  readonly output: Tensor;
  readonly firstAxis: number;
  readonly rank: number;
  readonly direction: number;
  readonly scale: number;
}

/** An invocation holds its line in registers, so lines are short. */
const gpuRadices: Radices = (length) => (isSmooth(length) ? splitLength(length, 8) : undefined);

function stepsOf({ input, output, firstAxis, rank, direction, scale }: Parameters, radices: Radices): Step[] {
  const axes = range(rank).slice(firstAxis);
  const { dims } = isComplex(input.type) ? input : output;
  return planTransform(
    { dims: fourDims(dims), axes, sign: direction, scale, isInPlace: input === output },
    radices,
  );
}

const scratchFor = (steps: readonly Step[], buffer: Buffer, { type }: Tensor): PlaneShape => ({
  type: precisionOf(type).element,
  channels: 2,
  width: capacityOf(steps, buffer),
});

/** WGSL that reads the complex number at an index of `tensor`, and that writes it. */
function pairAccess(name: string, { type }: Tensor): [read: string, write: string] {
  const at = (index: string): string => `(${index}) % ${name}_width, (${index}) / ${name}_width`;
  if (isComplex(type)) return [`${name}_at(${at('index')})`, `${name}_set(${at('index')}, value);`];
  const [re, im] = [at('2 * index'), at('2 * index + 1')];
  return [
    `vec2(${name}_at(${re}), ${name}_at(${im}))`,
    `${name}_set(${re}, value.x); ${name}_set(${im}, value.y);`,
  ];
}

/**
 * The transform of packed complex numbers over the axes from `firstAxis` up to `rank`. The output may be the input.
 * One of the two may be a real tensor, whose neighbours are then taken as real and imaginary part.
 */
export const transform = defineKernel({
  name: 'transform',
  inputs: {
    input: param.tensor(...FLOAT_TYPES),
    firstAxis: param.integer(0, 2).default(0),
    rank: param.integer(1, 3),
    direction: param.choice(-1, 1),
    scale: param.number().default(1),
  },
  outputs: { output: param.tensor(...FLOAT_TYPES) },
  loops(parameters, plan) {
    const { input, output } = parameters;
    const steps = stepsOf(parameters, cpuRadices);
    const [ping, pong] = BUFFERS.slice(2).map((buffer) => plan.scratch(scratchFor(steps, buffer, input)));
    const planes = { input: input.plane, output: output.plane, ping, pong };
    const precision = precisionOf(input.type);
    const layOut = (isSpecialised: boolean): void => {
      for (const step of steps) {
        const site = { plan, precision, from: planes[step.from], to: planes[step.to] };
        if (step.kind === 'modulation') addModulation(site, step);
        else if (!isSpecialised) addGeneralPass(site, step);
        else (isSmooth(step.radix) ? addPass : addChirpPass)(site, step);
      }
    };
    layOut(false);
    plan.specialise(() => layOut(true));
  },
  wgsl,
  dispatch(parameters) {
    const { input, output } = parameters;
    const steps = stepsOf(parameters, gpuRadices);
    const tables: [start: number, values: Float64Array][] = [];
    let length = 0;
    const append = (values: Float64Array): number => {
      tables.push([length, values]);
      length += values.length;
      return (length - values.length) / 2;
    };
    const calls = steps.map((step): GpuCall => {
      const buffers = [step.from, step.to].map((buffer) => BUFFERS.indexOf(buffer));
      const values = [
        ...buffers,
        step.inner,
        step.length,
        step.factors ? append(atOnce(step.factors())) : -1,
      ];
      if (step.kind === 'modulation')
        return { entry: 'modulate', width: sizeOf(step), values: [...values, step.resized] };
      const { radix, done, sign, scale } = step;
      values.push(append(atOnce(roots(radix, (k) => (sign * k) / radix))), radix, done, scale);
      return { entry: 'transform', width: sizeOf(step) / radix, values };
    });
    const numbers = new Float32Array(length);
    for (const [start, values] of tables) numbers.set(values, start);
    return {
      // Only some lengths need modulation, but one shader serves them all.
      calls: [...calls, { entry: 'modulate', width: 0, values: [0, 0, 0, 0, 0, 0] }],
      tables: { numbers },
      scratch: { ping: scratchFor(steps, 'ping', input), pong: scratchFor(steps, 'pong', input) },
      source: `${sharedSource(complexOf(input.type))}
fn input_pair(index: i32) -> Number { return ${pairAccess('input', input)[0]}; }
fn output_pair(index: i32) -> Number { return ${pairAccess('output', output)[0]}; }
fn set_output_pair(index: i32, value: Number) { ${pairAccess('output', output)[1]} }`,
    };
  },
});
