// What the kernels of tone share: numbers that may be objects, colours in place of images, and changes of depth.

import { type ArgumentTools, Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { channelsOf } from '../../nodes/channels.js';
import { param } from '../../nodes/parameter.js';
import { Sampler } from '../../nodes/sampler.js';
import { EVERYDAY_FORMATS, type Format } from '../../shape/format.js';
import { type Color, colorArguments } from '../declarations.js';

/** The types of the scalars and arrays that may stand for plain numbers. */
export const LEVEL_TYPES = ['F32', 'U8', 'U16', 'S16', 'S32', 'U32'] as const;

export const levelScalar = param.scalar(...LEVEL_TYPES);

/** A scalar or a plain number as a float. Neither is compiled in. */
export const levelOf = (level: Expression | number, tools: ArgumentTools): Expression =>
  level instanceof Expression ? level.toFloat() : tools.floatArgument(level);

/** The channels of an image, or those of a colour in `format`. */
export const channelsOrColor = (
  source: Sampler<Image> | Color,
  format: Format,
  name: string,
  tools: ArgumentTools,
): Expression[] =>
  source instanceof Sampler ? channelsOf(source) : colorArguments(source, format, name, tools);

export const anyDepth = param.image(...EVERYDAY_FORMATS, 'S32', 'U32');

/** For each format, itself and then those that differ in depth or in a fourth channel. */
export const OTHER_DEPTHS = {
  U8: ['U8', 'U16', 'S16', 'F32', 'S32', 'U32'],
  U16: ['U16', 'U8', 'S16', 'F32', 'S32', 'U32'],
  S16: ['S16', 'U8', 'U16', 'F32', 'S32', 'U32'],
  F32: ['F32', 'U8', 'U16', 'S16', 'S32', 'U32'],
  S32: ['S32', 'U8', 'U16', 'S16', 'F32', 'U32'],
  U32: ['U32', 'U8', 'U16', 'S16', 'F32', 'S32'],
  RGB: ['RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16', 'RGBF32'],
  RGBX: ['RGBX', 'RGB', 'RGBA', 'RGB16', 'RGBA16', 'RGBF32'],
  RGBA: ['RGBA', 'RGB', 'RGBX', 'RGB16', 'RGBA16', 'RGBF32'],
  RGB16: ['RGB16', 'RGB', 'RGBX', 'RGBA', 'RGBA16', 'RGBF32'],
  RGBA16: ['RGBA16', 'RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBF32'],
  RGBF32: ['RGBF32', 'RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16'],
} as const;

/** For each colour format, itself and then the others of its depth. */
export const SAME_DEPTH = {
  RGB: ['RGB', 'RGBX', 'RGBA'],
  RGBX: ['RGBX', 'RGB', 'RGBA'],
  RGBA: ['RGBA', 'RGB', 'RGBX'],
  RGB16: ['RGB16', 'RGBA16'],
  RGBA16: ['RGBA16', 'RGB16'],
  RGBF32: ['RGBF32'],
} as const;
