import { VxError } from '../../base/error.js';
import { elementOf } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const tensor = param.tensor('U8', 'S16', 'Q78');

export const tensorTableLookup = defineKernel({
  name: 'tensorTableLookup',
  summary:
    "Each element's entry in a table. The entry for 0 is the first of a U8 table, and the middle of an S16 one.",
  inputs: { input: tensor, table: param.lut() },
  outputs: { output: tensor.like('input') },
  validate({ input, table }) {
    const needed = elementOf(input.type);
    if (table.type === needed) return { output: { dims: input.dims } };
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `'table' is ${table.type}, but must be ${needed} for a ${input.type} input.`,
    );
  },
  pixel: ({ input, table }) => ({ output: table.lookup(input.add(table.object.offset)) }),
});
