import * as z from 'zod';
import { check, range, wholeNumber } from '../context/checks.js';
import { LIMITS } from '../context/limits.js';
import { createData } from './create.js';
import { type DataKind, DataObject } from './data-object.js';
import { VxError } from '../context/error.js';

/** An object whose contents are other objects. */
export abstract class Container<Description extends object, Member extends DataObject> extends DataObject<Description> {
  readonly #members: Member[] = [];

  /** @internal */
  override get members(): readonly Member[] {
    return this.#members;
  }

  /** The contents of each member. */
  read(): Promise<Awaited<ReturnType<Member['read']>>[]> {
    return Promise.all(this.#members.map((member) => member.read())) as never;
  }

  write(contents: readonly Parameters<Member['write']>[0][]): void {
    if (!Array.isArray(contents) || contents.length !== this.#members.length) {
      const message = `The ${this.label} needs a list of ${this.#members.length} contents, one for each member.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    for (const [index, member] of this.#members.entries()) member.write(contents[index] as never);
  }

  /** @internal */
  open(): unknown[] {
    return this.#members.map((member) => member.open());
  }

  /** @internal */
  protected member(index: number): Member {
    this.assertAlive();
    return this.#members[check(wholeNumber(0, this.#members.length - 1), index, `The index into the ${this.label}`)];
  }

  /** @internal */
  protected addMember(kind: DataKind, description: object): void {
    const member = createData(kind, this.homeFor('held'), description).hold();
    member.container = this;
    this.#members.push(member as Member);
  }
}

export interface ObjectArrayDescription {
  readonly count: number;
}

export const objectArrayKind: DataKind<ObjectArray> = {
  name: 'objectArray',
  schema: z.strictObject({ count: wholeNumber(1, LIMITS.objectArrayLength) }),
  construct: (home, declared) => new ObjectArray(home, declared),
};

/** A fixed number of objects of one kind and description. They belong to it: retain one to keep it longer. */
export class ObjectArray<Member extends DataObject = DataObject> extends Container<ObjectArrayDescription, Member> {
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

  /** @internal Fills it with objects like `exemplar`, or frees it. */
  populate(exemplar: Member): this {
    try {
      if (!(exemplar instanceof DataObject) || exemplar instanceof ObjectArray) {
        throw new VxError('VX_ERROR_INVALID_TYPE', 'The exemplar of an object array must be a data object of another kind.');
      }
      exemplar.assertAlive();
      for (const _ of range(this.count)) this.addMember(exemplar.dataKind, exemplar.description);
      return this;
    } catch (error) {
      this.free();
      throw error;
    }
  }
}
