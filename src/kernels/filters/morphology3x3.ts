// The 3×3 erosion and dilation of OpenVX.
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { greatest, least, rankFilter, symmetric } from './separable.js';

export const erode3x3 = defineKernel({
  name: 'erode3x3',
  summary: 'The least of the 3×3 neighbourhood.',
  ...rankFilter,
  pixel: ({ input }) => ({ output: eachChannel(input, (channel) => symmetric(channel, least)) }),
});

export const dilate3x3 = defineKernel({
  name: 'dilate3x3',
  summary: 'The greatest of the 3×3 neighbourhood.',
  ...rankFilter,
  pixel: ({ input }) => ({ output: eachChannel(input, (channel) => symmetric(channel, greatest)) }),
});
