// Saves the nodes, parameters and options of a graph as a graph file.
import { defined } from '../../data/create.js';
import type { DataObject } from '../../data/data-object.js';
import { mapObjects } from '../../nodes/bind.js';
import { Node } from '../../nodes/node.js';
import type { Graph } from '../graph.js';
import { overwrittenBy } from '../passes/order.js';
import { ObjectSaver } from './save-objects.js';
import { GRAPH_FILE_VERSION, type GraphFile } from './schema.js';
import { toJsonValue } from './values.js';

/** The outputs of its nodes, except those that are changed in place, whose earlier contents matter. */
export const madeBy = ({ nodes }: Graph): DataObject[] =>
  nodes.flatMap((node) =>
    node.outputObjects.flatMap(([name, object]) => (overwrittenBy(node, name) ? [] : [object])),
  );

/** A graph file without its objects, which go to `saver`. */
export function saveStructure(graph: Graph, saver: ObjectSaver): GraphFile {
  const { nodes } = graph;
  const argument = (value: unknown): unknown =>
    typeof (Array.isArray(value) ? value[0] : value) === 'number'
      ? toJsonValue(value)
      : mapObjects(value, (object) => (object.isConstant ? toJsonValue(object.plain) : saver.nameOf(object)));
  const saved = nodes.map((node) => {
    const { definition, name, border, target, parameters } = node;
    // An output may hide the property.
    const replicated: string[] = Reflect.get(Node.prototype, 'replicated', node) as string[];
    return defined({
      kernel: definition.name,
      name,
      border: border === 'undefined' ? undefined : border,
      target: target === 'auto' ? undefined : target,
      replicate: replicated.length > 0 ? [...replicated] : undefined,
      parameters: Object.fromEntries(
        Object.entries(defined(parameters)).map(([key, value]) => [key, argument(value)]),
      ),
    });
  });
  const parameters = Object.keys(graph.parameters).map((name) => {
    const { node, parameter } = graph.getParameter(name);
    return [name, { node: nodes.indexOf(node), parameter }];
  });
  return defined({
    version: GRAPH_FILE_VERSION,
    name: graph.name || undefined,
    fuse: graph.fuses ? undefined : false,
    autoAge: graph.ageing.size > 0 ? [...graph.ageing].map((delay) => saver.nameOf(delay)) : undefined,
    parameters: parameters.length > 0 ? Object.fromEntries(parameters) : undefined,
    nodes: saved,
  }) as GraphFile;
}

/** The graph's structure, and the contents of the small objects that it only reads. Pixels are left out. */
export function saveGraph(graph: Graph): GraphFile {
  const made = new Set(madeBy(graph).map(({ outermost }) => outermost));
  const written = new Set(
    graph.nodes.flatMap(({ outputObjects }) => outputObjects.map(([, object]) => object.outermost)),
  );
  const isInput = (object: DataObject): boolean => !made.has(object);
  const saver = new ObjectSaver((object) => ({
    description: object.declared,
    hasValue: isInput(object),
  }));
  const { nodes, ...settings } = saveStructure(graph, saver);
  const ports = [...saver.names].filter(
    ([object]) =>
      !object.isVirtual && !object.isReadOnly && object === object.outermost && object.kind !== 'delay',
  );
  const side = (belongs: (object: DataObject) => boolean): string[] =>
    ports.flatMap(([object, name]) => (belongs(object) ? [name] : []));
  return {
    ...settings,
    inputs: side(isInput),
    outputs: side((object) => written.has(object)),
    objects: Object.fromEntries(saver.entries),
    nodes,
  };
}
