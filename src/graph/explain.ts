// The plan of a graph as a report for people.

import type { TargetName } from '../nodes/options.js';
import type { AutoChoice } from './auto-target.js';
import type { Binding } from './binding.js';
import type { Plan, Stage } from './plan.js';

/** A copy between the CPU and the GPU that a stage needs. */
export interface Transfer {
  /** `'upload'` goes to the GPU, and `'download'` comes from it. */
  direction: 'upload' | 'download';
  /** The size of the copy. */
  bytes: number;
  /** Data from outside the graph moves only when it has changed. */
  when: 'every run' | 'when changed';
}

/** One stage of a graph's plan: a node, or several that are fused. */
export interface StageReport {
  /** The names of the nodes that run in it. */
  nodes: string[];
  /** Where it runs. */
  target: TargetName;
  /** Why it ends there, and why it is on the CPU if the GPU was wanted. */
  reason: string;
  /** What its last run took. GPU stages that share a submit share its time equally. */
  milliseconds?: number;
  /** On the GPU, how many dispatches it takes. */
  dispatches?: number;
  /** What must move between the CPU and the GPU before it. */
  transfers: Transfer[];
  /** With `code`: its fused expressions. */
  ir?: string;
  /** With `code`, on the CPU: its WebAssembly, as text. */
  wat?: string;
  /** With `code`, on the GPU: its shader. */
  wgsl?: string;
}

/** How a verified graph runs, from `graph.explain()`. */
export interface Explanation {
  /** Its stages, in the order in which they run. */
  stages: StageReport[];
  /** The memory that the graph holds for stored intermediates and row buffers. */
  scratchBytes: number;
  /** What the target `'auto'` has measured and chosen, if any node has it. */
  auto?: AutoChoice;
}

/** The transfers that `stage` needs first. `locations` says where each slot's contents are, and is updated. */
function transfersOf(stage: Stage, { slots }: Plan, locations: Map<number, TargetName | 'both'>): Transfer[] {
  const target = stage.target.name;
  const moved = stage.needs.filter((slot) => ![target, 'both'].includes(locations.get(slot) ?? 'cpu'));
  const transfers = moved.map(
    (slot): Transfer => ({
      direction: target === 'gpu' ? 'upload' : 'download',
      bytes: slots[slot].bytes,
      when: locations.has(slot) ? 'every run' : 'when changed',
    }),
  );
  for (const slot of moved) locations.set(slot, 'both');
  for (const slot of stage.writes) locations.set(slot, target);
  return transfers;
}

/** The later steps of a kernel that has several count as one stage with its first. */
export function explain(binding: Binding, withCode: boolean, auto: AutoChoice | undefined): Explanation {
  const reports: StageReport[] = [];
  const reportOf = new Map<number, StageReport>();
  const locations = new Map<number, TargetName | 'both'>();
  const nameOf = (node: number): string => binding.nodes[node].name;
  for (const { stage, bound, milliseconds } of binding.steps) {
    const { nodes, callback, obstacle, code } = stage;
    if (nodes.length === 0) continue;
    const target = stage.target.name;
    const end =
      callback === undefined
        ? stage.reason
        : `'${nameOf(callback)}' has a callback, which may abandon the run`;
    const reason = obstacle ? `${end}; it is on the CPU because ${obstacle}` : end;
    const earlier = reportOf.get(nodes[0]);
    const continues = earlier?.target === target && nodes.every((node) => reportOf.get(node) === earlier);
    const report: StageReport = continues
      ? earlier
      : { nodes: nodes.map(nameOf), target, reason, transfers: [] };
    if (!continues) reports.push(report);
    for (const node of nodes) reportOf.set(node, report);
    report.reason = reason;
    report.transfers.push(...transfersOf(stage, binding.plan, locations));
    if (milliseconds !== undefined) report.milliseconds = (report.milliseconds ?? 0) + milliseconds;
    if (code?.dispatches) report.dispatches = (report.dispatches ?? 0) + code.dispatches;
    const text = withCode ? bound?.print() : undefined;
    for (const form of ['ir', 'wat', 'wgsl'] as const)
      if (text?.[form] !== undefined) report[form] = (report[form] ?? '') + text[form];
  }
  return { stages: reports, scratchBytes: binding.scratchBytes, ...(auto && { auto }) };
}
