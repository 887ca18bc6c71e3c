// Builds a graph from a graph file.
import { show, suggest } from '../../base/checks.js';
import { blame, blamedPath, locate, messageOf, type Path, VxError } from '../../base/error.js';
import { origins } from '../../base/reference.js';
import type { DataObject } from '../../data/data-object.js';
import type { Delay } from '../../data/delay.js';
import type { ObjectKind } from '../../data/kinds.js';
import type { GraphFile } from '../../graph/file/schema.js';
import { fromJsonValue } from '../../graph/file/values.js';
import type { Graph } from '../../graph/graph.js';
import { Node } from '../../nodes/node.js';
import { declarationFor } from '../../nodes/parameter.js';
import type { Context } from '../context.js';
import { ObjectLoader } from './load-objects.js';
import { parseGraphFile } from './parse.js';
import { sourceTexts } from './source-text.js';

/** The options of `context.loadGraph`. */
export interface LoadOptions {
  /** Objects to use for the file's inputs and outputs, by name. An input that has no size in the file needs one. */
  readonly objects?: Readonly<Record<string, DataObject>>;
}

/** A graph with the objects that its file names as inputs and outputs. The graph holds them. */
export interface LoadedGraph extends Graph {
  /** The file's input objects, by name. Write to them before a run. */
  readonly inputs: Readonly<Record<string, DataObject>>;
  /** The file's output objects, by name. Read them after a run. */
  readonly outputs: Readonly<Record<string, DataObject>>;
}

function use(
  loader: ObjectLoader,
  { inputs = [], outputs = [] }: GraphFile,
  name: string,
  object: DataObject,
): void {
  const names = [...inputs, ...outputs];
  if (!names.includes(name))
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `The graph has no input or output ${show(name)}.${suggest(name, names)}`,
    );
  loader.use(name, object);
}

/** Does `work` for a part of the file. `narrow` may tell from a message which of its fields is at fault. */
function within<Result>(path: Path, work: () => Result, narrow = (_message: string): Path => []): Result {
  try {
    return work();
  } catch (error) {
    const inner = blamedPath(error);
    const culprit = inner?.[0] === 'objects' ? inner : [...path, ...narrow(messageOf(error))];
    throw blame(locate(`The graph file, ${path.join('.')}`, error), culprit);
  }
}

function fieldAtFault({ parameters }: GraphFile['nodes'][number], message: string): Path {
  if (message.startsWith('No kernel')) return ['kernel'];
  const [name] =
    Object.entries(parameters).find(
      ([key, value]) =>
        message.includes(`parameter ${show(key)}`) ||
        [value].flat().some((each) => message.includes(`called ${show(each)}`)),
    ) ?? [];
  return name === undefined ? [] : ['parameters', name];
}

/** Adds the nodes of `file` to `graph`. */
export function build(graph: Graph, file: GraphFile, loader: ObjectLoader): LoadedGraph {
  const { context } = graph;
  loader.enter(graph, file);
  const eachNode = (visit: (node: GraphFile['nodes'][number]) => void): void => {
    for (const [index, node] of file.nodes.entries())
      within(
        ['nodes', index],
        () => visit(node),
        (message) => fieldAtFault(node, message),
      );
  };
  // Outputs come first, so that the nodes may be listed in any order.
  eachNode(({ kernel, parameters }) => {
    for (const [name, { kind, rules }] of Object.entries(context.getKernel(kernel).definition.outputs)) {
      const model = parameters[rules.like ?? ''];
      for (const output of [parameters[name]].flat().filter((each) => typeof each === 'string'))
        loader.expect(
          output,
          kind === 'any' || (rules.takesImages && typeof model === 'string')
            ? () => loader.get(String(model)).kind as ObjectKind
            : () => kind,
        );
    }
  });
  eachNode(({ kernel, parameters, replicate, ...options }) => {
    const { definition } = context.getKernel(kernel);
    const argument = (name: string, value: unknown): unknown => {
      const parameter = definition.inputs[name] ?? definition.outputs[name];
      if (!parameter?.rules || parameter.kind === 'option') return fromJsonValue(value);
      // A string names an object, unless it is a plain value such as '#ff0000'.
      const plain = declarationFor(parameter, 'option');
      if (typeof value === 'string' && plain.kind === 'option' && plain.schema.safeParse(value).success)
        return value;
      const each = (given: unknown): unknown =>
        typeof given === 'string' ? loader.get(given) : fromJsonValue(given);
      return parameter.rules.list && Array.isArray(value) ? value.map(each) : each(value);
    };
    const node = graph.addNode(
      definition,
      Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, argument(name, value)])),
      options,
    );
    if (replicate) Node.prototype.replicate.call(node, replicate);
  });
  const { nodes } = graph;
  const text = sourceTexts.get(file);
  if (text) for (const [index, node] of nodes.entries()) origins.set(node, () => text.of(['nodes', index]));
  for (const [name, { node, parameter }] of Object.entries(file.parameters ?? {}))
    within(['parameters', name], () => graph.addParameter(name, nodes[node], parameter));
  for (const [index, name] of (file.autoAge ?? []).entries())
    within(['autoAge', index], () => graph.autoAge(loader.get(name) as Delay));
  const held = (name: string): DataObject => {
    const object = graph.keep(loader.get(name)).hold();
    loader.owned.push(object);
    graph.cleanUps.add(() => object.drop());
    return object;
  };
  const expose = (side: 'inputs' | 'outputs'): Record<string, DataObject> =>
    Object.fromEntries(
      (file[side] ?? []).map((name, index) => [name, within([side, index], () => held(name))]),
    );
  return Object.assign(graph, { inputs: expose('inputs'), outputs: expose('outputs') });
}

/** Builds the graph that a file describes. It runs none of the file's text and opens no other file. */
export function loadGraph(context: Context, source: unknown, { objects = {} }: LoadOptions): LoadedGraph {
  const file = parseGraphFile(source);
  const graph = context.createGraph({ fuse: file.fuse, name: file.name });
  try {
    return loadInto(graph, file, objects);
  } catch (error) {
    graph.release();
    throw error;
  }
}

/** Builds what `file` describes in an empty graph, with `objects` for those that it names. */
export function loadInto(
  graph: Graph,
  file: GraphFile,
  objects: Readonly<Record<string, DataObject>>,
): LoadedGraph {
  const loader = new ObjectLoader(graph.scope, file.objects);
  try {
    for (const [name, object] of Object.entries(objects)) use(loader, file, name, object);
    return build(graph, file, loader);
  } catch (error) {
    throw sourceTexts.get(file)?.locate(error) ?? error;
  } finally {
    loader[Symbol.dispose]();
  }
}
