// A value that follows a function through its awaits and timers, where the platform can do that: Node, Bun and Deno.
import type { AsyncLocalStorage } from 'node:async_hooks';
import { importInNode, isNode } from './platform.js';

/** Following awaits slows every promise of the process on Node 20, so it stops when it has been idle for this long. */
const IDLE_MILLISECONDS = 20;

export class AsyncScope<Value> {
  readonly #storage: AsyncLocalStorage<Value>;
  #open = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  private constructor(storage: AsyncLocalStorage<Value>) {
    this.#storage = storage;
  }

  static async create<Value>(): Promise<AsyncScope<Value> | undefined> {
    if (!isNode) return undefined;
    const hooks = await importInNode<typeof import('node:async_hooks')>('node:async_hooks').catch(
      () => undefined,
    );
    return hooks && new AsyncScope(new hooks.AsyncLocalStorage<Value>());
  }

  /** The value of the `enter` that the calling code descends from. */
  get value(): Value | undefined {
    return this.#storage.getStore();
  }

  /** Calls `code` with `value`. Call `leave` when all that it started no longer needs it. */
  enter<Result>(value: Value, code: () => Result): Result {
    this.#open++;
    return this.#storage.run(value, code);
  }

  leave(): void {
    if (--this.#open > 0 || this.#timer) return;
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#open === 0) this.#storage.disable();
    }, IDLE_MILLISECONDS);
    this.#timer.unref?.();
  }
}
