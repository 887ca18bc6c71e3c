// Delays: rings of objects that carry data from one run to later ones.
import * as z from 'zod';
import { check, wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import { Container } from './container.js';
import type { DataKind } from './data-kind.js';
import type { DataObject } from './data-object.js';

/** The length of a delay. */
export interface DelayDescription {
  readonly slots: number;
}

/** A user of a delay's slots, which is told each object's successor when the delay ages. */
export interface SlotUser {
  followSlots(successors: ReadonlyMap<DataObject, DataObject>): void;
}

export const delayKind: DataKind<Delay> = {
  name: 'delay',
  schema: z.strictObject({ slots: wholeNumber(1, LIMITS.members) }),
  construct: (home, declared) => new Delay(home, declared),
};

/**
 * A ring of objects that carries data from one run to later ones, such as the previous frame of a video. A node that
 * is given a slot always uses whichever object is in that slot.
 */
export class Delay<Member extends DataObject = DataObject> extends Container<DelayDescription, Member> {
  readonly kind = 'delay';
  /** @internal */
  readonly dataKind: DataKind = delayKind;
  /** @internal They are held weakly, so that a graph that is dropped can be collected before its delay. */
  readonly users = new Set<WeakRef<SlotUser>>();

  /** The number of objects in the ring. */
  get slots(): number {
    return this.field('slots');
  }

  /** The object that is now in a slot: 0 is the present, −1 the run before, and so on. */
  slot(index: number): Member {
    return this.member(0 - check(wholeNumber(1 - this.slots, 0), index, `The slot of the ${this.label}`));
  }

  /** Moves each object one slot into the past, and the oldest to slot 0. Nothing is copied. */
  age(): void {
    if (this.postpone('age')) return;
    this.assertWritable();
    this.rotate();
  }

  /** @internal */
  rotate(): void {
    const before = [...this.members];
    this.members.unshift(...this.members.splice(-1));
    const successors = new Map<DataObject, DataObject>();
    const pair = (from: readonly DataObject[], to: readonly DataObject[]): void =>
      from.forEach((object, index) => {
        successors.set(object, to[index]);
        pair(object.members, to[index].members);
      });
    pair(before, this.members);
    for (const reference of [...this.users]) {
      const user = reference.deref();
      if (user) user.followSlots(successors);
      else this.users.delete(reference);
    }
  }
}
