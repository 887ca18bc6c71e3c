// What differs between Node and browsers.
export const isNode = typeof process === 'object' && typeof process.versions?.node === 'string';

/** Imports a module that only Node has, out of the sight of browsers' bundlers. */
export const importInNode = <T>(specifier: string): Promise<T> =>
  import(/* webpackIgnore: true */ /* @vite-ignore */ specifier);

/** The result of `answer`, or `undefined` once `signal` aborts. */
export function unlessAborted<Result>(
  answer: Promise<Result>,
  signal: AbortSignal | undefined,
): Promise<Result | undefined> {
  if (!signal) return answer;
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve(undefined);
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    answer.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

/** Lets timers, input and painting run. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    if (isNode) return void setImmediate(resolve);
    // Unlike a timer, a message is neither delayed nor throttled.
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

/**
 * Defines `Symbol.dispose` where it is missing, as in Safari, as the symbol that compilers fall back on for `using`.
 * A polyfill that assigns another one later is ignored, since classes have their methods under this one by then.
 */
export function defineDisposeSymbol(): void {
  if (Symbol.dispose) return;
  const symbol = Symbol.for('Symbol.dispose');
  Reflect.defineProperty(Symbol, 'dispose', { get: () => symbol, set: () => undefined, configurable: true });
}
