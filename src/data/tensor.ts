// Tensors: arrays of up to six dimensions, their regions, and views between them and images.

import * as z from 'zod';
import { check, frozen, oneOf, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { ELEMENTS, type ElementArrays, type ElementType, type TypedArray } from '../shape/element.js';
import { type Format, isGrey } from '../shape/format.js';
import { isPacked } from '../shape/plane-layout.js';
import { defined } from './create.js';
import type { DataKind } from './data-kind.js';
import { bytesOf, toElements } from './element.js';
import { ElementData, splitPlain } from './element-data.js';
import { type GpuAccessOptions, shareBuffers } from './gpu-access.js';
import { Image } from './image.js';
import { NUMBER_TYPES, type NumberType } from './item.js';
import type { Plane } from './plane.js';
import { copyStrided, type StrideOptions } from './strided-copy.js';

/** The types that are stored as another: complex pairs, booleans, and fixed point with 8 fractional bits. */
const STORED_AS = { C32: 'F32', C64: 'F64', B8: 'U8', Q78: 'S16' } as const;

/**
 * The type of a tensor's elements: an integer or a float, a complex pair (C32, C64), a boolean (B8), or S16 with 8
 * fractional bits (Q78).
 */
export type TensorType = NumberType | keyof typeof STORED_AS;
export const TENSOR_TYPES = [...NUMBER_TYPES, ...Object.keys(STORED_AS)] as TensorType[];

type Stored = { [T in NumberType]: T } & typeof STORED_AS;
type AsImage = { [T in TensorType]: T extends 'C32' ? never : Stored[T] & Format };

export type TensorData<T extends TensorType> = ElementArrays[Stored[T]];

/** The element type and the shape of a tensor. */
export interface TensorDescription<T extends TensorType = TensorType> {
  /** The type of its elements. */
  readonly type: T;
  /** The size of each dimension. The first varies fastest, so this is NumPy's shape reversed. */
  readonly dims: readonly number[];
  /** Whether it is a list of up to `dims[1]` vectors, whose `count` may change from run to run. */
  readonly isList?: boolean;
}

/** A tensor as a kernel's `run` function sees it: rows along the first dimension, one for each index of the others. */
export interface TensorView<T extends TensorType = TensorType> extends TensorDescription<T> {
  /** Its elements in the engine's memory, not a copy. */
  readonly data: TensorData<T>;
  /** The elements of `data` from one row to the next. */
  readonly stride: number;
}

export const isComplex = (type: TensorType): type is 'C32' | 'C64' => type === 'C32' || type === 'C64';

export const elementOf = (type: TensorType): ElementType =>
  type in STORED_AS ? STORED_AS[type as keyof typeof STORED_AS] : (type as NumberType);

export const product = (dims: readonly number[]): number => dims.reduce((count, size) => count * size, 1);

const dimsError = `a list of 1 to ${LIMITS.tensorDimensions} sizes`;
export const dimsSchema = frozen(
  z
    .array(wholeNumber(1, LIMITS.objectBytes), { error: dimsError })
    .min(1, { error: dimsError })
    .max(LIMITS.tensorDimensions, { error: dimsError }),
);

export const tensorKind: DataKind<Tensor> = {
  name: 'tensor',
  schema: z.strictObject({
    type: oneOf(TENSOR_TYPES),
    dims: dimsSchema,
    isList: z.boolean({ error: 'true or false' }).optional(),
  }),
  typeField: 'type',
  construct: (home, declared) => new Tensor(home, declared),
  adapt: (object) => (object instanceof Image ? Tensor.ofImage(object) : undefined),
  fromPlain(value, preferred = 'F32') {
    const { data, description } = splitPlain(value);
    const own = NUMBER_TYPES.find((candidate) => data instanceof ELEMENTS[candidate].array);
    const type = (description.type ?? own ?? preferred) as TensorType;
    const length = (data?.length ?? 0) / (isComplex(type) ? 2 : 1);
    return { description: { type, dims: [length], ...description }, contents: data };
  },
};

/** Where a tensor lies in the plane of the object that has the memory. */
interface Placement {
  readonly plane: Plane;
  readonly offset: number;
  /** In bytes, for each dimension. */
  readonly strides: readonly number[];
}

/**
 * An array of numbers with up to six dimensions, of which the first varies fastest. Kernels see it as one plane, with
 * the first dimension along each row and all the others down the rows. Complex numbers have two channels.
 */
export class Tensor<T extends TensorType = TensorType> extends ElementData<
  TensorDescription<T>,
  TensorData<T>
> {
  readonly kind = 'tensor';
  /** @internal */
  readonly dataKind: DataKind = tensorKind;
  #placed: (() => Placement) | undefined;

  /** @internal A one-channel image as a tensor of dims [width, height]. */
  static ofImage(image: Image): Tensor {
    return new Tensor(
      { scope: image.scope, ownership: 'hidden' },
      {},
      {
        recipe: ['asTensor'],
        parent: image,
        box: image.view?.box ?? [],
        describe() {
          const { width, height, format } = image.description;
          if (format && (!isGrey(format) || format === 'U1')) {
            const message = `The ${image.label} is no tensor: that needs one channel of whole bytes. ${format === 'U1' ? 'Convert it with convertDepth' : 'Make it grey with colorConvert'}.`;
            throw new VxError('VX_ERROR_INVALID_FORMAT', message);
          }
          return defined({ type: format as TensorType, dims: width && height ? [width, height] : undefined });
        },
        planes: () => [image.plane],
        toParent: ({ type, dims: [width, height = 1] }) => ({ format: type, width, height }),
      },
    );
  }

  /** The type of its elements. */
  get type(): T {
    return this.field('type');
  }

  /** The size of each dimension, the fastest first. */
  get dims(): readonly number[] {
    return this.field('dims');
  }

  /** How many numbers it holds. A complex one counts once. */
  get length(): number {
    return product(this.dims);
  }

  /** The number of vectors along the first dimension that it holds now. It varies only in a list (`isList`). */
  get count(): number {
    if (!this.countPlane) return product(this.dims.slice(1));
    this.assertVisible();
    return this.countPlane.data[0];
  }

  /** @internal For a list, one U32: its `count`. The vectors past that are zeros. */
  get countPlane(): Plane<'U32'> | undefined {
    return this.description.isList ? (this.planes[1] as Plane<'U32'>) : undefined;
  }

  override get summary(): string {
    const { type, dims, isList } = this.description;
    return [type, dims && `[${dims.join(', ')}]`, isList && 'list'].filter(Boolean).join(' ');
  }

  /** The bytes from one element to the next along each dimension. */
  get strides(): readonly number[] {
    return this.#placement().strides;
  }

  /**
   * Copies a tensor of one row or one column into `buffer`, with element i at i·stride. If the run that should have
   * filled the tensor failed, it writes NaNs and rejects.
   */
  copyTo(buffer: Float64Array | Float32Array, options: StrideOptions = {}): Promise<void> {
    return copyStrided(this, () => this.dims, buffer, options);
  }

  /**
   * Its buffer on the context's device, up to date and tightly packed, as ONNX Runtime's `Tensor.fromGpuBuffer` takes it.
   * Call it with `write` each time that your own commands change the elements.
   */
  async gpuBuffer(options: GpuAccessOptions = {}): Promise<GPUBuffer> {
    this.assertVisible();
    const { plane } = this;
    if (plane.offset !== 0 || !isPacked(plane) || (this.planes.length > 1 && !this.countPlane)) {
      const message = `The ${this.label} is a view that is not tightly packed at the start of a buffer. Copy it to a tensor of its own with tensorCast.`;
      throw new VxError('VX_ERROR_NOT_SUPPORTED', message);
    }
    return (await shareBuffers(this, options))[0];
  }

  /** A view of the elements from `start` up to, but not including, `end`. */
  region(corners: { start: readonly number[]; end: readonly number[] }): Tensor<T> {
    this.assertAlive();
    const { start, end } = { ...corners };
    const { type, dims } = this;
    const what = `A region of the ${this.label}`;
    const bounds = (
      list: readonly number[],
      name: string,
      least: (axis: number) => number,
      spare: number,
    ): void => {
      const schema = z.tuple(
        dims.map((size, axis) => wholeNumber(least(axis), size - spare)) as [z.ZodNumber],
        {
          error: `a list of ${dims.length}`,
        },
      );
      check(schema, list, `${what}: ${name}`);
    };
    bounds(start, 'start', () => 0, 1);
    bounds(end, 'end', (axis) => start[axis] + 1, 0);
    const first = [...start];
    const sizes = end.map((last, axis) => last - first[axis]);
    const corner = first.map((index, axis) => index + (this.view?.box[axis]?.[0] ?? 0));
    const region: Tensor<T> = new Tensor<T>(
      { scope: this.scope, ownership: 'user' },
      {},
      {
        recipe: ['region', { start: first, end: [...end] }],
        parent: this,
        box:
          this.view && !this.#placed
            ? this.view.box
            : corner.map((index, axis) => [index, index + sizes[axis]]),
        describe: () => ({ type, dims: sizes }),
        planes: () => region.#slices(),
      },
    );
    region.#placed = () => {
      const { plane, offset, strides } = this.#placement();
      return {
        plane,
        strides,
        offset: first.reduce((sum, index, axis) => sum + index * strides[axis], offset),
      };
    };
    return region;
  }

  /** A view of a tensor of one or two dimensions as a one-channel image. */
  asImage(): Image<AsImage[T]> {
    const describe = (): { width?: number; height?: number; format?: never } => {
      const { type, dims } = this.description;
      const format = type && (isComplex(type) ? type : elementOf(type));
      if (
        (format && !isGrey(format)) ||
        (dims && (product(dims.slice(2)) > 1 || Math.max(...dims) > LIMITS.imageSide))
      ) {
        const needed = `at most two dimensions of up to ${LIMITS.imageSide}, and a type that is an image format`;
        throw new VxError('VX_ERROR_INVALID_FORMAT', `The ${this.label} is no image: that needs ${needed}.`);
      }
      return defined({ width: dims?.[0], height: dims && (dims[1] ?? 1), format: format as never });
    };
    this.assertAlive();
    describe();
    return new Image<AsImage[T]>(
      { scope: this.scope, ownership: 'user' },
      {},
      {
        recipe: ['asImage'],
        parent: this,
        box: this.view?.box ?? [],
        describe,
        planes: () => [this.plane],
        toParent: ({ width, height, format }) => ({ type: format, dims: [width, height] }),
      },
    );
  }

  /** @internal Says, on the CPU, that a kernel has written `count` vectors, and clears those after them. */
  setCount(count: number): void {
    const { plane, countPlane } = this;
    const bytes = bytesOf(plane.data);
    for (let row = count, end = countPlane?.data[0] ?? plane.height; row < end; row++)
      bytes.fill(0, row * plane.stride, row * plane.stride + plane.rowBytes);
    countPlane?.copyFrom(bytesOf(Uint32Array.of(count)));
  }

  /** @internal */
  override open(): TensorView<T> {
    const { type, dims, plane } = this;
    return { type, dims, data: plane.data as TensorData<T>, stride: plane.elementStride };
  }

  /** @internal */
  protected override checkDescription({ dims, isList }: TensorDescription<T>): void {
    if (isList && dims.length !== 2)
      throw new VxError('VX_ERROR_INVALID_DIMENSION', `A list of vectors has 2 dims, not ${dims.length}.`);
  }

  /** @internal The bytes of a list end with its count. */
  protected override checkBytes(bytes: Uint8Array): void {
    if (!this.countPlane) return;
    const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(bytes.length - 4, true);
    check(wholeNumber(0, this.dims[1]), count, `The count of the ${this.label}`, 'VX_ERROR_INVALID_VALUE');
  }

  /** @internal A list gives only the vectors that it holds. */
  protected override pack<Elements extends TypedArray>(into?: Elements, planes = this.planes): Elements {
    const { plane, countPlane } = this;
    if (!countPlane) return super.pack(into, planes);
    const [count] = countPlane.data;
    return super.pack(into, [count > 0 ? plane.crop(0, 0, plane.width, count) : plane.crop(0, 0, 0, 1)]);
  }

  /** @internal A list takes any number of whole vectors up to its capacity. */
  protected override unpack(values: unknown, planes = this.planes): void {
    const { plane, countPlane } = this;
    if (!countPlane) {
      super.unpack(values, planes);
      return;
    }
    const given: TypedArray = toElements(plane.type, values, `the data for the ${this.label}`);
    const count = given.byteLength / plane.rowBytes;
    if (!Number.isInteger(count) || count > plane.height) {
      const message = `The ${this.label} takes up to ${plane.height} whole vectors, but the data has ${count}.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    this.assertWritable();
    const whole = new Uint8Array(plane.rowBytes * plane.height);
    whole.set(bytesOf(given));
    plane.copyFrom(whole);
    countPlane.copyFrom(bytesOf(Uint32Array.of(count)));
  }

  /** @internal */
  protected override layOut(): Plane[] {
    const [width, ...rest] = this.dims;
    const channels = isComplex(this.type) ? 2 : 1;
    return [
      this.createPlane(
        { type: elementOf(this.type), channels, width, height: product(rest) },
        { eager: false },
      ),
      ...(this.description.isList ? [this.createPlane({ type: 'U32', width: 1 })] : []),
    ];
  }

  #placement(): Placement {
    if (this.#placed) return this.#placed();
    const { plane, dims } = this;
    const strides = dims.map((_, axis) =>
      axis === 0 ? plane.pixelBytes : plane.stride * product(dims.slice(1, axis)),
    );
    return { plane, offset: 0, strides };
  }

  /** A region as planes: one if its rows are evenly spaced, and otherwise one for each run of rows that are. */
  #slices(): Plane[] {
    const { plane, offset, strides } = this.#placement();
    const [width, ...outer] = this.dims;
    const axes = outer
      .map((size, index) => ({ size, step: strides[index + 1] }))
      .filter(({ size }) => size > 1);
    const stride = axes[0]?.step ?? plane.stride;
    let height = 1;
    while (axes[0]?.step === stride * height) height *= axes.splice(0, 1)[0].size;
    const offsets = axes.reduce(
      (inner, { size, step }) =>
        Array.from({ length: size }, (_, index) => inner.map((at) => at + index * step)).flat(),
      [offset],
    );
    return offsets.map((at) =>
      plane.part({ type: plane.type, channels: plane.channels, width, height }, at, stride),
    );
  }
}
