import { show } from '../context/checks.js';
import { locate, VxError } from '../context/error.js';
import { yieldToEventLoop } from '../context/platform.js';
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
  const call = (): unknown =>
    definition.run?.(views, { state: node.state, node, border, signal: host.signal });
  try {
    if (definition.isBrief) call();
    else await exposing(Object.values(values), host, call);
  } catch (error) {
    throw locate(`The ${node.label} failed`, error);
  }
}

/** A callback's answer, or nothing once `signal` aborts. A kernel is not left behind like this, since it may still write. */
function unlessAborted(answer: unknown, signal: AbortSignal | undefined): unknown {
  if (!signal || !(answer instanceof Promise)) return answer;
  return new Promise((resolve, reject) => {
    const stop = (): void => resolve(undefined);
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    answer.then(resolve, reject).finally(() => signal.removeEventListener('abort', stop));
  });
}

async function abandons(gate: Node, host: RunHost): Promise<boolean> {
  try {
    const outputs = gate.outputs.map(([, object]) => object);
    const action: unknown = await exposing(outputs, host, () =>
      unlessAborted(gate.callback?.(gate), host.signal),
    );
    if (action === undefined || action === 'continue' || action === 'abandon') return action === 'abandon';
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `It returned ${show(action)}, but must return 'continue', 'abandon' or nothing.`,
    );
  } catch (error) {
    throw locate(`The callback of the ${gate.label} failed`, error);
  }
}

function runSerial(step: () => void, node: Node): undefined {
  try {
    step();
  } catch (error) {
    throw locate(`The ${node.label} failed`, error);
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
        ? runSerial(part, step.nodes[0])
        : host.scope.cpu.run(part, program.workspace, host.checkpoint);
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

/** Runs the steps of `program` in order. */
export async function runProgram(program: Program, host: RunHost): Promise<RunStatus> {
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
    const milliseconds = (performance.now() - start) / batch.length;
    for (const step of batch) {
      step.milliseconds = milliseconds;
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
