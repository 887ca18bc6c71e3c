// `kernelCases`: the cases that check one kernel against a reference function.
import { show } from '../../src/base/checks.js';
import { VxError } from '../../src/base/error.js';
import type { AnyKernel, Values } from '../../src/nodes/definition.js';
import type { Border } from '../reference/picture.js';
import type { Case, Cases } from './cases.js';
import type { Tolerance } from './compare.js';
import { Random } from './random.js';
import { runTrial, type Trial } from './trial.js';
import { type Axes, chooseVariants, describeVariant, type Variant } from './variants.js';

/** How to check a kernel. `Found` is what `check` takes its outputs to be. */
export interface KernelCheck<A extends Axes, Parameters, Found> {
  /** The values to combine, with the most revealing first in each list. `border` becomes the node's border. */
  readonly vary?: A;
  /** Leaves out the combinations that make no sense. */
  where?(variant: Variant<A>): boolean;
  /**
   * The node's parameters. Pictures and samples become objects, and the rest are passed as they are.
   * It is called again for each later run, in which only the contents of those objects change.
   */
  parameters(variant: Variant<A>, random: Random): Parameters;
  /** How often the node runs: twice, unless a kernel with state needs more. */
  readonly runs?: number;
  /** The right outputs, by name: pictures, samples, or bare values. `earlier` has the parameters of the runs before. */
  reference?(parameters: Parameters, variant: Variant<A>, earlier: readonly Parameters[]): object;
  /** How far an output may be from the reference. By default 0. */
  readonly tolerance?: Tolerance | ((variant: Variant<A>, output: string) => Tolerance);
  /**
   * A check for what a comparison cannot judge. It gets the outputs as plain data, and returns what is wrong, if
   * anything.
   */
  check?(
    found: Found,
    parameters: Parameters,
    variant: Variant<A>,
    earlier: readonly Parameters[],
  ): string | undefined;
  /** How many cases a software GPU runs, since it compiles slowly: 3 unless it is given. */
  readonly softwareCases?: number;
}

/** The cases that check a kernel against a reference function, for `runConformance`. */
export function kernelCases<const A extends Axes, Parameters extends object, Found = Values>(
  kernel: AnyKernel,
  how: KernelCheck<A, Parameters, Found>,
): Cases {
  if (!kernel?.definition)
    throw new VxError('VX_ERROR_INVALID_TYPE', `kernelCases() takes a node function, not ${show(kernel)}.`);
  const { name } = kernel.definition;
  const {
    vary = {} as A,
    where = () => true,
    reference,
    check,
    tolerance = 0,
    softwareCases = 3,
    runs = 2,
  } = { ...how };
  const refuse = (needed: string): never => {
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', `The cases of ${name} need ${needed}.`);
  };
  if (typeof how?.parameters !== 'function' || typeof (reference ?? check) !== 'function')
    refuse("the function 'parameters', and 'reference' or 'check'");
  if (!Object.values(vary).every(Array.isArray)) refuse("a list for each name in 'vary'");

  const toCase = (variant: Variant<A>, index: number): Case => {
    const words = describeVariant(variant);
    const inRegions = index % 3 === 1;
    const traits = [...words, ...(inRegions ? ['in regions'] : [])].join(', ');
    const trial: Trial = {
      kernel,
      inRegions,
      runs,
      border: variant.border as Border | undefined,
      parameters: (run) => how.parameters(variant, new Random(`${name} ${words} ${run}`)) as Values,
      reference:
        reference &&
        ((parameters, earlier) =>
          reference(parameters as Parameters, variant, earlier as Parameters[]) as Values),
      tolerance: (output) => (typeof tolerance === 'function' ? tolerance(variant, output) : tolerance),
      check:
        check &&
        ((found, parameters, earlier) =>
          check(found as Found, parameters as Parameters, variant, earlier as Parameters[])),
    };
    return {
      title: traits ? `${name} (${traits})` : name,
      isBinary: /\bU1\b/.test(words.join()),
      trial,
      run: (context) => runTrial(context, trial),
    };
  };
  return {
    name,
    set: 'User',
    list(depth) {
      const variants = chooseVariants(vary, where, depth, softwareCases);
      if (variants.length === 0) refuse("a combination in 'vary' that 'where' accepts");
      return variants.map(toCase);
    },
  };
}
