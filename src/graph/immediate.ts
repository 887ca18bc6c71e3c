// Immediate mode: one node in a graph of its own. The plan and the binding come from the context's cache.

import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { DataObject } from '../data/data-object.js';
import type { AnyKernel, Values } from '../nodes/definition.js';
import type { NodeOptions } from '../nodes/options.js';
import type { Graph } from './graph.js';
import { disposable } from './results.js';

/**
 * Moves the contents of `object` out of the heap, to where the collector sees them, and gives a function that brings
 * them back. So an output that the caller never looks at needs no release.
 */
async function setAside(object: DataObject): Promise<() => DataObject> {
  let bytes: Uint8Array | undefined = await object.readBytes();
  for (const storage of object.storages) storage.renew();
  object.hidden = true;
  return () => {
    if (bytes && !object.isFreed) object.fromBytes(bytes);
    bytes = undefined;
    object.hidden = false;
    object.noteChange();
    return object;
  };
}

/** Runs one node in `graph`, and frees the graph. The caller gets a reference to each output that it did not supply. */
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
    const results: Values = {};
    for (const [name, object] of outputObjects) {
      const given = parameters[name];
      const isUnasked = kernel.definition.outputs[name].rules.isExtra && given === undefined;
      if (isUnasked) Object.defineProperty(results, name, { get: await setAside(object) });
      // The node may be bound to a view of what was given, such as a tensor over an image, which is freed with the graph.
      else results[name] = given instanceof DataObject ? given : bound[name];
    }
    return disposable(results, kept);
  } catch (error) {
    for (const object of kept) object[Symbol.dispose]();
    throw error;
  } finally {
    graph[Symbol.dispose]();
  }
}
