// Attributes: how their values lie in memory, and the functions that query and set them.

import type { Performance } from '../src/index.js';
import { type Enumeration, KINDS } from './constants.js';
import { action, type CFunction, handle, int, refuse, word } from './declare.js';
import type { Thing } from './handles.js';
import type { Link } from './link.js';

/** How a value lies in the program's memory. Without `bytes`, any size that holds it will do. */
export interface Layout<Value> {
  readonly bytes?: number;
  encode(value: Value, capacity: number): ArrayBufferView;
  decode(view: DataView): Value;
}

export const U16: Layout<number> = {
  bytes: 2,
  encode: (value) => Uint16Array.of(value),
  decode: (view) => view.getUint16(0, true),
};
export const I32: Layout<number> = {
  bytes: 4,
  encode: (value) => Int32Array.of(value),
  decode: (view) => view.getInt32(0, true),
};
export const U32: Layout<number> = { ...I32, decode: (view) => view.getUint32(0, true) };
export const F32: Layout<number> = {
  bytes: 4,
  encode: (value) => Float32Array.of(value),
  decode: (view) => view.getFloat32(0, true),
};
export const I8: Layout<number> = {
  bytes: 1,
  encode: (value) => Int8Array.of(value),
  decode: (view) => view.getInt8(0),
};
export const WORD: Layout<number> = {
  bytes: 8,
  encode: (value) => BigUint64Array.of(BigInt(value)),
  decode: (view) => Number(view.getBigUint64(0, true)),
};
export const WORDS: Layout<number[]> = {
  encode: (values) => BigUint64Array.from(values, BigInt),
  decode: ({ buffer, byteLength }) => Array.from(new BigUint64Array(buffer, 0, byteLength >> 3), Number),
};
export const BYTES: Layout<ArrayBufferView> = { encode: (value) => value, decode: (view) => view };
/** Cut to fit. */
export const TEXT: Layout<string> = {
  encode: (value, capacity) =>
    new TextEncoder().encode(`${value.slice(0, Math.max(0, capacity - 1))}\0`).subarray(0, capacity),
  decode: (view) => new TextDecoder().decode(view).split('\0')[0],
};

export const enumerated = <Name>(names: Enumeration<Name>): Layout<Name> => ({
  bytes: 4,
  encode: (name) => Int32Array.of(names.numberOf(name)),
  decode: (view) => names.nameOf(view.getInt32(0, true)),
});

export function encodePerformance({ runs, start, end, total, least, most }: Performance): ArrayBufferView {
  const nanoseconds = (milliseconds: number): number => Math.round(milliseconds * 1e6);
  const times = [end - start, start, end, total, runs && total / runs, least].map(nanoseconds);
  return BigUint64Array.from([...times, runs, nanoseconds(most)], BigInt);
}

export interface Attribute<Owner> {
  readonly layout: Layout<unknown>;
  readonly get: (owner: Owner, link: Link, capacity: number) => unknown;
  readonly set?: (owner: Owner, value: unknown, link: Link) => void;
}

/** The attributes of one kind, by their numbers within it. */
export type Attributes<Owner> = Readonly<Record<number, Attribute<Owner>>>;

export const attribute = <Owner, Value>(
  layout: Layout<Value>,
  get: (owner: Owner, link: Link, capacity: number) => Value,
  set?: (owner: Owner, value: Value, link: Link) => void,
): Attribute<Owner> => ({ layout, get, set }) as Attribute<Owner>;

export function findAttribute<Owner>(
  kind: string,
  attributes: Attributes<Owner>,
  id: number,
): Attribute<Owner> {
  const found = id >> 8 === KINDS.numberOf(kind) ? attributes[id & 255] : undefined;
  return (
    found ?? refuse(`A ${kind} has no attribute 0x${(id >>> 0).toString(16)}.`, 'VX_ERROR_NOT_SUPPORTED')
  );
}

function checkSize({ bytes }: Layout<unknown>, address: number, capacity: number): void {
  if (!address || capacity !== (bytes ?? capacity) || capacity > 2 ** 24)
    refuse(`The attribute needs a pointer to ${bytes ?? 'enough'} bytes, not to ${capacity}.`);
}

export function getAttribute<Owner>(
  link: Link,
  owner: Owner,
  { layout, get }: Attribute<Owner>,
  address: number,
  capacity: number,
): void {
  checkSize(layout, address, capacity);
  const bytes = layout.encode(get(owner, link, capacity), capacity);
  if (bytes.byteLength > capacity)
    refuse(`The attribute has ${bytes.byteLength} bytes, which ${capacity} cannot hold.`);
  link.write(address, bytes);
}

export function setAttribute<Owner>(
  link: Link,
  owner: Owner,
  { layout, set }: Attribute<Owner>,
  address: number,
  capacity: number,
): void {
  if (!set) refuse('The attribute is read-only.', 'VX_ERROR_NOT_SUPPORTED');
  checkSize(layout, address, capacity);
  set(owner, layout.decode(link.view(address, capacity)), link);
}

const accessor =
  (access: typeof getAttribute) =>
  <Owner extends object>(kind: string, attributes: Attributes<Owner>): CFunction =>
    action(
      [handle<Owner & Thing>(kind === 'any' ? undefined : kind), int, word, word],
      (link, owner, id, address, capacity) =>
        access(link, owner, findAttribute(kind, attributes, id), address, capacity),
    );

export const querying = accessor(getAttribute);
export const setting = accessor(setAttribute);
