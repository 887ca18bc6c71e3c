import { isPixelOperation } from '../compiler/operation.js';
import { partition } from '../compiler/partition.js';
import type { Storage } from '../data/storage.js';
import type { Node } from '../nodes/node.js';
import { type Expansion, expand, type NodeOperation } from './expand.js';
import type { Phase } from './order.js';

export interface PlannedStage {
  readonly operations: readonly NodeOperation[];
  readonly nodes: readonly Node[];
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
  gate?.outputs.flatMap(([, object]) => object.storages) ?? [];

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

/** The compiler's passes, up to code generation: expand the nodes, drop what is dead, and group the rest into stages. */
export function makePlan(phases: readonly Phase[], fuse: boolean, expansion: Expansion): Plan {
  const expanded = phases.map(({ nodes }) => nodes.flatMap((node) => expand(node, expansion)));
  const live = dropDead(
    expanded,
    phases.map(({ gate }) => gate),
  );
  const barrier = (first: NodeOperation, next: NodeOperation): string | undefined =>
    fuse || first.node === next.node ? undefined : 'fusion is switched off';
  const stages = phases.flatMap(({ gate }, phase): PlannedStage[] => {
    const parts = partition(live[phase], barrier);
    if (gate && parts.length === 0) parts.push({ operations: [] });
    return parts.map(({ operations, reason }, index) => {
      const nodes = [...new Set(operations.map(({ node }) => node))];
      if (!gate || index < parts.length - 1)
        return { operations, nodes, reason: reason ?? 'it writes results of the graph' };
      return { operations, nodes, gate, reason: `'${gate.name}' has a callback, which may abandon the run` };
    });
  });
  return { stages, lastUse: findLastUses(stages) };
}
