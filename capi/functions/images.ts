// The functions for images.

import type { Channel, Format, Image, Rectangle } from '../../src/index.js';
import {
  type Attributes,
  attribute,
  BYTES,
  enumerated,
  I32,
  querying,
  setting,
  WORD,
} from '../attributes.js';
import { CHANNEL_RANGES, CHANNELS, COLOR_SPACES, MEMORY_TYPES } from '../constants.js';
import {
  action,
  type CFunctions,
  encodeRectangle,
  maker,
  named,
  object,
  orNull,
  rectangle,
  refuse,
  uint,
  word,
} from '../declare.js';
import { DESCRIPTIONS } from '../descriptions.js';
import { formatArgument } from '../format-codes.js';
import { HostMemory, inStep, placements, placeView, swapHandles } from '../host-memory.js';
import type { Link } from '../link.js';
import {
  bytesIn,
  copyPatch,
  hostMemory,
  type MapResults,
  mapPatch,
  type Patch,
  packedStrides,
  restride,
  type Usage,
  unmapping,
  usage,
} from '../patches.js';
import { decodePixel, encodePixel, PIXEL_BYTES } from '../pixels.js';

const ADDRESSING_BYTES = 32;
const SCALE_UNITY = 1024;

/** The bytes of a pixel in a plane, 0 for one bit, and how many of the image's pixels it covers each way. */
function planesOf(format: Format | undefined): { bytes: number; step: number }[] {
  const full = { bytes: 1, step: 1 };
  if (format === 'NV12' || format === 'NV21') return [full, { bytes: 2, step: 2 }];
  if (format === 'IYUV') return [full, { bytes: 1, step: 2 }, { bytes: 1, step: 2 }];
  if (format === 'YUV4') return [full, full, full];
  const bytes =
    { RGB: 3, RGBX: 4, RGBA: 4, UYVY: 2, YUYV: 2 }[format as string] ?? Number(format?.slice(1)) >> 3;
  return format ? [{ bytes, step: 1 }] : [];
}

interface ImagePatch extends Patch {
  readonly step: number;
  /** Of its first element, in the plane. */
  readonly corner: readonly [number, number];
}

/** A rectangle of a plane. For U1 it is the bytes that the rectangle touches, of which only its own bits are written. */
export function patchOf(image: Image, { x, y, width, height }: Rectangle, index: number): ImagePatch {
  const plane = planesOf(image.format)[index] ?? refuse(`The ${image.label} has no plane ${index}.`);
  if (width < 1 || height < 1 || x + width > image.width || y + height > image.height)
    refuse(`${width}×${height} at (${x}, ${y}) does not lie inside the ${image.label}.`);
  const { bytes, step } = plane;
  const corner = [bytes ? Math.floor(x / step) : x >> 3, Math.floor(y / step)] as const;
  const across = bytes ? Math.max(1, Math.floor(width / step)) : ((x + width + 7) >> 3) - corner[0];
  const shape = { elementBytes: bytes || 1, dims: [across, Math.max(1, Math.floor(height / step))] };
  const withRows: ImagePatch['withRows'] = async (mode, use) => {
    using mapped = await image.map({ mode });
    const { data } = mapped.planes[index];
    const stride = mapped.planes[index].stride * data.BYTES_PER_ELEMENT;
    const start = corner[0] * shape.elementBytes + corner[1] * stride;
    use({ data: new Uint8Array(data.buffer, data.byteOffset + start, data.byteLength - start), stride });
  };
  const access = (packed: Uint8Array, mode: 'read' | 'write'): Promise<void> =>
    withRows(mode, ({ data, stride }) => {
      if (!bytes && mode === 'write') keepOuterBits(packed, data, stride, across, x, x + width);
      restride(shape, packed, data, [shape.elementBytes, stride], mode === 'read');
    });
  return {
    ...shape,
    step,
    corner,
    withRows: bytes ? withRows : undefined,
    async read() {
      const packed = new Uint8Array(bytesIn(shape));
      await access(packed, 'read');
      return packed;
    },
    write: (packed) => access(packed, 'write'),
  };
}

function keepOuterBits(
  packed: Uint8Array,
  rows: Uint8Array,
  stride: number,
  across: number,
  left: number,
  right: number,
): void {
  const ends = [
    [0, (1 << (left % 8)) - 1],
    [across - 1, right % 8 ? 255 << (right % 8) : 0],
  ];
  for (let y = 0; y < packed.length / across; y++)
    for (const [byte, outer] of ends)
      packed[y * across + byte] = (packed[y * across + byte] & ~outer) | (rows[y * stride + byte] & outer);
}

/** The size and the strides that the program gives. U1 has its stride along a row in bits, which must be 1. */
export function readAddressing(
  link: Link,
  address: number,
  format: Format,
): { width: number; height: number; strides: number[] } {
  const view = link.view(address, ADDRESSING_BYTES);
  const [width, height, strideX, strideY] = new Int32Array(view.buffer);
  if (format === 'U1' && (strideX !== 0 || view.getUint16(30, true) !== 1))
    refuse('U1 needs a stride_x of 0 and a stride_x_bits of 1.');
  return { width, height, strides: [format === 'U1' ? 1 : strideX, strideY] };
}

function writeAddressing(
  link: Link,
  address: number,
  image: Image,
  part: Rectangle,
  { step }: ImagePatch,
  [strideX, strideY]: readonly number[],
): void {
  const isBits = image.format === 'U1';
  const scale = SCALE_UNITY / step;
  const width = part.width + (isBits ? part.x % 8 : 0);
  link.write(
    address,
    Int32Array.of(
      width,
      part.height,
      isBits ? 0 : strideX,
      strideY,
      scale,
      scale,
      step,
      step | ((isBits ? 1 : 8 * strideX) << 16),
    ),
  );
}

/** Maps a rectangle of a plane, and describes its addressing at `layout`. */
export function mapImage(
  link: Link,
  image: Image,
  part: Rectangle,
  plane: number,
  layout: number,
  mode: Usage,
  results: MapResults,
): Promise<void> {
  const patch = patchOf(image, part, plane);
  const placed = placements.get(image);
  if (!placed) {
    writeAddressing(link, layout, image, part, patch, packedStrides(patch));
    return mapPatch(link, image, patch, mode, results);
  }
  const { memory, start } = placed;
  const host = memory.planes[placed.plane ?? plane];
  const first = { x: start[0], y: start[1], width: 1, height: 1 };
  const origin = patchOf(memory.owner as Image, first, placed.plane ?? plane).corner;
  writeAddressing(link, layout, image, part, patch, host.strides);
  const address = host.strides.reduce(
    (sum, stride, axis) => sum + stride * (origin[axis] + patch.corner[axis]),
    host.address,
  );
  return memory.map(link, image, address, mode, results);
}

function bytesOf(image: Image): number {
  const whole = { x: 0, y: 0, width: image.width, height: image.height };
  return planesOf(image.format).reduce((sum, _, plane) => sum + bytesIn(patchOf(image, whole, plane)), 0);
}

const ATTRIBUTES: Attributes<Image> = {
  3: attribute(WORD, (image: Image) => planesOf(image.description.format).length),
  4: attribute(
    enumerated(COLOR_SPACES),
    (image: Image) => image.colorSpace,
    (image, space) => Object.assign(image, { colorSpace: space }),
  ),
  5: attribute(
    enumerated(CHANNEL_RANGES),
    (image: Image) => image.channelRange,
    (image, range) => Object.assign(image, { channelRange: range }),
  ),
  6: attribute(WORD, bytesOf),
  7: attribute(enumerated(MEMORY_TYPES), (image: Image) => (placements.has(image) ? 'host' : 'none')),
  8: attribute(I32, (image: Image) => Number(image.isUniform)),
  9: attribute(BYTES, (image: Image) =>
    encodePixel(
      image.uniformValue ?? refuse(`The ${image.label} is not uniform.`, 'VX_ERROR_NOT_SUPPORTED'),
      image.format,
    ),
  ),
};

const image = object('image');
const format = formatArgument;

export const imageFunctions: CFunctions = {
  vxCreateImage: maker([object('context'), uint, uint, format], (_, context, width, height, format) =>
    context.createImage({ width, height, format: format as Format }),
  ),
  vxCreateVirtualImage: maker([object('graph'), uint, uint, format], (_, graph, width, height, format) =>
    graph.createVirtualImage({ width: width || undefined, height: height || undefined, format }).retain(),
  ),
  vxCreateUniformImage: maker(
    [object('context'), uint, uint, format, word],
    (link, context, width, height, format, value) =>
      context.createUniformImage({
        width,
        height,
        format: format as Format,
        value: decodePixel(link.read(value, PIXEL_BYTES), format),
      }),
  ),
  vxCreateImageFromROI: maker([image, rectangle], (_, parent, part) =>
    placeView(parent.region(part), parent, [part.x, part.y]),
  ),
  vxCreateImageFromChannel: maker([image, named(CHANNELS)], (_, parent, channel) =>
    placeView(parent.channel(channel as Channel), parent, [], 'yuv'.indexOf(channel as Channel)),
  ),
  vxCreateImageFromHandle: maker(
    [object('context'), format, word, word, hostMemory],
    (link, context, format, layouts, pointers) => {
      const given = planesOf(format).map((_, index) =>
        readAddressing(link, layouts && layouts + index * ADDRESSING_BYTES, format as Format),
      );
      const addresses = link.readWords(pointers, given.length);
      const { width, height } = given[0] ?? {};
      const made = context.createImage({ width, height, format: format as Format });
      const planes = given.map(({ strides }, index) => ({
        address: addresses[index],
        strides,
        patch: patchOf(made, made.validRegion, index),
      }));
      placements.set(made, { memory: new HostMemory(made, planes), start: [0, 0] });
      return made;
    },
  ),
  vxSwapImageHandle: action([image, word, word, word], (link, image, next, previous, count) => {
    const addresses = swapHandles(image, next && count <= 4 ? link.readWords(next, count) : undefined, count);
    if (previous) link.writeWords(previous, addresses);
  }),
  vxQueryImage: querying<Image>('image', { ...DESCRIPTIONS.image, ...ATTRIBUTES }),
  vxSetImageAttribute: setting('image', ATTRIBUTES),
  vxSetImagePixelValues: action([image, word], (link, image, value) =>
    inStep(link, image, 'write', () => image.fill(decodePixel(link.read(value, PIXEL_BYTES), image.format))),
  ),
  vxGetValidRegionImage: action([image, word], (link, image, address) =>
    link.write(address, encodeRectangle(image.validRegion)),
  ),
  vxSetImageValidRectangle: action([image, orNull(rectangle)], (_, image, validRegion) =>
    Object.assign(image, { validRegion }),
  ),
  vxCopyImagePatch: action(
    [image, rectangle, uint, word, word, usage, hostMemory],
    (link, image, part, plane, layout, address, mode) => {
      const { strides } = readAddressing(link, layout, image.format);
      return inStep(link, image, mode, () =>
        copyPatch(link, patchOf(image, part, plane), mode, address, strides),
      );
    },
  ),
  vxMapImagePatch: action(
    [image, rectangle, uint, word, word, word, usage, hostMemory, uint],
    (link, image, part, plane, id, layout, address, mode) =>
      mapImage(link, image, part, plane, layout, mode, { id, address }),
  ),
  vxUnmapImagePatch: unmapping('image'),
};
