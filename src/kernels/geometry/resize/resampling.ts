// What one resampling does, from an image to an image or a tensor, and the numbers that both targets need for it.

import type { Image } from '../../../data/image.js';
import { elementOf, type Format, fullScale, hasAlpha } from '../../../shape/format.js';
import type { Affine } from '../../colour/colour-spaces.js';
import type { Placement } from '../fit.js';
import { borderValues } from '../resampled.js';
import { type Sampling, type Side, type Weights, weightsOf } from './weights.js';

/** How pixels become the elements of a tensor. */
export interface TensorForm {
  readonly layout: 'chw' | 'hwc';
  /** The image's channel for each of the tensor's. */
  readonly channels: readonly number[];
  /** An element is the rounded pixel times `gains`, plus `offsets`. Both go by the image's channels. */
  readonly gains: readonly number[];
  readonly offsets: readonly number[];
}

export interface Resampling extends Sampling, Placement {
  /** For each channel of the image. */
  readonly background?: readonly number[];
  /** From the bytes of a YUV image to R, G and B. */
  readonly toRgb?: Affine;
  readonly tensor?: TensorForm;
}

export const sidesOfResampling = (
  input: Image,
  { source, target }: Placement,
): Record<'width' | 'height', Side> => ({
  width: { size: input.width, start: source.x, span: source.width, count: target.width },
  height: { size: input.height, start: source.y, span: source.height, count: target.height },
});

/** The choices of arithmetic, which with the formats settle the code. */
export interface Arithmetic {
  readonly isWeighted: boolean;
  /** Whether the rows are clipped to the range of bytes between the passes, as Pillow's are. */
  readonly clipsRows: boolean;
  /** Whether sums are of differences from the middle tap. That keeps a flat area exact where F32 has few bits to spare. */
  readonly isCentred: boolean;
  /** Whether the border is a constant. */
  readonly hasConstant: boolean;
}

export function arithmeticOf(format: Format, { antialias, tensor, border }: Resampling): Arithmetic {
  const isBytes = elementOf(format) === 'U8';
  return {
    isWeighted: hasAlpha(format) && !tensor,
    clipsRows: isBytes && antialias,
    isCentred: !isBytes,
    hasConstant: typeof border === 'object',
  };
}

/** The index of each vector of four floats in the table of settings. */
export const SETTINGS = {
  border: 0,
  /** A pixel is multiplied by its alpha times `alphaGain`, plus `alphaBase`. */
  alphaGain: 1,
  alphaBase: 2,
  gain: 3,
  offset: 4,
  background: 5,
  /** Three rows. */
  toRgb: 6,
} as const;

/** An alpha above this is opaque, but for the error of a sum of floats. */
export const OPAQUE_BYTE = 254.9;

/** The background as it is stored, by the image's channels. */
export const storedBackground = ({ background = [], tensor }: Resampling): number[] =>
  background.map((value, channel) => value * (tensor?.gains[channel] ?? 1) + (tensor?.offsets[channel] ?? 0));

export interface Tables {
  readonly across: Weights;
  readonly down: Weights;
  readonly settings: Float32Array;
}

export function tablesOf(input: Image, resampling: Resampling): Tables {
  const { format } = input;
  const { tensor, toRgb = [], border } = resampling;
  const [across, down] = Object.values(sidesOfResampling(input, resampling)).map((side) =>
    weightsOf(side, resampling),
  );
  const settings = new Float32Array(4 * (SETTINGS.toRgb + 3));
  const set = (index: number, values: readonly number[] = []): void =>
    settings.set(values.length === 1 ? Array(4).fill(values[0]) : values, 4 * index);
  // Where no pixels are mixed, transparent ones keep their colour.
  const mixes =
    across.taps * down.taps > 1 || (typeof border === 'object' && resampling.filter !== 'nearest');
  const gain = arithmeticOf(format, resampling).isWeighted && mixes ? 1 / fullScale(format) : 0;
  const outside = borderValues(border, format);
  set(
    SETTINGS.border,
    outside.map((value, channel) => (gain && channel < 3 ? value * outside[3] * gain : value)),
  );
  set(SETTINGS.alphaGain, [gain, gain, gain, 0]);
  set(SETTINGS.alphaBase, gain ? [0, 0, 0, 1] : [1]);
  set(SETTINGS.gain, tensor?.gains);
  set(SETTINGS.offset, tensor?.offsets);
  set(SETTINGS.background, storedBackground(resampling));
  for (const [row, values] of toRgb.entries()) set(SETTINGS.toRgb + row, values);
  return { across, down, settings };
}

/** The largest finite F32. */
export const MOST_FLOAT = 3.4028234663852886e38;
