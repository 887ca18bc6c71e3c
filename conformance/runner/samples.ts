// Converts between data objects and the plain data that references work on.
import { createData } from '../../src/data/create.js';
import { KINDS, type ObjectKind } from '../../src/data/kinds.js';
import type { Context, DataObject, Image } from '../../src/index.js';
import type { Picture } from '../reference/picture.js';

/** A data object as plain data: its kind, the fields of its description, and what its `write` takes. */
export interface Sample<Value = unknown> {
  readonly kind: string;
  readonly value: Value;
  readonly [field: string]: unknown;
}

export const isPicture = (value: unknown): value is Picture => (value as Picture)?.pixels !== undefined;
export const isSample = (value: unknown): value is Sample => typeof (value as Sample)?.kind === 'string';
export const isData = (value: unknown): value is Picture | Sample => isPicture(value) || isSample(value);

/** The pictures and samples that a parameter is, or is a list of. */
export const dataIn = (parameter: unknown): (Picture | Sample)[] => [parameter].flat().filter(isData);

/** Where the pixel at `index` lies among the bits of a U1 image, whose rows start at whole bytes. */
const bitOf = (index: number, width: number): number =>
  Math.floor(index / width) * Math.ceil(width / 8) * 8 + (index % width);

function packed({ width, height, format, pixels }: Picture): ArrayLike<number> {
  if (format !== 'U1') return pixels;
  const bytes = new Uint8Array(Math.ceil(width / 8) * height);
  pixels.forEach((pixel, index) => {
    const bit = bitOf(index, width);
    bytes[bit >> 3] |= pixel << (bit & 7);
  });
  return bytes;
}

/** What `write` takes for a picture, a sample, or a list of them. */
export function contentsOf(data: unknown): never {
  if (isPicture(data)) return packed(data) as never;
  if (isSample(data)) return contentsOf(data.value);
  return (Array.isArray(data) && isData(data[0]) ? data.map(contentsOf) : data) as never;
}

function toObjectArray(context: Context, members: readonly (Picture | Sample)[]): DataObject {
  const exemplar = toObject(context, members[0]);
  const array = context.createObjectArray(exemplar, members.length);
  exemplar.release();
  array.write(contentsOf(members));
  return array;
}

export function toObject(context: Context, data: Picture): Image;
export function toObject(context: Context, data: Picture | Sample): DataObject;
export function toObject(context: Context, data: Picture | Sample): DataObject {
  const { kind = 'image', value: _value, pixels: _pixels, ...description } = data as Partial<Sample>;
  if (kind === 'objectArray') return toObjectArray(context, (data as Sample<Sample[]>).value);
  const home = { scope: context.scope, ownership: 'user' } as const;
  return createData(KINDS[kind as ObjectKind], home, description, contentsOf(data));
}

export async function toPicture(image: Image): Promise<Picture> {
  const { width, height, format } = image;
  const data = await image.read();
  const pixelAt = (_: unknown, index: number): number => {
    const bit = bitOf(index, width);
    return (data[bit >> 3] >> (bit & 7)) & 1;
  };
  // Object.values copies a typed array several times as quickly as Array.from.
  const pixels = format === 'U1' ? Array.from({ length: width * height }, pixelAt) : Object.values(data);
  return { width, height, format, pixels };
}

/** An image as a picture, and any other object as a sample, whose value is a list if it has members. */
export async function fromObject(object: DataObject): Promise<Picture | Sample> {
  if (object.kind === 'image') return toPicture(object as Image);
  const { members } = object;
  const value = await (members.length > 0 ? Promise.all(members.map(fromObject)) : object.read());
  return { ...object.description, kind: object.kind, value };
}
