// The named results of `context.run` and of a compiled function, which `using` can release together.
import type { DataObject } from '../data/data-object.js';

/** Gives `results` a disposer that is not enumerable, and that releases each of `owned` once. */
export function disposable<Results extends object>(
  results: Results,
  owned: DataObject[],
): Results & Disposable {
  const dispose = (): void => {
    for (const object of owned.splice(0)) object[Symbol.dispose]();
  };
  return Object.defineProperty(results, Symbol.dispose, { value: dispose }) as Results & Disposable;
}
