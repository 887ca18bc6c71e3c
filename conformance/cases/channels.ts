import * as reference from '../reference/channels.js';
import type { ColourFormat } from '../reference/picture.js';
import { featureSet, kernelCases, type Picture, type Random, SIZES, type Size, vx } from './tools.js';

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
]);
