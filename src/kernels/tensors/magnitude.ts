import { defineKernel } from '../define.js';
import { param } from '../parameter.js';
import { magnitude } from './complex.js';
import { asDoubles, asFloats, mapElements, sample } from './elementwise.js';
import { floatingOf, isWide } from './types.js';

const declaration = {
  name: 'tensorMagnitude',
  inputs: { input: param.tensor() },
  outputs: { output: param.tensor('F32', 'F64') },
};

const narrowStep = defineKernel({
  ...declaration,
  pixel: ({ input }, { x, y, outputs: { output } }) => ({
    output: magnitude(asFloats(sample(input, output, x, y), input.object)),
  }),
});

const wideStep = defineKernel({
  ...declaration,
  loops: ({ input, output }, plan) =>
    mapElements(plan, [input], output, () => ([parts]) => [magnitude(asDoubles(parts, input))]),
});

export const tensorMagnitude = defineKernel({
  ...declaration,
  summary: 'The absolute value of each real or complex element, as a float.',
  validate: ({ input: { type, dims } }) => ({ output: { type: floatingOf([type], false), dims } }),
  compose: (parameters, add) => void add(isWide(parameters.input.type) ? wideStep : narrowStep, parameters),
});
