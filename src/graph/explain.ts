import type { TargetName } from '../context/scope.js';
import type { Program } from './program.js';

export interface StageReport {
  /** The names of the nodes that run in it. */
  nodes: string[];
  target: TargetName;
  /** Why it ends there. */
  reason: string;
  /** What its last run took. */
  milliseconds?: number;
  /** The generated WebAssembly text, if that was asked for. */
  wat?: string;
}

export interface Explanation {
  stages: StageReport[];
  /** The memory that the graph holds for stored intermediates and row buffers. */
  scratchBytes: number;
}

/** The plan as plain data. The later steps of a kernel that has several count as one stage with its first. */
export function explain(program: Program, withCode: boolean): Explanation {
  const stages: StageReport[] = [];
  const stageOf = new Map<unknown, StageReport>();
  for (const { nodes, reason, milliseconds, code } of program.steps) {
    if (nodes.length === 0) continue;
    const earlier = stageOf.get(nodes[0]);
    const continues = earlier && nodes.every((node) => stageOf.get(node) === earlier);
    const stage: StageReport = continues
      ? earlier
      : { nodes: nodes.map(({ name }) => name), target: 'cpu', reason };
    if (!continues) stages.push(stage);
    for (const node of nodes) stageOf.set(node, stage);
    stage.reason = reason;
    if (milliseconds !== undefined) stage.milliseconds = (stage.milliseconds ?? 0) + milliseconds;
    if (withCode && code) stage.wat = (stage.wat ?? '') + code.wat();
  }
  return { stages, scratchBytes: program.scratchBytes };
}
