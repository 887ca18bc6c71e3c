import { RecentlyUsed } from '../../base/cache.js';
import { fuse } from '../../compiler/fuse.js';
import type { PixelOperation } from '../../compiler/operation.js';
import type { Plane } from '../../data/plane.js';
import { type EncodedFunction, encodeFunction, link, toText } from './assemble.js';
import { generatePass, generateStrip } from './generate.js';
import { Layout } from './layout.js';
import type { CpuRuntime, Job } from './runtime.js';
import { Arguments, kindOfEdge, type PassView, viewOfPass } from './view.js';

export interface CompiledStage {
  /** What runs, in order: generated code, and short steps in TypeScript. */
  readonly parts: readonly (Job | (() => unknown))[];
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

/** The code of passes. A long chain has few kinds of them. */
const passCache = new RecentlyUsed<string, { encoded: EncodedFunction; args: Arguments }>(512);

function codeOfPass(view: PassView): { encoded: EncodedFunction; args: Arguments } {
  const args = new Arguments();
  return (
    passCache.get(view.key) ??
    passCache.set(view.key, { encoded: encodeFunction(generatePass(view, args)), args })
  );
}

/** Compiles a stage, or finds its code, and binds that to the stage's memory. */
function bindCode(
  layout: Layout,
  runtime: CpuRuntime,
  allocate: (bytes: number) => number,
): { job: Job; wat(): string } {
  const { passes, inputs } = layout.stage;
  const views = passes.map((pass) => viewOfPass(layout, pass));
  const keys = views.map(({ key }) => key);
  const distinct = views.filter(({ key }, at) => keys.indexOf(key) === at);
  const blocks = views.map((view) => codeOfPass(view).args.getters.map((getter) => getter(view)));
  const calls = views.map(({ key }, at) => ({
    index: distinct.findIndex((view) => view.key === key),
    before: 4 * blocks.slice(at).reduce((count, { length }) => count + length, 0),
  }));
  const key = JSON.stringify([
    keys,
    passes.map(({ lead }) => lead),
    layout.rings.map(({ edge, rows, margin, pixelBytes }) => [kindOfEdge(edge), rows, margin, pixelBytes]),
    [...layout.columns.keys()].map(({ id }) => id),
    inputs.map(({ plane }) => [plane.type, plane.channels]),
  ]);
  const { module, args } = cachedModule(key, () => {
    const made = new Arguments();
    const strip = encodeFunction(generateStrip(layout, calls, made));
    return { binary: link([...distinct.map((view) => codeOfPass(view).encoded), strip]), args: made };
  });
  const words = [
    ...blocks.flat(),
    ...(args?.getters.map((getter) => getter(layout)) ?? []),
    ...layout.strips,
  ];
  const start = allocate(4 * words.length);
  new Int32Array(runtime.heap.buffer, start, words.length).set(words);
  const tasks = layout.strips.length - 1;
  const isParallel = layout.isParallel && tasks > 1;
  return {
    job: {
      module,
      entry: runtime.instantiate(module, isParallel),
      block: start + calls[0].before,
      tasks,
      isParallel,
    },
    wat: () =>
      toText([
        ...distinct.map((view) => generatePass(view, new Arguments())),
        generateStrip(layout, calls, new Arguments()),
      ]),
  };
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
    accesses.flatMap((each) => (each.op === 'uniform' && each.isSteady ? [sources[each.source].plane] : [])),
  );
  const isSpecialised = steady.length > 0 && steady.every(({ storage }) => !storage.virtual);
  const layouts = (isSpecialised ? [{ isDirect, assume }, { isDirect }] : [{ isDirect }]).map(
    (options) => new Layout(fuse(operations, isStored, options), runtime.threads),
  );
  const forms = layouts.map((layout) => bindCode(layout, runtime, allocate));
  const chosen = (): number => (checks.every((holds) => holds()) ? 0 : 1);
  return {
    get parts() {
      return [forms[chosen()].job];
    },
    isParallel: forms.some(({ job }) => job.isParallel),
    workspaceBytes: Math.max(...layouts.map(({ workspaceBytes }) => workspaceBytes)),
    wat: () => forms[chosen()].wat(),
  };
}
