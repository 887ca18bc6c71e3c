// Runs graph files on decoded images. A graph without state is compiled once; any other is loaded anew for each run.
import { RecentlyUsed } from '../base/cache.js';
import { Mutex } from '../base/mutex.js';
import type { Context } from '../context/context.js';
import { type LoadedGraph, loadInto } from '../context/file/load.js';
import { addAttributes } from '../context/file/load-objects.js';
import type { Image, ImageDescription } from '../data/image.js';
import { type CompiledFunction, compile } from '../graph/compiled.js';
import type { RunResult } from '../graph/executor.js';
import type { GraphFile } from '../graph/file/schema.js';
import type { Graph } from '../graph/graph.js';
import type { Format, Pixels } from '../shape/format.js';
import { type Bindings, entryOf, openGraph, writeValues } from './open.js';
import { planText } from './plan-text.js';

/** What is done to every image: a graph file, and its inputs that are not images, in JSON. */
export interface Recipe {
  /** A unique identifier. */
  readonly id: string;
  readonly file: GraphFile;
  readonly values: Bindings;
}

export interface InputImage {
  readonly description: ImageDescription;
  pixels(): Pixels<Format>;
}

type InputImages = ReadonlyMap<string, InputImage>;
type Outputs = LoadedGraph['outputs'];
type Collect<Result> = (outputs: Outputs) => Promise<Result>;
type Compiled = CompiledFunction<Record<string, Image>, Outputs>;

/** A queue's worker may serve several batches at once. */
const MOST_RECIPES = 8;

/** Runs recipes on images of any size. */
export class Processor {
  /** The plan and the time of the latest run, if it was asked to explain. */
  latest: { plan: string; milliseconds: number } | undefined;
  /** Only one run's images are in the heap at a time. */
  readonly #mutex = new Mutex();
  readonly #compiled = new RecentlyUsed<string, Compiled>(MOST_RECIPES, (each) => each[Symbol.dispose]());

  constructor(
    readonly context: Context,
    readonly explains = false,
  ) {}

  /** Runs a recipe from a fresh state, and lets `collect` read its outputs. */
  async run<Result>(recipe: Recipe, images: InputImages, collect: Collect<Result>): Promise<Result> {
    await this.#mutex.lock();
    try {
      const compiled = this.#compiled.get(recipe.id);
      if (compiled) return await this.#call(compiled, recipe.file, images, collect);
      using graph = await this.load(recipe, images);
      if (isCompilable(graph)) this.#compiled.set(recipe.id, this.#compile(recipe));
      return await this.runLoaded(graph, images, collect);
    } finally {
      this.#mutex.unlock();
    }
  }

  /** A graph for images like `images`, which carries its state from one `runLoaded` to the next. */
  load({ file, values }: Recipe, images: InputImages): Promise<LoadedGraph> {
    return openGraph(this.context, file, values, (name) =>
      this.context.createImage(images.get(name)?.description as ImageDescription),
    );
  }

  async runLoaded<Result>(
    graph: LoadedGraph,
    images: InputImages,
    collect: Collect<Result>,
  ): Promise<Result> {
    for (const [name, { pixels }] of images) (graph.inputs[name] as Image).write(pixels());
    this.#record(graph, await graph.process());
    return collect(graph.outputs);
  }

  #compile({ file, values }: Recipe): Compiled {
    const { context } = this;
    const build = (graph: Graph, images: Record<string, Image>): Outputs => {
      const loaded = loadInto(graph, file, images);
      writeValues(loaded, values);
      return loaded.outputs;
    };
    const createGraph = (): Graph => context.createGraph({ fuse: file.fuse, name: file.name });
    return compile(build, context.scope, createGraph, (graph, run) => this.#record(graph, run));
  }

  async #call<Result>(
    compiled: Compiled,
    file: GraphFile,
    images: InputImages,
    collect: Collect<Result>,
  ): Promise<Result> {
    const objects = new Map<string, Image>();
    try {
      for (const [name, { description, pixels }] of images) {
        const image = this.context.createImage(description);
        objects.set(name, image);
        addAttributes(image, entryOf(file, name));
        image.write(pixels());
      }
      using outputs = await compiled(Object.fromEntries(objects));
      return await collect({ ...outputs } as unknown as Outputs);
    } finally {
      for (const image of objects.values()) image.release();
    }
  }

  #record(graph: Graph, { milliseconds }: RunResult): void {
    if (this.explains) this.latest = { plan: planText(graph.explain()), milliseconds };
  }
}

/** Whether a run leaves nothing behind that changes the next, and writes to no input, as a compiled function may not. */
function isCompilable({ nodes, inputs, scope }: LoadedGraph): boolean {
  const given = Object.values(inputs);
  return nodes.every(({ definition, inputObjects, outputObjects }) => {
    const [read, written] = [inputObjects, outputObjects].map((uses) => uses.map(([, object]) => object));
    return (
      !definition.nodeState &&
      (scope.isBuiltIn(definition) || !definition.setup) &&
      [...read, ...written].every(({ outermost }) => outermost.kind !== 'delay') &&
      written.every((object) => !read.includes(object) && !given.includes(object.outermost))
    );
  });
}
