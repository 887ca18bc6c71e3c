// The colour kernels on the formats that OpenVX lacks: alpha, 16-bit colour and floats.
import { colorConvert } from '../reference/colour.js';
import { convert, whiteOf } from '../reference/depths.js';
import { joinChannels, splitChannels } from '../reference/picture.js';
import {
  expectSame,
  featureSet,
  kernelCases,
  type Picture,
  Random,
  rule,
  SIZES,
  toObject,
  vx,
} from './tools.js';

const ADDED = ['RGBA16', 'RGBF32', 'RGBA', 'RGB16'] as const;
const FORMATS = [...ADDED, 'U8', 'U16', 'F32', 'RGB', 'RGBX'] as const;
const SMALL = SIZES.slice(0, -1);

/** Floats go a little past black and white. */
const noise = (random: Random, size: (typeof SIZES)[number], format: Picture['format']): Picture =>
  random.image(size, format, whiteOf(format) === 1 ? [-0.1, 1.1] : undefined);

/** A sum in F32 may round the other way. Whole numbers that are only scaled may not. */
function toleranceOf(from: Picture['format'], to: Picture['format']): number {
  const isSummed = from.startsWith('RGB') && !to.startsWith('RGB');
  return whiteOf(to) === 1 ? 3e-7 : Number(isSummed || whiteOf(from) === 1);
}

export const depths = featureSet('Everyday', [
  kernelCases(vx.colorConvert, {
    vary: {
      size: SMALL,
      from: FORMATS,
      to: ['U8', 'RGBA', 'RGBF32', 'U16', 'F32', 'RGB', 'RGBX', 'RGB16', 'RGBA16'],
    },
    parameters: ({ size, from, to }, random) => ({
      input: noise(random, size, from),
      output: { format: to },
    }),
    reference: ({ input }, { to }) => ({ output: convert(input, to) }),
    tolerance: ({ from, to }) => toleranceOf(from, to),
  }),
  ...(['NV12', 'UYVY'] as const).map((yuv) =>
    rule(`colorConvert between ${yuv} and RGB16`, async (context) => {
      const size = { width: 38, height: 4 };
      const [rgb, frame] = (['RGB', yuv] as const).map((format) => new Random(yuv).image(size, format));
      const input = toObject(context, convert(rgb, 'RGB16'));
      const there = await context.run(vx.colorConvert, { input, output: { format: yuv } });
      await expectSame(yuv, there.output, colorConvert(rgb, yuv), 1);
      const back = await context.run(vx.colorConvert, {
        input: toObject(context, frame),
        output: { format: 'RGB16' },
      });
      await expectSame('RGB16', back.output, convert(colorConvert(frame, 'RGB'), 'RGB16'), 129);
    }),
  ),
  rule('a restricted range of 16 bits runs from 4096 to 60160', async (context) => {
    const input = context.createImage({ width: 2, height: 1, format: 'U16', data: [4096, 60_160] });
    input.channelRange = 'restricted';
    const { output } = await context.run(vx.colorConvert, { input });
    await expectSame('The colours', await output.read(), [0, 0, 0, 65_535, 65_535, 65_535]);
  }),
  kernelCases(vx.convertDepth, {
    vary: {
      size: SMALL,
      formats: [
        ['RGBA16', 'RGBA'],
        ['RGBF32', 'RGB16'],
        ['RGB', 'RGBF32'],
        ['RGB', 'RGB16'],
        ['RGBA', 'RGBA16'],
        ['RGBX', 'RGBA16'],
        ['RGBA16', 'RGBX'],
        ['RGB16', 'RGB'],
        ['RGB16', 'RGBF32'],
        ['RGBF32', 'RGB'],
        ['U8', 'U16'],
        ['U8', 'F32'],
        ['U16', 'U8'],
        ['U16', 'F32'],
        ['F32', 'U8'],
        ['F32', 'U16'],
      ],
    },
    parameters: ({ size, formats: [from, format] }, random) => ({
      input: noise(random, size, from),
      output: { format },
    }),
    reference: ({ input, output }) => ({ output: convert(input, output.format) }),
    tolerance: ({ formats: [from, to] }) => toleranceOf(from, to),
    softwareCases: 2,
  }),
  kernelCases(vx.channelExtract, {
    vary: { size: SMALL, format: ADDED, channel: [3, 2, 0] },
    where: ({ format, channel }) => channel < 3 || format.startsWith('RGBA'),
    parameters: ({ size, format, channel }, random) => ({ input: random.image(size, format), channel }),
    reference: ({ input, channel }) => ({ output: splitChannels(input)[channel] }),
    softwareCases: 1,
  }),
  kernelCases(vx.channelCombine, {
    vary: { size: SMALL, format: ADDED },
    parameters({ size, format }, random) {
      const [plane0, plane1, plane2, plane3] = splitChannels(random.image(size, format));
      return { plane0, plane1, plane2, plane3, output: format === 'RGBA' ? { format } : undefined };
    },
    reference: ({ plane0, plane1, plane2, plane3 }, { format }) => ({
      output: joinChannels([plane0, plane1, plane2, plane3].filter(Boolean), format),
    }),
    softwareCases: 1,
  }),
]);
