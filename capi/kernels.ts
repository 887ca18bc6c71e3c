// Kernels as the program sees them, and the catalogue of them in each context.

import type { Context, Kernel } from '../src/index.js';
import { refuse } from './declare.js';
import { Extras, Local } from './handles.js';
import { ALL_KERNELS, type Slot } from './kernel-table.js';

/** A kernel as the program sees it: numbered parameters, and a number of its own. */
export class CKernel extends Local {
  /** The bytes that each of its nodes is given. */
  localBytes = 0;

  constructor(
    context: Context,
    name: string,
    readonly enumeration: number,
    readonly slots: Slot[],
    /** The engine's name for it, once it is finalized. */
    public engineName?: string,
  ) {
    super('kernel', context);
    this.name = name;
  }

  /** The node function. */
  get engine(): Kernel {
    return (this.context as Context).getKernel(
      this.engineName ?? refuse(`'${this.name}' is not finalized.`),
    ) as Kernel;
  }

  slot(index: number): Slot {
    return this.slots[index] ?? refuse(`'${this.name}' has no parameter ${index}.`);
  }

  /** The direction of a parameter, and the kind of object that it takes. */
  describe(index: number): { direction: 'input' | 'output' | 'both'; kind: string } {
    const { name = '', output } = this.slot(index);
    const { inputs, outputs } = this.engine.definition;
    const { kind = 'option' } = inputs[name] ?? outputs[name] ?? {};
    return {
      direction: output ? 'both' : name in outputs ? 'output' : 'input',
      kind: kind === 'option' ? 'scalar' : kind,
    };
  }
}

/** The kernels and the modules of kernels that the program knows in one context. */
class Catalogue {
  readonly kernels: CKernel[];
  /** The functions that publish and withdraw the kernels of each module. */
  readonly modules = new Map<string, { publish: number; withdraw: number }>();
  /** How often each has been loaded. */
  readonly loaded = new Map<string, number>();

  constructor(context: Context) {
    this.kernels = ALL_KERNELS.map(
      ({ suffix, enumeration, slots, kernel }) =>
        new CKernel(context, `org.khronos.openvx.${suffix}`, enumeration, [...slots], kernel),
    );
  }

  get finalized(): CKernel[] {
    return this.kernels.filter(({ engineName }) => engineName);
  }

  find(field: 'name' | 'enumeration' | 'engineName', value: string | number): CKernel {
    return (
      this.finalized.find((kernel) => kernel[field] === value) ??
      refuse(`No kernel has the ${field} ${value}.`)
    );
  }
}

export const catalogues = new Extras<Context, Catalogue>((context) => new Catalogue(context));
