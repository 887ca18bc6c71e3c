// Groups the operations of each phase into stages that their target can run.

import { eachInSlices, type Sliced } from '../../base/slices.js';
import { isPixelOperation, type PixelOperation } from '../../compiler/operation.js';
import { partition, type Stage } from '../../compiler/partition.js';
import type { Node } from '../../nodes/node.js';
import type { PlanSite, StageOperations, Target } from '../../nodes/target.js';
import type { NodeOperation } from './expand.js';
import type { Phase } from './order.js';
import type { Placement } from './placement.js';

export interface Group {
  /** None, if it is only a callback. */
  readonly operations: readonly NodeOperation[];
  readonly nodes: readonly Node[];
  readonly target: Target;
  readonly reason: string;
  readonly obstacle: string | undefined;
  readonly callback: Node | undefined;
  readonly feedsState: boolean;
}

export interface Grouping {
  readonly placements: ReadonlyMap<NodeOperation, Placement>;
  readonly fuses: boolean;
  readonly site: PlanSite;
  /** The target of a stage that is only a callback. */
  readonly cpu: Target;
  /** Whether the user can read a slot. */
  isSeen(slot: number): boolean;
}

/** Gives a function that halves a stage until each part fits its target. One operation fits by itself, or it was not placed there. */
function splitter(
  all: readonly NodeOperation[],
  { site, isSeen }: Grouping,
): (stage: Stage<NodeOperation>, target: Target) => Stage<NodeOperation>[] {
  const readers = new Map<number, NodeOperation[]>();
  for (const reader of all)
    for (const slot of reader.reads) if (!readers.get(slot)?.push(reader)) readers.set(slot, [reader]);
  const split = (stage: Stage<NodeOperation>, target: Target): Stage<NodeOperation>[] => {
    const { operations, reason } = stage;
    const isStored = (slot: number): boolean =>
      isSeen(slot) || (readers.get(slot) ?? []).some((reader) => !operations.includes(reader));
    if (operations.length < 2 || !target.obstacle(operations as StageOperations, { ...site, isStored }))
      return [stage];
    const half = operations.length >> 1;
    return [
      {
        operations: operations.slice(0, half),
        reason: 'more would need more buffers or workgroup memory than the device has',
      },
      { operations: operations.slice(half), reason },
    ].flatMap((part) => split(part, target));
  };
  return split;
}

/** `operations` has those of each of the `phases`. */
export function* groupIntoStages(
  phases: readonly Phase[],
  operations: readonly NodeOperation[][],
  grouping: Grouping,
): Sliced<Group[]> {
  const { placements, fuses, cpu } = grouping;
  const targetOf = (operation: NodeOperation): Target => placements.get(operation)?.target ?? cpu;
  const barrier = (members: readonly NodeOperation[], next: NodeOperation): string | undefined => {
    const [first] = members;
    if (targetOf(first) !== targetOf(next))
      return `the next node runs on the ${targetOf(next).name.toUpperCase()}`;
    if (!fuses && first.node !== next.node) return 'fusion is switched off';
    return isPixelOperation(first) && isPixelOperation(next)
      ? targetOf(next).barrier?.(members as readonly PixelOperation[], next)
      : undefined;
  };
  const splitToFit = splitter(operations.flat(), grouping);
  const groups: Group[] = [];
  for (const [phase, { callback, feedsState }] of phases.entries()) {
    const parts: Stage<NodeOperation>[] = [];
    for (const stage of yield* partition(operations[phase], barrier))
      parts.push(...splitToFit(stage, targetOf(stage.operations[0])));
    if (callback && parts.length === 0) parts.push({ operations: [] });
    yield* eachInSlices(parts, ({ operations, reason = 'it writes results of the graph' }, index) =>
      groups.push({
        operations,
        nodes: [...new Set(operations.map(({ node }) => node))],
        target: targetOf(operations[0]),
        reason,
        obstacle: operations.map((operation) => placements.get(operation)?.obstacle).find(Boolean),
        callback: index === parts.length - 1 ? callback : undefined,
        feedsState,
      }),
    );
  }
  return groups;
}
