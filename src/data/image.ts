// Images: their attributes, their regions and channels as views, and access to their pixels.

import * as z from 'zod';
import { check, oneOf, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import {
  type Channel,
  channelCount,
  type ElementOf,
  elementOf,
  FORMAT_NAMES,
  FORMATS,
  type Format,
  granularity,
  isGrey,
  type Pixels,
} from '../shape/format.js';
import { checkRectangle, intersect, type Rectangle, type Size, wholeOf } from '../shape/rectangle.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import type { Box } from './footprint.js';
import { type GpuAccessOptions, shareBuffers } from './gpu-access.js';
import { type MapOptions, type MappedImage, mapImage } from './image-mapping.js';
import { checkPart, cropPlanes, fillPlanes, type ImageView, locateChannel, viewOf } from './image-planes.js';
import type { Plane } from './plane.js';

/** The size and the pixel format of an image. */
export interface ImageDescription<F extends Format = Format> extends Size {
  /** The channels of a pixel and their type, such as `'U8'` for grey or `'RGB'`. */
  readonly format: F;
}

/** Where one plane of an image is on the GPU, from `image.gpuPlanes()`. */
export interface GpuPlane {
  /** The buffer on the context's device. */
  readonly buffer: GPUBuffer;
  /** The bytes from the start of the buffer to the first pixel. */
  readonly offset: number;
  /** The bytes from one row to the next. */
  readonly stride: number;
}

/** The standard that relates an image's YUV values to RGB. Grey images have `'none'`. */
export type ColorSpace = 'none' | 'bt601-525' | 'bt601-625' | 'bt709';
/** Whether values span the whole range, or the restricted range of video (16 to 235 for Y). */
export type ChannelRange = 'full' | 'restricted';

/** What was set on an image itself, and does not follow from its format or its parent. */
export interface ImageAttributes {
  readonly colorSpace?: ColorSpace;
  readonly channelRange?: ChannelRange;
  readonly validRegion?: Rectangle;
}

const colorSpaces = oneOf<ColorSpace>(['none', 'bt601-525', 'bt601-625', 'bt709']);
const channelRanges = oneOf<ChannelRange>(['full', 'restricted']);
const side = wholeNumber(1, LIMITS.imageSide);

export const imageKind: DataKind<Image> = {
  name: 'image',
  schema: z.strictObject({ width: side, height: side, format: oneOf(FORMAT_NAMES) }),
  typeField: 'format',
  construct: (home, declared) => new Image(home, declared),
};

/**
 * A two-dimensional grid of pixels in one `Format`, grey or colour. Make one with `context.createImage()` or with
 * `readImage()` of `vxgraph/io`, or get one as the output of a node.
 *
 * The engine owns the pixels, which may be on the CPU or the GPU. `read()` and `write()` copy them, `map()` gives
 * access without a copy, and `region()` gives a view of a rectangle. Free an image with `release()` or `using`.
 */
export class Image<F extends Format = Format> extends DataObject<ImageDescription<F>> {
  readonly kind = 'image';
  /** @internal */
  readonly dataKind: DataKind = imageKind;
  #uniformValue: number | readonly number[] | undefined;
  #colorSpace: ColorSpace | undefined;
  #channelRange: ChannelRange | undefined;
  #validRegion: Rectangle | undefined;
  /** Where a region lies in its parent. */
  #origin: Rectangle | undefined;

  /** Its width in pixels. */
  get width(): number {
    return this.field('width');
  }

  /** Its height in pixels. */
  get height(): number {
    return this.field('height');
  }

  /** Its pixel format. */
  get format(): F {
    return this.field('format');
  }

  override get summary(): string {
    const { format, width, height } = this.description;
    return [format, (width ?? height) && `${width ?? '?'}×${height ?? '?'}`].filter(Boolean).join(' ');
  }

  /** Whether it was made with one value for every pixel. */
  get isUniform(): boolean {
    return this.#uniformValue !== undefined;
  }

  /** The value of every pixel, if it is a uniform image. */
  get uniformValue(): number | readonly number[] | undefined {
    return this.#uniformValue;
  }

  override get isReadOnly(): boolean {
    return this.isUniform || super.isReadOnly;
  }

  /** The colour space that `colorConvert` uses for its YUV values: by default `'bt709'`, or `'none'` for grey. */
  get colorSpace(): ColorSpace {
    return (
      this.#colorSpace ??
      this.#whole?.colorSpace ??
      (isGrey(this.description.format ?? 'U8') ? 'none' : 'bt709')
    );
  }

  set colorSpace(space: ColorSpace) {
    this.#colorSpace = check(colorSpaces, space, `The colour space of the ${this.label}`);
    this.scope.revision++;
  }

  /** @internal Whether it was given a colour space. */
  get hasColorSpace(): boolean {
    return this.#colorSpace !== undefined || (this.#whole?.hasColorSpace ?? false);
  }

  /** The range of values that `colorConvert` assumes for it: by default `'full'`. */
  get channelRange(): ChannelRange {
    return this.#channelRange ?? this.#whole?.channelRange ?? 'full';
  }

  /** @internal Whether it was given a channel range. */
  get hasChannelRange(): boolean {
    return this.#channelRange !== undefined || (this.#whole?.hasChannelRange ?? false);
  }

  set channelRange(range: ChannelRange) {
    this.#channelRange = check(channelRanges, range, `The channel range of the ${this.label}`);
    this.scope.revision++;
  }

  /** The image that it is a region of. */
  get #whole(): Image | undefined {
    return this.#origin && (this.view?.parent as Image);
  }

  /**
   * The rectangle of pixels that do not depend on an undefined border. Assign `undefined` to reset it to the whole
   * image.
   */
  get validRegion(): Rectangle {
    this.assertAlive();
    if (this.#validRegion) return this.#validRegion;
    const origin = this.#origin;
    if (!origin || !this.view) return wholeOf(this);
    return (this.view.parent as Image).validPartOf(origin);
  }

  set validRegion(region: Rectangle | undefined) {
    this.assertAlive();
    this.#validRegion = region ? checkRectangle(region, this, 'The valid region') : undefined;
  }

  /** @internal */
  get ownAttributes(): ImageAttributes {
    return { colorSpace: this.#colorSpace, channelRange: this.#channelRange, validRegion: this.#validRegion };
  }

  /** @internal */
  set ownAttributes({ colorSpace, channelRange, validRegion }: ImageAttributes) {
    if (colorSpace === undefined) this.#colorSpace = undefined;
    else if (colorSpace !== this.#colorSpace) this.colorSpace = colorSpace;
    if (channelRange === undefined) this.#channelRange = undefined;
    else if (channelRange !== this.#channelRange) this.channelRange = channelRange;
    this.validRegion = validRegion;
  }

  /** Returns a copy of its pixels, in a new array or in `into`. Rows are tightly packed, and planes follow each other. */
  read(): Promise<Pixels<F>>;
  read<Into extends Uint8ClampedArray>(
    into: Into & (Uint8Array extends Pixels<F> ? unknown : never),
  ): Promise<Into>;
  read(into?: Pixels<F>): Promise<Pixels<F>>;
  read(into?: Pixels<F> | Uint8ClampedArray): Promise<unknown> {
    return this.whenReadable(() => this.pack(into as Pixels<F>));
  }

  /** Replaces all its pixels with a copy of `data`, laid out as `read()` gives them. */
  write(data: ArrayLike<number>): void {
    if (!this.postpone('write', data)) this.unpack(data);
  }

  /** Returns a view of a rectangle, which shares its pixels with this image. */
  region(rectangle: Rectangle): Image<F> {
    this.assertAlive();
    const origin = checkPart(this, rectangle, `A region of the ${this.label}`);
    const { width, height } = origin;
    const { format, view } = this;
    const [left, top] = [origin.x, origin.y].map((start, axis) => start + (view?.box[axis]?.[0] ?? 0));
    const planes = cropPlanes(this, origin);
    const inside: Box = [[left, left + width], [top, top + height], view?.box[2]];
    const region = new Image<F>(
      { scope: this.scope, ownership: 'user' },
      {},
      {
        parent: this,
        // A view of another shape has no coordinates in common with its base, so a part of it counts as all of it.
        box: view && !this.#isAligned ? view.box : inside,
        recipe: ['region', origin],
        describe: () => ({ width, height, format }),
        planes: () => planes,
      },
    );
    region.#origin = origin;
    return region;
  }

  /**
   * Returns the image itself, with a new reference. With `dims` and `type`, this lets code treat images and tensors
   * alike.
   */
  asImage(): Image<F> {
    return this.retain();
  }

  /** Its shape as a tensor: `[width, height]`, or `[channels, width, height]` for colour. */
  get dims(): readonly number[] {
    const count = channelCount(this.format);
    return count > 1 ? [count, this.width, this.height] : [this.width, this.height];
  }

  /** The type of one channel of a pixel, such as `'U8'` for RGB. */
  get type(): ElementOf<F> {
    return elementOf(this.format);
  }

  /** Returns a U8 view of a channel that is stored in its own plane, such as the Y of NV12 or the U of IYUV. */
  channel(channel: Channel): Image<'U8'> {
    this.assertAlive();
    const formats = FORMATS[this.format];
    const index = formats.findIndex(({ channels }) => channels.length === 1 && channels[0] === channel);
    if (index < 0 || formats.length === 1) {
      const message = `Channel ${show(channel)} of the ${this.label} has no plane to itself. Use channelExtract.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    const plane = this.planes[index];
    return new Image<'U8'>(
      { scope: this.scope, ownership: 'user' },
      {},
      {
        parent: this,
        box: [this.view?.box[0], this.view?.box[1], [index, index + 1]],
        recipe: ['channel', channel],
        describe: () => ({ width: plane.width, height: plane.height, format: 'U8' }),
        planes: () => [plane],
      },
    );
  }

  /** @internal Where a channel lies: its plane, in which a pixel is one sample of it, and its index in the pixel. */
  locate(channel: Channel | number): { plane: Plane; index: number } {
    return locateChannel(this, channel);
  }

  /** Sets every pixel to `value`: a number, or one for each of R, G, B and A, or of Y, U and V. */
  fill(value: number | readonly number[]): void {
    if (this.postpone('fill', value)) return;
    this.assertWritable();
    fillPlanes(this, value);
  }

  /** Access to the pixels without a copy, until `unmap()`. Do not run a graph that uses the image meanwhile. */
  map(options: MapOptions = {}): Promise<MappedImage<F>> {
    return mapImage(this, options);
  }

  /**
   * The buffer of each plane on the context's device, up to date, with the plane's offset in it in bytes.
   * Call it with `write` each time that your own commands change the pixels.
   */
  async gpuPlanes(options: GpuAccessOptions = {}): Promise<GpuPlane[]> {
    const buffers = await shareBuffers(this, options);
    return this.planes.map(({ offset, stride }, index) => ({ buffer: buffers[index], offset, stride }));
  }

  /** @internal */
  override get descriptionKey(): string {
    return `${super.descriptionKey} ${this.hasColorSpace ? this.colorSpace : ''} ${this.channelRange}`;
  }

  /** @internal */
  override copyAttributes(source: DataObject): void {
    const image = source as Image;
    this.#colorSpace = image.hasColorSpace ? image.colorSpace : undefined;
    this.#channelRange = image.channelRange === 'full' ? undefined : image.channelRange;
    this.#validRegion = image.validRegion;
  }

  /** @internal The valid pixels of a region of it, in that region's coordinates. */
  validPartOf(region: Rectangle): Rectangle {
    const inside = intersect(region, this.validRegion);
    return { ...inside, x: inside.x - region.x, y: inside.y - region.y };
  }

  /** @internal Sets a valid region that is known to lie inside it. */
  inferValidRegion(region: Rectangle): void {
    this.#validRegion = region;
  }

  /** @internal Fills it and makes it read-only. */
  makeUniform(value: number | readonly number[]): void {
    this.fill(value);
    this.#uniformValue = typeof value === 'object' ? [...value] : value;
  }

  /** @internal */
  get plain(): unknown {
    return this.#uniformValue;
  }

  /** @internal */
  open(): ImageView<F> {
    return viewOf(this, wholeOf(this));
  }

  /** @internal */
  override unresolve(): void {
    super.unresolve();
    if (this.missing.length > 0) this.#validRegion = undefined;
  }

  /** @internal */
  protected override checkDescription({ width, height, format }: ImageDescription<F>): void {
    const { x, y } = granularity(format);
    if (width % x === 0 && height % y === 0) return;
    const message = `${format} needs an even width${y > 1 ? ' and height' : ''}, not ${width}×${height}.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return FORMATS[this.format].map(({ type, channels, stepX, stepY }) =>
      this.createPlane(
        { type, channels: channels.length, width: this.width / stepX, height: this.height / stepY },
        { pad: true },
      ),
    );
  }

  /** Whether its coordinates are those of the image that has the memory, but for a shift. */
  get #isAligned(): boolean {
    return !this.view || (this.#origin !== undefined && (this.view.parent as Image).#isAligned);
  }
}
