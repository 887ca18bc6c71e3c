import { VxError } from '../../base/error.js';
import type { Expression } from '../../compiler/expression.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { type Channel, channelNumber, FORMATS, granularity } from '../../shape/format.js';

const plane = param.image('U8').anySize();

export const channelCombine = defineKernel({
  name: 'channelCombine',
  summary: 'A colour image from R, G, B and perhaps A, or from Y, U and V.',
  inputs: { plane0: param.image('U8'), plane1: plane, plane2: plane, plane3: plane.optional() },
  outputs: { output: param.image('RGB', 'RGBX', 'NV12', 'NV21', 'UYVY', 'YUYV', 'IYUV', 'YUV4') },
  validate({ plane0, plane1, plane2, plane3, output }) {
    const { format = plane3 ? 'RGBX' : 'RGB' } = output.description;
    if ((format === 'RGBX') !== (plane3 !== undefined)) {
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
