import type { AnyKernel } from '../kernels/definition.js';
import * as builtIn from '../kernels/index.js';
import { show, suggest } from './checks.js';
import { VxError } from './error.js';

const isKernel = (value: unknown): value is AnyKernel => typeof value === 'function' && 'definition' in value;

/** The kernels that a context knows by name. */
export class Registry {
  readonly #kernels = new Map<string, AnyKernel>(
    Object.values(builtIn).map((kernel) => [kernel.definition.name, kernel]),
  );

  get all(): AnyKernel[] {
    return [...this.#kernels.values()];
  }

  find(name: string): AnyKernel {
    const kernel = this.#kernels.get(name);
    if (kernel) return kernel;
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `No kernel is called ${show(name)}.${suggest(String(name), [...this.#kernels.keys()])}`,
    );
  }

  /** Adds all of `kernels`, or none. */
  add(kernels: readonly unknown[]): void {
    const added = new Map<string, AnyKernel>();
    for (const kernel of kernels) {
      if (!isKernel(kernel))
        throw new VxError(
          'VX_ERROR_INVALID_TYPE',
          `Expected what defineKernel() returns, not ${show(kernel)}.`,
        );
      const { name } = kernel.definition;
      if ((added.get(name) ?? this.#kernels.get(name) ?? kernel) !== kernel) {
        throw new VxError('VX_ERROR_INVALID_PARAMETERS', `Another kernel is called ${show(name)} already.`);
      }
      added.set(name, kernel);
    }
    for (const [name, kernel] of added) this.#kernels.set(name, kernel);
  }

  /** Adds the kernels among the exports of a module, or in a list. */
  load(module: object): void {
    const kernels = Object.values(module ?? {}).filter(isKernel);
    if (kernels.length === 0)
      throw new VxError('VX_ERROR_INVALID_MODULE', 'The module exports nothing that defineKernel() made.');
    this.add(kernels);
  }
}
