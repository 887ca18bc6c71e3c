// The attributes that make up the descriptions of data objects. Meta formats have the same ones.

import type { Context, DataObject, Format, ItemType, TensorType } from '../src/index.js';
import {
  type Attribute,
  type Attributes,
  attribute,
  enumerated,
  F32,
  I8,
  I32,
  type Layout,
  TEXT,
  U32,
  WORD,
  WORDS,
} from './attributes.js';
import { ALIASED_TYPES, FIRST_USER_STRUCT, ITEM_TYPES, KINDS, THRESHOLD_TYPES, TYPES } from './constants.js';
import { refuse } from './declare.js';
import { decodeFormat, encodeFormat, inheritCode } from './format-codes.js';
import { sessions } from './session.js';

type Fields = Record<string, unknown>;

/** A data object or a meta format. */
export interface Described {
  readonly context: Context | undefined;
  readonly description: object;
}

/** What the engine calls a type of scalar or item. One that it has no name for keeps its number in `typeName`. */
export function itemDescription(
  context: Context,
  type: number,
  isArray = false,
): { type?: ItemType; itemSize?: number; typeName?: string } {
  // The booleans of an array must lie as they do in C.
  const alias =
    isArray && type === TYPES.bool
      ? 'S32'
      : (ALIASED_TYPES.get(type) ?? sessions.of(context).structs[type - FIRST_USER_STRUCT]?.bytes);
  if (alias === undefined) return { type: ITEM_TYPES.nameOf(type) };
  const typeName = `0x${type.toString(16)}`;
  return typeof alias === 'number' ? { type: 'bytes', itemSize: alias, typeName } : { type: alias, typeName };
}

export const itemTypeOf = ({ type, typeName }: Fields): number =>
  Number(typeName) || ITEM_TYPES.numberOf(type as ItemType);

export function tensorType(type: number, fractionBits: number): TensorType | undefined {
  const name = ITEM_TYPES.nameOf(type) as TensorType | undefined;
  if (fractionBits === 0) return name;
  return name === 'S16' && fractionBits === 8
    ? 'Q78'
    : refuse('The only fixed point is INT16 with 8 bits of fraction.', 'VX_ERROR_NOT_SUPPORTED');
}

const fieldsOf = ({ description }: Described): Fields => description as Fields;

const field = <Value>(name: string, layout: Layout<Value>, unknown?: Value): Attribute<Described> =>
  attribute(
    layout,
    (owner: Described) => (fieldsOf(owner)[name] ?? unknown) as Value,
    (owner, value) => Object.assign(owner.description, { [name]: value }),
  );

const size = (name: string): Attribute<Described> => field(name, WORD, 0);
const side = (name: string): Attribute<Described> => field(name, U32, 0);
const format = (name: string): Attribute<Described> =>
  attribute(
    I32,
    (owner: Described) => encodeFormat(owner, fieldsOf(owner)[name] as Format | undefined),
    (owner, code) => {
      Object.assign(owner.description, { [name]: decodeFormat(code) });
      inheritCode(owner, [code]);
    },
  );
const itemType = (isArray: boolean): Attribute<Described> =>
  attribute(
    I32,
    (owner: Described) => itemTypeOf(fieldsOf(owner)),
    (owner, type) =>
      Object.assign(owner.description, itemDescription(owner.context as Context, type, isArray)),
  );

const isFixed = (owner: Described): boolean => fieldsOf(owner).type === 'Q78';

export const DESCRIPTIONS: Readonly<Record<string, Attributes<Described>>> = {
  image: { 0: side('width'), 1: side('height'), 2: format('format') },
  scalar: { 0: itemType(false) },
  array: { 0: itemType(true), 2: size('capacity') },
  lut: { 0: itemType(false), 1: size('count') },
  matrix: { 0: itemType(false), 1: size('rows'), 2: size('columns') },
  convolution: { 0: size('rows'), 1: size('columns') },
  distribution: { 1: field('offset', I32, 0), 2: side('range'), 3: size('bins') },
  threshold: {
    0: field('type', enumerated(THRESHOLD_TYPES)),
    7: format('inputFormat'),
    8: format('outputFormat'),
  },
  pyramid: {
    0: size('levels'),
    1: field('scale', F32, 0),
    2: side('width'),
    3: side('height'),
    4: format('format'),
  },
  remap: { 0: side('sourceWidth'), 1: side('sourceHeight'), 2: side('width'), 3: side('height') },
  userData: { 0: field('typeName', TEXT, ''), 1: size('size') },
  objectArray: {
    0: attribute(
      enumerated(KINDS),
      (owner: Described) =>
        (owner as { items?: DataObject[] }).items?.[0].kind ?? (fieldsOf(owner).itemKind as string),
      (owner, itemKind) => Object.assign(owner.description, { itemKind }),
    ),
    1: size('count'),
  },
  tensor: {
    0: attribute(
      WORD,
      (owner: Described) =>
        (fieldsOf(owner).rank ?? (fieldsOf(owner).dims as number[] | undefined)?.length ?? 0) as number,
      (owner, rank) => Object.assign(owner.description, { rank }),
    ),
    1: field('dims', WORDS, []),
    2: attribute(
      I32,
      (owner: Described) => itemTypeOf(isFixed(owner) ? { type: 'S16' } : fieldsOf(owner)),
      (owner, type) => Object.assign(owner.description, { type: tensorType(type, isFixed(owner) ? 8 : 0) }),
    ),
    3: attribute(
      I8,
      (owner: Described) => (isFixed(owner) ? 8 : 0),
      (owner, bits) =>
        bits && Object.assign(owner.description, { type: tensorType(ITEM_TYPES.numberOf('S16'), bits) }),
    ),
  },
};
