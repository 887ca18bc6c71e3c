// What verify() does, pass by pass. `checkGraph` runs whenever the graph has changed. `makePlan` runs only
// when the context has no plan for a graph like this one, and `bindPlan` gives a plan its memory.

import { locate } from '../base/error.js';
import type { TimeSlice } from '../base/time-slice.js';
import { isPixelOperation } from '../compiler/operation.js';
import { infer } from '../nodes/infer.js';
import type { Node } from '../nodes/node.js';
import type { PlanSite, StageOperations } from '../nodes/target.js';
import { Binding, compileFailure } from './binding.js';
import type { Engine } from './engine.js';
import { dropDeadCode } from './passes/dead-code.js';
import { expand, type NodeOperation } from './passes/expand.js';
import { type Captured, Expansion } from './passes/expansion.js';
import { callAlone } from './passes/lone-call.js';
import { MemoryLayout, seenBy } from './passes/memory.js';
import { findDependencies, findPhases, sort } from './passes/order.js';
import { choiceOf, chooseTargets } from './passes/placement.js';
import { type Group, groupIntoStages } from './passes/stages.js';
import { traceKey } from './passes/trace-key.js';
import type { Plan, Stage } from './plan.js';
import type { Turn } from './scheduler.js';
import type { Signature } from './signature.js';

/** A plan, with the objects that it needs beside those of the graph's nodes. */
export interface Planned {
  readonly plan: Plan;
  /** They are held for the caller. */
  readonly captured?: Captured;
}

/** Orders the nodes, checks each against its kernel, infers the virtual objects and sets up the kernels' state. */
export async function checkGraph(
  nodes: readonly Node[],
  engine: Engine,
  turn: Turn,
  slice: TimeSlice,
): Promise<void> {
  const order = sort(nodes, await slice.finish(findDependencies(nodes)));
  let node = order[0];
  try {
    for (node of order) {
      const { definition } = node;
      const callsUser = definition.validate && !engine.isBuiltIn(definition);
      for (const values of node.replicaValues) {
        const pending = callsUser
          ? turn.pauseFor(() => infer(definition, values, node))
          : infer(definition, values, node);
        if (pending) await pending;
      }
      if (slice.isOver) await slice.next();
    }
    for (node of order) {
      node.fitState();
      if (node.definition.setup || node.definition.teardown) await turn.pauseFor(() => node.setUp());
    }
  } catch (error) {
    slice.checkpoint();
    throw locate(`The ${node.label}`, error);
  }
}

export async function makePlan(
  signature: Signature,
  engine: Engine,
  turn: Turn,
  slice: TimeSlice,
): Promise<Planned> {
  const { nodes, fuses } = signature;
  const expansion = new Expansion(signature, engine);
  const { storages } = expansion.slots;
  try {
    const [first] = nodes;
    const lone =
      nodes.length === 1 && !signature.isComplete
        ? turn.within(() => callAlone(first, expansion, choiceOf(first, engine) === 'gpu'))
        : undefined;
    const repeated = lone?.key && engine.plans.find(signature.key + lone.key, storages);
    if (repeated) return { plan: repeated };

    // 1. Order: nodes with callbacks go first, each with only what it needs.
    const phases = findPhases(nodes, await slice.finish(findDependencies(nodes)));

    // 2. Expand: each node becomes expressions and calls.
    const expanded: NodeOperation[][] = [];
    for (const phase of phases) {
      const operations: NodeOperation[][] = [];
      for (const node of phase.nodes) {
        const use = {
          isOnGpu: choiceOf(node, engine) === 'gpu',
          isBuiltIn: engine.isBuiltIn(node.definition),
        };
        operations.push(turn.within(() => expand(node, expansion, use, lone?.called)));
        if (slice.isOver) await slice.next();
      }
      expanded.push(operations.flat());
    }
    // If the lone call's terms could not be lowered, the function was called again, and its key does not hold.
    const isLowered = expanded
      .flat()
      .every((each) => isPixelOperation(each) && each.sources === lone?.called.table.sources);
    const trace = signature.isComplete
      ? ''
      : (isLowered && lone?.key) || traceKey(expanded.flat(), expansion, nodes);
    const key = trace === undefined ? undefined : signature.key + trace;
    const known = key && trace && engine.plans.find(key, storages);
    if (known) return { plan: known };

    // 3. Drop what nobody can see.
    const seenByCallbacks = new Set(phases.flatMap(({ callback }) => seenBy(callback, expansion)));
    const isSeen = (slot: number): boolean => !storages[slot].virtual || seenByCallbacks.has(slot);
    const live = dropDeadCode(expanded, isSeen);
    if (slice.isOver) await slice.next();

    // 4. Place: choose the target of each operation.
    const site: PlanSite = {
      slots: expansion.slots,
      isStored: () => true,
      declare: (shape) => expansion.declare(shape),
    };
    const placements = await chooseTargets(live.flat(), expansion, site, engine, signature.prefersGpu);
    if (slice.isOver) await slice.next();

    // 5. Partition: group the operations into stages.
    const groups = await slice.finish(
      groupIntoStages(phases, live, { placements, fuses, site, isSeen, cpu: engine.cpu }),
    );

    // 6. Lay out memory: find what must be stored, and what can share a block.
    const memory = new MemoryLayout(groups, expansion);
    if (slice.isOver) await slice.next();

    // 7. Compile: each target fuses its stages, and finds or generates their code.
    const stages = await compile(groups, nodes, memory, { ...site, isStored: memory.isStored }, slice);

    const { objectSpecs: objects, regionRules, guards, captured } = expansion;
    const plan = { stages, objects, regionRules, guards, slots: memory.slots, buffers: memory.buffers };
    engine.plans.add(key, plan);
    for (const object of captured.objects.values()) object.hold();
    return { plan, captured };
  } finally {
    expansion.free();
  }
}

async function compile(
  groups: readonly Group[],
  nodes: readonly Node[],
  memory: MemoryLayout,
  site: PlanSite,
  slice: TimeSlice,
): Promise<Stage[]> {
  const numbers = new Map(nodes.map((node, index) => [node, index]));
  const numberOf = (node: Node): number => numbers.get(node) as number;
  const lastGroup = new Map(groups.flatMap((group) => group.nodes.map((node) => [node, group] as const)));
  const compileGroup = async (group: Group): Promise<Stage> => {
    const { operations, target, callback, feedsState, reason, obstacle } = group;
    try {
      const code =
        operations.length > 0
          ? await memory.expansion.watching(() => target.compile(withoutNodes(operations), site))
          : undefined;
      return {
        target,
        feedsState,
        reason,
        obstacle,
        code,
        ...memory.usesOf(group),
        nodes: group.nodes.map(numberOf),
        completes: group.nodes.filter((node) => lastGroup.get(node) === group).map(numberOf),
        callback: callback && numberOf(callback),
      };
    } catch (error) {
      throw compileFailure(group.nodes, error);
    }
  };
  const stages: Promise<Stage>[] = [];
  try {
    for (const group of groups) {
      if (slice.isOver) await slice.next();
      slice.checkpoint();
      const stage = compileGroup(group);
      stages.push(stage);
      // A driver compiles in the background, so the stages on a GPU do not wait for each other.
      if (group.target.name === 'cpu') await stage;
      else stage.catch(() => undefined);
    }
  } finally {
    await Promise.allSettled(stages);
  }
  return Promise.all(stages);
}

/** Code keeps its operations, and must not keep a graph alive through them. */
const withoutNodes = (operations: readonly NodeOperation[]): StageOperations =>
  operations.map(({ node: _, ...operation }) => operation) as unknown as StageOperations;

/** A binding of `plan` that nothing else is using: an idle one, or else a new one. */
export async function bindPlan(
  plan: Plan,
  nodes: readonly Node[],
  engine: Engine,
  slice: TimeSlice,
): Promise<Binding> {
  const idle = engine.plans.takeBinding(plan);
  if (idle) return idle;
  const binding = new Binding(plan, engine);
  try {
    for (const _ of binding.bindStages(nodes)) if (slice.isOver) await slice.next();
    return binding;
  } catch (error) {
    binding.free();
    throw error;
  }
}
