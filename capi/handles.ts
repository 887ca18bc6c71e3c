// The numbers by which the program knows objects, and the objects that only the C interface has.

import { type Context, type Reference, type Status, VxError } from '../src/index.js';

let lastLocal = 0;

/** An object that only the C interface has: a kernel, a parameter, a meta format, an import or an error. */
export class Local {
  readonly id = -++lastLocal;
  name = '';
  isLogging = true;
  referenceCount = 1;

  constructor(
    readonly kind: string,
    readonly context: Context | undefined,
    readonly onFreed?: () => void,
  ) {}

  retain(): this {
    this.referenceCount++;
    return this;
  }

  release(): void {
    if (--this.referenceCount > 0) return;
    forget(this);
    this.onFreed?.();
  }
}

/** What a function that makes an object gives when it fails. Releasing it does nothing. */
export class Failure extends Local {
  static readonly #known = new Map<Status, Failure>();

  private constructor(readonly status: Status) {
    super('error', undefined);
  }

  static of(status: Status): Failure {
    const failure = Failure.#known.get(status) ?? new Failure(status);
    Failure.#known.set(status, failure);
    return failure.retain();
  }
}

export type Thing = Reference | Local;

const things = new Map<number, Thing>();
/** Unlike any address that a program could have, and aligned as one. */
const numberOf = ({ id }: Thing): number => 2 ** 50 + 16 * id;

export const forget = (thing: Thing): void => void things.delete(numberOf(thing));

/** What the program knows `thing` by, for as long as it lives. */
export function handleOf(thing: Thing | undefined): number {
  if (!thing) return 0;
  const handle = numberOf(thing);
  if (!things.has(handle)) {
    things.set(handle, thing);
    if (!(thing instanceof Local)) thing.once('freed', () => forget(thing));
  }
  return handle;
}

export const findThing = (handle: number): Thing | undefined => things.get(handle);

export const thingsOf = (context: Context): Thing[] =>
  [...things.values()].filter((thing) => thing.context === context);

/** The live object that `handle` stands for, which must be of `kind` if one is given. */
export function thingOf(handle: number, kind?: string): Thing {
  const thing = things.get(handle);
  if (thing && thing.kind !== 'error' && (kind === undefined || thing.kind === kind)) return thing;
  const found = thing ? `a ${thing.kind}` : handle ? 'no live object' : 'NULL';
  throw new VxError(
    'VX_ERROR_INVALID_REFERENCE',
    `The reference is ${found}, but must be a ${kind ?? 'live object'}.`,
  );
}

/** More state for the objects of the engine, which goes when they do. */
export class Extras<Key extends object, State> {
  readonly #states = new WeakMap<Key, State>();

  constructor(readonly make: (key: Key) => State) {}

  of(key: Key): State {
    if (!this.#states.has(key)) this.#states.set(key, this.make(key));
    return this.#states.get(key) as State;
  }
}
