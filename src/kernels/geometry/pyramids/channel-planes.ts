// The channels of an image as grey images, since only those have a border when they are read in steps.
import { range } from '../../../base/checks.js';
import type { Image } from '../../../data/image.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import { channelCount, elementOf, isGrey } from '../../../shape/format.js';

const takeChannel = defineKernel({
  name: 'takeChannel',
  inputs: { input: param.image(), channel: param.integer(0, 3) },
  outputs: { output: param.image() },
  validate: ({ input }) => ({ output: { format: elementOf(input.format) } }),
  pixel: ({ input, channel }) => ({ output: input.channel(channel) }),
});

export const channelPlanes = param.image().anySize().list();

export const addChannelPlanes = (add: AddStep, input: Image): Image[] =>
  isGrey(input.format)
    ? [input]
    : range(channelCount(input.format)).map((channel) => add(takeChannel, { input, channel }).output);

/** One of those images, with that channel's value of a constant border. */
export const planeOf = (planes: readonly Sampler<Image>[], channel: number): Sampler<Image> =>
  planes[channel].over(planes[channel].object.plane, 0, channel);
