// `defineKernel`, which checks the declaration of a kernel and gives its node function.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { AnyDefinition, Inputs, KernelDefinition, Outputs, Values } from './definition.js';
import { Node } from './node.js';
import type { NodeOptions } from './options.js';
import { DataParameter, OptionParameter } from './parameter.js';
import type { Kernel } from './signature.js';

/** What a node function needs from a graph. */
interface Graph {
  readonly kind: string;
  addNode(definition: AnyDefinition, parameters: Values, options?: NodeOptions): Node;
}

function problemWith(definition: AnyDefinition): string | undefined {
  const { name, inputs, outputs } = definition;
  if (typeof name !== 'string' || name === '') return 'it needs a name';
  const { pixel, run, loops, wgsl, compose } = definition;
  if ([pixel, run ?? loops ?? wgsl, compose].filter(Boolean).length !== 1)
    return 'it needs one body: pixel, compose, or run or wgsl or both';
  if (wgsl !== undefined && typeof wgsl !== 'string') return 'its wgsl must be a string';
  const prose = (['notes', 'oracle'] as const).find((key) => typeof (definition[key] ?? '') !== 'string');
  if (prose) return `its ${prose} must be a string`;
  if (!inputs || !outputs) return 'it needs inputs and outputs, though either may be {}';
  for (const [key, parameter] of [...Object.entries(inputs), ...Object.entries(outputs)]) {
    const isOutput = Object.hasOwn(outputs, key);
    if (isOutput && Object.hasOwn(inputs, key)) return `${show(key)} is both an input and an output`;
    if (key in Object.prototype || (isOutput && Node.hasMember(key)))
      return `${show(key)} is the name of a member of every node; choose another`;
    if (parameter instanceof OptionParameter && !isOutput) continue;
    if (!(parameter instanceof DataParameter))
      return `${show(key)} must be declared with param.image(), param.scalar() or the like`;
    const { like } = parameter.rules;
    if (like !== undefined && !(inputs[like] instanceof DataParameter))
      return `${show(key)} is like ${show(like)}, which is no input object`;
  }
  return undefined;
}

/**
 * Defines a kernel of your own, and returns its node function, which is used like any built-in one: call it on a
 * graph, or pass it to `context.run`.
 */
export function defineKernel<const I extends Inputs, const O extends Outputs, State = undefined>(
  declaration: KernelDefinition<I, O, State>,
): Kernel<I, O> {
  const definition = Object.freeze({ ...declaration }) as unknown as AnyDefinition;
  const problem = problemWith(definition);
  if (problem)
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `The kernel ${show(definition.name)} cannot be defined: ${problem}.`,
    );
  const kernel = (graph: Graph, parameters: Values, options?: NodeOptions): Node => {
    if (graph?.kind === 'graph') return graph.addNode(definition, parameters, options);
    throw new VxError(
      'VX_ERROR_INVALID_GRAPH',
      `${definition.name} takes a graph first, not ${show(graph)}. Make one with context.createGraph(), or run the node at once with context.run(${definition.name}, parameters).`,
    );
  };
  return Object.assign(kernel, { definition }) as unknown as Kernel<I, O>;
}
