// The `create…` methods of a context, one for each kind of data object.
import { EmittingReference } from '../base/reference.js';
import { type ArrayDescription, arrayKind, type VxArray } from '../data/array.js';
import { type Contours, type ContoursDescription, contoursKind, type NewContour } from '../data/contours.js';
import {
  type Convolution,
  type ConvolutionContents,
  type ConvolutionDescription,
  convolutionKind,
} from '../data/convolution.js';
import { createData, createFilled, createInMemory } from '../data/create.js';
import type { Home } from '../data/data-kind.js';
import type { DataObject } from '../data/data-object.js';
import { type Delay, delayKind } from '../data/delay.js';
import { type Distribution, type DistributionDescription, distributionKind } from '../data/distribution.js';
import {
  type Drawing,
  type DrawingDescription,
  drawingKind,
  type PlainDrawing,
  USUAL_DRAWING_BYTES,
} from '../data/drawing.js';
import type { Elements } from '../data/element-data.js';
import { createOnGpu } from '../data/gpu-access.js';
import { type Image, type ImageDescription, imageKind } from '../data/image.js';
import type { ItemDescription, ItemType, NewItem } from '../data/item.js';
import { checkLutCount, type Lut, type LutDescription, type LutType, lutKind } from '../data/lut.js';
import { type Matrix, type MatrixDescription, type MatrixType, matrixKind } from '../data/matrix.js';
import {
  type MultidimensionalTable,
  type MultidimensionalTableDescription,
  multidimensionalTableKind,
} from '../data/multidimensional-table.js';
import { type ObjectArray, objectArrayKind, type SliceOptions } from '../data/object-array.js';
import type { MemoryPlane } from '../data/outer-memory.js';
import { createPattern, type PatternDescription } from '../data/pattern.js';
import { type Pyramid, type PyramidDescription, pyramidKind } from '../data/pyramid.js';
import { type Remap, type RemapDescription, remapKind } from '../data/remap.js';
import { type Scalar, scalarKind } from '../data/scalar.js';
import type { DataScope } from '../data/scope.js';
import { createSparse, type Sparse, type SparseOptions, type SparseType } from '../data/sparse.js';
import { type Tensor, type TensorDescription, type TensorType, tensorKind } from '../data/tensor.js';
import {
  type Threshold,
  type ThresholdDescription,
  type ThresholdValues,
  thresholdKind,
} from '../data/threshold.js';
import { type UserData, type UserDataDescription, userDataKind } from '../data/user-data.js';
import type { GraphEvents } from '../graph/graph.js';
import type { Format } from '../shape/format.js';

type Named = { readonly name?: string };
type InMemory = Named & { readonly planes: readonly MemoryPlane[] };
type Filled = Named & { readonly data?: Elements };

/** The methods of a `Context` that create data objects. You own one reference to each new object. */
export abstract class DataMaker extends EmittingReference<GraphEvents> {
  /** @internal */
  declare readonly scope: DataScope;

  /**
   * Creates an image of zeros, or with a copy of `data`, whose rows are tightly packed and whose planes follow each
   * other.
   */
  createImage<F extends Format>(
    options: ImageDescription<F> & Named & { readonly data?: ArrayLike<number> },
  ): Image<F> {
    return createFilled(imageKind, this.#home, options) as Image<F>;
  }

  /** An image whose pixels live in the caller's own arrays, one for each plane. Runs read and write those arrays. */
  createImageFromMemory<F extends Format>(options: ImageDescription<F> & InMemory): Image<F> {
    return createInMemory(imageKind, this.#home, options) as Image<F>;
  }

  /** A tensor whose elements live in the caller's own array. It has one plane, whose rows run along the first dimension. */
  createTensorFromMemory<T extends TensorType>(options: TensorDescription<T> & InMemory): Tensor<T> {
    return createInMemory(tensorKind, this.#home, options) as Tensor<T>;
  }

  /**
   * A tensor whose elements lie tightly packed at the start of `buffer`, which must be of the context's device.
   * Nothing is copied, and the buffer stays yours: keep it until the tensor is released.
   */
  createTensorFromGpuBuffer<T extends TensorType>(
    options: Omit<TensorDescription<T>, 'isList'> & Named & { readonly buffer: GPUBuffer },
  ): Tensor<T> {
    return createOnGpu(tensorKind, this.#home, options) as Tensor<T>;
  }

  /** A read-only image with one `value` throughout: a number, or one for each channel. */
  createUniformImage<F extends Format>(
    options: ImageDescription<F> & Named & { readonly value: number | readonly number[] },
  ): Image<F> {
    const { value, ...description } = { ...options };
    const image = createData(imageKind, this.#home, description) as Image<F>;
    try {
      image.makeUniform(value);
      return image;
    } catch (error) {
      image.free();
      throw error;
    }
  }

  /** Creates a scalar, which holds one number or structure: `value`, or zero. */
  createScalar<T extends ItemType>(
    type: T,
    value?: NewItem<T>,
    options?: Named & Pick<ItemDescription, 'typeName'>,
  ): Scalar<T> {
    const itemSize = type === 'bytes' ? (value as Uint8Array | undefined)?.length : undefined;
    return createData(scalarKind, this.#home, { ...options, type, itemSize }, value) as Scalar<T>;
  }

  /** Creates the integer coefficients and the scale of a filter, for `convolve`. */
  createConvolution(options: ConvolutionDescription & ConvolutionContents & Named): Convolution {
    const { coefficients, scale, ...description } = { ...options };
    return createData(convolutionKind, this.#home, description, { coefficients, scale });
  }

  /** Creates a threshold: a range if it has `lower` or `upper`, and otherwise a binary one. Its formats default to U8. */
  createThreshold(options: Partial<ThresholdDescription> & ThresholdValues & Named = {}): Threshold {
    const { value, lower, upper, trueValue, falseValue, ...rest } = { ...options };
    const type = (lower ?? upper) === undefined ? 'binary' : 'range';
    const description = { type, inputFormat: 'U8', outputFormat: 'U8', ...rest };
    return createData(thresholdKind, this.#home, description, { value, lower, upper, trueValue, falseValue });
  }

  /** Creates a list of up to `capacity` numbers or structures: empty, or with the items of `data`. */
  createArray<T extends ItemType>(
    options: ArrayDescription<T> & Named & { readonly data?: ArrayLike<NewItem<T>> },
  ): VxArray<T> {
    return createFilled(arrayKind, this.#home, options) as VxArray<T>;
  }

  /** A list for `findContours` to fill, or for `draw` to read. */
  createContours(options: ContoursDescription & Named & { readonly data?: readonly NewContour[] }): Contours {
    return createFilled(contoursKind, this.#home, options);
  }

  /** A new tensor, whose first dimension varies fastest: of zeros, or with `data`. */
  createTensor<T extends TensorType>(options: TensorDescription<T> & Filled): Tensor<T> {
    return createFilled(tensorKind, this.#home, options) as Tensor<T>;
  }

  /** A new matrix: of zeros, or with `data`, row by row. */
  createMatrix<T extends MatrixType>(options: MatrixDescription<T> & Filled): Matrix<T> {
    return createFilled(matrixKind, this.#home, options) as Matrix<T>;
  }

  /** A U8 mask of 255 and 0, as `nonLinearFilter` takes. Its origin is its centre unless given. */
  createMatrixFromPattern(options: PatternDescription & Named): Matrix<'U8'> {
    return createPattern(this.#home, options);
  }

  /** A new sparse matrix, which shares the parts that are tensors and copies the others. */
  createSparse<T extends SparseType = never, Values extends SparseOptions<T>['values'] = Tensor<T>>(
    options: SparseOptions<T> & { readonly values: Values },
  ): Sparse<[T] extends [never] ? (Values extends Float64Array ? 'F64' : 'F32') : T> {
    return createSparse(this.#home, options) as never;
  }

  /** Creates a lookup table for `tableLookup`: of zeros, or with `data`. */
  createLut<T extends LutType>(options: LutDescription<T> & Filled): Lut<T> {
    checkLutCount({ ...options });
    return createFilled(lutKind, this.#home, options) as Lut<T>;
  }

  /** Creates the bins of a histogram, for `histogram` to fill. */
  createDistribution(options: DistributionDescription & Filled): Distribution {
    return createFilled(distributionKind, this.#home, options);
  }

  /** Creates a table for `remap`. Its `data` has a source x and y for each pixel of the result, row by row. */
  createRemap(options: RemapDescription & Filled): Remap {
    return createFilled(remapKind, this.#home, options);
  }

  /** A table for `multidimensionalLookup`: of zeros, or with `data`. */
  createMultidimensionalTable(options: MultidimensionalTableDescription & Filled): MultidimensionalTable {
    return createFilled(multidimensionalTableKind, this.#home, options);
  }

  /** Creates a pyramid of `levels` images, each `scale` times the size of the one before. */
  createPyramid<F extends Format>(options: PyramidDescription<F> & Named): Pyramid<F> {
    return createData(pyramidKind, this.#home, options) as Pyramid<F>;
  }

  /** Shapes for `draw` that may change from run to run. It holds 1 MiB of them unless it is given a capacity. */
  createDrawing(
    options: Partial<DrawingDescription> & Named & { readonly data?: PlainDrawing } = {},
  ): Drawing {
    return createFilled(drawingKind, this.#home, { capacity: USUAL_DRAWING_BYTES, ...options });
  }

  /** Creates a block of `size` bytes for your own kernels. */
  createUserData(options: UserDataDescription & Filled): UserData {
    return createFilled(userDataKind, this.#home, options);
  }

  /** `count` new objects with the kind and description of `exemplar`, but not its contents. */
  createObjectArray<O extends DataObject>(exemplar: O, count: number): ObjectArray<O> {
    return (createData(objectArrayKind, this.#home, { count }) as ObjectArray<O>).populate(exemplar, count);
  }

  /** `count` images that are views of the slices of a tensor of three dimensions. */
  createObjectArrayFromTensor(tensor: Tensor, options: SliceOptions): ObjectArray<Image> {
    return (
      createData(objectArrayKind, this.#home, { count: options?.count }) as ObjectArray<Image>
    ).populateFrom(tensor, options);
  }

  /** Creates a ring of `slots` new objects with the description of `exemplar`, to carry data from run to run. */
  createDelay<O extends DataObject>(exemplar: O, slots: number): Delay<O> {
    return (createData(delayKind, this.#home, { slots }) as Delay<O>).populate(exemplar, slots);
  }

  get #home(): Home {
    return { scope: this.scope, ownership: 'user' };
  }
}
