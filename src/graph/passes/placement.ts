// Chooses the target of each operation, and opens the GPU only if one may go there.
import { locate, VxError } from '../../base/error.js';
import type { Node } from '../../nodes/node.js';
import type { TargetChoice } from '../../nodes/options.js';
import type { PlanSite, StageOperations, Target } from '../../nodes/target.js';
import type { Engine } from '../engine.js';
import type { NodeOperation } from './expand.js';
import type { Expansion } from './expansion.js';

export interface Placement {
  readonly target: Target;
  /** Why it is on the CPU although the GPU was wanted. */
  readonly obstacle?: string;
}

export const choiceOf = (node: Node, engine: Engine): TargetChoice =>
  node.target === 'auto' ? engine.target : node.target;

/**
 * Chooses a target for each operation. A node with the target `'auto'` goes to the GPU if `isGpuFaster`, or if it has
 * no form for the CPU.
 */
export async function chooseTargets(
  operations: readonly NodeOperation[],
  expansion: Expansion,
  site: PlanSite,
  engine: Engine,
  isGpuFaster: boolean,
): Promise<Map<NodeOperation, Placement>> {
  const { cpu } = engine;
  const requiresGpu = ({ node }: NodeOperation): boolean => choiceOf(node, engine) === 'gpu';
  const prefersGpu = (operation: NodeOperation): boolean =>
    choiceOf(operation.node, engine) === 'auto' && (isGpuFaster || !cpu.accepts(operation));
  const first = operations.find(requiresGpu);
  const gpu =
    first || operations.some(prefersGpu)
      ? await engine
          .findGpu(first !== undefined)
          .catch((error) => Promise.reject(locate(`The ${first?.node.label}`, error)))
      : undefined;
  const placeOne = (operation: NodeOperation): Placement => {
    const wanted = requiresGpu(operation) || (prefersGpu(operation) && !gpu?.isSoftware) ? gpu : undefined;
    const obstacle =
      wanted && expansion.watching(() => wanted.obstacle([operation] as StageOperations, site));
    if (wanted && !obstacle) return { target: wanted };
    if (cpu.accepts(operation)) return { target: cpu, obstacle };
    const why = obstacle ?? "it is not on a GPU. Give it the target 'gpu', or give its kernel a run function";
    throw new VxError('VX_ERROR_NOT_SUPPORTED', `The ${operation.node.label} has only WGSL, and ${why}.`);
  };
  return new Map(operations.map((operation) => [operation, placeOne(operation)]));
}
