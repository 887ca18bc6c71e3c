/** Keeps the `most` values that were used last. */
export class RecentlyUsed<Key, Value> {
  readonly #values = new Map<Key, Value>();

  constructor(
    readonly most: number,
    /** Called for each value that leaves. */
    readonly evict?: (value: Value) => void,
  ) {}

  get(key: Key): Value | undefined {
    const value = this.#values.get(key);
    if (value !== undefined && this.#values.delete(key)) this.#values.set(key, value);
    return value;
  }

  set(key: Key, value: Value): Value {
    this.#values.set(key, value);
    for (const [oldest, evicted] of this.#values) {
      if (this.#values.size <= this.most) break;
      this.#values.delete(oldest);
      this.evict?.(evicted);
    }
    return value;
  }

  clear(): void {
    for (const value of this.#values.values()) this.evict?.(value);
    this.#values.clear();
  }
}
