// How the pixels of each format lie in an image's planes: cropping, viewing and filling them, and finding a channel.
import { either, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { ELEMENTS } from '../shape/element.js';
import {
  type Channel,
  channelNumber,
  FORMATS,
  type Format,
  granularity,
  isGrey,
  isRgb,
  type Pixels,
} from '../shape/format.js';
import { checkRectangle, type Rectangle, type Size } from '../shape/rectangle.js';
import { bytesOf, toElement } from './element.js';
import type { Image } from './image.js';
import type { Plane } from './plane.js';

/** The memory of one plane of an image. */
export interface PlaneView<F extends Format = Format> extends Size {
  /** The number of elements in a pixel. */
  readonly channels: number;
  /** Channel c of pixel (x, y) is `data[y * stride + x * channels + c]`. */
  readonly data: Pixels<F>;
  /** The elements of `data` from one row to the next, which may be more than a row needs. */
  readonly stride: number;
}

/** An image's pixels in the engine's memory, not a copy. `data`, `stride` and `channels` are those of the first plane. */
export interface ImageView<F extends Format = Format> extends PlaneView<F> {
  /** The image's pixel format. */
  readonly format: F;
  /** Every plane. Only NV12, NV21, IYUV and YUV4 have more than one. */
  readonly planes: readonly PlaneView<F>[];
}

/** Refuses a rectangle that is empty, leaves the image, or splits what its format stores together. */
export function checkPart(image: Image, rectangle: Rectangle, what: string): Rectangle {
  const part = checkRectangle(rectangle, image, what);
  if (part.width === 0 || part.height === 0)
    throw new VxError('VX_ERROR_INVALID_DIMENSION', `${what} is empty.`);
  if (image.format === 'U1' && part.x % 8 !== 0) {
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `${what} starts at x = ${part.x}, but U1 needs a multiple of 8.`,
    );
  }
  const { x, y } = granularity(image.format);
  if (part.x % x || part.width % x || part.y % y || part.height % y) {
    const message = `${what} splits pixels that share their colour. ${image.format} needs even coordinates and sizes.`;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
  }
  return part;
}

export function cropPlanes(image: Image, { x, y, width, height }: Rectangle): Plane[] {
  const { planes } = image;
  return FORMATS[image.format].map(({ stepX, stepY }, index) =>
    planes[index].crop(x / stepX, y / stepY, width / stepX, height / stepY),
  );
}

export function viewOf<F extends Format>(image: Image<F>, region: Rectangle): ImageView<F> {
  const planes = cropPlanes(image, region).map((stored): PlaneView<F> => {
    const plane = image.format === 'UYVY' || image.format === 'YUYV' ? stored.reinterpret('U8', 2) : stored;
    const { width, height, channels } = plane;
    return { width, height, channels, data: plane.data as Pixels<F>, stride: plane.elementStride };
  });
  return { ...planes[0], format: image.format, planes };
}

export function locateChannel(image: Image, channel: Channel | number): { plane: Plane; index: number } {
  const formats = FORMATS[image.format];
  const names: Channel[] = isRgb(image.format)
    ? [...formats[0].channels]
    : isGrey(image.format)
      ? ['y']
      : ['y', 'u', 'v'];
  const name = typeof channel === 'number' ? names[channel] : channel;
  const at = formats.findIndex(({ channels }) => channels.includes(name));
  if (at < 0) {
    const message = `The ${image.label} has no channel ${show(channel)}, only ${either(names.map(show))}.`;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
  }
  const { channels } = formats[at];
  const twice = channels.indexOf(name) !== channels.lastIndexOf(name);
  return {
    plane: twice ? image.planes[at].reinterpret('U8', 2) : image.planes[at],
    index: channels.indexOf(name),
  };
}

export function fillPlanes(image: Image, value: number | readonly number[]): void {
  const valueFor = (channel: Channel): unknown =>
    Array.isArray(value) ? value[channelNumber(channel)] : value;
  const pixels = FORMATS[image.format].map(({ type, channels }) =>
    channels.map((channel) => Number(toElement(type, valueFor(channel), `The value for the ${image.label}`))),
  );
  image.change(() =>
    image.planes.forEach((plane, index) => {
      const { array } = ELEMENTS[plane.type];
      const pixel = plane.type === 'U1' ? [255 * pixels[index][0]] : pixels[index];
      const data = new array((plane.rowBytes * plane.height) / array.BYTES_PER_ELEMENT) as Pixels<Format>;
      data.set(pixel);
      for (let done = pixel.length; done < data.length; done *= 2) data.copyWithin(done, 0, done);
      plane.copyFrom(bytesOf(data));
    }),
  );
}
