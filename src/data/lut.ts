// Lookup tables of one dimension.
import * as z from 'zod';
import { oneOf, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { ELEMENTS, type ElementArrays } from '../shape/element.js';
import type { DataKind } from './data-kind.js';
import { ElementData, splitPlain } from './element-data.js';
import type { Plane } from './plane.js';

/** The type of a lookup table's entries. */
export type LutType = 'U8' | 'S16' | 'U16';

/** The type and the length of a lookup table. */
export interface LutDescription<T extends LutType = LutType> {
  /** The type of its entries. */
  readonly type: T;
  /** The number of entries: at most 256 for U8. */
  readonly count: number;
}

export interface LutView<T extends LutType = LutType> extends LutDescription<T> {
  readonly data: ElementArrays[T];
}

/** The type of a table that is given as a plain list. */
export function usualLutType(data: ArrayLike<unknown>): LutType {
  const usual = data instanceof Int16Array || data.length > 256 ? 'S16' : 'U8';
  const isAbove = (entry: unknown): boolean => typeof entry === 'number' && entry > ELEMENTS[usual].most;
  return Array.prototype.some.call(data, isAbove) && (usual === 'S16' || data instanceof Uint16Array)
    ? 'U16'
    : usual;
}

export const lutKind: DataKind<Lut> = {
  name: 'lut',
  schema: z.strictObject({ type: oneOf(['U8', 'S16', 'U16']), count: wholeNumber(1, LIMITS.objectBytes) }),
  typeField: 'type',
  construct: (home, declared) => new Lut(home, declared),
  fromPlain(value) {
    const { data, description } = splitPlain(value);
    return {
      description: { type: usualLutType(data ?? []), count: data?.length, ...description },
      contents: data,
    };
  },
};

/** No U8 pixel reaches an entry past the 256th, so asking for more is probably a mistake in the type. */
export function checkLutCount({ type, count }: Partial<LutDescription>): void {
  if (type === 'U8' && Number(count) > 256)
    throw new VxError('VX_ERROR_INVALID_DIMENSION', `A U8 table has at most 256 entries, not ${count}.`);
}

/** A lookup table, for `tableLookup`. */
export class Lut<T extends LutType = LutType> extends ElementData<LutDescription<T>, ElementArrays[T]> {
  readonly kind = 'lut';
  /** @internal */
  readonly dataKind: DataKind = lutKind;

  /** The type of its entries. */
  get type(): T {
    return this.field('type');
  }

  /** The number of entries. */
  get count(): number {
    return this.field('count');
  }

  /** The index of the entry for 0: the middle of an S16 table. */
  get offset(): number {
    return this.type === 'S16' ? this.count >> 1 : 0;
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [this.createPlane({ type: this.type, width: this.count })];
  }
}
