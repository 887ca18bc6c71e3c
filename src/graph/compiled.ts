// `context.compile`: a pipeline as a function. It keeps a graph for each description of its inputs, built on
// placeholders. A call lends them its inputs' memory, and takes the memory of the results away.
import { RecentlyUsed } from '../base/cache.js';
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { createLike } from '../data/create.js';
import { DataObject } from '../data/data-object.js';
import { toCpu } from '../data/storage.js';
import { asObject } from '../nodes/bind.js';
import type { ObjectOf, StandsFor } from '../nodes/signature.js';
import type { Engine } from './engine.js';
import type { RunResult } from './executor.js';
import type { Graph } from './graph.js';
import { disposable } from './results.js';
import { isPlainObject, keyOf } from './signature.js';

export type NamedResults = Readonly<Record<string, DataObject | StandsFor<DataObject>>>;

export type Build<Inputs, Results> = (graph: Graph, inputs: Inputs) => Results;

export type CompiledResults<Results> = {
  readonly [Name in keyof Results]: ObjectOf<Results[Name]>;
} & Disposable &
  ('status' extends keyof Results ? unknown : Pick<RunResult, 'status'>);

/** Disposing of it frees the graphs that it keeps; it builds them again if it is called again. */
export interface CompiledFunction<Inputs, Results> extends Disposable {
  (inputs: Inputs, options?: { readonly signal?: AbortSignal }): Promise<CompiledResults<Results>>;
}

/** Called after each run, while its graph can still be explained. */
type OnRun = (graph: Graph, run: RunResult) => void;

const MOST_BYTES = 64 * 2 ** 20;
/** What a graph counts as beside its memory, which keeps their number to 256. */
const GRAPH_BYTES = 2 ** 18;

function refuse(message: string): never {
  throw new VxError('VX_ERROR_INVALID_TYPE', message);
}

const describe = ({ descriptionKey, members }: DataObject): string =>
  `${descriptionKey}(${members.map(describe)})`;

/** Keeps an object out of the context's figures. */
function hide(object: DataObject): void {
  for (const each of [object, ...object.members]) each.hidden = true;
}

/** The graph for one description of the inputs. */
class Variant {
  readonly graph: Graph;
  readonly #placeholders = new Map<string, DataObject>();
  readonly #results = new Map<string, DataObject>();
  /** The objects that exist for this graph alone. */
  #inner: readonly DataObject[] = [];

  constructor(graph: Graph, build: Build<never, unknown>, inputs: Readonly<Record<string, unknown>>) {
    this.graph = graph;
    graph.isTransient = true;
    graph.once('freed', () => {
      for (const object of [...this.#placeholders.values(), ...this.#results.values()]) object.drop();
      // What `build` kept, and the views that it made, have a reference that nobody else can release.
      for (const object of this.#inner) object.free();
    });
    try {
      for (const [name, input] of Object.entries(inputs)) {
        if (!(input instanceof DataObject)) continue;
        const placeholder = createLike(input, 'hidden').hold();
        Object.assign(placeholder, { name, placeholder: 'blank' });
        this.#placeholders.set(name, placeholder);
      }
      this.#keep(build(graph, { ...inputs, ...Object.fromEntries(this.#placeholders) } as never));
      for (const reference of [graph, ...graph.nodes]) reference.hidden = true;
      this.#inner = this.#findInner();
      for (const object of this.#inner) hide(object);
    } catch (error) {
      graph.release();
      throw error;
    }
  }

  /** What it holds between calls. */
  get bytes(): number {
    const { signature, binding } = this.graph.program;
    const own = (signature?.slots.storages ?? []).filter(({ virtual }) => virtual);
    return own.reduce((sum, { block }) => sum + block.heapBytes, GRAPH_BYTES + (binding?.scratchBytes ?? 0));
  }

  async call(
    inputs: Readonly<Record<string, unknown>>,
    signal: AbortSignal | undefined,
    onRun: OnRun | undefined,
  ): Promise<object> {
    const pairs = [...this.#placeholders].map(
      ([name, placeholder]) => [placeholder, inputs[name] as DataObject] as const,
    );
    const reads = [...pairs.map(([, input]) => input), ...this.#results.values()].map((object) =>
      object.hold(),
    );
    let results: object = {};
    try {
      await this.graph.execute({
        signal,
        reads,
        before: () => this.#lend(pairs),
        after: async (run) => {
          try {
            if (run) onRun?.(this.graph, run);
            if (run) results = await this.#collect(run);
          } finally {
            this.#clear();
          }
        },
      });
      return results;
    } finally {
      for (const object of reads) object.drop();
    }
  }

  #keep(built: unknown): void {
    if (built instanceof Promise) {
      built.catch(() => undefined);
      refuse('The function given to compile() must build its graph at once. Await what it needs beforehand.');
    }
    if (!isPlainObject(built))
      refuse(
        `The function given to compile() must return its results by name, as in { output }, not ${show(built)}.`,
      );
    for (const [name, given] of Object.entries(built as object)) {
      const object = asObject(given);
      if (!(object instanceof DataObject))
        refuse(`The result ${show(name)} is ${show(given)}, but must be a data object or a node.`);
      if (object.scope !== this.graph.scope)
        throw new VxError('VX_ERROR_INVALID_SCOPE', `The result ${show(name)} belongs to another context.`);
      this.#results.set(name, this.graph.keep(object).hold());
      object.release();
    }
  }

  #findInner(): DataObject[] {
    const { nodes, virtuals } = this.graph;
    const used = nodes
      .flatMap((node) => [...node.inputObjects, ...node.outputObjects])
      .map(([, object]) => object.asGiven);
    const isInnerView = ({ view, outermost }: DataObject): boolean =>
      view !== undefined && (outermost.placeholder !== undefined || virtuals.has(outermost));
    return [...[...used, ...this.#results.values()].filter(isInnerView), ...virtuals];
  }

  async #lend(pairs: readonly (readonly [DataObject, DataObject])[]): Promise<void> {
    for (const [placeholder, input] of pairs) {
      for (const memory of input.outerMemories) memory.pull();
      placeholder.placeholder = 'filled';
      placeholder.copyAttributes(input);
      if (placeholder.liesLike(input)) {
        for (const [index, { storage }] of placeholder.planes.entries())
          storage.block = input.planes[index].storage.block;
      } else {
        await toCpu(input.storages);
        placeholder.copyContents(input);
      }
    }
    // The plan may rest on contents that a kernel looked at.
    if (this.graph.program.plan?.guards.length) this.graph.markRebound();
  }

  /** Whether `result` is the graph's alone, so that its memory can go to the caller without a copy. */
  #isMovable(result: DataObject): boolean {
    const isShared = (other: DataObject): boolean => other !== result && other.outermost === result;
    return this.graph.virtuals.has(result) && ![...this.#results.values()].some(isShared);
  }

  async #collect({ status }: RunResult): Promise<object> {
    const copies = new Map<DataObject, DataObject>();
    try {
      for (const result of new Set(this.#results.values())) {
        const copy = createLike(result, 'user');
        copies.set(result, copy);
        copy.name = result.placeholder ? '' : result.name;
        if (this.#isMovable(result))
          for (const [index, storage] of result.storages.entries()) storage.swap(copy.storages[index]);
        else {
          await toCpu(result.storages);
          copy.copyContents(result);
        }
      }
    } catch (error) {
      for (const copy of copies.values()) copy.free();
      throw error;
    }
    const named = [...this.#results].map(([name, result]) => [name, copies.get(result)]);
    const results = Object.defineProperty({}, 'status', { value: status, configurable: true });
    for (const [name, value] of named)
      Object.defineProperty(results, name as string, { value, enumerable: true, writable: true });
    return disposable(results, [...copies.values()]);
  }

  /** Gives back what was lent, and what a failed run left, so that the next call starts clean. */
  #clear(): void {
    for (const placeholder of this.#placeholders.values()) placeholder.placeholder = 'blank';
    if (this.graph.isFreed) return;
    const kept = [...this.graph.virtuals].filter(
      (object) => !object.isVirtual && object.missing.length === 0,
    );
    for (const { storages } of [...this.#placeholders.values(), ...kept])
      for (const storage of storages) storage.renew();
    this.graph.program.rest();
  }
}

function checkInputs(inputs: unknown, engine: Engine): asserts inputs is Record<string, unknown> {
  engine.context.assertAlive();
  if (!isPlainObject(inputs))
    refuse(`A compiled function takes its inputs by name, as in { photo }, not ${show(inputs)}.`);
  for (const [name, input] of Object.entries(inputs as object)) {
    if (input instanceof Promise) refuse(`The input ${show(name)} is a Promise. Await it first.`);
    if (!(input instanceof DataObject)) continue;
    input.assertVisible();
    if (input.scope !== engine)
      throw new VxError('VX_ERROR_INVALID_SCOPE', `The input ${show(name)} belongs to another context.`);
  }
}

export function compile<Inputs, Results>(
  build: Build<Inputs, Results>,
  engine: Engine,
  createGraph: () => Graph,
  onRun?: OnRun,
): CompiledFunction<Inputs, Results> {
  if (typeof build !== 'function')
    refuse(`compile() takes a function that builds a graph, not ${show(build)}.`);
  const variants = new RecentlyUsed<string, Variant>(MOST_BYTES, ({ graph }) => graph[Symbol.dispose]());
  const call = async (
    inputs: Inputs,
    options?: { readonly signal?: AbortSignal },
  ): Promise<CompiledResults<Results>> => {
    checkInputs(inputs, engine);
    const key = Object.keys(inputs)
      .sort()
      .map(
        (name) =>
          `${keyOf(name)} ${inputs[name] instanceof DataObject ? describe(inputs[name]) : keyOf(inputs[name])}`,
      )
      .join('\n');
    const variant =
      variants.get(key) ?? variants.set(key, new Variant(createGraph(), build, inputs), GRAPH_BYTES);
    const results = await variant.call(inputs, options?.signal, onRun);
    if (variants.get(key) === variant) variants.set(key, variant, variant.bytes);
    return results as CompiledResults<Results>;
  };
  return Object.assign(call, { [Symbol.dispose]: () => variants.clear() });
}
