// Takes one channel out of a colour image.

import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { RGB_FORMATS, YUV_FORMATS } from '../../shape/format.js';
import { ELEMENT_FORMATS } from '../declarations.js';

export const channelExtract = defineKernel({
  name: 'channelExtract',
  summary: "One channel of a colour image, by name or number, at that channel's own size.",
  inputs: {
    input: param
      .image(...RGB_FORMATS, ...YUV_FORMATS)
      .describe('The RGB or YUV image to take a channel from.'),
    channel: param
      .choice('r', 'g', 'b', 'a', 'y', 'u', 'v', 0, 1, 2, 3)
      .describe('The channel to take, by its name or its number.'),
  },
  outputs: {
    output: param
      .image('U8', 'U16', 'F32')
      .like('input', ELEMENT_FORMATS)
      .anySize()
      .describe("The channel as a grey image of the input's depth."),
  },
  validate({ input, channel }) {
    const { width, height } = input.locate(channel).plane;
    return { output: { width, height } };
  },
  pixel: ({ input, channel }) => ({ output: input.channel(channel) }),
});
