import { show, statusOfField, suggest } from '../../context/checks.js';
import type { Context } from '../../context/context.js';
import { locate, VxError } from '../../context/error.js';
import { createData } from '../../data/create.js';
import { DataObject } from '../../data/data-object.js';
import type { Image } from '../../data/image.js';
import { KINDS, type ObjectKind } from '../../data/kinds.js';
import type { Rectangle } from '../../data/rectangle.js';
import type { Graph } from '../graph.js';
import { parseGraphFile } from './parse.js';
import type { GraphFile, ObjectEntry } from './schema.js';
import { fromJsonValue } from './values.js';

export interface LoadOptions {
  /** Objects to use for the file's inputs and outputs, by name. An input that has no size in the file needs one. */
  readonly objects?: Readonly<Record<string, DataObject>>;
}

/** A graph with the objects that its file names as inputs and outputs. The graph holds them. */
export interface LoadedGraph extends Graph {
  readonly inputs: Readonly<Record<string, DataObject>>;
  readonly outputs: Readonly<Record<string, DataObject>>;
}

class Loader {
  readonly objects = new Map<string, DataObject>();
  /** The objects that the loader has a reference of its own to. */
  readonly owned: DataObject[] = [];
  readonly #entries: Map<string, ObjectEntry>;

  constructor(
    readonly graph: Graph,
    readonly file: GraphFile,
  ) {
    this.#entries = new Map(Object.entries(file.objects ?? {}) as [string, ObjectEntry][]);
  }

  use(name: string, object: DataObject): void {
    const { inputs = [], outputs = [] } = this.file;
    if (![...inputs, ...outputs].includes(name)) {
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `The graph has no input or output ${show(name)}.${suggest(name, [...inputs, ...outputs])}`,
      );
    }
    if (!(object instanceof DataObject))
      throw new VxError('VX_ERROR_INVALID_TYPE', `${show(name)} must be a data object, not ${show(object)}.`);
    const entry = this.#entries.get(name);
    for (const [field, found] of Object.entries({ kind: object.kind, ...object.description })) {
      if (entry?.[field] === undefined || String(entry[field]) === String(found)) continue;
      throw new VxError(
        statusOfField(field),
        `The ${field} of ${show(name)} is ${show(found)}, but the graph file needs ${show(entry[field])}.`,
      );
    }
    this.objects.set(name, object);
  }

  /** The object called `name`. One that the file only names as a node's output is a virtual one of that `kind`. */
  get(name: string, kind?: ObjectKind): DataObject {
    let object = this.objects.get(name);
    if (object) return object;
    const entry = this.#entries.get(name) ?? (kind && { kind, virtual: true });
    if (!entry) {
      const known = [...this.#entries.keys(), ...this.objects.keys()];
      throw new VxError(
        'VX_ERROR_INVALID_GRAPH',
        `No object is called ${show(name)}.${suggest(name, known)}`,
      );
    }
    try {
      object = this.#create(name, entry);
    } catch (error) {
      throw locate(`The object ${show(name)}`, error);
    }
    object.name = name;
    this.objects.set(name, object);
    return object;
  }

  #create(name: string, { kind, virtual, value, uniform, region, ...description }: ObjectEntry): DataObject {
    const { graph, file } = this;
    if (region) {
      const parent = this.#entries.get(region.of);
      if (parent?.kind !== 'image' || parent.region)
        throw new VxError(
          'VX_ERROR_INVALID_GRAPH',
          `${show(region.of)} must be a whole image among the objects.`,
        );
      return this.#own(
        (this.get(region.of) as Image).region({ ...description, ...region } as unknown as Rectangle),
      );
    }
    const isComplete = KINDS[kind].schema.safeParse(description).success;
    if (virtual || (!isComplete && file.outputs?.includes(name)))
      return graph.createVirtual(kind, description);
    if (!isComplete && file.inputs?.includes(name)) {
      throw new VxError(
        'VX_ERROR_NOT_SUFFICIENT',
        'The file does not describe this input in full, so an object must be given for it.',
      );
    }
    const contents = fromJsonValue(value);
    const object = this.#own(
      createData(
        KINDS[kind],
        { scope: graph.scope, ownership: 'user' },
        description,
        uniform ? undefined : contents,
      ),
    );
    if (uniform && kind === 'image') (object as Image).makeUniform(contents as number);
    return object;
  }

  #own(object: DataObject): DataObject {
    this.owned.push(object);
    return object;
  }
}

function build(loader: Loader, context: Context): Pick<LoadedGraph, 'inputs' | 'outputs'> {
  const { graph, file } = loader;
  const eachNode = (visit: (node: GraphFile['nodes'][number]) => void): void =>
    file.nodes.forEach((node, index) => {
      try {
        visit(node);
      } catch (error) {
        throw locate(`The graph file, nodes.${index}`, error);
      }
    });
  // Outputs come first, so that the nodes may be listed in any order.
  eachNode(({ kernel, parameters }) => {
    for (const [name, { kind }] of Object.entries(context.getKernel(kernel).definition.outputs)) {
      if (typeof parameters[name] === 'string') loader.get(parameters[name], kind === 'any' ? 'image' : kind);
    }
  });
  eachNode(({ kernel, parameters, ...options }) => {
    const { definition } = context.getKernel(kernel);
    const argument = (name: string, value: unknown): unknown => {
      if (definition.inputs[name]?.kind === 'option') return value;
      const isDeclared = name in definition.inputs || name in definition.outputs;
      return typeof value === 'string' && isDeclared ? loader.get(value) : fromJsonValue(value);
    };
    graph.addNode(
      definition,
      Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, argument(name, value)])),
      options,
    );
  });
  const held = (name: string): DataObject => {
    const object = graph.keep(loader.get(name)).hold();
    loader.owned.push(object);
    graph.once('freed', () => object.drop());
    return object;
  };
  const expose = (names: string[] = []): Record<string, DataObject> =>
    Object.fromEntries(names.map((name) => [name, held(name)]));
  return { inputs: expose(file.inputs), outputs: expose(file.outputs) };
}

/** Builds the graph that a file describes. It runs none of the file's text and opens no other file. */
export function loadGraph(context: Context, source: unknown, { objects = {} }: LoadOptions): LoadedGraph {
  const file = parseGraphFile(source);
  const graph = context.createGraph({ fuse: file.fuse, name: file.name });
  const loader = new Loader(graph, file);
  try {
    for (const [name, object] of Object.entries(objects)) loader.use(name, object);
    return Object.assign(graph, build(loader, context));
  } catch (error) {
    graph.release();
    throw error;
  } finally {
    for (const object of loader.owned) object[Symbol.dispose]();
  }
}
