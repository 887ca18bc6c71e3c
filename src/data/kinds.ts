// The table of all kinds of data object, with the types that belong to each.
import type { Shape } from '../shape/drawn-shapes.js';
import type { TypedArray } from '../shape/element.js';
import type { Format } from '../shape/format.js';
import { type ArrayDescription, type ArrayView, arrayKind, type VxArray } from './array.js';
import {
  type Contours,
  type ContoursDescription,
  type ContoursView,
  contoursKind,
  type NewContour,
} from './contours.js';
import {
  type Convolution,
  type ConvolutionDescription,
  type ConvolutionView,
  convolutionKind,
} from './convolution.js';
import type { DataKind } from './data-kind.js';
import type { DataObject } from './data-object.js';
import { type Delay, type DelayDescription, delayKind } from './delay.js';
import {
  type Distribution,
  type DistributionDescription,
  type DistributionView,
  distributionKind,
} from './distribution.js';
import { type Drawing, type DrawingDescription, drawingKind, type PlainDrawing } from './drawing.js';
import type { Elements } from './element-data.js';
import { type Image, type ImageDescription, imageKind } from './image.js';
import type { ImageView } from './image-planes.js';
import type { ItemDescription, ItemType, NewItem } from './item.js';
import { type Lut, type LutDescription, type LutType, type LutView, lutKind } from './lut.js';
import {
  type Matrix,
  type MatrixDescription,
  type MatrixType,
  type MatrixView,
  matrixKind,
  type PlainMatrix,
} from './matrix.js';
import {
  type MultidimensionalTable,
  type MultidimensionalTableDescription,
  type MultidimensionalTableView,
  multidimensionalTableKind,
} from './multidimensional-table.js';
import { type ObjectArray, type ObjectArrayDescription, objectArrayKind } from './object-array.js';
import { type Pyramid, type PyramidDescription, pyramidKind } from './pyramid.js';
import { type Remap, type RemapDescription, type RemapView, remapKind } from './remap.js';
import { type Scalar, type ScalarView, scalarKind } from './scalar.js';
import {
  type Sparse,
  type SparseDescription,
  type SparseType,
  type SparseView,
  sparseKind,
} from './sparse.js';
import {
  type Tensor,
  type TensorDescription,
  type TensorType,
  type TensorView,
  tensorKind,
} from './tensor.js';
import {
  type PlainThreshold,
  type Threshold,
  type ThresholdDescription,
  type ThresholdType,
  type ThresholdValues,
  thresholdKind,
} from './threshold.js';
import { type UserData, type UserDataDescription, type UserDataView, userDataKind } from './user-data.js';

/** The types that go with a kind of data: the object, its description, its plain form and a kernel's view of it. */
interface Kind<Types, O, Description, Plain, View> {
  types: Types;
  object: O;
  description: Description;
  plain: Plain;
  view: View;
}

type PlainConvolution =
  | readonly ArrayLike<number>[]
  | (Partial<ConvolutionDescription> & {
      coefficients: ArrayLike<number> | readonly ArrayLike<number>[];
      scale?: number;
    });

type PlainTensor = readonly number[] | TypedArray | (Partial<TensorDescription> & { data: Elements });

/** Every kind of data, for a format or element type `T`. */
export interface Kinds<T = string> {
  image: Kind<Format, Image<T & Format>, ImageDescription<T & Format>, never, ImageView<T & Format>>;
  scalar: Kind<
    ItemType,
    Scalar<T & ItemType>,
    ItemDescription<T & ItemType>,
    NewItem<T & ItemType>,
    ScalarView<T & ItemType>
  >;
  array: Kind<
    ItemType,
    VxArray<T & ItemType>,
    ArrayDescription<T & ItemType>,
    ArrayLike<NewItem<T & ItemType>>,
    ArrayView<T & ItemType>
  >;
  contours: Kind<string, Contours, ContoursDescription, readonly NewContour[], ContoursView>;
  threshold: Kind<
    ThresholdType,
    Threshold<T & ThresholdType>,
    ThresholdDescription,
    PlainThreshold,
    ThresholdValues
  >;
  convolution: Kind<string, Convolution, ConvolutionDescription, PlainConvolution, ConvolutionView>;
  tensor: Kind<
    TensorType,
    Tensor<T & TensorType>,
    TensorDescription<T & TensorType>,
    PlainTensor,
    TensorView<T & TensorType>
  >;
  matrix: Kind<
    MatrixType,
    Matrix<T & MatrixType>,
    MatrixDescription<T & MatrixType>,
    PlainMatrix,
    MatrixView<T & MatrixType>
  >;
  sparse: Kind<
    SparseType,
    Sparse<T & SparseType>,
    SparseDescription<T & SparseType>,
    never,
    SparseView<T & SparseType>
  >;
  lut: Kind<LutType, Lut<T & LutType>, LutDescription<T & LutType>, ArrayLike<number>, LutView<T & LutType>>;
  pyramid: Kind<Format, Pyramid<T & Format>, PyramidDescription<T & Format>, never, ImageView<T & Format>[]>;
  distribution: Kind<string, Distribution, DistributionDescription, never, DistributionView>;
  remap: Kind<string, Remap, RemapDescription, RemapDescription & { data: ArrayLike<number> }, RemapView>;
  multidimensionalTable: Kind<
    string,
    MultidimensionalTable,
    MultidimensionalTableDescription,
    MultidimensionalTableDescription & { data: ArrayLike<number> },
    MultidimensionalTableView
  >;
  objectArray: Kind<string, ObjectArray, ObjectArrayDescription, never, unknown[]>;
  drawing: Kind<string, Drawing, DrawingDescription, PlainDrawing, readonly Shape[]>;
  userData: Kind<string, UserData, UserDataDescription, never, UserDataView>;
  delay: Kind<string, Delay, DelayDescription, never, unknown[]>;
  /** For a parameter that takes an object of any kind. */
  any: Kind<string, DataObject, object, never, unknown>;
}

export type KindName = keyof Kinds;

/** The kinds that an object can be of. */
export type ObjectKind = Exclude<KindName, 'any'>;

export const KINDS: { readonly [K in ObjectKind]: DataKind } = {
  image: imageKind,
  scalar: scalarKind,
  array: arrayKind,
  contours: contoursKind,
  threshold: thresholdKind,
  convolution: convolutionKind,
  tensor: tensorKind,
  matrix: matrixKind,
  sparse: sparseKind,
  lut: lutKind,
  pyramid: pyramidKind,
  distribution: distributionKind,
  remap: remapKind,
  multidimensionalTable: multidimensionalTableKind,
  objectArray: objectArrayKind,
  drawing: drawingKind,
  userData: userDataKind,
  delay: delayKind,
};
