import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const image = param.image('U8', 'S16');

export const tableLookup = defineKernel({
  name: 'tableLookup',
  summary:
    'The entry of a table for each pixel. An S16 table has 0 in its middle, and a short one repeats its ends.',
  inputs: { input: image, table: param.lut('U8', 'S16').like('input') },
  outputs: { output: image.like('input') },
  pixel: ({ input, table }) => ({ output: table.lookup(input.add(table.object.offset)) }),
});
