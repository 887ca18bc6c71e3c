import { locate, VxError } from '../base/error.js';
import { fuse } from '../compiler/fuse.js';
import { isPixelOperation } from '../compiler/operation.js';
import type { Scope } from '../context/scope.js';
import type { TargetName } from '../nodes/options.js';
import { whyNotBindable } from '../targets/gpu/custom.js';
import { mayHaveHardware } from '../targets/gpu/device.js';
import type { GpuRuntime } from '../targets/gpu/runtime.js';
import { fitsDevice } from '../targets/gpu/tiles.js';
import type { NodeOperation } from './expand.js';

export interface Placement {
  readonly target: TargetName;
  /** Why it is on the CPU although the GPU was wanted. */
  readonly obstacle?: string;
}

// Estimates, not measurements: what two cores compute during a round trip to a GPU, and while one byte moves.
const LEAST_TERMS = 250_000_000;
const TERMS_PER_BYTE = 100;

const hasGpuForm = (operation: NodeOperation): boolean =>
  isPixelOperation(operation) || operation.definition.wgsl !== undefined;
const hasCpuForm = (operation: NodeOperation): boolean =>
  isPixelOperation(operation) || (operation.definition.run ?? operation.definition.loops) !== undefined;

/** The rule of `'auto'`: whether the work outweighs moving every ordinary object, and all that CPU nodes share, on each run. */
function isWorthGpu(operations: readonly NodeOperation[]): boolean {
  const staysOnCpu = (operation: NodeOperation): boolean =>
    operation.node.target === 'cpu' || !hasGpuForm(operation);
  const storagesOf = (list: readonly NodeOperation[]): Set<NodeOperation['reads'][number]> =>
    new Set(list.flatMap(({ reads, writes }) => [...reads, ...writes]));
  const movable = operations.filter((operation) => !staysOnCpu(operation));
  const shared = storagesOf(operations.filter(staysOnCpu));
  const moved = [...storagesOf(movable)].reduce(
    (sum, storage) => sum + (!storage.virtual || shared.has(storage) ? storage.bytes : 0),
    0,
  );
  const terms = movable.reduce(
    (sum, operation) =>
      sum + (isPixelOperation(operation) ? operation.width * operation.height * operation.size : 0),
    0,
  );
  return terms >= LEAST_TERMS + TERMS_PER_BYTE * moved;
}

function findObstacle(operation: NodeOperation, { device: { limits } }: GpuRuntime): string | undefined {
  if (!isPixelOperation(operation) && !hasGpuForm(operation))
    return operation.definition.loops
      ? 'this step of its kernel has no WGSL'
      : 'its kernel is a TypeScript function';
  const storages = new Set([...operation.reads, ...operation.writes]);
  const most = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
  for (const { bytes } of storages)
    if (bytes > most) return `an object of ${bytes} bytes is past the device's binding limit of ${most}`;
  if (!isPixelOperation(operation)) return whyNotBindable(operation.definition, operation.values, limits);
  const fits = fitsDevice(
    fuse([operation], () => true),
    limits,
  );
  return fits ? undefined : "it needs more buffers or workgroup memory than the device's limits allow";
}

/** Chooses the target of each operation, and opens the GPU only if one may go there. */
export async function place(
  operations: readonly NodeOperation[],
  scope: Scope,
): Promise<Map<NodeOperation, Placement>> {
  const choiceOf = ({ node }: NodeOperation): Scope['target'] =>
    node.target === 'auto' ? scope.target : node.target;
  const isWorthIt = scope.target === 'auto' && isWorthGpu(operations);
  const isTempted = (operation: NodeOperation): boolean =>
    choiceOf(operation) === 'auto' && (isWorthIt || !hasCpuForm(operation));
  const insistent = operations.find((operation) => choiceOf(operation) === 'gpu');
  let gpu: GpuRuntime | undefined;
  try {
    if (insistent || (operations.some(isTempted) && (scope.gpu || (await mayHaveHardware()))))
      gpu = await scope.openGpu();
  } catch (error) {
    if (insistent) throw locate(`The ${insistent.node.label}`, error);
  }
  const placeOne = (operation: NodeOperation): Placement => {
    const wanted =
      choiceOf(operation) === 'gpu' || (isTempted(operation) && !gpu?.isSoftware) ? gpu : undefined;
    const obstacle = wanted && findObstacle(operation, wanted);
    if (wanted && !obstacle) return { target: 'gpu' };
    if (hasCpuForm(operation)) return { target: 'cpu', obstacle };
    const why = obstacle ?? "it is not on a GPU. Give it the target 'gpu', or give its kernel a run function";
    throw new VxError('VX_ERROR_NOT_SUPPORTED', `The ${operation.node.label} has only WGSL, and ${why}.`);
  };
  return new Map(operations.map((operation) => [operation, placeOne(operation)]));
}
