// Reference code for combining channels.
import { type ColourFormat, joinChannels, type Picture } from './picture.js';

/** The packed bytes of a colour image with these channels. `channelExtract` must give each of them back. */
export function channelCombine(channels: readonly Picture[], format: ColourFormat): number[] {
  const [y, u, v] = channels.map(({ pixels }) => pixels);
  switch (format) {
    case 'RGB':
    case 'RGBX':
      return [...joinChannels(channels, format).pixels];
    case 'NV12':
      return [...y, ...u.flatMap((value, index) => [value, v[index]])];
    case 'NV21':
      return [...y, ...u.flatMap((value, index) => [v[index], value])];
    case 'UYVY':
      return u.flatMap((value, index) => [value, y[2 * index], v[index], y[2 * index + 1]]);
    case 'YUYV':
      return u.flatMap((value, index) => [y[2 * index], value, y[2 * index + 1], v[index]]);
    case 'IYUV':
    case 'YUV4':
      return [...y, ...u, ...v];
  }
}
