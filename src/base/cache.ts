// A least-recently-used cache.

/** A cache that keeps the values that were used last, up to a total weight such as a number of bytes. */
export class RecentlyUsed<Key, Value> {
  readonly #entries = new Map<Key, { readonly value: Value; readonly weight: number }>();
  #weight = 0;

  constructor(
    readonly most: number,
    /** Called for each value that leaves. */
    readonly evict?: (value: Value) => void,
  ) {}

  get weight(): number {
    return this.#weight;
  }

  get values(): Value[] {
    return [...this.#entries.values()].map(({ value }) => value);
  }

  get(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    if (entry && this.#entries.delete(key)) this.#entries.set(key, entry);
    return entry?.value;
  }

  /** The newest value stays even if it outweighs the limit by itself, since the caller is about to use it. */
  set(key: Key, value: Value, weight = 1): Value {
    const previous = this.take(key);
    if (previous !== undefined && previous !== value) this.evict?.(previous);
    this.#entries.set(key, { value, weight });
    this.#weight += weight;
    for (const oldest of this.#entries.keys()) {
      if (this.#weight <= this.most || oldest === key) break;
      this.delete(oldest);
    }
    return value;
  }

  /** Removes a value and hands it to the caller, without `evict`. */
  take(key: Key): Value | undefined {
    const entry = this.#entries.get(key);
    this.#entries.delete(key);
    this.#weight -= entry?.weight ?? 0;
    return entry?.value;
  }

  delete(key: Key): void {
    const value = this.take(key);
    if (value !== undefined) this.evict?.(value);
  }

  clear(): void {
    for (const key of [...this.#entries.keys()]) this.delete(key);
  }
}
