// The base class of pyramids, object arrays and delays, whose contents are other objects.
import { check, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { createData } from './create.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';

/** An object whose contents are other objects, its members. It owns them: `retain()` a member to keep it longer. */
export abstract class Container<
  Description extends object,
  Member extends DataObject,
> extends DataObject<Description> {
  /** @internal */
  override readonly members: Member[] = [];

  /** The contents of each member. */
  async read(): Promise<Awaited<ReturnType<Member['read']>>[]> {
    this.assertVisible();
    return Promise.all(this.members.map((member) => member.read())) as never;
  }

  /** Writes each member, from a list with one entry for each. */
  write(contents: readonly Parameters<Member['write']>[0][]): void {
    if (this.postpone('write', contents)) return;
    this.assertWritable();
    if (!Array.isArray(contents) || contents.length !== this.members.length) {
      const message = `The ${this.label} needs a list of ${this.members.length} contents, one for each member.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    for (const [index, member] of this.members.entries()) member.write(contents[index] as never);
  }

  /** @internal */
  get plain(): unknown {
    const contents = this.members.map((member) => member.plain);
    return contents.includes(undefined) ? undefined : contents;
  }

  /** @internal */
  open(): unknown[] {
    return this.members.map((member) => member.open());
  }

  /** @internal Creates `count` members like `exemplar`. On failure the container is freed. */
  populate(exemplar: Member, count: number): this {
    try {
      if (!(exemplar instanceof DataObject) || exemplar.kind === this.kind || exemplar.kind === 'delay') {
        const message = `The exemplar of a new ${this.kind} must be a data object of another kind, not ${show(exemplar)}.`;
        throw new VxError('VX_ERROR_INVALID_TYPE', message);
      }
      exemplar.assertAlive();
      while (this.members.length < count) {
        const member = this.addMember(exemplar.dataKind, exemplar.description);
        if (member instanceof Container && member.members.length === 0 && exemplar.members.length > 0)
          member.populate(exemplar.members[0], exemplar.members.length);
      }
      return this;
    } catch (error) {
      this.free();
      throw error;
    }
  }

  /** @internal */
  protected member(index: number): Member {
    this.assertAlive();
    return this.members[
      check(wholeNumber(0, this.members.length - 1), index, `The index into the ${this.label}`)
    ];
  }

  /** @internal */
  protected addMember(kind: DataKind, description: object): DataObject {
    const home = {
      scope: this.scope,
      graph: this.graph,
      ownership: this.hidden ? 'hidden' : 'held',
    } as const;
    const member = createData(kind, home, description);
    this.adoptMembers([member]);
    return member;
  }
}
