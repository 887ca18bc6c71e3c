// Conformance cases for channels and colour conversion.
import * as reference from '../reference/channels.js';
import { colorConvert, type Encoding } from '../reference/colour.js';
import type { ColourFormat } from '../reference/picture.js';
import {
  expectSame,
  featureSet,
  kernelCases,
  type Picture,
  Random,
  rule,
  SIZES,
  type Size,
  toObject,
  vx,
} from './tools.js';

/** How many columns and rows share their colour. */
const SHARED = {
  RGB: [1, 1],
  NV12: [2, 2],
  UYVY: [2, 1],
  RGBX: [1, 1],
  NV21: [2, 2],
  YUYV: [2, 1],
  IYUV: [2, 2],
  YUV4: [1, 1],
} as const;
const COLOUR_FORMATS = Object.keys(SHARED) as ColourFormat[];

/** The channels of a colour picture whose colours have this size. */
function channelsOf(size: Size, format: ColourFormat, random: Random): Picture[] {
  const full = { width: size.width * SHARED[format][0], height: size.height * SHARED[format][1] };
  return [full, size, size, size].slice(0, format === 'RGBX' ? 4 : 3).map((own) => random.image(own));
}

const combined = (planes: Picture[], format: ColourFormat): Picture => ({
  ...planes[0],
  format,
  pixels: reference.channelCombine(planes, format),
});

/** A picture of twice `size`, which suits every format. */
function evenPicture({ width, height }: Size, format: ColourFormat | 'U8', random: Random): Picture {
  if (format === 'U8') return random.image({ width: 2 * width, height: 2 * height });
  const [across, down] = SHARED[format];
  return combined(
    channelsOf({ width: (2 * width) / across, height: (2 * height) / down }, format, random),
    format,
  );
}

const ENCODINGS: [ColourFormat, Encoding, ColourFormat | 'U8', Encoding][] = [
  ['NV12', { colorSpace: 'bt601-625', channelRange: 'restricted' }, 'RGB', {}],
  ['RGB', { colorSpace: 'bt601-525' }, 'IYUV', { colorSpace: 'bt601-525', channelRange: 'restricted' }],
  ['RGBX', { colorSpace: 'bt601-525', channelRange: 'restricted' }, 'U8', {}],
  ['UYVY', { channelRange: 'full' }, 'NV21', { channelRange: 'restricted' }],
  ['IYUV', { colorSpace: 'bt601-525' }, 'RGB', { colorSpace: 'bt709' }],
  ['YUV4', { colorSpace: 'bt709' }, 'YUV4', { colorSpace: 'bt601-625' }],
  ['RGB', { colorSpace: 'bt601-625' }, 'RGB', { colorSpace: 'bt601-525' }],
];

export const channels = featureSet('Vision', [
  kernelCases(vx.channelCombine, {
    vary: { size: SIZES, format: COLOUR_FORMATS },
    parameters({ size, format }, random) {
      const [plane0, plane1, plane2, plane3] = channelsOf(size, format, random);
      return { plane0, plane1, plane2, plane3, output: { format } };
    },
    reference: ({ plane0, plane1, plane2, plane3 }, { format }) => ({
      output: combined([plane0, plane1, plane2, plane3].filter(Boolean), format),
    }),
  }),
  kernelCases(vx.channelExtract, {
    vary: { size: SIZES, format: COLOUR_FORMATS, channel: [1, 2, 0, 3] },
    where: ({ format, channel }) => channel < 3 || format === 'RGBX',
    parameters: ({ size, format, channel }, random) => ({
      input: combined(channelsOf(size, format, random), format),
      channel: (format.startsWith('RGB') ? 'rgba' : 'yuv')[channel],
    }),
    reference({ input }, { size, format, channel }) {
      // Packing pictures whose pixels are their own places shows where each byte belongs.
      const sizes = [input, size, size, size].slice(0, format === 'RGBX' ? 4 : 3);
      const places = sizes.map(({ width, height }, index): Picture => {
        const pixels = Array.from({ length: width * height }, (_, at) => (index === channel ? at : -1));
        return { width, height, format: 'U8', pixels };
      });
      const pixels = [...places[channel].pixels];
      reference.channelCombine(places, format).forEach((place, byte) => {
        if (place >= 0) pixels[place] = input.pixels[byte];
      });
      return { output: { ...places[channel], pixels } };
    },
  }),
  kernelCases(vx.colorConvert, {
    vary: {
      size: SIZES,
      from: ['NV12', 'U8', ...COLOUR_FORMATS.filter((format) => format !== 'NV12')],
      to: [...COLOUR_FORMATS, 'U8'],
    },
    where: ({ size, from, to }) => size.width < 100 || (from === 'RGB' && to === 'IYUV'),
    parameters: ({ size, from, to }, random) => ({
      input: evenPicture(size, from, random),
      output: { format: to },
    }),
    reference: ({ input }, { to }) => ({ output: colorConvert(input, to) }),
    tolerance: ({ from, to }) => Number(from.startsWith('RGB') !== to.startsWith('RGB')),
  }),
  ...ENCODINGS.map(([from, source, to, target]) =>
    rule(
      `colorConvert from ${from} ${Object.values(source).join(' ')} to ${to} ${Object.values(target).join(' ')}`,
      async (context) => {
        const picture = evenPicture({ width: 19, height: 8 }, from, new Random(from + to));
        const input = Object.assign(toObject(context, picture), source);
        const output = Object.assign(context.createImage({ width: 38, height: 16, format: to }), target);
        await context.run(vx.colorConvert, { input, output });
        await expectSame(
          'output',
          output,
          colorConvert(picture, to, source, { colorSpace: source.colorSpace, ...target }),
          1,
        );
      },
    ),
  ),
]);
