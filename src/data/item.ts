// The items of scalars and arrays: their types, and their conversion to and from bytes.
import * as z from 'zod';
import { oneOf, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { ELEMENTS, type ElementType } from '../shape/element.js';
import type { PlaneShape } from '../shape/plane-layout.js';
import { bytesOf, toElement, toElements } from './element.js';

/** The fields of each structure, four bytes each, in the order of OpenVX's C structures. A field may be a group of them. */
export const STRUCTURES = {
  point: { x: 'U32', y: 'U32' },
  pointF32: { x: 'F32', y: 'F32' },
  point3d: { x: 'U32', y: 'U32', z: 'U32' },
  rectangle: { startX: 'U32', startY: 'U32', endX: 'U32', endY: 'U32' },
  box: { x: 'S32', y: 'S32', width: 'S32', height: 'S32' },
  line: { startX: 'F32', startY: 'F32', endX: 'F32', endY: 'F32' },
  feature: { x: 'F32', y: 'F32', score: 'F32', orientation: 'F32', size: 'F32' },
  match: { x: 'U32', y: 'U32', width: 'U32', height: 'U32', score: 'F32' },
  polarLine: { rho: 'F32', theta: 'F32', votes: 'U32' },
  circle: { x: 'F32', y: 'F32', radius: 'F32', score: 'F32' },
  component: {
    area: 'U32',
    box: { x: 'U32', y: 'U32', width: 'U32', height: 'U32' },
    centroid: { x: 'F32', y: 'F32' },
  },
  keypoint: {
    x: 'S32',
    y: 'S32',
    strength: 'F32',
    scale: 'F32',
    orientation: 'F32',
    trackingStatus: 'S32',
    error: 'F32',
  },
} as const;

/** The name of a built-in structure, such as `'keypoint'`. */
type Structure = keyof typeof STRUCTURES;
/** An integer of 8 to 64 bits, unsigned (U) or signed (S), or a float (F). */
export type NumberType = Exclude<ElementType, 'U1'>;
/**
 * The type of a scalar or of an array's items: a number, a boolean (B8), a structure such as `'keypoint'`, or
 * `'bytes'` for a structure of your own.
 */
export type ItemType = NumberType | 'B8' | Structure | 'bytes';

type Numbers<Fields> = {
  -readonly [Name in keyof Fields]: Fields[Name] extends string ? number : Numbers<Fields[Name]>;
};

/**
 * The JavaScript value of an item of type `T`: a number, a bigint for 64-bit integers, a boolean, an object for a
 * structure, or a `Uint8Array` for `'bytes'`.
 */
export type Item<T extends ItemType> = T extends Structure
  ? Numbers<(typeof STRUCTURES)[T]>
  : T extends 'bytes'
    ? Uint8Array
    : T extends 'B8'
      ? boolean
      : T extends 'U64' | 'S64'
        ? bigint
        : number;

/** An item to write. The fields of a structure that are left out are 0. */
export type NewItem<T extends ItemType> = T extends Structure
  ? Partial<Item<T>>
  : T extends 'U64' | 'S64' | 'B8'
    ? Item<T> | number
    : Item<T>;

/** The type of a scalar, or of an array's items. */
export interface ItemDescription<T extends ItemType = ItemType> {
  /** The type of an item. */
  readonly type: T;
  /** The bytes of an item. Required for the type `'bytes'`, and refused for any other. */
  readonly itemSize?: number;
  /** The user's own name for the type, such as that of a structure. */
  readonly typeName?: string;
}

export const NUMBER_TYPES = Object.keys(ELEMENTS).filter((type) => type !== 'U1') as NumberType[];

export const typeNameSchema = z.string({ error: 'a string' }).max(256, { error: 'at most 256 characters' });

export const itemFields = {
  type: oneOf([...NUMBER_TYPES, 'B8', ...Object.keys(STRUCTURES), 'bytes']),
  itemSize: wholeNumber(1, 2 ** 24).optional(),
  typeName: typeNameSchema.optional(),
};

const isStructure = (type: ItemType): type is Structure => type in STRUCTURES;

type Word = 'U32' | 'S32' | 'F32';

/** The words of a structure, in order. */
const wordsOf = (type: Structure): { group?: string; name: string; field: Word }[] =>
  Object.entries<Word | Record<string, Word>>(STRUCTURES[type]).flatMap(([outer, field]) =>
    typeof field === 'string'
      ? [{ name: outer, field }]
      : Object.entries(field).map(([name, inner]) => ({ group: outer, name, field: inner })),
  );

/** One item as a row of elements. A structure of mixed fields is seen as U32. */
export function itemShape({ type, itemSize }: ItemDescription): PlaneShape {
  if ((type === 'bytes') !== (itemSize !== undefined)) {
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', "The type 'bytes', and no other, needs an itemSize.");
  }
  if (type === 'bytes' || type === 'B8') return { type: 'U8', width: itemSize ?? 1 };
  if (!isStructure(type)) return { type, width: 1 };
  const fields = wordsOf(type).map(({ field }) => field);
  return { type: new Set(fields).size === 1 ? fields[0] : 'U32', width: fields.length };
}

export function itemBytes(description: ItemDescription): number {
  const { type, width } = itemShape(description);
  return (width * ELEMENTS[type].bits) / 8;
}

const wordViews = ({
  buffer,
  byteOffset,
  length,
}: Uint8Array): Record<Word, { [index: number]: number }> => ({
  U32: new Uint32Array(buffer, byteOffset, length / 4),
  S32: new Int32Array(buffer, byteOffset, length / 4),
  F32: new Float32Array(buffer, byteOffset, length / 4),
});

/** The items that `bytes` hold. */
export function decodeItems<T extends ItemType>(
  description: ItemDescription<T>,
  bytes: Uint8Array,
): Item<T>[] {
  const type: ItemType = description.type;
  const size = itemBytes(description);
  const length = bytes.length / size;
  const list = (item: (index: number) => unknown): Item<T>[] =>
    Array.from({ length }, (_, index) => item(index) as Item<T>);
  if (type === 'bytes') return list((index) => bytes.slice(index * size, (index + 1) * size));
  if (type === 'B8') return list((index) => bytes[index] !== 0);
  if (!isStructure(type)) {
    const elements = new ELEMENTS[type].array(bytes.buffer, bytes.byteOffset, length);
    return list((index) => elements[index]);
  }
  const fields = wordsOf(type);
  const words = wordViews(bytes);
  return list((index) => {
    const item: Record<string, unknown> = {};
    let word = index * fields.length;
    for (const { group, name, field } of fields) {
      if (group) item[group] ??= {};
      ((group ? item[group] : item) as typeof item)[name] = words[field][word++];
    }
    return item;
  });
}

/** The bytes of `items`, each of which is checked. */
export function encodeItems(
  description: ItemDescription,
  items: ArrayLike<unknown>,
  what: string,
): Uint8Array {
  const { type } = description;
  if (!Array.isArray(items) && !ArrayBuffer.isView(items)) {
    throw new VxError('VX_ERROR_INVALID_TYPE', `The items for ${what} must be a list, not ${show(items)}.`);
  }
  if (type !== 'bytes' && !isStructure(type))
    return bytesOf(toElements(type === 'B8' ? 'U8' : type, items, what));
  const size = itemBytes(description);
  const bytes = new Uint8Array(size * items.length);
  const fields =
    type === 'bytes'
      ? []
      : wordsOf(type).map((word) => ({
          ...word,
          subject: `The ${word.group ? `${word.group}.` : ''}${word.name} of an item for ${what}`,
        }));
  const words = type === 'bytes' ? undefined : wordViews(bytes);
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    if (!words && item instanceof Uint8Array && item.length === size) bytes.set(item, index * size);
    else if (words && typeof item === 'object' && item !== null && fields[0].name in item) {
      let word = index * fields.length;
      for (const { group, name, field, subject } of fields) {
        const holder = (group ? (item as Record<string, unknown>)[group] : item) as Record<string, unknown>;
        // A point that is written by hand is one to be tracked.
        const value = holder?.[name] ?? (name === 'trackingStatus' ? 1 : 0);
        words[field][word++] = Number(toElement(field, value, subject));
      }
    } else {
      const needed =
        type !== 'bytes' ? `{ ${Object.keys(STRUCTURES[type]).join(', ')} }` : `a Uint8Array of ${size}`;
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `Item ${index} for ${what} is ${show(item)}, but must be ${needed}.`,
      );
    }
  }
  return bytes;
}
