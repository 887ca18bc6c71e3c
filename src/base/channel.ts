/** A first-in, first-out queue whose takers wait while it is empty. */
export class Channel<Item> {
  readonly items: Item[] = [];
  #waiting: (() => void)[] = [];
  #end: { error?: unknown } | undefined;

  put(item: Item): void {
    this.items.push(item);
    this.#wake();
  }

  /** No more will come. Once it is empty, takers get nothing, or `error` if there is one. */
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
