import * as z from 'zod';
import { oneOf, show, wholeNumber } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Remains } from '../base/live-references.js';
import { createData } from './create.js';
import type { DataKind, Home } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf, toElements } from './element.js';
import { isList } from './element-data.js';
import type { Footprint } from './footprint.js';
import type { OuterMemory } from './outer-memory.js';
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

export type SparseType = 'F32' | 'F64' | 'C32' | 'C64';

export interface SparseDescription<T extends SparseType = SparseType> extends SparseShape {
  readonly type: T;
  /** The most values that it can hold. */
  readonly capacity: number;
}

export interface SparseContents<T extends SparseType = SparseType> extends SparseIndices {
  readonly values: TensorData<T>;
}

export type SparseView<T extends SparseType = SparseType> = SparseDescription<T> & SparseContents<T>;

const PARTS = ['values', ...INDEX_NAMES] as const;
type Part = (typeof PARTS)[number];

export interface SparseOptions<T extends SparseType> {
  readonly rows: number;
  readonly columns: number;
  readonly storage?: SparseStorage;
  /** By default that of `values`; F32 for a list. */
  readonly type?: T;
  readonly values: Tensor<T> | ArrayLike<number>;
  readonly rowIndices: Tensor<'S32' | 'U32'> | ArrayLike<number>;
  readonly columnIndices: Tensor<'S32' | 'U32'> | ArrayLike<number>;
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
  /** The versions of the indices that were last found sound. */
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

  get type(): T {
    return this.field('type');
  }

  get rows(): number {
    return this.field('rows');
  }

  get columns(): number {
    return this.field('columns');
  }

  get storage(): SparseStorage {
    return this.field('storage');
  }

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

  /** @internal Whether its indices can change without its knowing. */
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

  /** Takes other entries, up to its capacity. If they are refused, it keeps those that it had. */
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

  /** @internal Puts in the parts that are given, which must be sound, and the count of the values. */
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

  /** @internal Bytes may come from anywhere. If they are refused, it keeps those that it had. */
  override fromBytes(bytes: Uint8Array): void {
    const before = this.toBytes();
    super.fromBytes(bytes);
    try {
      this.check();
    } catch (error) {
      super.fromBytes(before);
      throw error;
    }
  }

  /** @internal Refuses indices that are unsound, unless they have not changed since it last looked. */
  check(): void {
    const versions = String(this.planes.slice(1).map(({ storage }) => storage.block.version));
    if (versions === this.#checked) return;
    try {
      const count = this.#count;
      this.assertCapacity(count >>> 0);
      checkIndices(this, this.#indices, count);
    } catch (error) {
      throw locate(`The ${this.label}`, error);
    }
    this.#checked = versions;
  }

  get #count(): number {
    return Number(this.planes[PARTS.length].data[0]);
  }

  get #indices(): SparseIndices {
    const [rowIndices, columnIndices] = INDEX_NAMES.map((name) => {
      const { data, address } = this.planes[PARTS.indexOf(name)];
      return new Int32Array(data.buffer, address, indexLength(this, name, this.#count));
    });
    return { rowIndices, columnIndices };
  }

  /** @internal */
  open(): SparseView<T> {
    if (this.sharesIndices) this.check();
    const numbers = this.plane;
    const values = numbers.data.subarray(0, this.#count * numbers.channels) as TensorData<T>;
    return { ...(this.description as SparseDescription<T>), values, ...this.#indices };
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
