import { fuse } from '../../compiler/fuse.js';
import type { PixelOperation } from '../../compiler/operation.js';
import { RecentlyUsed } from '../../context/cache.js';
import type { Plane } from '../../data/plane.js';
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

/** Up to here a stencil copies only the ends of its rows. Further, the code for that grows too long. */
const MOST_DIRECT_REACH = 4;

const isDirect = ({ type, channels }: Plane, reach: number): boolean =>
  channels === 1 && type !== 'U1' && reach <= MOST_DIRECT_REACH;

/** Compiles a stage, or finds its code, and binds that to the stage's memory. */
function bindCode(layout: Layout, runtime: CpuRuntime, allocate: (bytes: number) => number): Job {
  const { module, args } = cachedModule(layout.key, () => {
    const made = new Arguments();
    return { binary: toBinary(generate(layout, made)), args: made };
  });
  const values = args?.getters.map((getter) => getter(layout)) ?? [];
  const words = [...values, ...layout.strips];
  const block = allocate(4 * words.length);
  new Int32Array(runtime.heap.buffer, block, words.length).set(words);
  const tasks = layout.strips.length - 1;
  const isParallel = layout.isParallel && tasks > 1;
  return { module, entry: runtime.instantiate(module, isParallel), block, tasks, isParallel };
}

/**
 * The code of a stage. If it has steady uniforms, such as the coefficients of a convolution object, it
 * also gets a form with their present values compiled in, which runs for as long as they stay the same.
 */
export function compileStage(
  operations: readonly PixelOperation[],
  isStored: (plane: Plane) => boolean,
  runtime: CpuRuntime,
  allocate: (bytes: number) => number,
): CompiledStage {
  const checks: (() => boolean)[] = [];
  const assume = (plane: Plane, index: number): number => {
    const { data } = plane;
    const value = Number(data[index]);
    checks.push(() => Object.is(data[index], value));
    return value;
  };
  const steady = operations.flatMap(({ accesses, sources }) =>
    accesses.flatMap(({ op, data }) => (op === 'uniform' && data[4] ? [sources[data[0]].plane] : [])),
  );
  const isSpecialised = steady.length > 0 && steady.every(({ storage }) => !storage.virtual);
  const layouts = (isSpecialised ? [{ isDirect, assume }, { isDirect }] : [{ isDirect }]).map(
    (options) => new Layout(fuse(operations, isStored, options), runtime.threads),
  );
  const jobs = layouts.map((layout) => bindCode(layout, runtime, allocate));
  const chosen = (): number => (checks.every((holds) => holds()) ? 0 : 1);
  return {
    get parts() {
      return [jobs[chosen()]];
    },
    isParallel: jobs.some(({ isParallel }) => isParallel),
    workspaceBytes: Math.max(...layouts.map(({ workspaceBytes }) => workspaceBytes)),
    wat: () => toText(generate(layouts[chosen()], new Arguments())),
  };
}
