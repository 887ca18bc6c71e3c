// The parameters that say how a model's tensor stands for pixels, which `toTensor` and `fromTensor` share.
import * as z from 'zod';
import { range, show } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import type { TensorType } from '../../../data/tensor.js';
import { OptionParameter, param } from '../../../nodes/parameter.js';
import { listOf } from '../../declarations.js';
import type { TensorForm } from '../resize/resampling.js';

type PerChannel = number | ArrayLike<number>;

const perChannel = new OptionParameter<PerChannel, 'required'>(() => {
  const error = 'a finite number, or a list with one for each channel';
  return z.union([z.number(), listOf(z.number({ error }), error)], { error });
});

export const normalisation = {
  scale: param
    .number()
    .optional()
    .describe(
      'The factor that a pixel is multiplied by first. If it is left out, it is 1/255, or 1 for a tensor of integers.',
    ),
  mean: perChannel
    .default(0)
    .describe(
      "The value that is subtracted after scaling: one number, or one for each channel in the tensor's order.",
    ),
  std: perChannel
    .default(1)
    .describe(
      "The standard deviation that the result is divided by: one number, or one for each channel in the tensor's order.",
    ),
  layout: param
    .choice('chw', 'hwc')
    .default('chw')
    .describe(
      "The order in memory, slowest first. 'chw' has the dims [width, height, channels], and 'hwc' [channels, width, height].",
    ),
  order: param.choice('rgb', 'bgr').default('rgb').describe("The order of the tensor's channels."),
};

export interface Normalisation {
  readonly scale: number | undefined;
  readonly mean: PerChannel;
  readonly std: PerChannel;
  readonly layout: 'chw' | 'hwc';
  readonly order: 'rgb' | 'bgr';
}

/** How `count` channels of an image become those of a tensor of `type`. It throws if the parameters do not suit them. */
export function tensorFormOf(given: Normalisation, count: number, type: TensorType): TensorForm {
  const { scale = type === 'F32' ? 1 / 255 : 1, layout, order } = given;
  const channels = range(count).map((at) => (order === 'bgr' && count > 1 && at < 3 ? 2 - at : at));
  const [means, deviations] = (['mean', 'std'] as const).map((name) => {
    const values = [given[name]].flat() as number[];
    if (values.length === 1 || values.length === count)
      return channels.map((at) => values[at % values.length]);
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `'${name}' is ${show(values)}, but there ${count === 1 ? 'is 1 channel' : `are ${count} channels`}. Give one number, or one for each.`,
    );
  });
  if (scale === 0 || deviations.includes(0))
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'${scale === 0 ? 'scale' : 'std'}' must not be 0. Give 1 to leave the values as they are.`,
    );
  const gains = deviations.map((deviation) => scale / deviation);
  return { layout, channels, gains, offsets: means.map((mean, at) => -mean / deviations[at]) };
}
