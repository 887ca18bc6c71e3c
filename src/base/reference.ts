// The base class of every object: its name, its reference count and its events.
import { EventEmitter } from 'eventemitter3';
import { detachedListeners, emitSafely } from './announce.js';
import { show } from './checks.js';
import { type Status, VxError } from './error.js';
import type { LiveReferences, Remains } from './live-references.js';
import { defineDisposeSymbol } from './platform.js';

defineDisposeSymbol();

/** The classes of higher layers, added here by declaration merging so that lower layers can name them in types. */
// biome-ignore lint/suspicious/noEmptyInterface: it is filled by declaration merging
export interface Owners {}

export type Owner<Name extends string> = Owners extends Record<Name, infer Class> ? Class : Reference;

/** The state that the objects of one context share. */
export interface Scope {
  readonly context: Reference;
  /** @internal */
  readonly references: LiveReferences<Reference>;
}

/** What a listener of the `log` event receives. */
export interface LogEntry {
  /** The object that the message is about. */
  readonly source: Reference;
  /** The OpenVX name of the error, or `'VX_SUCCESS'` for a message that reports none. */
  readonly status: Status | 'VX_SUCCESS';
  /** The text, written for people. */
  readonly message: string;
}

/** The events of every object. */
export interface ReferenceEvents {
  /** The last reference is gone. */
  freed: [];
}

/**
 * Who has the first reference to a new object: the user, another object (as a graph has its nodes),
 * or the engine, whose own objects are left out of the context's figures.
 */
export type Ownership = 'user' | 'held' | 'hidden';

let nextId = 1;

/** Where in a file an object was described, for its label. */
export const origins = new WeakMap<object, () => string>();

/**
 * The base class of every object: contexts, graphs, nodes and data. It has a name and a reference count, and is freed
 * when the count reaches zero.
 */
export abstract class Reference extends EventEmitter<ReferenceEvents> {
  /** What sort of object it is, such as `'image'` or `'graph'`. */
  abstract readonly kind: string;
  /** Unique among all objects of the process. */
  readonly id: number = nextId++;
  /** With `false`, the log entries that come from it, or from its nodes or objects, are dropped. */
  isLogging = true;
  /** @internal */
  readonly scope: Scope;
  /** @internal */
  hidden: boolean;
  #name = '';
  #owned: number;
  #held = 0;
  #freed = false;
  readonly #userMade: boolean;
  #cleanUps: Set<() => void> | undefined;

  static {
    // The listeners of `freed` are among its remains.
    for (const name of [
      'on',
      'once',
      'addListener',
      'off',
      'removeListener',
      'removeAllListeners',
    ] as const) {
      const inherited = EventEmitter.prototype[name] as (...values: unknown[]) => Reference;
      function value(this: Reference, ...values: unknown[]): Reference {
        if ((values[0] ?? 'freed') === 'freed') this.noteChange();
        return inherited.apply(this, values);
      }
      Object.defineProperty(Reference.prototype, name, { value, writable: true, configurable: true });
    }
  }

  /** @internal */
  constructor(scope: Scope, ownership: Ownership) {
    super();
    this.scope = scope;
    this.hidden = ownership === 'hidden';
    this.#userMade = ownership === 'user';
    this.#owned = this.#userMade ? 1 : 0;
    scope.references.add(this);
  }

  /** The context that owns it. */
  get context(): Owner<'context'> {
    return this.scope.context as Owner<'context'>;
  }

  /** A name of your choice, used in messages and graph files. */
  get name(): string {
    return this.#name;
  }

  set name(name: string) {
    this.assertAlive();
    if (typeof name !== 'string') {
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `A name must be a string, not ${show(name)}.`);
    }
    this.#name = name;
  }

  /** The text that identifies it in messages, such as `image 'photo'`. */
  get label(): string {
    const origin = origins.get(this)?.();
    return `${this.kind}${this.#name && ` '${this.#name}'`}${origin ? ` (${origin})` : ''}`;
  }

  /** The user's references, and those of the nodes, graphs and views that use it. */
  get referenceCount(): number {
    return this.#freed ? 0 : this.#owned + this.#held;
  }

  /** Whether it has been freed. A freed object cannot be used. */
  get isFreed(): boolean {
    return this.#freed;
  }

  /** Adds a reference, which you must release later. Returns the object. */
  retain(): this {
    this.assertAlive();
    this.#owned++;
    this.noteChange();
    return this;
  }

  /**
   * Gives up one of your references. The object is freed when no reference is left, including those that nodes and
   * graphs hold.
   */
  release(): void {
    this.assertAlive();
    if (this.#owned === 0) {
      if (!this.#userMade) return;
      throw new VxError(
        'VX_ERROR_INVALID_REFERENCE',
        `The ${this.label} was released more often than it was retained; other objects still use it.`,
      );
    }
    this.#owned--;
    this.#freeIfUnused();
    this.noteChange();
  }

  /** Releases one reference, if you hold any. `using` calls this at the end of its block. */
  [Symbol.dispose](): void {
    if (!this.#freed && this.#owned > 0) this.release();
  }

  /** @internal Takes a reference for another object, which the user cannot release. */
  hold(): this {
    this.#held++;
    return this;
  }

  /** @internal */
  drop(): void {
    this.#held--;
    this.#freeIfUnused();
  }

  /** @internal Frees it whatever its count, as the end of its context does. */
  free(): void {
    if (this.#freed) return;
    this.#freed = true;
    this.scope.references.delete(this);
    this.destroy();
    if (this.#cleanUps) for (const cleanUp of this.#cleanUps) cleanUp();
    if (this.eventNames().length === 0) return;
    emitSafely(this, this, 'freed', []);
    this.removeAllListeners();
  }

  /**
   * @internal The engine's callbacks for when it is freed. Unlike `freed` listeners, they are garbage-collected with
   * it.
   */
  get cleanUps(): Set<() => void> {
    this.#cleanUps ??= new Set();
    return this.#cleanUps;
  }

  /** @internal What must be cleaned up if it is garbage-collected without having been released. */
  get remains(): Remains {
    const unreleased =
      this.#owned > 0 && !this.hidden ? `${this.kind}${this.#name && ` '${this.#name}'`}` : undefined;
    return { memory: [], held: [], unreleased, listeners: detachedListeners(this, 'freed') };
  }

  /** @internal To be called when its `remains` change. */
  noteChange(): void {
    if (!this.#freed && this.scope.context !== this) this.scope.references.add(this);
  }

  /** @internal */
  assertAlive(): void {
    if (!this.#freed) return;
    throw new VxError(
      'VX_ERROR_INVALID_REFERENCE',
      `The ${this.label} has been freed: its last reference, or its context, was released.`,
    );
  }

  /** @internal Gives up what it holds. */
  protected abstract destroy(): void;

  #freeIfUnused(): void {
    if (this.#owned + this.#held <= 0) this.free();
  }
}

type Listener<Arguments> = Arguments extends unknown[] ? (...values: Arguments) => void : never;

/** The methods of an event emitter, typed for the events of a context, a graph or a node. */
export interface Emits<Events> {
  /** Calls `listener` each time the event occurs. */
  on<E extends keyof Events>(event: E, listener: Listener<Events[E]>, context?: unknown): this;
  /** Calls `listener` the next time the event occurs. */
  once<E extends keyof Events>(event: E, listener: Listener<Events[E]>, context?: unknown): this;
  /** Removes `listener`, or all the listeners of the event. */
  off<E extends keyof Events>(event: E, listener?: Listener<Events[E]>, context?: unknown): this;
  /** The same as `on`. */
  addListener<E extends keyof Events>(event: E, listener: Listener<Events[E]>, context?: unknown): this;
  /** The same as `off`. */
  removeListener<E extends keyof Events>(event: E, listener?: Listener<Events[E]>, context?: unknown): this;
  /** Removes the listeners of one event, or of all events. */
  removeAllListeners(event?: keyof Events): this;
  /** The number of listeners of the event. */
  listenerCount(event: keyof Events): number;
  /** Calls the listeners of the event, and returns whether there were any. */
  emit<E extends keyof Events>(event: E, ...values: Events[E] & unknown[]): boolean;
}

/** `Reference` as a base class for an object with events of its own. */
export const EmittingReference = Reference as abstract new <Events>(
  scope: Scope,
  ownership: Ownership,
) => Emits<Events> & Reference;
