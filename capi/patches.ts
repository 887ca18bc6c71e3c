// Copies and maps parts of objects to and from the program's memory.

import type { DataObject } from '../src/index.js';
import { MEMORY_TYPES, USAGES } from './constants.js';
import {
  type Argument,
  action,
  type CFunction,
  named,
  type Objects,
  object,
  refuse,
  word,
} from './declare.js';
import type { Link } from './link.js';
import type { LocalRows } from './shared-memory.js';

export type Usage = 'read' | 'write' | 'read-write';

export interface Shape {
  readonly elementBytes: number;
  /** The first varies fastest. */
  readonly dims: readonly number[];
}

/** A box of elements in an object, which passes to and from the program tightly packed. */
export interface Patch extends Shape {
  read(): Promise<Uint8Array>;
  write(packed: Uint8Array): Promise<void>;
  /** Calls `use` with its rows where they lie in the engine, which saves packing them. */
  withRows?(mode: 'read' | 'write', use: (rows: LocalRows) => void): Promise<void>;
}

export const usage = named(USAGES);
export const hostMemory: Argument<void> = {
  type: 'int32_t',
  decode: (raw) =>
    void (MEMORY_TYPES.nameOf(raw) === 'host' || refuse('The type of memory must be VX_MEMORY_TYPE_HOST.')),
};

export const packedStrides = ({ elementBytes, dims }: Shape): number[] =>
  dims.map((_, axis) => dims.slice(0, axis).reduce((bytes, size) => bytes * size, elementBytes));

export const bytesIn = ({ elementBytes, dims }: Shape): number =>
  dims.reduce((bytes, size) => bytes * size, elementBytes);

/** Copies between tightly packed elements and those that lie `strides` apart in `spread`. */
export function restride(
  shape: Shape,
  packed: Uint8Array,
  spread: Uint8Array,
  strides: readonly number[],
  toPacked: boolean,
): void {
  const { elementBytes, dims } = shape;
  const inner = strides[0] === elementBytes ? 1 : 0;
  const run = elementBytes * (inner ? dims[0] : 1);
  let offset = 0;
  const visit = (axis: number, start: number): void => {
    if (axis >= inner)
      for (let index = 0; index < dims[axis]; index++) visit(axis - 1, start + index * strides[axis]);
    else {
      if (toPacked) packed.set(spread.subarray(start, start + run), offset);
      else spread.set(packed.subarray(offset, offset + run), start);
      offset += run;
    }
  };
  visit(dims.length - 1, 0);
}

/** The part from `start` up to `end` of an object whose bytes are elements of the shape `dims`. */
export function boxIn(
  whole: DataObject,
  elementBytes: number,
  dims: readonly number[],
  start: readonly number[] = dims.map(() => 0),
  end = dims,
): Patch {
  if (
    start.length !== dims.length ||
    dims.some((size, axis) => !(start[axis] < end[axis] && end[axis] <= size))
  )
    refuse(`The part from [${start}] to [${end}] does not lie inside [${dims}].`);
  const shape = { elementBytes, dims: end.map((last, axis) => last - start[axis]) };
  const strides = packedStrides({ elementBytes, dims });
  const offset = start.reduce((sum, index, axis) => sum + index * strides[axis], 0);
  const isWhole = bytesIn(shape) === bytesIn({ elementBytes, dims });
  return {
    ...shape,
    async read() {
      const bytes = await whole.readBytes();
      const packed = isWhole ? bytes : new Uint8Array(bytesIn(shape));
      if (!isWhole) restride(shape, packed, bytes.subarray(offset), strides, true);
      return packed;
    },
    async write(packed) {
      const bytes = await whole.readBytes();
      restride(shape, packed, bytes.subarray(offset), strides, false);
      whole.writeBytes(bytes);
    },
  };
}

function spanOf({ elementBytes, dims }: Shape, strides: readonly number[]): number {
  dims.forEach((size, axis) => {
    const least = axis === 0 ? elementBytes : strides[axis - 1] * dims[axis - 1];
    if (size > 1 && !(strides[axis] >= least))
      refuse(`Stride ${axis} is ${strides[axis]} bytes, but must be at least ${least}.`);
  });
  return dims.reduce((span, size, axis) => span + (size - 1) * strides[axis], elementBytes);
}

/** Whether the program's side is rows with nothing between their elements. */
const isRows = ({ elementBytes, dims }: Shape, strides: readonly number[]): boolean =>
  dims.length <= 2 && strides[0] === elementBytes;

export function fetchPatch(
  link: Link,
  patch: Shape,
  address: number,
  strides: readonly number[],
): Uint8Array {
  const span = spanOf(patch, strides);
  const [width, count = 1] = patch.dims;
  if (isRows(patch, strides))
    return link.read(address, width * patch.elementBytes, { count, stride: strides[1] ?? 0 });
  const packed = new Uint8Array(bytesIn(patch));
  restride(patch, packed, link.read(address, span), strides, true);
  return packed;
}

/** Copies a patch to the program's memory (`'read'`) or from it (`'write'`). */
export async function copyPatch(
  link: Link,
  patch: Patch,
  mode: Usage,
  address: number,
  strides: readonly number[] = packedStrides(patch),
): Promise<void> {
  if (mode === 'read-write') refuse('A copy either reads or writes.');
  const span = spanOf(patch, strides);
  if (patch.withRows && isRows(patch, strides)) {
    const [bytes, rows] = [patch.dims[0] * patch.elementBytes, { count: patch.dims[1], stride: strides[1] }];
    return patch.withRows(mode, (local) =>
      link[mode === 'read' ? 'writeRows' : 'readRows'](address, bytes, rows, local),
    );
  }
  if (mode === 'write') return patch.write(fetchPatch(link, patch, address, strides));
  const packed = await patch.read();
  if (isRows(patch, strides))
    return link.write(address, packed, { count: patch.dims[1] ?? 1, stride: strides[1] ?? 0 });
  const spread = span === packed.length ? new Uint8Array(span) : link.read(address, span);
  restride(patch, packed, spread, strides, false);
  link.write(address, spread);
}

interface Mapping {
  readonly owner: DataObject;
  /** For an access of OpenVX 1.0, which the program knows by this and not by a number. */
  readonly address?: number;
  /** With `isKept` false, what the program wrote is dropped. */
  end(link: Link, isKept: boolean): unknown;
}

const mappings = new Map<number, Mapping>();
let lastMapping = 0;

/** Where the program wants the number and the address of a mapping. An access has no number. */
export interface MapResults {
  readonly id?: number;
  readonly address: number;
}

/** Tells the program of a mapping of `owner` at `address`, which `end` undoes. */
export function addMapping(
  link: Link,
  owner: DataObject,
  address: number,
  results: MapResults,
  end: Mapping['end'],
): void {
  link.writeWords(results.address, [address]);
  lastMapping++;
  if (results.id !== undefined) link.writeWords(results.id, [lastMapping]);
  mappings.set(lastMapping, { owner: owner.retain(), address: results.id ? undefined : address, end });
}

/** Gives the program a tightly packed copy of a patch, which is written back when it is unmapped. */
export async function mapPatch(
  link: Link,
  owner: DataObject,
  patch: Patch,
  mode: Usage,
  results: MapResults,
): Promise<void> {
  if (results.id === 0 || !results.address) refuse('A pointer for the results is NULL.');
  if (mode !== 'read' && owner.isReadOnly)
    refuse(`The ${owner.label} is read-only.`, 'VX_ERROR_NOT_SUPPORTED');
  const address = link.allocate(bytesIn(patch));
  await copyPatch(link, patch, 'read', address).catch((error) => {
    link.free(address);
    throw error;
  });
  addMapping(link, owner, address, results, async (ending, isKept) => {
    try {
      if (isKept && mode !== 'read') await copyPatch(ending, patch, 'write', address);
    } finally {
      ending.free(address);
    }
  });
}

async function endMapping(link: Link, id: number, { owner, end }: Mapping, isKept: boolean): Promise<void> {
  mappings.delete(id);
  try {
    await end(link, isKept);
  } finally {
    owner.release();
  }
}

export const unmapping = (kind: keyof Objects): CFunction =>
  action([object(kind), word], async (link, owner, id) => {
    const mapping = mappings.get(id);
    if (mapping?.owner !== owner) refuse(`${id} is no mapping of this ${kind}.`);
    await endMapping(link, id, mapping, true);
  });

export async function endAccess(
  link: Link,
  owner: DataObject,
  address: number,
  isKept: boolean,
): Promise<void> {
  const found = [...mappings].find(([, each]) => each.owner === owner && each.address === address);
  if (!found) refuse(`No access to the ${owner.label} has that pointer. Access it before you commit it.`);
  await endMapping(link, ...found, isKept);
}
