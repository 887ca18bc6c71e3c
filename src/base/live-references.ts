// The live objects of a context. They are held weakly, so that one which the program drops without release() is
// garbage-collected, and its memory and its references to others are then released.
import { SLICE_ITEMS } from './slices.js';

/** What must be released if an object is garbage-collected. Nothing in `memory` may point back at the object. */
export interface Remains {
  readonly memory: readonly { free(): void }[];
  /** The objects that it holds a reference to. */
  readonly held: readonly { drop(): void }[];
  /** Its label for the warning, if the user still has a reference to release. */
  readonly unreleased?: string;
  /** Its listeners of `freed`. */
  readonly listeners: readonly (() => void)[];
}

interface Tracked {
  readonly id: number;
  readonly remains: Remains;
}

interface WeakEntry<T extends Tracked> extends Omit<Remains, 'held'> {
  readonly object: WeakRef<T>;
  readonly held: readonly WeakRef<{ drop(): void }>[];
}

export class LiveReferences<T extends Tracked> {
  /** New and changed objects wait here for a timer. Most are released before it fires, and never cost a WeakRef. */
  readonly #strong = new Set<T>();
  readonly #weak = new Map<number, WeakEntry<T>>();
  /**
   * Pin counts of objects that must not be collected: the program can still reach their memory, or has a teardown for
   * them.
   */
  readonly #pins = new Map<T, number>();
  readonly #registry = new FinalizationRegistry<number>((id) => this.#collected(id));
  #isScheduled = false;
  #recorded: Set<T> | undefined;

  constructor(
    /** Called for each object that was collected, once its memory and its references are given up. */
    readonly onCollected: (remains: Pick<Remains, 'unreleased' | 'listeners'>) => void,
  ) {}

  /** In the order made. */
  get all(): T[] {
    const weak = [...this.#weak.values()].flatMap(({ object }) => object.deref() ?? []);
    return [...new Set([...weak, ...this.#strong])].sort((a, b) => a.id - b.id);
  }

  /** Adds an object, or notes that its remains have changed. */
  add(object: T): void {
    this.#strong.add(object);
    this.#recorded?.add(object);
    this.#schedule();
  }

  /** Does `work`, and puts in `objects` those that it adds or changes. */
  recording<Result>(objects: Set<T>, work: () => Result): Result {
    const outer = this.#recorded;
    this.#recorded = objects;
    try {
      return work();
    } finally {
      this.#recorded = outer;
    }
  }

  delete(object: T): void {
    this.#strong.delete(object);
    this.#weak.delete(object.id);
    this.#pins.delete(object);
  }

  pin(object: T): void {
    this.#pins.set(object, (this.#pins.get(object) ?? 0) + 1);
  }

  unpin(object: T): void {
    const count = (this.#pins.get(object) ?? 0) - 1;
    if (count > 0) this.#pins.set(object, count);
    else this.#pins.delete(object);
  }

  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setTimeout(() => this.#weaken()).unref?.();
  }

  /** A large graph takes several turns of the event loop. */
  #weaken(): void {
    this.#isScheduled = false;
    let count = 0;
    for (const object of this.#strong) {
      if (count++ === SLICE_ITEMS) break;
      this.#strong.delete(object);
      const { id, remains } = object;
      if (!this.#weak.has(id)) this.#registry.register(object, id);
      const held = remains.held.map((each) => new WeakRef(each));
      this.#weak.set(id, {
        memory: remains.memory,
        unreleased: remains.unreleased,
        listeners: remains.listeners,
        object: new WeakRef(object),
        held,
      });
    }
    if (this.#strong.size > 0) this.#schedule();
  }

  #collected(id: number): void {
    const entry = this.#weak.get(id);
    if (!entry) return;
    this.#weak.delete(id);
    for (const memory of entry.memory) memory.free();
    for (const held of entry.held) held.deref()?.drop();
    this.onCollected(entry);
  }
}
