import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

export const channelExtract = defineKernel({
  name: 'channelExtract',
  summary: "One channel of a colour image, by name or number, at that channel's own size.",
  inputs: {
    input: param.image('RGB', 'RGBX', 'NV12', 'NV21', 'UYVY', 'YUYV', 'IYUV', 'YUV4'),
    channel: param.choice('r', 'g', 'b', 'a', 'y', 'u', 'v', 0, 1, 2, 3),
  },
  outputs: { output: param.image('U8').anySize() },
  validate({ input, channel }) {
    const { width, height } = input.locate(channel).plane;
    return { output: { width, height } };
  },
  pixel: ({ input, channel }) => ({ output: input.channel(channel) }),
});
