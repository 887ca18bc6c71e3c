// Finds and names the inputs and outputs of a whole graph.
import type { DataObject } from '../data/data-object.js';
import type { Graph } from './graph.js';

export interface Ports {
  readonly inputs: ReadonlyMap<string, DataObject>;
  readonly outputs: ReadonlyMap<string, DataObject>;
}

/**
 * The ordinary objects that a graph only reads, and those that it writes. Each is named by its graph parameter, or
 * else by its own name, or else as `node.parameter`. Delays are the graph's own state, and are left out.
 */
export function findPorts(graph: Graph): Ports {
  const given = new Map(
    Object.entries(graph.parameters).map(([name, object]) => [
      (object as DataObject | undefined)?.asGiven,
      name,
    ]),
  );
  const seen = new Set<DataObject>();
  const collect = (side: 'inputObjects' | 'outputObjects'): Map<string, DataObject> => {
    const ports = new Map<string, DataObject>();
    for (const node of graph.nodes) {
      for (const [parameter, used] of node[side]) {
        const object = given.has(used.asGiven) ? used.asGiven : used.outermost;
        if (seen.has(object) || object.isVirtual || object.isReadOnly || object.kind === 'delay') continue;
        seen.add(object);
        const name = given.get(object) ?? object.name;
        const bound = node.parameters[parameter];
        const suffix = Array.isArray(bound) ? `.${bound.indexOf(used)}` : '';
        ports.set(name && !ports.has(name) ? name : `${node.name}.${parameter}${suffix}`, object);
      }
    }
    return ports;
  };
  const outputs = collect('outputObjects');
  return { inputs: collect('inputObjects'), outputs };
}
