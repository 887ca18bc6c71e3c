// Scalars: data objects that hold one number or one structure.
import * as z from 'zod';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf } from './element.js';
import {
  decodeItems,
  encodeItems,
  type Item,
  type ItemDescription,
  type ItemType,
  itemFields,
  itemShape,
  type NewItem,
} from './item.js';
import type { Plane } from './plane.js';

/** A scalar as a kernel's `run` function sees it. */
export interface ScalarView<T extends ItemType = ItemType> {
  /** Its value. Assign to it to write an output. */
  value: Item<T>;
}

function typeOfPlain(value: unknown): ItemType {
  if (typeof value === 'boolean') return 'B8';
  if (typeof value === 'bigint') return 'S64';
  return typeof value === 'number' && value === (value | 0) ? 'S32' : 'F32';
}

export const scalarKind: DataKind<Scalar> = {
  name: 'scalar',
  schema: z.strictObject(itemFields),
  typeField: 'type',
  construct: (home, declared) => new Scalar(home, declared),
  fromPlain: (value, type) => ({ description: { type: type ?? typeOfPlain(value) }, contents: value }),
};

/** One number or one structure, as a data object. Its value may change between runs with no new `verify()`. */
export class Scalar<T extends ItemType = ItemType> extends DataObject<ItemDescription<T>> {
  readonly kind = 'scalar';
  /** @internal */
  readonly dataKind: DataKind = scalarKind;

  /** The type of its value. */
  get type(): T {
    return this.field('type');
  }

  /** Its value now. Unlike `read()`, it does not wait for a run. */
  get value(): Item<T> {
    this.assertVisible();
    return this.open().value;
  }

  set value(value: NewItem<T>) {
    this.write(value);
  }

  /** A copy of its bytes now. Unlike `readBytes()`, it does not wait for a run. */
  get bytes(): Uint8Array {
    this.assertVisible();
    return this.toBytes();
  }

  /** Returns its value, after any earlier runs that write it have ended. */
  read(): Promise<Item<T>> {
    return this.whenReadable(() => this.open().value);
  }

  /** Sets its value. One that its type cannot hold is refused. */
  write(value: NewItem<T>): void {
    if (this.postpone('write', value)) return;
    this.assertWritable();
    this.open().value = value as Item<T>;
  }

  /** @internal */
  get plain(): unknown {
    return this.open().value;
  }

  /** @internal */
  open(): ScalarView<T> {
    const { plane, label } = this;
    const description = this.description as ItemDescription<T>;
    return {
      get value(): Item<T> {
        return decodeItems(description, bytesOf(plane.data))[0];
      },
      set value(value: Item<T>) {
        plane.copyFrom(encodeItems(description, [value], `the ${label}`));
      },
    };
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [this.createPlane(itemShape(this.description as ItemDescription))];
  }
}
