import type { FusedStage } from '../../compiler/fuse.js';
import { RecentlyUsed } from '../../context/cache.js';
import { toBinary, toText } from './assemble.js';
import { generate } from './generate.js';
import { Arguments, Layout } from './layout.js';
import type { CpuRuntime, Job } from './runtime.js';

export interface CompiledStage {
  /** What runs, in order: generated code, and short steps in TypeScript. */
  readonly parts: readonly (Job | (() => void))[];
  readonly isParallel: boolean;
  /** What each thread needs for its row buffers. */
  readonly workspaceBytes: number;
  wat(): string;
}

interface CachedModule {
  readonly module: WebAssembly.Module;
  readonly args?: Arguments;
}

/** The modules of every context. */
const cache = new RecentlyUsed<string, CachedModule>(512);

export function cachedModule(
  key: string,
  make: () => { binary: Uint8Array<ArrayBuffer>; args?: Arguments },
): CachedModule {
  const known = cache.get(key);
  if (known) return known;
  const { binary, args } = make();
  return cache.set(key, { module: new WebAssembly.Module(binary), args });
}

/** Compiles a stage, or finds its code, and binds that to the stage's memory. */
export function compileStage(
  stage: FusedStage,
  runtime: CpuRuntime,
  allocate: (bytes: number) => number,
): CompiledStage {
  const layout = new Layout(stage, runtime.threads);
  const { module, args } = cachedModule(layout.key, () => {
    const made = new Arguments();
    return { binary: toBinary(generate(layout, made)), args: made };
  });
  const values = args?.getters.map((getter) => getter(layout)) ?? [];
  const block = allocate(4 * values.length);
  new Int32Array(runtime.heap.buffer, block, values.length).set(values);
  const tasks = Math.ceil(stage.height / layout.stripRows);
  const isParallel = layout.isParallel && tasks > 1;
  return {
    parts: [{ module, entry: runtime.instantiate(module, isParallel), block, tasks, isParallel }],
    isParallel,
    workspaceBytes: layout.workspaceBytes,
    wat: () => toText(generate(layout, new Arguments())),
  };
}
