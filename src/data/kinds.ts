import { type ArrayDescription, type ArrayView, arrayKind, type VxArray } from './array.js';
import {
  type Convolution,
  type ConvolutionDescription,
  type ConvolutionView,
  convolutionKind,
} from './convolution.js';
import type { DataKind } from './data-object.js';
import type { Format } from './format.js';
import { type Image, type ImageDescription, type ImageView, imageKind } from './image.js';
import type { ItemDescription, ItemType, NewItem } from './item.js';
import { type Scalar, type ScalarView, scalarKind } from './scalar.js';
import {
  type PlainThreshold,
  type Threshold,
  type ThresholdDescription,
  type ThresholdType,
  type ThresholdValues,
  thresholdKind,
} from './threshold.js';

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
  threshold: Kind<
    ThresholdType,
    Threshold<T & ThresholdType>,
    ThresholdDescription,
    PlainThreshold,
    ThresholdValues
  >;
  convolution: Kind<string, Convolution, ConvolutionDescription, PlainConvolution, ConvolutionView>;
}

export type KindName = keyof Kinds;

export const KINDS: { readonly [K in KindName]: DataKind } = {
  image: imageKind,
  scalar: scalarKind,
  array: arrayKind,
  threshold: thresholdKind,
  convolution: convolutionKind,
};
