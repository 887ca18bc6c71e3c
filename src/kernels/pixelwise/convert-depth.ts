// Changes the depth of an image: by shifting to and from S16, as OpenVX does, and by scaling among the rest.

import { VxError } from '../../base/error.js';
import { eachChannel, rescaled } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Format } from '../../shape/format.js';
import { everydayOrBinaryImage } from '../declarations.js';
import { overflow } from './overflow.js';

const OUTPUTS = {
  U1: ['U8', 'S16'],
  U8: ['S16', 'U1', 'U16', 'F32'],
  S16: ['U8', 'U1'],
  U16: ['U8', 'F32'],
  F32: ['U8', 'U16'],
  RGB: ['RGB16', 'RGBF32'],
  RGBX: ['RGBA16'],
  RGBA: ['RGBA16'],
  RGB16: ['RGB', 'RGBF32'],
  RGBA16: ['RGBA', 'RGBX'],
  RGBF32: ['RGB', 'RGB16'],
} as const;

const isScaled = (from: Format, to: Format): boolean =>
  ![from, to].every((format) => ['U1', 'U8', 'S16'].includes(format));

export const convertDepth = defineKernel({
  name: 'convertDepth',
  summary:
    'U8 to S16, shifted left; S16 to U8, shifted right; either to or from U1; and grey or colour among 8 bits, 16 bits and floats.',
  notes:
    'Among 8 bits, unsigned 16 bits and floats, white stays white: 255, 65,535 or 1. The result is rounded to the nearest and saturated.',
  inputs: {
    input: everydayOrBinaryImage.describe('The grey or RGB image to convert.'),
    overflow: overflow.describe(
      "What becomes of an S16 value that U8 cannot hold: 'saturate' clamps it, and 'wrap' keeps its low bits.",
    ),
    shift: param
      .scalar('S32')
      .default(0)
      .describe(
        'How many bits, from 0 to 7, U8 is shifted left to S16, or S16 right to U8. A scalar that leaves that range after verify() is clamped.',
      ),
  },
  outputs: {
    output: everydayOrBinaryImage
      .usually('input', OUTPUTS)
      .describe(
        'The converted image. Unless you ask for a format, U8 becomes S16, 8-bit colour gets 16 bits, and everything else gets 8.',
      ),
  },
  validate({ input, output, overflow, shift }) {
    if (!shift.isVirtual && (shift.value < 0 || shift.value > 7)) {
      throw new VxError('VX_ERROR_INVALID_VALUE', `'shift' is ${shift.value}, but must be from 0 to 7.`);
    }
    const { format = OUTPUTS[input.format][0] } = output.description;
    if (isScaled(input.format, format) && (overflow === 'wrap' || shift.isVirtual || shift.value !== 0)) {
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `${input.format} is scaled to ${format} so that white stays white. Leave out 'shift' and 'overflow'.`,
      );
    }
  },
  pixel({ input, overflow, shift }, { outputs }) {
    const { format } = outputs.output;
    if (isScaled(input.object.format, format))
      return {
        output: eachChannel(input, (channel) => rescaled(channel, input.object.format, format), outputs),
      };
    const count = shift.clamp(0, 7);
    if (format === 'U1') return { output: input.eq(0).select(0, 1) };
    if (input.object.format === 'U1') return { output: input.gt(0).select(format === 'U8' ? 255 : -1, 0) };
    return { output: format === 'S16' ? input.shl(count) : input.shr(count)[overflow]('U8') };
  },
});
