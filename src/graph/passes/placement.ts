// Chooses the target of each operation, and opens the GPU only if one may go there.
import { locate, VxError } from '../../base/error.js';
import { isPixelOperation } from '../../compiler/operation.js';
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

// Estimates, not measurements: what two cores compute during a round trip to a GPU, and while one byte moves.
const LEAST_TERMS = 250_000_000;
const TERMS_PER_BYTE = 100;

export const choiceOf = (node: Node, engine: Engine): TargetChoice =>
  node.target === 'auto' ? engine.target : node.target;

/** The rule of `'auto'`: whether the work outweighs moving every ordinary object, and all that CPU nodes share, on each run. */
function isWorthGpu(operations: readonly NodeOperation[], { slots: { storages } }: Expansion): boolean {
  const staysOnCpu = (operation: NodeOperation): boolean =>
    operation.node.target === 'cpu' ||
    (!isPixelOperation(operation) && operation.call.definition.wgsl === undefined);
  const slotsOf = (list: readonly NodeOperation[]): Set<number> =>
    new Set(list.flatMap(({ reads, writes }) => [...reads, ...writes]));
  const movable = operations.filter((operation) => !staysOnCpu(operation));
  const terms = movable.reduce(
    (sum, operation) =>
      sum + (isPixelOperation(operation) ? operation.width * operation.height * operation.size : 0),
    0,
  );
  if (terms < LEAST_TERMS) return false;
  const shared = slotsOf(operations.filter(staysOnCpu));
  const moved = [...slotsOf(movable)].reduce(
    (sum, slot) => sum + (!storages[slot].virtual || shared.has(slot) ? storages[slot].bytes : 0),
    0,
  );
  return terms >= LEAST_TERMS + TERMS_PER_BYTE * moved;
}

export async function place(
  operations: readonly NodeOperation[],
  expansion: Expansion,
  site: PlanSite,
  engine: Engine,
): Promise<Map<NodeOperation, Placement>> {
  const { cpu } = engine;
  const isWorthIt = engine.target === 'auto' && isWorthGpu(operations, expansion);
  const requiresGpu = ({ node }: NodeOperation): boolean => choiceOf(node, engine) === 'gpu';
  const prefersGpu = (operation: NodeOperation): boolean =>
    choiceOf(operation.node, engine) === 'auto' && (isWorthIt || !cpu.accepts(operation));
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
