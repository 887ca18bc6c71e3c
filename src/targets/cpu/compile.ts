import type { FusedStage } from '../../compiler/fuse.js';
import { toBinary, toText } from './assemble.js';
import { generate } from './generate.js';
import { Arguments, Layout } from './layout.js';
import type { CpuRuntime, Job } from './runtime.js';

export interface CompiledStage extends Job {
  /** What each thread needs for its row buffers. */
  readonly workspaceBytes: number;
  wat(): string;
}

const MOST_CACHED = 512;

/** The modules of every context, with the least recently used first. */
const cache = new Map<string, { module: WebAssembly.Module; args: Arguments }>();

function compileModule(layout: Layout): { module: WebAssembly.Module; args: Arguments } {
  const { key } = layout;
  let entry = cache.get(key);
  if (!entry) {
    const args = new Arguments();
    entry = { module: new WebAssembly.Module(toBinary(generate(layout, args))), args };
  }
  cache.delete(key);
  cache.set(key, entry);
  if (cache.size > MOST_CACHED) cache.delete(cache.keys().next().value as string);
  return entry;
}

/** Compiles a stage, or finds its code, and binds that to the stage's memory. */
export function compileStage(
  stage: FusedStage,
  runtime: CpuRuntime,
  allocate: (bytes: number) => number,
): CompiledStage {
  const layout = new Layout(stage, runtime.threads);
  const { module, args } = compileModule(layout);
  const values = args.getters.map((getter) => getter(layout));
  const block = allocate(4 * values.length);
  new Int32Array(runtime.heap.buffer, block, values.length).set(values);
  const tasks = Math.ceil(stage.height / layout.stripRows);
  const isParallel = layout.isParallel && tasks > 1;
  return {
    module,
    entry: runtime.instantiate(module, isParallel),
    block,
    tasks,
    isParallel,
    workspaceBytes: layout.workspaceBytes,
    wat: () => toText(generate(layout, new Arguments())),
  };
}
