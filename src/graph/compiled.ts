// `context.compile`: a pipeline as a function. It keeps a graph for each description of its inputs, built on
// placeholders. A call lends them its inputs' memory, and takes the memory of the results away.

import { RecentlyUsed } from '../base/cache.js';
import { show, suggest } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { Reference } from '../base/reference.js';
import { createLike } from '../data/create.js';
import { DataObject } from '../data/data-object.js';
import { toCpu } from '../data/storage.js';
import { asObject } from '../nodes/bind.js';
import type { ObjectOf, StandsFor } from '../nodes/signature.js';
import { CallInputs } from './compiled-inputs.js';
import type { Engine } from './engine.js';
import type { RunResult } from './executor.js';
import type { Graph } from './graph.js';
import { disposable } from './results.js';
import { isPlainObject } from './signature.js';

export type NamedResults = Readonly<Record<string, DataObject | StandsFor<DataObject>>>;

export type Build<Inputs, Results> = (graph: Graph, inputs: Inputs) => Results;

export type CompiledResults<Results> = {
  readonly [Name in keyof Results]: ObjectOf<Results[Name]>;
} & Disposable &
  ('status' extends keyof Results ? unknown : Pick<RunResult, 'status'>);

/** A node stands for its one output here too. */
type Given<Inputs> = { readonly [Name in keyof Inputs]: Inputs[Name] | StandsFor<Inputs[Name]> };

/** The options of one call of a compiled function. */
interface CallOptions {
  /** Aborts the call. */
  readonly signal?: AbortSignal;
}

/**
 * A pipeline as an async function, from `context.compile`. Disposing of it frees its cached graphs; a later call
 * builds them again.
 */
export interface CompiledFunction<Inputs, Results> extends Disposable {
  (inputs: Given<Inputs>, options?: CallOptions): Promise<CompiledResults<Results>>;
}

/** Called after each run, while its graph can still be explained. */
type OnRun = (graph: Graph, run: RunResult) => void;

/** The graph's objects that hold the results of a run, by name. */
type Sources = readonly (readonly [string, DataObject])[];

const MOST_BYTES = 64 * 2 ** 20;
/** The size that a graph counts as in the cache, besides its memory. It limits their number to 256. */
const GRAPH_BYTES = 2 ** 18;

function refuse(message: string): never {
  throw new VxError('VX_ERROR_INVALID_TYPE', message);
}

/** Keeps an object out of the context's figures. */
function hide(object: DataObject): void {
  for (const each of [object, ...object.members]) each.hidden = true;
}

/** A function that gives the object that is now where `object` is. Ageing puts another in the slot of a delay. */
function followSlot(object: DataObject): () => DataObject {
  const { container } = object;
  if (!container) return () => object;
  const [outer, index] = [followSlot(container), container.members.indexOf(object)];
  return () => outer().members[index];
}

/** The graph for one description of the inputs. */
class Variant {
  readonly graph: Graph;
  /** One for each object of a call's inputs. */
  readonly #placeholders: DataObject[] = [];
  /** What `build` returned, which it holds. */
  readonly #returned: DataObject[] = [];
  readonly #results = new Map<string, () => DataObject>();
  /** The objects that exist for this graph alone. */
  #inner: readonly DataObject[] = [];
  /** What its key and its plain values take, and the objects that `build` made. */
  #ownBytes: number;

  constructor(graph: Graph, build: Build<never, unknown>, inputs: CallInputs) {
    this.graph = graph;
    this.#ownBytes = GRAPH_BYTES + 2 * inputs.key.length;
    graph.isTransient = true;
    graph.cleanUps.add(() => {
      for (const object of [...this.#placeholders, ...this.#returned]) object.drop();
      // What `build` kept, and the views that it made, have a reference that nobody else can release.
      for (const object of this.#inner) object.free();
    });
    try {
      const described = inputs.withStandIns((input, name) => {
        const placeholder = createLike(input, 'hidden').hold();
        this.#placeholders.push(placeholder);
        return Object.assign(placeholder, { name, placeholder: 'blank' });
      });
      const made = new Set<Reference>();
      try {
        graph.scope.references.recording(made, () => this.#keep(build(graph, described as never)));
      } finally {
        this.#adopt([...made].filter((each) => each instanceof DataObject).filter(({ id }) => id > graph.id));
      }
      for (const reference of [graph, ...graph.nodes]) reference.hidden = true;
    } catch (error) {
      graph[Symbol.dispose]();
      throw error;
    }
  }

  /** The bytes that it holds between calls. */
  get bytes(): number {
    const { signature, binding } = this.graph.program;
    const own = (signature?.slots.storages ?? []).filter(({ virtual }) => virtual);
    return own.reduce(
      (sum, { block }) => sum + block.heapBytes,
      this.#ownBytes + (binding?.scratchBytes ?? 0),
    );
  }

  async call(
    inputs: readonly DataObject[],
    signal: AbortSignal | undefined,
    onRun: OnRun | undefined,
  ): Promise<object> {
    const reads = [...inputs, ...this.#returned.map(({ outermost }) => outermost)].map((object) =>
      object.hold(),
    );
    let sources: Sources = [];
    let results: object = {};
    try {
      await this.graph.execute({
        signal,
        reads,
        before: () => {
          sources = [...this.#results].map(([name, find]) => [name, find()]);
          return this.#lend(inputs);
        },
        after: async (run) => {
          try {
            if (run) onRun?.(this.graph, run);
            if (run) results = await this.#collect(sources, run);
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
      this.#returned.push(this.graph.keep(object).hold());
      this.#results.set(name, followSlot(object));
      object.release();
    }
  }

  /** Takes ownership of the objects from `build` that are useless without the graph, and counts the bytes of the others. */
  #adopt(made: readonly DataObject[]): void {
    const { virtuals } = this.graph;
    const isInner = ({ outermost }: DataObject): boolean =>
      outermost.placeholder !== undefined || virtuals.has(outermost);
    this.#inner = [...made.filter((object) => object.view && isInner(object)), ...virtuals];
    for (const object of this.#inner) hide(object);
    const others = made.filter(
      (object) =>
        !object.isFreed &&
        !isInner(object) &&
        object.outermost === object &&
        !object.isVirtual &&
        object.missing.length === 0,
    );
    for (const { block } of others.flatMap(({ storages }) => storages)) this.#ownBytes += block.heapBytes;
  }

  async #lend(inputs: readonly DataObject[]): Promise<void> {
    for (const [at, placeholder] of this.#placeholders.entries()) {
      const input = inputs[at];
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
    // The plan may depend on contents that a kernel read.
    if (this.graph.program.plan?.guards.length) this.graph.markRebound();
  }

  /** Whether `result` is the graph's alone, so that its memory can go to the caller without a copy. */
  #isMovable(result: DataObject): boolean {
    const isShared = (other: DataObject): boolean => other !== result && other.outermost === result;
    return this.graph.virtuals.has(result) && !this.#returned.some(isShared);
  }

  async #collect(sources: Sources, { status }: RunResult): Promise<object> {
    const copies = new Map<DataObject, DataObject>();
    try {
      for (const [, result] of sources) {
        this.graph.assertAlive();
        // Each name has a reference, so that releasing one leaves the other.
        if (copies.get(result)?.retain()) continue;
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
    const results = Object.defineProperty({}, 'status', { value: status, configurable: true });
    const owned = sources.map(([, result]) => copies.get(result) as DataObject);
    for (const [index, [name]] of sources.entries())
      Object.defineProperty(results, name, { value: owned[index], enumerable: true, writable: true });
    return disposable(results, owned);
  }

  /** Returns the inputs' memory, and discards what a failed run left, so that the next call starts clean. */
  #clear(): void {
    for (const placeholder of this.#placeholders) placeholder.placeholder = 'blank';
    if (this.graph.isFreed) return;
    const kept = [...this.graph.virtuals].filter(
      (object) => !object.isVirtual && object.missing.length === 0,
    );
    for (const { storages } of [...this.#placeholders, ...kept])
      for (const storage of storages) storage.renew();
    this.graph.program.rest();
  }
}

function signalOf(options: unknown = {}): AbortSignal | undefined {
  if (!isPlainObject(options))
    refuse(`The options of a compiled function are an object, as in { signal }, not ${show(options)}.`);
  const stray = Object.keys(options).find((name) => name !== 'signal');
  if (stray === undefined) return options.signal as AbortSignal | undefined;
  const message = `A compiled function has no option ${show(stray)}.${suggest(stray, ['signal'])}`;
  throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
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
  const call = async (given: Given<Inputs>, options?: CallOptions): Promise<CompiledResults<Results>> => {
    const inputs = new CallInputs(given, engine);
    const signal = signalOf(options);
    const { key, objects } = inputs;
    const known = variants.get(key);
    const variant = known ?? new Variant(createGraph(), build, inputs);
    if (variant !== known) variants.set(key, variant, variant.bytes);
    const results = await variant.call(objects, signal, onRun);
    if (variants.get(key) === variant) variants.set(key, variant, variant.bytes);
    return results as CompiledResults<Results>;
  };
  return Object.assign(call, { [Symbol.dispose]: () => variants.clear() });
}
