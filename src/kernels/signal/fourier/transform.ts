import wgsl from '../../../../shaders/fft.wgsl';
import { range } from '../../../context/checks.js';
import type { PlaneShape } from '../../../data/plane.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../define.js';
import type { GpuCall } from '../../definition.js';
import { param } from '../../parameter.js';
import { sharedSource, spread } from '../shader.js';
import { fourDims } from '../shapes.js';
import { precisionOf } from '../types.js';
import { isSmooth, splitLength } from './factors.js';
import { addChirpPass, addModulation, addPass, cpuRadices } from './loops.js';
import { BUFFERS, type Buffer, planTransform, type Radices, roomFor, type Step, sizeOf } from './plan.js';
import { roots } from './tables.js';

interface Parameters {
  readonly input: Tensor;
  readonly output: Tensor;
  readonly firstAxis: number;
  readonly rank: number;
  readonly direction: number;
  readonly scale: number;
}

/** An invocation transforms its line by the definition, so lines are short. */
const gpuRadices: Radices = (length) => (isSmooth(length) ? splitLength(length, 8) : undefined);

function stepsOf({ input, output, firstAxis, rank, direction, scale }: Parameters, radices: Radices): Step[] {
  const axes = range(rank).slice(firstAxis);
  return planTransform(
    { dims: fourDims(input.dims), axes, sign: direction, scale, isInPlace: input === output },
    radices,
  );
}

const scratchFor = (steps: readonly Step[], buffer: Buffer, { type }: Tensor): PlaneShape => ({
  type: precisionOf(type).element,
  channels: 2,
  width: roomFor(steps, buffer),
});

/** The transform of a packed complex tensor over the axes from `firstAxis` up to `rank`. The output may be the input. */
export const transform = defineKernel({
  name: 'transform',
  inputs: {
    input: param.tensor('C32', 'C64'),
    firstAxis: param.integer(0, 2).default(0),
    rank: param.integer(1, 3),
    direction: param.choice(-1, 1),
    scale: param.number().default(1),
  },
  outputs: { output: param.tensor('C32', 'C64').like('input') },
  validate: ({ input }) => ({ output: { dims: input.dims } }),
  loops(parameters, plan) {
    const { input, output } = parameters;
    const steps = stepsOf(parameters, cpuRadices);
    const [ping, pong] = BUFFERS.slice(2).map((buffer) => plan.scratch(scratchFor(steps, buffer, input)));
    const planes = { input: input.plane, output: output.plane, ping, pong };
    const precision = precisionOf(input.type);
    for (const step of steps) {
      const site = { plan, precision, from: planes[step.from].address, to: planes[step.to].address };
      if (step.kind === 'modulation') addModulation(site, step);
      else (isSmooth(step.radix) ? addPass : addChirpPass)(site, step);
    }
  },
  wgsl,
  dispatch(parameters) {
    const { input } = parameters;
    const steps = stepsOf(parameters, gpuRadices);
    const tables: [start: number, values: Float64Array][] = [];
    let length = 0;
    const place = (values: Float64Array): number => {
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
        step.outer,
        step.factors ? place(step.factors()) : -1,
      ];
      if (step.kind === 'modulation')
        return { entry: 'modulate', ...spread(sizeOf(step)), values: [...values, step.resized] };
      const { radix, done, sign, scale } = step;
      values.push(place(roots(radix, (k) => (sign * k) / radix)), radix, done, scale);
      return { entry: 'transform', ...spread(sizeOf(step) / radix), values };
    });
    const numbers = new Float32Array(length);
    for (const [start, values] of tables) numbers.set(values, start);
    return {
      calls,
      tables: { numbers },
      scratch: { ping: scratchFor(steps, 'ping', input), pong: scratchFor(steps, 'pong', input) },
      source: sharedSource(input.type),
    };
  },
});
