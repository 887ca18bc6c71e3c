// Puts grey images together as the channels of a colour image.
import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import {
  type Channel,
  channelCount,
  channelNumber,
  FORMATS,
  granularity,
  RGB_FORMATS,
  YUV_FORMATS,
} from '../../shape/format.js';

const grey = param.image('U8', 'U16', 'F32');
const plane = grey.like('plane0').anySize();

/** For each depth, the usual formats of three and of four channels, and then the others. */
const OUTPUTS = {
  U8: ['RGB', 'RGBX', 'RGBA', ...YUV_FORMATS],
  U16: ['RGB16', 'RGBA16'],
  F32: ['RGBF32'],
} as const;

export const channelCombine = defineKernel({
  name: 'channelCombine',
  summary: 'A colour image from R, G, B and perhaps A, or from Y, U and V.',
  inputs: {
    plane0: grey.describe('The red channel, or Y.'),
    plane1: plane.describe("The green channel, or U at the output's size for it."),
    plane2: plane.describe("The blue channel, or V at the output's size for it."),
    plane3: plane.optional().describe('The fourth channel, which is alpha or X.'),
  },
  outputs: {
    output: param
      .image(...RGB_FORMATS, ...YUV_FORMATS)
      .like('plane0', OUTPUTS)
      .describe(
        "The colour image, of the planes' depth. Unless you ask for another format, U8 gives RGB, or RGBX with four planes.",
      ),
  },
  validate({ plane0, plane1, plane2, plane3, output }) {
    const [three, four = three] = OUTPUTS[plane0.format];
    const { format = plane3 ? four : three } = output.description;
    if ((channelCount(format) === 4) !== (plane3 !== undefined)) {
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `${format} ${plane3 ? 'has no use for' : 'needs'} 'plane3'.`,
      );
    }
    const step = granularity(format);
    const [width, height] = [plane0.width / step.x, plane0.height / step.y];
    for (const [name, image] of Object.entries({ plane1, plane2, plane3 })) {
      if (!image || (image.width === width && image.height === height)) continue;
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `'${name}' is ${image.summary}, but ${format} needs ${width}×${height}.`,
      );
    }
    return { output: { format } };
  },
  pixel({ plane0, plane1, plane2, plane3 }, { outputs }) {
    const sources = [plane0, plane1, plane2, plane3] as Sampler[];
    // A pixel of UYVY or YUYV holds the Y of two neighbours.
    const value = (channel: Channel, index: number, all: readonly Channel[]): Expression =>
      channel === 'y' && all.length > 1 ? plane0.stepped(2, 1, index >> 1) : sources[channelNumber(channel)];
    return { output: { planes: FORMATS[outputs.output.format].map(({ channels }) => channels.map(value)) } };
  },
});
