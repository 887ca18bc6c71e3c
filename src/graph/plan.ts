import { fuse } from '../compiler/fuse.js';
import { isPixelOperation, type PixelOperation } from '../compiler/operation.js';
import { partition, type Stage } from '../compiler/partition.js';
import type { Scope } from '../context/scope.js';
import type { Plane } from '../data/plane.js';
import type { Storage } from '../data/storage.js';
import type { Node } from '../nodes/node.js';
import type { TargetName } from '../nodes/options.js';
import { fitsDevice } from '../targets/gpu/tiles.js';
import { type Expansion, expand, type NodeOperation } from './expand.js';
import type { Phase } from './order.js';
import { place } from './placement.js';

export interface PlannedStage {
  readonly operations: readonly NodeOperation[];
  readonly nodes: readonly Node[];
  readonly target: TargetName;
  /** Why it ends where it does. */
  readonly reason: string;
  /** The node whose callback comes after it. */
  readonly gate?: Node;
}

export interface Plan {
  readonly stages: readonly PlannedStage[];
  /** The virtual storages that must exist in memory, with the last stage that uses each. */
  readonly lastUse: ReadonlyMap<Storage, number>;
}

/** The virtual storages that a callback may read. */
const seenBy = (gate: Node | undefined): Storage[] =>
  gate?.outputObjects.flatMap(([, object]) => object.storages) ?? [];

/** Drops the operations whose results nobody can see. One with no outputs is there for what else it does. */
function dropDead(phases: NodeOperation[][], gates: readonly (Node | undefined)[]): NodeOperation[][] {
  const needed = new Set(gates.flatMap(seenBy));
  const isLive = ({ reads, writes }: NodeOperation): boolean => {
    if (writes.length > 0 && !writes.some((storage) => !storage.virtual || needed.has(storage))) return false;
    for (const storage of reads) needed.add(storage);
    return true;
  };
  return phases
    .toReversed()
    .map((operations) => operations.toReversed().filter(isLive).reverse())
    .reverse();
}

function findLastUses(stages: readonly PlannedStage[]): Map<Storage, number> {
  const firstWriter = new Map<Storage, number>();
  const lastUse = new Map<Storage, number>();
  stages.forEach(({ operations, gate }, index) => {
    for (const operation of operations) {
      for (const storage of operation.writes) {
        if (!firstWriter.has(storage)) firstWriter.set(storage, index);
        if (!isPixelOperation(operation) || lastUse.has(storage)) lastUse.set(storage, index);
      }
      for (const storage of operation.reads)
        if (firstWriter.get(storage) !== index) lastUse.set(storage, index);
    }
    for (const storage of seenBy(gate)) lastUse.set(storage, index);
  });
  return new Map([...lastUse].filter(([storage]) => storage.virtual));
}

/** Halves a stage until each part fits the device. An operation that does not fit by itself was never placed there. */
function splitToFit(
  stage: Stage<NodeOperation>,
  limits: GPUSupportedLimits,
  readers: ReadonlyMap<Storage, readonly unknown[]>,
): Stage<NodeOperation>[] {
  const { operations, reason } = stage;
  const inside = new Set<unknown>(operations);
  const isStored = ({ storage }: Plane): boolean =>
    !storage.virtual || (readers.get(storage) ?? []).some((reader) => !inside.has(reader));
  if (operations.length < 2 || fitsDevice(fuse(operations as PixelOperation[], isStored), limits))
    return [stage];
  const half = operations.length >> 1;
  return [
    {
      operations: operations.slice(0, half),
      reason: 'more would need more buffers or workgroup memory than the device has',
    },
    { operations: operations.slice(half), reason },
  ].flatMap((part) => splitToFit(part, limits, readers));
}

/** The operations and callbacks that read each storage. */
function findReaders(
  operations: readonly NodeOperation[],
  gates: readonly (Node | undefined)[],
): Map<Storage, unknown[]> {
  const readers = new Map<Storage, unknown[]>();
  for (const reader of [...operations, ...gates.map((gate) => ({ reads: seenBy(gate) }))]) {
    for (const storage of reader.reads)
      if (!readers.get(storage)?.push(reader)) readers.set(storage, [reader]);
  }
  return readers;
}

/** The compiler's passes, up to code generation: expand the nodes, drop what is dead, choose targets, and group into stages. */
export async function makePlan(
  phases: readonly Phase[],
  fuses: boolean,
  expansion: Expansion,
  scope: Scope,
): Promise<Plan> {
  const gates = phases.map(({ gate }) => gate);
  const live = dropDead(
    phases.map(({ nodes }) => nodes.flatMap((node) => expand(node, expansion))),
    gates,
  );
  const placements = await place(live.flat(), scope);
  const readers = findReaders(live.flat(), gates);
  const targetOf = (operation: NodeOperation): TargetName => placements.get(operation)?.target ?? 'cpu';
  const barrier = (first: NodeOperation, next: NodeOperation): string | undefined => {
    if (targetOf(first) !== targetOf(next))
      return `the next node runs on the ${targetOf(next).toUpperCase()}`;
    return fuses || first.node === next.node ? undefined : 'fusion is switched off';
  };
  const stages = gates.flatMap((phaseGate, phase): PlannedStage[] => {
    const parts = partition(live[phase], barrier).flatMap((stage) =>
      scope.gpu && targetOf(stage.operations[0]) === 'gpu'
        ? splitToFit(stage, scope.gpu.device.limits, readers)
        : [stage],
    );
    if (phaseGate && parts.length === 0) parts.push({ operations: [] });
    return parts.map(({ operations, reason = 'it writes results of the graph' }, index) => {
      const gate = index === parts.length - 1 ? phaseGate : undefined;
      const obstacle = operations.map((operation) => placements.get(operation)?.obstacle).find(Boolean);
      const end = gate ? `'${gate.name}' has a callback, which may abandon the run` : reason;
      const nodes = [...new Set(operations.map(({ node }) => node))];
      return {
        operations,
        nodes,
        gate,
        target: targetOf(operations[0]),
        reason: obstacle ? `${end}; it is on the CPU because ${obstacle}` : end,
      };
    });
  });
  return { stages, lastUse: findLastUses(stages) };
}
