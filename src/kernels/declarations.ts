// Declarations of parameters that many kernels share, and what turns their values into numbers.

import * as z from 'zod';
import { isList, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { ArgumentTools, Expression } from '../compiler/expression.js';
import { OptionParameter, param } from '../nodes/parameter.js';
import { ELEMENTS } from '../shape/element.js';
import {
  channelCount,
  type ElementOf,
  EVERYDAY_FORMATS,
  elementOf,
  FORMAT_NAMES,
  type Format,
  fullScale,
} from '../shape/format.js';
import type { Size } from '../shape/rectangle.js';

/** U8, U16, S16, F32 or any RGB format. */
export const everydayImage = param.image(...EVERYDAY_FORMATS);

/** A table for `like` in which each of those formats stays as it is, for a kernel that has exceptions to add. */
export const SAME_FORMATS = Object.fromEntries(EVERYDAY_FORMATS.map((format) => [format, [format]])) as {
  [F in (typeof EVERYDAY_FORMATS)[number]]: [F];
};

/** A table for `like` that gives the grey format, or the type, of one channel. */
export const ELEMENT_FORMATS = Object.fromEntries(
  FORMAT_NAMES.map((format) => [format, [elementOf(format)]]),
) as {
  [F in Format]: [ElementOf<F>];
};

/** One channel of U8, U16, S16 or F32. */
export const greyImage = param.image('U8', 'U16', 'S16', 'F32');

/** Any format of `everydayImage`, or U1. */
export const everydayOrBinaryImage = param.image(...EVERYDAY_FORMATS, 'U1');

/** An image that is set where it is not 0. */
export const maskImage = param.image('U8', 'U1');

/** A list or typed array of what `item` checks, as a list, so that a graph file can hold it. */
export const listOf = <T>(item: z.ZodType<T>, error: string): z.ZodType<T[]> =>
  z.preprocess((value) => (isList(value) ? Array.from(value) : value), z.array(item, { error }));

export type SizeValue = number | Size;

const describeSide = (most: number, isOdd: boolean): string =>
  `${isOdd ? 'an odd' : 'a whole'} number from 1 to ${most}`;

const sideSchema = (most: number, isOdd: boolean, error = describeSide(most, isOdd)): z.ZodType<number> =>
  z
    .int({ error })
    .check(z.gte(1, { error }), z.lte(most, { error }))
    .refine((side) => !isOdd || side % 2 === 1, { error });

/** The side of a square window that has a middle pixel. */
export const oddSideOption = (most: number): OptionParameter<number, 'required'> =>
  new OptionParameter<number, 'required'>(() => sideSchema(most, true));

/** The size of a window: one number for both sides, or `{ width, height }`. `sidesOf` reads it. */
export function sizeOption(most: number, { isOdd = false } = {}): OptionParameter<SizeValue, 'required'> {
  const error = `${describeSide(most, isOdd)}, or { width, height } of such numbers`;
  return new OptionParameter<SizeValue, 'required'>(() => {
    const side = sideSchema(most, isOdd, error);
    return z.union([side, z.strictObject({ width: side, height: side })], { error });
  });
}

export const sidesOf = (size: SizeValue): Size =>
  typeof size === 'number' ? { width: size, height: size } : size;

/** A colour: one number for grey, `[r, g, b]` or `[r, g, b, a]` in the image's own scale, or `'#rrggbb'`. */
export type Color = number | ArrayLike<number> | string;

const HEX_COLOR = /^#(?:[\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/i;

/** A colour: one number for grey, [r, g, b] or [r, g, b, a] in the image's own scale, or '#rrggbb'. `channelsOfColor` reads it. */
export const colorOption = new OptionParameter<Color, 'required'>(() => {
  const error = "a colour: a number, [r, g, b], [r, g, b, a] or '#rrggbb'";
  const list = listOf(z.number({ error }), error).refine(({ length }) => [1, 3, 4].includes(length), {
    error,
  });
  return z.union([z.number(), list, z.string().regex(HEX_COLOR, { error })], { error });
});

function parseHex(text: string, scale: number): number[] {
  const digits =
    text.length < 6 ? [...text.slice(1)].map((digit) => digit + digit) : text.slice(1).match(/../g);
  return (digits ?? []).map((pair) => (Number.parseInt(pair, 16) * scale) / 255);
}

/** The red, green, blue and alpha of a colour, unchecked, where full scale is `opaque`. */
export function rgbaOf(color: Color, opaque: number): number[] {
  const given =
    typeof color === 'string'
      ? parseHex(color, opaque)
      : typeof color === 'number'
        ? [color]
        : Array.from(color);
  const [red, green = red, blue = red, alpha = opaque] = given;
  return [red, green, blue, alpha];
}

/**
 * A colour as one value for each channel of a grey or RGB `format`, rounded to its elements. A fourth channel that it
 * lacks is opaque. It throws, naming the parameter `name`, if the format cannot hold the colour.
 */
export function channelsOfColor(color: Color, format: Format, name: string): number[] {
  const [type, count, opaque] = [elementOf(format), channelCount(format), fullScale(format)];
  const [red, green, blue, alpha] = rgbaOf(color, opaque);
  const refuse = (problem: string): never => {
    throw new VxError('VX_ERROR_INVALID_VALUE', `'${name}' is ${show(color)}, but ${format} ${problem}.`);
  };
  if (count === 1 && (green !== red || blue !== red)) refuse('is grey. Give one number');
  if (count < 4 && alpha !== opaque) refuse('has no alpha. Leave the fourth value out');
  const values = [red, green, blue, alpha].slice(0, count);
  if (type === 'F32') return values;
  const { least, most } = ELEMENTS[type];
  if (!values.every((value) => value >= least && value <= most)) refuse(`holds only ${least} to ${most}`);
  return values.map(Math.round);
}

/** The channels of a colour as arguments of a pixel expression, so that a new colour generates no new code. */
export function colorArguments(
  color: Color,
  format: Format,
  name: string,
  tools: ArgumentTools,
): Expression[] {
  const type = elementOf(format);
  return channelsOfColor(color, format, name).map((value) =>
    type === 'F32' ? tools.floatArgument(value) : tools.argument(value, ELEMENTS[type]),
  );
}
