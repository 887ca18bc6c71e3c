// The declarations of a kernel's parameters: data objects and plain options.

import * as z from 'zod';
import { finiteNumber, oneOf, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { KindName, Kinds } from '../data/kinds.js';

/** How many objects an output that is a list has. */
interface ListRule {
  count?(bound: Readonly<Record<string, unknown>>): number | undefined;
}

/** For each type of one parameter, the types that another may then have. The first is the usual one. */
export type TypeTable = Readonly<Record<string, readonly string[]>>;

/** For the type checker only: a `TypeTable` of an output that has the usual type unless it is given another. */
export interface UsualTable<Types> {
  readonly usual: Types;
}

/** What every declaration of a parameter records. */
export interface CommonRules {
  /** Whether the argument may be left out. */
  readonly isOptional: boolean;
  /** The default value. */
  readonly fallback?: unknown;
  /** What the parameter means. */
  readonly description?: string;
}

/** What the declaration of a data object records. */
export interface DataRules<Like> extends CommonRules {
  /** The formats or element types that it may have. Empty for any. */
  readonly types: readonly string[];
  /** The input whose format or type it shares. */
  readonly like: Like;
  /** How its type follows from that input's, if it is not the same. A plain value is converted by the kernel. */
  readonly table?: TypeTable;
  /** Whether it is exempt from the rule that a node's images have one size. */
  readonly isAnySize: boolean;
  /** The input that this output may be, and the option that makes it that. */
  readonly overwrites?: { readonly input: string; readonly option?: string };
  /** Set if it is a list of objects. */
  readonly list?: ListRule;
  /** @internal Whether the output needs no release unless the program asks for it, as older programs do not know of it. */
  readonly isExtra?: boolean;
  /** @internal What else an input takes: objects of other kinds, and an option for its plain values. */
  readonly alternatives?: readonly Parameter[];
  /** @internal Whether a tensor parameter takes an image as it is, in colour too, and not as a view of a tensor. */
  readonly takesImages?: boolean;
}

function checkedDescription(text: string): string {
  if (typeof text === 'string') return text;
  throw new VxError('VX_ERROR_INVALID_TYPE', `describe() takes a string, not ${show(text)}.`);
}

/**
 * The declaration of a parameter that is a data object, from `param.image()` and its like. Each method returns a new
 * declaration.
 */
export class DataParameter<
  K extends KindName = KindName,
  T extends string = string,
  Need extends 'required' | 'optional' | 'default' = 'required' | 'optional' | 'default',
  Like extends string | undefined = string | undefined,
  Table = unknown,
> {
  /** For the type checker only. */
  declare readonly traits: { type: T; need: Need; table: Table };

  constructor(
    readonly kind: K,
    readonly rules: DataRules<Like>,
  ) {}

  /** Says what it means, for the kernel reference, `vxgraph kernels` and the playground. */
  describe(text: string): this {
    return new DataParameter(this.kind, { ...this.rules, description: checkedDescription(text) }) as this;
  }

  /** Lets the argument be left out, in which case the kernel gets `undefined`. */
  optional(): DataParameter<K, T, 'optional', Like, Table> {
    return new DataParameter(this.kind, { ...this.rules, isOptional: true });
  }

  /** Sets the plain value that is used when the argument is left out. */
  default(fallback: Kinds<T>[K]['plain']): DataParameter<K, T, 'default', Like, Table> {
    return new DataParameter(this.kind, { ...this.rules, fallback });
  }

  /**
   * Gives it the format or type of the input named `like`. With `table`, it may have those that the table lists for
   * that input's.
   */
  like<const Name extends string, const Follows extends TypeTable | undefined = undefined>(
    like: Name,
    table?: Follows,
  ): DataParameter<K, T, Need, Name, NoInfer<Follows>> {
    return new DataParameter(this.kind, { ...this.rules, like, table });
  }

  /** @internal As `like`, for an output whose `validate` leaves the choice to the table. Its type is then known. */
  usually<const Name extends string, const Follows extends TypeTable>(
    like: Name,
    table: Follows,
  ): DataParameter<K, T, Need, Name, UsualTable<Follows>> {
    return new DataParameter(this.kind, { ...this.rules, like, table });
  }

  /** @internal An output that may be the same object as `input`. Left out, it is if the boolean `option` is set. */
  overwrites(input: string, option?: string): DataParameter<K, T, Need, Like, Table> {
    return new DataParameter(this.kind, { ...this.rules, overwrites: { input, option } });
  }

  /**
   * @internal A list of such objects, which comes last in a declaration. For an output that is left out, `count` says
   * from the parameters before it how many to make.
   */
  list(count?: ListRule['count']): this & { readonly isList: true } {
    return new DataParameter(this.kind, { ...this.rules, list: { count } }) as this & { isList: true };
  }

  /** @internal An input that also takes objects of other kinds, or the value of an option. It comes after all but `describe`. */
  or<const Others extends Parameter[]>(...alternatives: Others): this & { readonly others: Others[number] } {
    return new DataParameter(this.kind, { ...this.rules, alternatives }) as this & { others: Others[number] };
  }

  /** @internal A tensor that may be an image of these further formats too. Such an output is by default what its input is. */
  orImage<const Formats extends string[]>(
    ...formats: Formats
  ): DataParameter<K | 'image', T | Formats[number], Need, Like, Table> {
    return new DataParameter(this.kind, {
      ...this.rules,
      types: [...this.rules.types, ...formats],
      takesImages: true,
    });
  }

  /** @internal Marks an output that a released kernel has gained. */
  extra(): DataParameter<K, T, Need, Like, Table> {
    return new DataParameter(this.kind, { ...this.rules, isExtra: true });
  }

  /** Exempts an image from the rule that all the images of a node have the same size. */
  anySize(): DataParameter<K, T, Need, Like, Table> {
    return new DataParameter(this.kind, { ...this.rules, isAnySize: true });
  }
}

/** `Each`, or a list of them if the parameter `P` is one. */
export type Listed<P, Each> = P extends { isList: true } ? readonly Each[] : Each;

/** The parameter `P` itself, and its alternatives. */
export type Either<P> = P | (P extends { others: infer Others } ? Others : never);

/** The declaration that applies to an argument of `parameter`: to an object of `kind`, or to a plain value. */
export function declarationFor(parameter: Parameter, kind: string): Parameter {
  if (parameter.kind === 'option') return parameter;
  return parameter.rules.alternatives?.find((other) => other.kind === kind) ?? parameter;
}

/**
 * The declaration of a parameter that is a plain value, fixed when the graph is verified. Each method returns a new
 * declaration.
 */
export class OptionParameter<
  Value = unknown,
  Need extends 'required' | 'optional' | 'default' = 'required' | 'optional' | 'default',
> {
  readonly kind = 'option';
  /** For the type checker only. */
  declare readonly traits: { value: Value; need: Need };

  #schema: z.ZodType | (() => z.ZodType);

  /** A schema is slow to make, so a function may stand for it until it is needed. */
  constructor(
    schema: z.ZodType | (() => z.ZodType),
    readonly rules: CommonRules = { isOptional: false },
  ) {
    this.#schema = schema;
  }

  /** The Zod schema that checks its values. */
  get schema(): z.ZodType {
    if (typeof this.#schema === 'function') this.#schema = this.#schema();
    return this.#schema;
  }

  /** Says what it means, for the kernel reference, `vxgraph kernels` and the playground. */
  describe(text: string): OptionParameter<Value, Need> {
    return new OptionParameter(this.#schema, { ...this.rules, description: checkedDescription(text) });
  }

  /** Lets the argument be left out, in which case the kernel gets `undefined`. */
  optional(): OptionParameter<Value, 'optional'> {
    return new OptionParameter(this.#schema, { ...this.rules, isOptional: true, fallback: undefined });
  }

  /** Sets the value that is used when the argument is left out. */
  default(fallback: Value): OptionParameter<Value, 'default'> {
    return new OptionParameter(this.#schema, { ...this.rules, isOptional: false, fallback });
  }
}

/** The declaration of a parameter, from `param`. */
export type Parameter = DataParameter | OptionParameter;

const data =
  <K extends KindName>(kind: K) =>
  <const T extends Kinds[K]['types'][]>(
    ...types: T
  ): DataParameter<K, T extends [] ? Kinds[K]['types'] : T[number], 'required', undefined> =>
    new DataParameter(kind, { types, isOptional: false, like: undefined, isAnySize: false });

const option = <Value>(schema: z.ZodType<Value>): OptionParameter<Value, 'required'> =>
  new OptionParameter(schema);

/**
 * The builders that declare a kernel's inputs and outputs for `defineKernel`, as in `param.image('U8').describe('…')`.
 *
 * Most declare a data object, and take the formats or types that it may have; with none, it may have any. An output
 * gets the first of them unless something else decides. `option`, `choice`, `integer`, `number`, `boolean` and `text`
 * declare plain values, which are fixed when the graph is verified.
 */
export const param = {
  /** An image of one of the given formats. */
  image: data('image'),
  /** A scalar of one of the given types. Unlike an option, it may change between runs. */
  scalar: data('scalar'),
  /** An array with items of one of the given types. */
  array: data('array'),
  /** A list of contours. */
  contours: data('contours'),
  /** A threshold. */
  threshold: data('threshold'),
  /** The coefficients and the scale of a convolution. */
  convolution: data('convolution'),
  /** A tensor of one of the given types. A one-channel image is accepted too. */
  tensor: data('tensor'),
  /** A matrix of one of the given types. */
  matrix: data('matrix'),
  /** A sparse matrix of one of the given types. */
  sparse: data('sparse'),
  /** A lookup table of one of the given types. */
  lut: data('lut'),
  /** A pyramid of one of the given formats. */
  pyramid: data('pyramid'),
  /** The bins of a histogram. */
  distribution: data('distribution'),
  /** A remap table. */
  remap: data('remap'),
  /** A multidimensional lookup table. */
  multidimensionalTable: data('multidimensionalTable'),
  /** An object array. */
  objectArray: data('objectArray'),
  /** Shapes to draw. An array of structures, or contours, is accepted too. */
  drawing: data('drawing'),
  /** A block of user data. */
  userData: data('userData'),
  /** An object of any kind. One that is `like` another has that one's kind and whole description. */
  any: data('any'),
  /** A plain value that `schema` checks. */
  option,
  /** One of the given strings or numbers. */
  choice: <const T extends (string | number)[]>(...values: T): OptionParameter<T[number], 'required'> =>
    new OptionParameter(() => oneOf(values)),
  /** A whole number from `least` to `most`. */
  integer: (least: number, most: number): OptionParameter<number, 'required'> =>
    new OptionParameter(() => wholeNumber(least, most)),
  /** A finite number, within `least` and `most` if they are given. */
  number: (least?: number, most?: number): OptionParameter<number, 'required'> =>
    new OptionParameter(() => finiteNumber(least, most)),
  /** `true` or `false`. */
  boolean: (): OptionParameter<boolean, 'required'> => option(z.boolean({ error: 'true or false' })),
  /** A string. */
  text: (): OptionParameter<string, 'required'> => option(z.string({ error: 'a string' })),
};
