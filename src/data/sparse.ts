// Sparse matrices, which may share their values and indices with tensors.

import * as z from 'zod';
import { isList, oneOf, show, wholeNumber } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Remains } from '../base/live-references.js';
import { createData } from './create.js';
import type { DataKind, Home } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf, toElements } from './element.js';
import type { Footprint } from './footprint.js';
import type { OuterMemory } from './outer-memory.js';
import { forEachPacked } from './packing.js';
import type { Plane } from './plane.js';
import {
  checkIndexLength,
  checkIndices,
  INDEX_NAMES,
  indexLength,
  type SparseIndices,
  type SparseShape,
  type SparseStorage,
  STORAGES,
} from './sparse-entries.js';
import { elementOf, isComplex, Tensor, type TensorData } from './tensor.js';

/** The type of a sparse matrix's values: real (F) or complex (C), in single or double precision. */
export type SparseType = 'F32' | 'F64' | 'C32' | 'C64';

/** The type, the size, the storage and the capacity of a sparse matrix. */
export interface SparseDescription<T extends SparseType = SparseType> extends SparseShape {
  /** The type of its values. */
  readonly type: T;
  /** The most values that it can hold. */
  readonly capacity: number;
}

/** The values and the indices of a sparse matrix, as `read()` gives them. */
export interface SparseContents<T extends SparseType = SparseType> extends SparseIndices {
  readonly values: TensorData<T>;
}

export type SparseView<T extends SparseType = SparseType> = SparseDescription<T> & SparseContents<T>;

const PARTS = ['values', ...INDEX_NAMES] as const;
type Part = (typeof PARTS)[number];

/** What `createSparse` takes. */
export interface SparseOptions<T extends SparseType> {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly columns: number;
  /** Compressed rows (`'csr'`, the default), compressed columns (`'csc'`) or coordinates (`'coo'`). */
  readonly storage?: SparseStorage;
  /** The type of the values. By default that of `values`, or F32 for a plain list. */
  readonly type?: T;
  /** The stored values. A complex one is two numbers. */
  readonly values: Tensor<T> | ArrayLike<number>;
  /** The row of each value. For CSR: the offset of each row's first value, followed by the number of values. */
  readonly rowIndices: Tensor<'S32' | 'U32'> | ArrayLike<number>;
  /** The column of each value. For CSC: the offset of each column's first value, followed by the number of values. */
  readonly columnIndices: Tensor<'S32' | 'U32'> | ArrayLike<number>;
  /** A name for messages and graph files. */
  readonly name?: string;
}

const size = wholeNumber(1, LIMITS.sparseSize);

export const sparseKind: DataKind<Sparse> = {
  name: 'sparse',
  schema: z.strictObject({
    type: oneOf(['F32', 'F64', 'C32', 'C64']),
    rows: size,
    columns: size,
    storage: oneOf(STORAGES),
    capacity: size,
  }),
  typeField: 'type',
  construct: (home, declared) => new Sparse(home, declared),
};

/** A matrix that stores only the values that are given, with their coordinates. Values at the same coordinates add up. */
export class Sparse<T extends SparseType = SparseType> extends DataObject<SparseDescription<T>> {
  readonly kind = 'sparse';
  /** @internal */
  readonly dataKind: DataKind = sparseKind;
  /** The parts that are tensors of the user's. */
  readonly #shared: Partial<Record<Part, Tensor>>;
  /** The versions of the index planes when they last passed `check`. */
  #checked = '';

  /** @internal */
  constructor(
    home: Home,
    declared: Partial<SparseDescription<T>>,
    shared: Partial<Record<Part, Tensor>> = {},
  ) {
    super(home, declared);
    this.#shared = shared;
    for (const tensor of Object.values(shared)) tensor.hold();
  }

  /** The type of its values. */
  get type(): T {
    return this.field('type');
  }

  /** The number of rows. */
  get rows(): number {
    return this.field('rows');
  }

  /** The number of columns. */
  get columns(): number {
    return this.field('columns');
  }

  /** How its indices are stored: `'csr'`, `'csc'` or `'coo'`. */
  get storage(): SparseStorage {
    return this.field('storage');
  }

  /** The most values that it can hold. */
  get capacity(): number {
    return this.field('capacity');
  }

  override get summary(): string {
    const { rows, columns, type, storage } = this.description;
    return [rows && columns && `${rows}×${columns}`, type, storage?.toUpperCase()].filter(Boolean).join(' ');
  }

  /** @internal Its values, its two lists of indices, and how many values there are. */
  override get planes(): readonly Plane[] {
    const own = [...super.planes];
    return [...PARTS.map((part) => this.#shared[part]?.plane ?? (own.shift() as Plane)), ...own];
  }

  /** @internal */
  override get footprints(): Footprint[] {
    return [...super.footprints, ...Object.values(this.#shared).flatMap((tensor) => tensor.footprints)];
  }

  /** @internal */
  override get outerMemories(): OuterMemory[] {
    return Object.values(this.#shared).flatMap((tensor) => tensor.outerMemories);
  }

  /** @internal Whether its indices are the user's tensors, which may change at any time. */
  get sharesIndices(): boolean {
    return (
      (this.original as Sparse | undefined)?.sharesIndices ?? INDEX_NAMES.some((name) => this.#shared[name])
    );
  }

  /** @internal */
  override get remains(): Remains {
    return { ...super.remains, held: Object.values(this.#shared) };
  }

  /** Copies of its values and indices. */
  read(): Promise<SparseContents<T>> {
    return this.whenReadable(() => {
      const { values, rowIndices, columnIndices } = this.open();
      return {
        values: values.slice() as TensorData<T>,
        rowIndices: rowIndices.slice(),
        columnIndices: columnIndices.slice(),
      };
    });
  }

  /** Replaces its values and indices, up to its capacity. If they are refused, it is unchanged. */
  write(contents: { readonly [Name in Part]: ArrayLike<number> }): void {
    if (this.postpone('write', contents)) return;
    this.assertWritable();
    try {
      const values = toElements(elementOf(this.type), contents?.values, 'values') as TensorData<T>;
      const [rowIndices, columnIndices] = INDEX_NAMES.map((name) => toElements('S32', contents[name], name));
      checkIndices(this, { rowIndices, columnIndices }, countOf(values, this.type));
      this.store({ values, rowIndices, columnIndices });
    } catch (error) {
      throw locate(`The ${this.label}`, error);
    }
  }

  /** @internal */
  assertCapacity(count: number): void {
    if (count <= this.capacity) return;
    const message = `There are more values than the capacity of the sparse matrix, which is ${this.capacity}.`;
    throw new VxError('VX_ERROR_NO_RESOURCES', message);
  }

  /** @internal Writes the given parts, which must be valid, and the number of values. */
  store(contents: Partial<SparseContents>, count = countOf(contents.values ?? [], this.type)): void {
    this.assertCapacity(count);
    [...PARTS.map((part) => contents[part]), Int32Array.of(count)].forEach((list, index) => {
      const plane = this.planes[index];
      if (list) plane.storage.block.write(() => bytesOf(plane.data).set(bytesOf(list)), plane.isWhole);
    });
  }

  /** @internal */
  get plain(): unknown {
    if (this.storages.some(({ block }) => block.newest === 'gpu')) return undefined;
    const { values, rowIndices, columnIndices } = this.open();
    return { values, rowIndices, columnIndices };
  }

  /** @internal Throws if the indices are invalid. They are checked again only after they change. */
  check(): void {
    const versions = String(this.planes.slice(1).map(({ storage }) => storage.block.version));
    if (versions === this.#checked) return;
    this.#checkIndices(this.planes.slice(1).map(({ data }) => bytesOf(data)));
    this.#checked = versions;
  }

  /** Throws unless these bytes of its row indices, its column indices and its count are valid together. */
  #checkIndices([rows, columns, counter]: readonly Uint8Array[]): void {
    try {
      const [count] = wordsOf(counter);
      this.assertCapacity(count >>> 0);
      checkIndices(this, this.#indicesIn([rows, columns], count), count);
    } catch (error) {
      throw locate(`The ${this.label}`, error);
    }
  }

  /** The indices that `count` values use, of the bytes of its two lists. */
  #indicesIn(lists: readonly Uint8Array[], count: number): SparseIndices {
    const [rowIndices, columnIndices] = INDEX_NAMES.map((name, index) =>
      wordsOf(lists[index]).subarray(0, indexLength(this, name, count)),
    );
    return { rowIndices, columnIndices };
  }

  /** @internal */
  open(): SparseView<T> {
    if (this.sharesIndices) this.check();
    const [numbers, ...others] = this.planes;
    const [rows, columns, counter] = others.map(({ data }) => bytesOf(data));
    const [count] = wordsOf(counter);
    const values = numbers.data.subarray(0, count * numbers.channels) as TensorData<T>;
    return {
      ...(this.description as SparseDescription<T>),
      values,
      ...this.#indicesIn([rows, columns], count),
    };
  }

  /** @internal */
  protected override checkBytes(bytes: Uint8Array): void {
    const parts: Uint8Array[] = [];
    forEachPacked(this.planes, bytes, (_, part) => parts.push(part));
    // The copies start on a word, which the caller's bytes need not.
    this.#checkIndices(parts.slice(1).map((part) => new Uint8Array(part)));
  }

  /** @internal */
  protected override layOut(): Plane[] {
    const { type, capacity } = this;
    const shapes = [
      { type: elementOf(type), channels: isComplex(type) ? 2 : 1, width: capacity },
      ...INDEX_NAMES.map((name) => ({ type: 'S32' as const, width: indexLength(this, name, capacity) })),
      { type: 'S32' as const, width: 1 },
    ];
    return shapes
      .filter((_, index) => !this.#shared[PARTS[index]])
      .map((shape) => this.createPlane(shape, { eager: false }));
  }

  /** @internal */
  protected override destroy(): void {
    super.destroy();
    for (const tensor of Object.values(this.#shared)) tensor.drop();
  }
}

const wordsOf = ({ buffer, byteOffset, length }: Uint8Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length / 4);

function countOf(values: ArrayLike<unknown>, type: SparseType): number {
  if (!isComplex(type)) return values.length;
  if (values.length % 2 === 0) return values.length / 2;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `values has ${values.length} numbers, but ${type} needs pairs.`,
  );
}

function checkShared(tensor: Tensor, part: Part, types: readonly string[], { scope }: Home): Tensor {
  tensor.assertVisible();
  if (tensor.scope !== scope)
    throw new VxError('VX_ERROR_INVALID_SCOPE', `${part} is the ${tensor.label} of another context.`);
  if (!types.includes(tensor.type))
    throw new VxError('VX_ERROR_INVALID_TYPE', `${part} is ${tensor.type}, but must be ${types[0]}.`);
  if (tensor.length === tensor.dims[0]) return tensor;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `${part} is ${tensor.summary}, but must have one dimension.`,
  );
}

/** Makes a sparse matrix that shares the parts that are tensors, and copies the others. */
export function createSparse(home: Home, options: SparseOptions<SparseType>): Sparse {
  const { values, rowIndices, columnIndices, storage = 'csr', ...rest } = Object(options) as typeof options;
  const { type = values instanceof Tensor ? values.type : values instanceof Float64Array ? 'F64' : 'F32' } =
    rest;
  const shared: Partial<Record<Part, Tensor>> = {};
  const copied: Record<string, ArrayLike<unknown>> = {};
  let sparse: Sparse | undefined;
  try {
    for (const [part, given] of Object.entries({ values, rowIndices, columnIndices }) as [Part, unknown][]) {
      if (given instanceof Tensor)
        shared[part] = checkShared(given, part, part === 'values' ? [type] : ['S32', 'U32'], home);
      else if (isList(given)) copied[part] = given;
      else
        throw new VxError(
          'VX_ERROR_INVALID_TYPE',
          `${part} is ${show(given)}, but must be a tensor, a typed array or a list.`,
        );
    }
    const count = shared.values?.length ?? countOf(copied.values, type);
    const kind: typeof sparseKind = {
      ...sparseKind,
      construct: (_, declared) => new Sparse(home, declared, shared),
    };
    sparse = createData(kind, home, { ...rest, type, storage, capacity: Math.max(1, count) });
    const lists: Record<string, unknown> = {
      values: copied.values && toElements(elementOf(type), copied.values, 'values'),
    };
    for (const name of INDEX_NAMES) {
      checkIndexLength(sparse, name, (shared[name] ?? copied[name]).length, count);
      lists[name] = copied[name] && toElements('S32', copied[name], name);
    }
    sparse.store(lists, count);
    for (const memory of sparse.outerMemories) memory.pull();
    // Indices that are on a GPU now are checked when they are first used.
    if (INDEX_NAMES.every((name) => shared[name]?.plane.storage.block.newest !== 'gpu')) sparse.check();
    return sparse;
  } catch (error) {
    sparse?.free();
    throw locate('Cannot make the sparse matrix', error);
  }
}
