// Arrays: lists of numbers or structures whose length varies up to a fixed capacity.
import * as z from 'zod';
import { check, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { TypedArray } from '../shape/element.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf } from './element.js';
import {
  decodeItems,
  encodeItems,
  type Item,
  type ItemDescription,
  type ItemType,
  itemBytes,
  itemFields,
  itemShape,
  type NewItem,
} from './item.js';
import type { Plane } from './plane.js';

/** The item type and the capacity of an array. */
export interface ArrayDescription<T extends ItemType = ItemType> extends ItemDescription<T> {
  /** The most items that it can hold. */
  readonly capacity: number;
}

/** An array as a kernel's `run` function sees it. */
export interface ArrayView<T extends ItemType = ItemType> {
  /** The most items that it can hold. */
  readonly capacity: number;
  /** The number of items. Setting more than `capacity` marks the array as overflowed. */
  length: number;
  /** The memory of all `capacity` items. */
  readonly data: TypedArray;
  /** A copy of the items. Setting more than fit keeps the first, and marks the array as overflowed. */
  items: Item<T>[];
}

export const arrayKind: DataKind<VxArray> = {
  name: 'array',
  schema: z.strictObject({ ...itemFields, capacity: wholeNumber(1, LIMITS.objectBytes) }),
  typeField: 'type',
  construct: (home, declared) => new VxArray(home, declared),
  fromPlain: (value, type = 'F32') => ({
    description: { type, capacity: Math.max(1, (value as ArrayLike<unknown>)?.length ?? 0) },
    contents: value,
  }),
};

/** A list of numbers or structures, such as keypoints. Its length may change from run to run, up to its capacity. */
export class VxArray<T extends ItemType = ItemType> extends DataObject<ArrayDescription<T>> {
  readonly kind = 'array';
  /** @internal */
  readonly dataKind: DataKind = arrayKind;

  /** The type of its items. */
  get type(): T {
    return this.field('type');
  }

  /** The most items that it can hold. */
  get capacity(): number {
    return this.field('capacity');
  }

  /** The bytes of one item. */
  get itemSize(): number {
    return itemBytes({ ...this.description, type: this.type });
  }

  /** The number of items that it holds now. It does not wait for a run. */
  get length(): number {
    this.assertVisible();
    return this.open().length;
  }

  /** Whether its node found more items than its capacity. */
  get overflowed(): boolean {
    this.assertVisible();
    return this.countPlane.data[0] > this.capacity;
  }

  /** @internal One U32: the number of items found, which may exceed the capacity. `plane` holds one item in each row. */
  get countPlane(): Plane<'U32'> {
    return this.planes[1] as Plane<'U32'>;
  }

  /** Returns a copy of its items. */
  read(): Promise<Item<T>[]> {
    return this.whenReadable(() => this.open().items);
  }

  /** Replaces its items. */
  write(items: ArrayLike<NewItem<T>>): void {
    if (!this.postpone('write', items)) this.#put(0, items);
  }

  /** Adds items at the end. It throws if they exceed the capacity. */
  append(items: ArrayLike<NewItem<T>>): void {
    if (!this.postpone('append', items)) this.#put(this.length, items);
  }

  /** Drops the items from `length` on. */
  truncate(length: number): void {
    if (this.postpone('truncate', length)) return;
    this.assertWritable();
    this.open().length = check(wholeNumber(0, this.length), length, `The new length of the ${this.label}`);
  }

  /** @internal The bytes of the first `length` items only. */
  override toBytes(): Uint8Array {
    return bytesOf(this.plane.data).slice(0, this.open().length * this.itemSize);
  }

  /** @internal */
  override fromBytes(bytes: Uint8Array): void {
    if (bytes.length % this.itemSize !== 0)
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `An item of the ${this.label} has ${this.itemSize} bytes, which ${bytes.length} is no multiple of.`,
      );
    this.#putBytes(0, bytes);
  }

  /** @internal */
  get plain(): unknown {
    if (this.plane.storage.block.newest !== 'gpu') return this.open().items;
    throw new VxError(
      'VX_ERROR_NOT_ALLOCATED',
      `The items of the ${this.label} are on the GPU. Await its read() first.`,
    );
  }

  /** @internal */
  open(): ArrayView<T> {
    const { plane, countPlane, capacity, label } = this;
    const description = this.description as ArrayDescription<T>;
    return {
      capacity,
      get data(): TypedArray {
        return plane.data;
      },
      get length(): number {
        return Math.min(countPlane.data[0], capacity);
      },
      set length(length: number) {
        countPlane.copyFrom(bytesOf(Uint32Array.of(length)));
      },
      get items(): Item<T>[] {
        return decodeItems(description, bytesOf(plane.data).subarray(0, this.length * plane.stride));
      },
      set items(items: Item<T>[]) {
        plane.storage.block.changedOn('cpu');
        bytesOf(plane.data).set(encodeItems(description, items.slice(0, capacity), `the ${label}`));
        this.length = items.length;
      },
    };
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [
      this.createPlane(
        { ...itemShape(this.description as ItemDescription), height: this.capacity },
        { eager: false },
      ),
      this.createPlane({ type: 'U32', width: 1 }),
    ];
  }

  #put(start: number, items: ArrayLike<unknown>): void {
    this.assertWritable();
    this.#putBytes(start, encodeItems(this.description as ItemDescription, items, `the ${this.label}`));
  }

  #putBytes(start: number, bytes: Uint8Array): void {
    const count = bytes.length / this.itemSize;
    const length = start + count;
    if (length > this.capacity) {
      throw new VxError(
        'VX_ERROR_NO_RESOURCES',
        `The ${this.label} has room for ${this.capacity} items, not ${length}.`,
      );
    }
    if (count > 0) this.plane.crop(0, start, this.plane.width, count).copyFrom(bytes);
    this.open().length = length;
  }
}
