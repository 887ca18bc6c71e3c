import { show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { unlessAborted, yieldToEventLoop } from '../base/platform.js';
import type { Scope } from '../context/scope.js';
import { DataObject } from '../data/data-object.js';
import { toCpu } from '../data/storage.js';
import type { Node } from '../nodes/node.js';
import { SLICE_MILLISECONDS } from '../targets/cpu/runtime.js';
import type { HostOperation } from './expand.js';
import { runBatch } from './gpu-batch.js';
import type { Program, Step } from './program.js';

export type RunStatus = 'completed' | 'abandoned';

/** What a run needs from its graph. */
export interface RunHost {
  readonly scope: Scope;
  readonly signal: AbortSignal | undefined;
  /** Throws if the run may not go on. */
  checkpoint(): void;
  /** Calls the user's code, which may read, write and run other graphs meanwhile. */
  pauseFor<Result>(code: () => Result): Promise<Awaited<Result>>;
  completed(node: Node): void;
  /** Records that `node` ended the run, and gives the error for that. */
  failed(node: Node, error: unknown): VxError;
  /** Whether to leave the worker threads asleep. */
  readonly isFrugal: boolean;
}

/** Calls `code` with the virtual ones among `objects` open to it. */
async function exposing<Result>(
  objects: readonly unknown[],
  host: RunHost,
  code: () => Result,
): Promise<Awaited<Result>> {
  const exposed = objects.filter((object) => object instanceof DataObject);
  for (const object of exposed) object.exposure++;
  try {
    return await host.pauseFor(code);
  } finally {
    for (const object of exposed) object.exposure--;
  }
}

async function runHost(
  { definition, values, border }: HostOperation,
  node: Node,
  host: RunHost,
): Promise<void> {
  const views = Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, value instanceof DataObject ? value.open() : value]),
  );
  const call = (isPipingUp: boolean): unknown =>
    definition.run?.(views, {
      state: node.state,
      node,
      objects: values,
      border,
      signal: host.signal,
      isPipingUp,
    });
  try {
    while (node.takePipeUpCall()) await exposing(Object.values(values), host, () => call(true));
    if (definition.isBrief) call(false);
    else await exposing(Object.values(values), host, () => call(false));
  } catch (error) {
    throw host.failed(node, error);
  }
}

async function abandons(gate: Node, host: RunHost): Promise<boolean> {
  try {
    const outputs = gate.outputObjects.map(([, object]) => object);
    const action: unknown = await exposing(outputs, host, () => {
      const answer = gate.callback?.(gate);
      // An abort leaves a callback behind, but never a kernel, which may still write.
      return answer instanceof Promise ? unlessAborted(answer, host.signal) : answer;
    });
    if (action === undefined || action === 'continue' || action === 'abandon') return action === 'abandon';
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `It returned ${show(action)}, but must return 'continue', 'abandon' or nothing.`,
    );
  } catch (error) {
    throw locate(`The callback of the ${gate.label} failed`, error);
  }
}

async function runSerial(step: () => unknown, node: Node, host: RunHost): Promise<void> {
  const guarded = <Result>(code: () => Result): Result => {
    try {
      return code();
    } catch (error) {
      throw host.failed(node, error);
    }
  };
  const steps = guarded(step) as Generator | undefined;
  if (steps?.[Symbol.toStringTag as never] !== 'Generator') return;
  for (let end = performance.now() + SLICE_MILLISECONDS; !guarded(() => steps?.next().done); ) {
    if (performance.now() < end) continue;
    await yieldToEventLoop();
    host.checkpoint();
    end = performance.now() + SLICE_MILLISECONDS;
  }
}

async function runOnCpu(step: Step, program: Program, host: RunHost): Promise<void> {
  const download = toCpu(step.needs);
  if (download) await download;
  host.checkpoint();
  for (const { block } of step.writes) block.changedOn('cpu');
  for (const part of step.code?.parts ?? []) {
    const rest =
      typeof part === 'function'
        ? runSerial(part, step.nodes[0], host)
        : host.scope.cpu.run(
            host.isFrugal ? { ...part, isParallel: false } : part,
            program.workspace,
            host.checkpoint,
          );
    if (rest) await rest;
  }
  if (step.host) await runHost(step.host, step.nodes[0], host);
}

/** The step at `index`, and if it is on the GPU, those after it that can share its submit. */
function batchAt(steps: readonly Step[], index: number): Step[] {
  let end = index + 1;
  while (steps[index].shader && steps[end]?.shader && !steps[end - 1].gate) end++;
  return steps.slice(index, end);
}

/** Runs the steps of `program` in order, between copies from and to the user's own memory. */
export function runProgram(program: Program, host: RunHost): Promise<RunStatus> {
  return program.outerMemories.size === 0 ? runSteps(program, host) : runWithOuterMemory(program, host);
}

async function runWithOuterMemory(program: Program, host: RunHost): Promise<RunStatus> {
  const memories = [...program.outerMemories];
  for (const [memory] of memories) memory.pull();
  for (const [memory] of memories) memory.runs++;
  const written = memories.flatMap(([memory, isWritten]) => (isWritten ? [memory] : []));
  try {
    const status = await runSteps(program, host);
    await toCpu(written.flatMap(({ planes }) => planes.map(({ storage }) => storage)));
    return status;
  } finally {
    for (const [memory] of memories) memory.runs--;
    if (!host.scope.context.isFreed) for (const memory of written) memory.push();
  }
}

async function runSteps(program: Program, host: RunHost): Promise<RunStatus> {
  const { steps } = program;
  const { gpu } = host.scope;
  program.updateValidRegions();
  let start = performance.now();
  let sliceEnd = start + SLICE_MILLISECONDS;
  for (let index = 0; index < steps.length; ) {
    host.checkpoint();
    const batch = batchAt(steps, index);
    index += batch.length;
    await (gpu && batch[0].shader ? runBatch(gpu, batch) : runOnCpu(batch[0], program, host));
    const end = performance.now();
    for (const step of batch) {
      step.milliseconds = (end - start) / batch.length;
      for (const node of step.nodes) node.recordStage(start, end, step.completes.includes(node));
      for (const node of step.completes) host.completed(node);
      if (!step.gate) continue;
      if (await abandons(step.gate, host)) return 'abandoned';
      host.checkpoint();
    }
    start = performance.now();
    if (start < sliceEnd || index === steps.length) continue;
    await yieldToEventLoop();
    start = performance.now();
    sliceEnd = start + SLICE_MILLISECONDS;
  }
  return 'completed';
}
