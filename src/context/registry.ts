// Looks up kernels by name: the built-in ones, and those that the user registers.
import { show, suggest } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { AnyKernel } from '../nodes/definition.js';
import { ADVICE, BUILT_IN } from './built-in.js';
import { STANDING_KERNELS } from './standing-kernels.js';

const isKernel = (value: unknown): value is AnyKernel => typeof value === 'function' && 'definition' in value;

const byName = (kernels: readonly AnyKernel[]): Map<string, AnyKernel> =>
  new Map(kernels.map((kernel) => [kernel.definition.name, kernel]));

/** The kernels that a context knows by name. */
export class Registry {
  /** Those whose names are taken. They come before the other built-in ones. */
  readonly #kernels = byName(STANDING_KERNELS);

  get all(): AnyKernel[] {
    return [...byName([...BUILT_IN, ...this.#kernels.values()]).values()];
  }

  find(name: string): AnyKernel {
    const kernel = this.#kernels.get(name) ?? BUILT_IN.find(({ definition }) => definition.name === name);
    if (kernel) return kernel;
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `No kernel is called ${show(name)}.${suggest(name, [...byName(this.all).keys()])}${ADVICE}`,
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

  remove(kernel: AnyKernel): void {
    const name = kernel?.definition?.name;
    if (this.#kernels.get(name) !== kernel || STANDING_KERNELS.includes(kernel))
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `${show(name ?? kernel)} is no kernel that was registered.`,
      );
    this.#kernels.delete(name);
  }

  /** Adds the kernels among the exports of a module, or in a list. */
  load(module: object): void {
    const kernels = Object.values(module ?? {}).filter(isKernel);
    if (kernels.length === 0)
      throw new VxError('VX_ERROR_INVALID_MODULE', 'The module exports nothing that defineKernel() made.');
    this.add(kernels);
  }
}
