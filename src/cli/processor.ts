import { Mutex } from '../base/mutex.js';
import { BUILT_IN } from '../context/built-in.js';
import type { Context } from '../context/context.js';
import type { LoadedGraph } from '../context/file/load.js';
import type { Image, ImageDescription } from '../data/image.js';
import type { GraphFile } from '../graph/file/schema.js';
import type { Format, Pixels } from '../shape/format.js';
import { type Bindings, openGraph } from './open.js';
import { planText } from './plan-text.js';

/** What is done to every picture: a graph file, and its inputs that are no pictures, in JSON. */
export interface Recipe {
  /** Tells it from any other recipe. */
  readonly id: string;
  readonly file: GraphFile;
  readonly values: Bindings;
}

export interface Picture {
  readonly description: ImageDescription;
  pixels(): Pixels<Format>;
}

/** Folders mix a few sizes, so the graphs for the latest ones are kept, unless they are large. */
const KEPT = { graphs: 8, bytes: 2 ** 29 };

const keyOf = ({ id }: Recipe, pictures: ReadonlyMap<string, Picture>): string =>
  JSON.stringify([id, [...pictures].map(([name, { description }]) => [name, description])]);

/** Runs recipes on pictures of any size, one run at a time. */
export class Processor {
  readonly #context: Context;
  readonly #mutex = new Mutex();
  /** The one that was used last comes last. */
  readonly #graphs = new Map<string, LoadedGraph>();
  #milliseconds = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  /** The plan and the time of the latest run, if there was one. */
  get latest(): { plan: string; milliseconds: number } | undefined {
    const graph = [...this.#graphs.values()].at(-1);
    return graph && { plan: planText(graph.explain()), milliseconds: this.#milliseconds };
  }

  /** Loads the graph for runs that will `continue`, lets `adjust` change it, and verifies it. */
  async prepare(
    recipe: Recipe,
    pictures: ReadonlyMap<string, Picture>,
    adjust: (graph: LoadedGraph) => void,
  ): Promise<LoadedGraph> {
    const key = keyOf(recipe, pictures);
    const graph = await this.#load(recipe, pictures);
    this.#graphs.set(key, graph);
    try {
      adjust(graph);
      await graph.verify();
      return graph;
    } catch (error) {
      this.#forget(key);
      throw error;
    }
  }

  /** Runs the graph, and lets `collect` read its outputs. Only if it `continues` does a run see what the last one left. */
  async run<Result>(
    recipe: Recipe,
    pictures: ReadonlyMap<string, Picture>,
    collect: (outputs: LoadedGraph['outputs']) => Promise<Result>,
    { continues = false } = {},
  ): Promise<Result> {
    const key = keyOf(recipe, pictures);
    await this.#mutex.lock();
    try {
      const kept = this.#graphs.get(key);
      if (kept && !continues && hasMemory(kept, recipe.file)) this.#forget(key);
      const graph = this.#graphs.get(key) ?? (await this.#load(recipe, pictures));
      this.#graphs.delete(key);
      this.#graphs.set(key, graph);
      for (const [name, picture] of pictures) (graph.inputs[name] as Image).write(picture.pixels());
      this.#milliseconds = (await graph.process()).milliseconds;
      return await collect(graph.outputs);
    } catch (error) {
      this.#forget(key);
      throw error;
    } finally {
      this.#mutex.unlock();
    }
  }

  async #load({ file, values }: Recipe, pictures: ReadonlyMap<string, Picture>): Promise<LoadedGraph> {
    const context = this.#context;
    for (const key of this.#graphs.keys()) {
      if (this.#graphs.size >= KEPT.graphs || context.stats.cpuBytes > KEPT.bytes) this.#forget(key);
    }
    return openGraph(context, file, values, (name) =>
      context.createImage(pictures.get(name)?.description as ImageDescription),
    );
  }

  #forget(key: string): void {
    this.#graphs.get(key)?.release();
    this.#graphs.delete(key);
  }
}

/** Whether a run may leave something behind that changes the next. */
function hasMemory(graph: LoadedGraph, file: GraphFile): boolean {
  return (
    Object.values(file.objects ?? {}).some(({ kind }) => kind === 'delay') ||
    graph.nodes.some(
      ({ definition, inputObjects, outputObjects }) =>
        (!BUILT_IN.some((kernel) => kernel.definition === definition) && definition.setup) ||
        outputObjects.some(([, written]) => inputObjects.some(([, read]) => read === written)),
    )
  );
}
