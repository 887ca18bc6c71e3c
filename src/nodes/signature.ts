// The type of a node function, derived from its kernel's declaration: what it accepts, and what its outputs are.
import type { Owner } from '../base/reference.js';
import type { KindName, Kinds } from '../data/kinds.js';
import type { Format, RgbFormat, YuvFormat } from '../shape/format.js';
import type { AnyKernel, Inputs, Outputs } from './definition.js';
import type { Node } from './node.js';
import type { NodeOptions } from './options.js';
import type { DataParameter, Either, Listed, OptionParameter, TypeTable, UsualTable } from './parameter.js';

declare const soleOutput: unique symbol;

/** A node with one output, which stands for that output wherever an object is taken. */
export interface StandsFor<O> {
  readonly [soleOutput]: O;
}

/** What an argument stands for. */
export type ObjectOf<Argument> = Argument extends StandsFor<infer O> ? O : Argument;

type OrNode<O> = O | StandsFor<O>;

/** A tensor node takes a one-channel image too, and a drawing may be a list that a node made. */
type Accepted<K extends KindName> = Kinds[
  | K
  | (K extends 'tensor' ? 'image' : K extends 'drawing' ? 'array' | 'contours' : never)]['object'];

type InputArgument<P> =
  P extends DataParameter<infer K, infer T>
    ? Listed<P, OrNode<Accepted<K>> | Kinds<T>[K]['plain']>
    : P extends OptionParameter<infer Value>
      ? Value
      : never;

type OutputArgument<P> =
  P extends DataParameter<infer K, infer T>
    ? Listed<P, Accepted<K> | (Partial<Kinds<T>[K]['description']> & { kind?: never })>
    : never;

type RequiredNames<I extends Inputs> = {
  [Name in keyof I]: I[Name]['traits']['need'] extends 'required' ? Name : never;
}[keyof I];

export type KernelArguments<I extends Inputs, O extends Outputs> = {
  readonly [Name in RequiredNames<I>]: InputArgument<Either<I[Name]>>;
} & {
  readonly [Name in keyof I]?: InputArgument<Either<I[Name]>>;
} & { readonly [Name in keyof O]?: OutputArgument<O[Name]> };

/** The format or type that an argument shows, or `string` if it shows none. */
type TypeOf<Argument> = Argument extends { format: infer F }
  ? F
  : Argument extends { type: infer T }
    ? T
    : string;

type Given<A, Name> = Name extends keyof A ? TypeOf<ObjectOf<A[Name]>> : string;

/** For the type checker only: an output's type for each type of the input `a`, and then of `b`. */
export interface PairTable<Types> {
  readonly pairs: Types;
}

type Entry<Table, Key> = Table extends unknown ? Table[Key & keyof Table] : never;

/** A table's entry `unknown`, if it has one, is for an image that may have any format. */
type KeyFor<Types, Type> = ([Format, 'unknown'] extends [Type, keyof Types] ? 'unknown' : Type) & keyof Types;

/** The types that go with the input `Like`, by `Table` if there is one. `Own` is the type that the argument shows. */
type Following<Table, A, Like, Own = never> =
  Table extends PairTable<infer Types>
    ? Entry<Entry<Types, Given<A, 'a'>>, Given<A, 'b'>>
    : Table extends UsualTable<infer Types extends TypeTable>
      ? string extends Own
        ? Types[KeyFor<Types, Given<A, Like>>][0]
        : Types[Given<A, Like> & keyof Types][number]
      : Table extends TypeTable
        ? Table[Given<A, Like> & keyof Table][number]
        : Given<A, Like>;

/** What the type of parameter `P`, called `Name`, can be with the arguments `A`. */
type Possible<P, A, Name> =
  P extends DataParameter<infer _K, infer T, infer _Need, infer Like, infer Table>
    ? T & Given<A, Name> & Following<Table, A, Like, Given<A, Name>>
    : string;

// The compiler reports a mistake as a missing property, so the name of that property is the message.

type Colour = RgbFormat | YuvFormat;

/** The types that parameter `P` may have beside the other arguments. */
type Needed<P, A> =
  P extends DataParameter<infer _K, infer T, infer _Need, infer Like, infer Table>
    ? T & Following<Table, A, Like>
    : never;

type Conversion<Found, Wanted> = [Found, 'U8'] extends [Colour, Wanted]
  ? ' (colorConvert makes it grey)'
  : '';

type WrongType<Name, Found, Wanted> = Name extends string
  ? { [Message in `'${Name}' is ${Found & string}${Conversion<Found, Wanted>}, but must be`]: Wanted }
  : never;

type Unknown<Name, Names> = Name extends keyof NodeOptions
  ? { [Message in `'${Name}' goes in the argument after the parameters`]: true }
  : { [Message in `'${Name & string}' is no parameter; the names are`]: Names };

type OptionAlternative<P> = P extends DataParameter ? OptionParameter : never;

/** Refuses unknown names, and objects whose type cannot be right. One that may be is left to `verify()`. */
export type Checked<P, A> = {
  [Name in keyof A]: Name extends keyof P
    ? [Possible<Exclude<Either<P[Name]>, OptionAlternative<P[Name]>>, A, Name>] extends [never]
      ? WrongType<Name, Given<A, Name>, Needed<P[Name], A>>
      : unknown
    : Unknown<Name, keyof P & string>;
} & Described<P>;

/** It checks nothing, but ties each name to its declaration, whose description an editor shows on hover. */
type Described<P> = { readonly [Name in keyof P]?: unknown };

/** An output that may be a tensor or an image is what it is given as, or else what its input is. */
type KindOf<P extends DataParameter, A, Name> = 'tensor' | 'image' extends P['kind']
  ? ObjectOf<A[(Name extends keyof A ? Name : P['rules']['like']) & keyof A]> extends { format: string }
    ? 'image'
    : 'tensor'
  : P['kind'];

type OutputObject<P extends DataParameter, A, Name> = P['kind'] extends 'any'
  ? ObjectOf<A[(Name | P['rules']['like']) & keyof A]> & Kinds['any']['object']
  : Kinds<Possible<P, A, Name>>[KindOf<P, A, Name>]['object'];

export type KernelOutputs<O extends Outputs, A> = {
  readonly [Name in keyof O]:
    | Listed<O[Name], OutputObject<O[Name], A, Name>>
    | (O[Name]['traits']['need'] extends 'optional' ? (Name extends keyof A ? never : undefined) : never);
};

/** The names of the outputs that a node has with the arguments `A`. */
type Present<O extends Outputs, A> = {
  [Name in keyof O]: O[Name]['traits']['need'] extends 'optional' ? Name & keyof A : Name;
}[keyof O];

/** `StandsFor` the output, if `Names` is just one. */
type SoleOutput<Objects, Names, All = Names> = [Names] extends [never]
  ? unknown
  : (Names extends unknown ? ([All] extends [Names] ? true : false) : never) extends true
    ? StandsFor<Objects[Names & keyof Objects]>
    : unknown;

/** The outputs of a node or a step by name. With just one, it also stands for that. */
export type NamedOutputs<O extends Outputs, A> = KernelOutputs<O, A> &
  SoleOutput<KernelOutputs<O, A>, Present<O, A>>;

/**
 * A node function: calling it adds a node to a graph, and each output is a property of that node. `context.run` takes
 * one too.
 */
export interface Kernel<I extends Inputs = Inputs, O extends Outputs = Outputs> extends AnyKernel {
  <const A extends KernelArguments<I, O>>(
    graph: Owner<'graph'>,
    parameters: A & Checked<I & O, A>,
    options?: NodeOptions,
  ): Node & NamedOutputs<O, A>;
  /** For the type checker only. */
  readonly signature?: { inputs: I; outputs: O };
}
