// The methods of a graph that create virtual objects, whose descriptions `verify()` completes.
import { EmittingReference } from '../base/reference.js';
import type { ArrayDescription, VxArray } from '../data/array.js';
import type { Contours, ContoursDescription } from '../data/contours.js';
import type { Convolution, ConvolutionDescription } from '../data/convolution.js';
import type { DataObject } from '../data/data-object.js';
import type { Distribution, DistributionDescription } from '../data/distribution.js';
import type { Image, ImageDescription } from '../data/image.js';
import type { ItemDescription, ItemType } from '../data/item.js';
import type { ObjectKind } from '../data/kinds.js';
import type { Lut, LutDescription, LutType } from '../data/lut.js';
import type { Matrix, MatrixDescription, MatrixType } from '../data/matrix.js';
import type { ObjectArray } from '../data/object-array.js';
import type { Pyramid, PyramidDescription } from '../data/pyramid.js';
import type { Remap, RemapDescription } from '../data/remap.js';
import type { Scalar } from '../data/scalar.js';
import type { Sparse, SparseDescription, SparseType } from '../data/sparse.js';
import type { Tensor, TensorDescription, TensorType } from '../data/tensor.js';
import type { Threshold, ThresholdDescription } from '../data/threshold.js';
import type { UserData, UserDataDescription } from '../data/user-data.js';
import type { Format } from '../shape/format.js';
import type { GraphEvents } from './graph.js';

type Virtual<Description> = Partial<Description> & { readonly name?: string };

/**
 * The methods of a `Graph` that create virtual objects. A virtual object carries data between the nodes of its graph,
 * and may never be stored. `verify()` infers whatever its description leaves out. Leaving out a node's output creates
 * one too.
 */
export abstract class VirtualMaker extends EmittingReference<GraphEvents> {
  /** Creates a virtual image. */
  createVirtualImage<F extends Format = Format>(description: Virtual<ImageDescription<F>> = {}): Image<F> {
    return this.createVirtual('image', description) as Image<F>;
  }

  /** Creates a virtual scalar, from its type or its description. */
  createVirtualScalar<T extends ItemType = ItemType>(type?: T | Virtual<ItemDescription<T>>): Scalar<T> {
    return this.createVirtual('scalar', typeof type === 'object' ? type : { type }) as Scalar<T>;
  }

  /** Creates a virtual convolution. */
  createVirtualConvolution(description: Virtual<ConvolutionDescription> = {}): Convolution {
    return this.createVirtual('convolution', description) as Convolution;
  }

  /** Creates a virtual threshold. */
  createVirtualThreshold(description: Virtual<ThresholdDescription> = {}): Threshold {
    return this.createVirtual('threshold', description) as Threshold;
  }

  /** Creates a virtual array. */
  createVirtualArray<T extends ItemType = ItemType>(
    description: Virtual<ArrayDescription<T>> = {},
  ): VxArray<T> {
    return this.createVirtual('array', description) as VxArray<T>;
  }

  /** Creates a virtual list of contours. */
  createVirtualContours(description: Virtual<ContoursDescription> = {}): Contours {
    return this.createVirtual('contours', description) as Contours;
  }

  /** Creates a virtual tensor. */
  createVirtualTensor<T extends TensorType = TensorType>(
    description: Virtual<TensorDescription<T>> = {},
  ): Tensor<T> {
    return this.createVirtual('tensor', description) as Tensor<T>;
  }

  /** Creates a virtual matrix. */
  createVirtualMatrix<T extends MatrixType = MatrixType>(
    description: Virtual<MatrixDescription<T>> = {},
  ): Matrix<T> {
    return this.createVirtual('matrix', description) as Matrix<T>;
  }

  /** Creates a virtual sparse matrix. */
  createVirtualSparse<T extends SparseType = SparseType>(
    description: Virtual<SparseDescription<T>> = {},
  ): Sparse<T> {
    return this.createVirtual('sparse', description) as Sparse<T>;
  }

  /** Creates a virtual lookup table. */
  createVirtualLut<T extends LutType = LutType>(description: Virtual<LutDescription<T>> = {}): Lut<T> {
    return this.createVirtual('lut', description) as Lut<T>;
  }

  /** Creates a virtual pyramid. */
  createVirtualPyramid<F extends Format = Format>(
    description: Virtual<PyramidDescription<F>> = {},
  ): Pyramid<F> {
    return this.createVirtual('pyramid', description) as Pyramid<F>;
  }

  /** Creates a virtual distribution. */
  createVirtualDistribution(description: Virtual<DistributionDescription> = {}): Distribution {
    return this.createVirtual('distribution', description) as Distribution;
  }

  /** Creates a virtual remap table. */
  createVirtualRemap(description: Virtual<RemapDescription> = {}): Remap {
    return this.createVirtual('remap', description) as Remap;
  }

  /** Creates a virtual block of user data. */
  createVirtualUserData(description: Virtual<UserDataDescription> = {}): UserData {
    return this.createVirtual('userData', description) as UserData;
  }

  /** Creates `count` virtual objects with the kind and description of `exemplar`. */
  createVirtualObjectArray<O extends DataObject>(exemplar: O, count: number): ObjectArray<O> {
    return (this.createVirtual('objectArray', { count }) as ObjectArray<O>).populate(exemplar, count);
  }

  /** @internal */
  abstract createVirtual(kind: ObjectKind, description: object): DataObject;
}
