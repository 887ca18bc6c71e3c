// The absolute values of a real or complex tensor.

import { TENSOR_TYPES, type TensorType } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { magnitude } from './complex.js';
import { asDoubles, asFloats, mapElements, sample } from './elementwise.js';
import { FUSION_NOTE, Q78_NOTE } from './notes.js';
import { isWide } from './types.js';

const REALS = Object.fromEntries(TENSOR_TYPES.map((type) => [type, [isWide(type) ? 'F64' : 'F32']])) as {
  [T in TensorType]: [T extends `${string}64` ? 'F64' : 'F32'];
};

const declaration = {
  name: 'tensorMagnitude',
  inputs: { input: param.tensor().describe('A real or complex tensor, such as a spectrum.') },
  outputs: { output: param.tensor('F32', 'F64') },
};

const narrowStep = defineKernel({
  ...declaration,
  pixel: ({ input }, tools) => ({
    output: magnitude(asFloats(sample(input, tools.outputs.output, tools), input.object)),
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
  notes: `${Q78_NOTE}\n\n${FUSION_NOTE}`,
  outputs: {
    output: declaration.outputs.output
      .like('input', REALS)
      .describe('The absolute values: F64 for a 64-bit input, and otherwise F32.'),
  },
  validate: ({ input: { dims } }) => ({ output: { dims } }),
  compose: (parameters, add) => void add(isWide(parameters.input.type) ? wideStep : narrowStep, parameters),
});
