// Immediate mode: one node in a graph of its own. The plan and the binding come from the context's cache.

import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { DataObject } from '../data/data-object.js';
import type { AnyKernel, Values } from '../nodes/definition.js';
import type { NodeOptions } from '../nodes/options.js';
import type { Graph } from './graph.js';
import { disposable } from './results.js';

/** Runs one node in `graph`, which is used up. The caller gets a reference to each output that it did not bring. */
export async function runOnce(
  graph: Graph,
  kernel: AnyKernel,
  parameters: Values,
  options?: NodeOptions,
): Promise<Values & Disposable> {
  graph.isTransient = true;
  const kept: DataObject[] = [];
  try {
    if (!kernel?.definition)
      throw new VxError('VX_ERROR_INVALID_TYPE', `run() takes a node function, not ${show(kernel)}.`);
    const { outputObjects, parameters: bound } = graph.addNode(kernel.definition, parameters, options);
    for (const [, object] of outputObjects) if (object.isVirtual) kept.push(graph.keep(object));
    await graph.process();
    return disposable(Object.fromEntries(outputObjects.map(([name]) => [name, bound[name]])), kept);
  } catch (error) {
    for (const object of kept) object[Symbol.dispose]();
    throw error;
  } finally {
    graph[Symbol.dispose]();
  }
}
