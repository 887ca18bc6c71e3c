// Options that hold a whole number for each of four channels.
import * as z from 'zod';
import { wholeNumber } from '../../base/checks.js';
import { type OptionParameter, param } from '../../nodes/parameter.js';
import { listOf } from '../declarations.js';

export type ChannelValues = number | ArrayLike<number>;

/** An option of whole numbers: one for each channel, or one for them all. */
export function channelValues(least: number, most: number): OptionParameter<ChannelValues, 'required'> {
  const error = `a whole number from ${least} to ${most}, or a list with one for each channel`;
  const each = wholeNumber(least, most);
  const list = listOf(each, error).refine(({ length }) => length === 1 || length === 4, { error });
  return param.option<ChannelValues>(z.union([each, list], { error }));
}

export const valueOfChannel = (values: ChannelValues, channel: number): number =>
  typeof values === 'number' ? values : values[channel % values.length];

/** The bytes of an RGBX pixel as one word. */
export const packPixel = (values: ChannelValues): number =>
  [0, 1, 2, 3].reduce((word, channel) => word | (valueOfChannel(values, channel) << (8 * channel)), 0);
