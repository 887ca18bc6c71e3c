// User data: a named block of bytes for the user's own kernels.
import * as z from 'zod';
import { wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import type { DataKind } from './data-kind.js';
import { ElementData } from './element-data.js';
import { typeNameSchema } from './item.js';
import type { Plane } from './plane.js';

/** The type name and the size of a block of user data. */
export interface UserDataDescription {
  /** A name of your choice, by which your kernels recognise its layout. */
  readonly typeName: string;
  /** Its length in bytes. */
  readonly size: number;
}

export interface UserDataView extends UserDataDescription {
  readonly data: Uint8Array;
}

export const userDataKind: DataKind<UserData> = {
  name: 'userData',
  schema: z.strictObject({
    typeName: typeNameSchema,
    size: wholeNumber(1, LIMITS.objectBytes),
  }),
  construct: (home, declared) => new UserData(home, declared),
};

/** A block of bytes whose meaning is up to your own kernels. */
export class UserData extends ElementData<UserDataDescription, Uint8Array> {
  readonly kind = 'userData';
  /** @internal */
  readonly dataKind: DataKind = userDataKind;

  /** The name by which your kernels recognise its layout. */
  get typeName(): string {
    return this.field('typeName');
  }

  /** Its length in bytes. */
  get size(): number {
    return this.field('size');
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [this.createPlane({ type: 'U8', width: this.size })];
  }
}
