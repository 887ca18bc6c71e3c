// The base class of data objects that are plain arrays of numbers, such as tensors, matrices and tables.
import { isList } from '../base/checks.js';
import type { TypedArray } from '../shape/element.js';
import { DataObject } from './data-object.js';

/** Numbers in a list or a typed array. */
export type Elements = ArrayLike<number> | ArrayLike<bigint>;

/** A plain value as its elements, and whatever it says of their shape. */
export function splitPlain(value: unknown): {
  data: ArrayLike<unknown> | null;
  description: Record<string, unknown>;
} {
  const { data = null, ...description } = isList(value) ? { data: value } : Object(value);
  return { data, description };
}

/** Past this, an object's elements are left out of a graph file, as pixels are. */
const MOST_SAVED_BYTES = 2 ** 20;

/** A data object that is a plain array of numbers, such as a tensor, a matrix or a lookup table. */
export abstract class ElementData<
  Description extends object,
  Data extends TypedArray,
> extends DataObject<Description> {
  /** Returns a copy of its elements, tightly packed, in a new array or in `into`. */
  read(): Promise<Data>;
  read<Into extends Uint8ClampedArray>(
    into: Into & (Uint8Array extends Data ? unknown : never),
  ): Promise<Into>;
  read(into?: Data): Promise<Data>;
  read(into?: Data | Uint8ClampedArray): Promise<unknown> {
    return this.whenReadable(() => this.pack(into as Data));
  }

  /** Replaces all its elements with a copy of `data`, laid out as `read()` gives them. */
  write(data: Elements): void {
    if (this.postpone('write', data)) return;
    this.unpack(isList(data) ? data : (splitPlain(data).data ?? data));
  }

  /** @internal */
  get plain(): unknown {
    const { bytes, block } = this.plane.storage;
    if (!this.isConstant && (bytes > MOST_SAVED_BYTES || block.newest === 'gpu')) return undefined;
    return this.isConstant ? { ...this.description, data: this.pack() } : this.pack();
  }

  /** @internal */
  open(): Description & { readonly data: Data } {
    return { ...(this.description as Description), data: this.plane.data as Data };
  }
}
