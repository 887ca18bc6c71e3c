import * as z from 'zod';
import { wholeNumber } from '../context/checks.js';
import { LIMITS } from '../context/limits.js';
import { Container } from './container.js';
import type { DataKind, DataObject } from './data-object.js';

export interface ObjectArrayDescription {
  readonly count: number;
}

export const objectArrayKind: DataKind<ObjectArray> = {
  name: 'objectArray',
  schema: z.strictObject({ count: wholeNumber(1, LIMITS.members) }),
  construct: (home, declared) => new ObjectArray(home, declared),
};

/** A fixed number of objects of one kind and description. */
export class ObjectArray<Member extends DataObject = DataObject> extends Container<
  ObjectArrayDescription,
  Member
> {
  readonly kind = 'objectArray';
  /** @internal */
  readonly dataKind: DataKind = objectArrayKind;

  get count(): number {
    return this.field('count');
  }

  get items(): readonly Member[] {
    this.assertAlive();
    return [...this.members];
  }

  item(index: number): Member {
    return this.member(index);
  }
}
