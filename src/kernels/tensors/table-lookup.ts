// Maps the elements of a tensor through a lookup table.
import { VxError } from '../../base/error.js';
import { elementOf } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const tensor = param.tensor('U8', 'S16', 'Q78');

export const tensorTableLookup = defineKernel({
  name: 'tensorTableLookup',
  summary:
    "Each element's entry in a table. The entry for 0 is the first of a U8 table, and the middle of an S16 one.",
  notes:
    "A short table repeats its ends. A Q78 element counts as its stored integer. For signed inputs the table's offset is added, as Khronos's conformance tests expect (`test_tensor_op.c`), though the specification casts them to unsigned.",
  inputs: {
    input: tensor.describe('The indices into the table.'),
    table: param.lut().describe('The table: U8 for a U8 input, and S16 for S16 and Q78.'),
  },
  outputs: { output: tensor.like('input').describe('The entry for each element.') },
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
