// Maps the values of an image through a lookup table.

import { VxError } from '../../base/error.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { elementOf } from '../../shape/format.js';
import { ELEMENT_FORMATS } from '../declarations.js';

const image = param.image('U8', 'S16', 'U16', 'RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16');

export const tableLookup = defineKernel({
  name: 'tableLookup',
  summary:
    'The entry of a table for each pixel. An S16 table has 0 in its middle, and a short one repeats its ends.',
  inputs: {
    input: image.describe('The image of integers to map, whose alpha the result keeps.'),
    table: param
      .lut('U8', 'S16', 'U16')
      .like('input', ELEMENT_FORMATS)
      .describe("The new value for each old one, in the input's depth. It serves every channel."),
  },
  outputs: { output: image.like('input').describe('The mapped image.') },
  validate({ input, table }) {
    // A plain list does not say whether it is meant as U16.
    const type = elementOf(input.format);
    if (table.type === type || (type === 'U16' && !table.open().data.some((entry) => entry < 0))) return;
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `'table' is ${table.type}, but must be ${type}, as 'input' is.`,
    );
  },
  pixel({ input, table }) {
    const offset = input.object.format === 'S16' ? table.object.offset : 0;
    return { output: eachChannel(input, (channel) => table.lookup(channel.add(offset)), { alpha: 'keep' }) };
  },
});
