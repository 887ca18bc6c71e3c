import type { Storage } from '../data/storage.js';
import type { TargetName } from '../nodes/options.js';
import type { Program, Step } from './program.js';

export interface Transfer {
  direction: 'upload' | 'download';
  bytes: number;
  /** Data from outside the graph moves only when it has changed. */
  when: 'every run' | 'when changed';
}

export interface StageReport {
  /** The names of the nodes that run in it. */
  nodes: string[];
  target: TargetName;
  /** Why it ends there, and why it is on the CPU if the GPU was wanted. */
  reason: string;
  /** What its last run took. GPU stages that share a submit share its time equally. */
  milliseconds?: number;
  /** On the GPU, how many dispatches it takes. */
  dispatches?: number;
  /** What must move between the CPU and the GPU before it. */
  transfers: Transfer[];
  /** The generated code, if that was asked for. */
  wat?: string;
  wgsl?: string;
}

export interface Explanation {
  stages: StageReport[];
  /** The memory that the graph holds for stored intermediates and row buffers. */
  scratchBytes: number;
}

/** The transfers before `step`, given where each storage is by then, which is brought up to date. */
function transfersOf({ target, needs, writes }: Step, places: Map<Storage, TargetName | 'both'>): Transfer[] {
  const moved = needs.filter((storage) => ![target, 'both'].includes(places.get(storage) ?? 'cpu'));
  const transfers = moved.map(
    (storage): Transfer => ({
      direction: target === 'gpu' ? 'upload' : 'download',
      bytes: storage.bytes,
      when: places.has(storage) ? 'every run' : 'when changed',
    }),
  );
  for (const storage of moved) places.set(storage, 'both');
  for (const storage of writes) places.set(storage, target);
  return transfers;
}

/** The plan as plain data. The later steps of a kernel that has several count as one stage with its first. */
export function explain(program: Program, withCode: boolean): Explanation {
  const stages: StageReport[] = [];
  const stageOf = new Map<unknown, StageReport>();
  const places = new Map<Storage, TargetName | 'both'>();
  for (const step of program.steps) {
    const { nodes, target, reason, milliseconds, code, shader } = step;
    if (nodes.length === 0) continue;
    const earlier = stageOf.get(nodes[0]);
    const continues = earlier?.target === target && nodes.every((node) => stageOf.get(node) === earlier);
    const stage: StageReport = continues
      ? earlier
      : { nodes: nodes.map(({ name }) => name), target, reason, transfers: [] };
    if (!continues) stages.push(stage);
    for (const node of nodes) stageOf.set(node, stage);
    stage.reason = reason;
    stage.transfers.push(...transfersOf(step, places));
    if (milliseconds !== undefined) stage.milliseconds = (stage.milliseconds ?? 0) + milliseconds;
    if (shader) stage.dispatches = (stage.dispatches ?? 0) + shader.dispatches.length;
    if (withCode && shader) stage.wgsl = (stage.wgsl ?? '') + shader.source;
    if (withCode && code) stage.wat = (stage.wat ?? '') + code.wat();
  }
  return { stages, scratchBytes: program.scratchBytes };
}
