import * as z from 'zod';
import { wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import type { DataKind } from './data-kind.js';
import { ElementData } from './element-data.js';
import { typeNameSchema } from './item.js';
import type { Plane } from './plane.js';

export interface UserDataDescription {
  /** What kernels know its layout by. */
  readonly typeName: string;
  /** In bytes. */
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

/** Bytes that only the user's own kernels give a meaning to. */
export class UserData extends ElementData<UserDataDescription, Uint8Array> {
  readonly kind = 'userData';
  /** @internal */
  readonly dataKind: DataKind = userDataKind;

  get typeName(): string {
    return this.field('typeName');
  }

  get size(): number {
    return this.field('size');
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [this.createPlane({ type: 'U8', width: this.size })];
  }
}
