// An asynchronous queue.

/** A first-in, first-out queue. `take` waits while it is empty. */
export class Channel<Item> {
  readonly items: Item[] = [];
  #waiting: (() => void)[] = [];
  #end: { error?: unknown } | undefined;

  put(item: Item): void {
    this.items.push(item);
    this.#wake();
  }

  /** Marks the end of the items. Once the queue is empty, `take` gives nothing, or rejects with `error` if there is one. */
  close(error?: unknown): void {
    this.#end ??= { error };
    this.#wake();
  }

  async take(): Promise<Item | undefined> {
    while (this.items.length === 0 && !this.#end)
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    if (this.items.length === 0 && this.#end?.error !== undefined) throw this.#end.error;
    return this.items.shift();
  }

  #wake(): void {
    const waiting = this.#waiting;
    this.#waiting = [];
    for (const resume of waiting) resume();
  }
}
