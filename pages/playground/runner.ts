// Loads and runs the graph being edited, and gives what the page shows.
import {
  type Context,
  createContext,
  type Format,
  type Image,
  type LoadedGraph,
  type StageReport,
} from 'vxgraph';
import { readImage, updateImage } from 'vxgraph/io';
import { diagram, type Figure } from 'vxgraph/plot';
import { adjustables, type Draft, imageInputs, readDraft } from './graph-text.js';
import { figureOf, wordsOf } from './views.js';

export type Target = 'cpu' | 'gpu';

export interface Request {
  readonly text: string;
  /** An image file, or the camera. */
  readonly source: Blob | HTMLVideoElement;
  readonly target: Target;
  readonly isFused: boolean;
  /** The object to show. */
  readonly viewed: string | undefined;
}

export interface Result {
  readonly figure: Figure | undefined;
  /** The viewed object and the outputs, in words. */
  readonly values: readonly (readonly [name: string, words: string])[];
  /** The format of each output that is an image. */
  readonly formats: ReadonlyMap<string, string>;
  readonly stages: readonly StageReport[];
  readonly frameMilliseconds: number;
  readonly compileMilliseconds: number;
  readonly device: string;
}

export interface Fault {
  readonly message: string;
  /** The position in the file of the node that it is about. */
  readonly node?: number;
}

export interface Outcome {
  readonly request: Request;
  readonly result?: Result;
  readonly fault?: Fault;
  readonly plan?: Figure;
}

/** A graph as it was loaded, with all that it would take another one to change. */
interface Build {
  readonly key: string;
  readonly graph: LoadedGraph;
  readonly images: readonly Image[];
  readonly source: Request['source'];
  compiled?: Pick<Result, 'stages' | 'compileMilliseconds'>;
  plan?: { figure: Figure; drawnAt: number };
}

/** A still image is run this often, or for this long, since the first runs are before the code is optimised. */
const TIMING = { runs: 15, milliseconds: 40, afterCompiling: 300 };
const PLAN_MILLISECONDS = 500;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** A loader names a node by its position in the file, and a graph by its label. */
function faultOf(error: unknown, graph: LoadedGraph | undefined): Fault {
  const message = messageOf(error);
  const [, index] = /^The graph file[,:] nodes\.(\d+)/.exec(message) ?? [];
  const node = index ? Number(index) : (graph?.nodes.findIndex(({ label }) => message.includes(label)) ?? -1);
  return node < 0 ? { message } : { message, node };
}

function deviceOf(context: Context, target: Target): string {
  if (target === 'gpu') return context.hasSoftwareGpu ? 'a software imitation of a GPU' : 'your GPU';
  return context.threads === 1 ? '1 thread' : `${context.threads} threads`;
}

/** Runs what the page asks for, one request at a time, and skips those that a later one has overtaken. */
export class Runner {
  onOutcome: (outcome: Outcome) => void = () => {};
  readonly #contexts: Partial<Record<Target, Context>>;
  #wanted: Request | undefined;
  #isRunning = false;
  #build: Build | undefined;

  constructor(cpu: Context) {
    this.#contexts = { cpu };
  }

  async request(request: Request): Promise<void> {
    this.#wanted = request;
    if (this.#isRunning) return;
    this.#isRunning = true;
    for (let next: Request | undefined = request; next; next = this.#wanted) {
      this.#wanted = undefined;
      const outcome = await this.#attempt(next);
      this.onOutcome(outcome);
      await new Promise(requestAnimationFrame);
      if (next.source instanceof HTMLVideoElement && !outcome.fault) this.#wanted ??= next;
    }
    this.#isRunning = false;
  }

  async #attempt(request: Request): Promise<Outcome> {
    let build: Build | undefined;
    try {
      const { target, text } = request;
      this.#contexts[target] ??= await createContext({ target });
      const context = this.#contexts[target];
      const draft = readDraft(text);
      // The engine says what is wrong with a text that has no draft.
      if (!draft) context.loadGraph(text).release();
      build = await this.#prepare(context, draft as Draft, request);
      const result = await this.#run(build, request);
      if (
        request.source instanceof Blob ||
        !build.plan ||
        performance.now() - build.plan.drawnAt > PLAN_MILLISECONDS
      )
        build.plan = await diagram(build.graph).then(
          (figure) => ({ figure, drawnAt: performance.now() }),
          () => undefined,
        );
      return { request, result: { ...result, device: deviceOf(context, target) }, plan: build?.plan?.figure };
    } catch (error) {
      const graph = build?.graph;
      const fault = faultOf(error, graph);
      const highlight = graph?.nodes.filter((_, index) => index === fault.node).map(({ name }) => name);
      const plan = graph && (await diagram(graph, { highlight }).catch(() => undefined));
      this.#discard();
      return { request, fault, plan };
    }
  }

  #discard(): void {
    for (const object of this.#build ? [this.#build.graph, ...this.#build.images] : []) object.release();
    this.#build = undefined;
  }

  /** Loads the graph, unless only a value or the camera's frame has changed. */
  async #prepare(
    context: Context,
    draft: Draft,
    { source, target, isFused, viewed }: Request,
  ): Promise<Build> {
    const values = adjustables(draft);
    const inputs = [...new Set([...draft.inputs, ...values.map(([name]) => name)])];
    const outputs = [...new Set([...draft.outputs, viewed ?? []].flat())].filter(
      (name) => !inputs.includes(name),
    );
    const file = { ...draft, inputs, outputs, fuse: isFused };
    const size = source instanceof Blob ? [] : [source.videoWidth, source.videoHeight];
    const fixed = Object.fromEntries(values.map(([name, entry]) => [name, { ...entry, value: 0 }]));
    const key = JSON.stringify([target, size, { ...file, objects: { ...draft.objects, ...fixed } }]);
    const build = this.#build;
    if (build?.key === key && build.source === source) {
      for (const [name, { value }] of values) build.graph.inputs[name].write(value as never);
      if (!(source instanceof Blob)) for (const image of build.images) await updateImage(image, source);
      return build;
    }
    this.#discard();
    const objects = new Map<string, Image>();
    try {
      for (const name of imageInputs(draft))
        objects.set(
          name,
          await readImage(context, source, { format: (draft.objects[name]?.format ?? 'RGB') as Format }),
        );
      const graph = context.loadGraph(file, { objects: Object.fromEntries(objects) });
      this.#build = { key, graph, source, images: [...objects.values()] };
      return this.#build;
    } catch (error) {
      for (const image of objects.values()) image.release();
      throw error;
    }
  }

  async #run(build: Build, { source, viewed }: Request): Promise<Omit<Result, 'device'>> {
    const { graph, images } = build;
    const patience = build.compiled ? TIMING.milliseconds : TIMING.afterCompiling;
    if (!build.compiled) {
      const start = performance.now();
      await graph.verify();
      build.compiled = {
        compileMilliseconds: performance.now() - start,
        stages: graph.explain({ code: true }).stages,
      };
    }
    const times: number[] = [];
    const end = performance.now() + patience;
    do times.push((await graph.process()).milliseconds);
    while (source instanceof Blob && times.length < TIMING.runs && performance.now() < end);
    const shown = viewed === undefined ? undefined : (graph.outputs[viewed] ?? graph.inputs[viewed]);
    const named = Object.entries({ ...(shown && { [String(viewed)]: shown }), ...graph.outputs });
    return {
      ...build.compiled,
      frameMilliseconds: times.sort((a, b) => a - b)[(times.length - 1) >> 1],
      figure: shown && (await figureOf(shown, images[0])),
      formats: new Map(
        named.flatMap(([name, object]) =>
          object.kind === 'image' ? [[name, (object as Image).format] as const] : [],
        ),
      ),
      values: await Promise.all(named.map(async ([name, object]) => [name, await wordsOf(object)] as const)),
    };
  }
}
