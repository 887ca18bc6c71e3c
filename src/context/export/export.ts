// Gathers graphs and objects, with their contents, into an export.
import { check, show } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { Reference } from '../../base/reference.js';
import { DataObject } from '../../data/data-object.js';
import { madeBy, saveStructure } from '../../graph/file/save.js';
import { ObjectSaver } from '../../graph/file/save-objects.js';
import type { Graph } from '../../graph/graph.js';
import type { Context } from '../context.js';
import { type ExportIndex, encodeExport, useSchema } from './format.js';
import { stateOf } from './state.js';

/**
 * What `exportObjects` saves: a graph, or an object with its contents. With `use`, only an object's `'description'` is
 * saved, or it is marked as `'supplied'` by the program that imports it.
 */
export type ExportItem =
  Graph | DataObject | { readonly object: DataObject; readonly use: 'contents' | 'description' | 'supplied' };

/** The objects that hold the contents of `object` themselves. */
export const leavesOf = (object: DataObject): DataObject[] =>
  object.members.length > 0 ? object.members.flatMap(leavesOf) : [object];

export async function exportObjects(context: Context, given: readonly ExportItem[]): Promise<Uint8Array> {
  if (!Array.isArray(given))
    throw new VxError('VX_ERROR_INVALID_TYPE', `exportObjects() takes a list, not ${show(given)}.`);
  const saver = new ObjectSaver(({ description }) => ({ description, hasValue: false }));
  for (const entry of given) if ((entry as Graph)?.kind === 'graph') await (entry as Graph).verify();
  const items: ExportIndex['items'] = [];
  const hasContents = new Map<DataObject, boolean>();
  const needed = new Set<DataObject>();
  const results = new Set<DataObject>();
  for (const entry of given) {
    const { object, use } = entry instanceof Reference ? { object: entry, use: 'contents' } : { ...entry };
    const isExportable =
      object instanceof DataObject ? !object.isVirtual : (object as Graph)?.kind === 'graph';
    if (!isExportable || object.context !== context) {
      const message = `Item ${items.length} is ${show(object)}, but must be a graph or an ordinary object of this context.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    object.assertAlive();
    const checked = check(useSchema, use, `The use of item ${items.length}`);
    if (object instanceof DataObject) {
      hasContents.set(
        object.outermost,
        checked === 'contents' || (hasContents.get(object.outermost) ?? false),
      );
      items.push({ use: checked, item: saver.nameOf(object) });
      continue;
    }
    const graph = object as Graph;
    const made = new Set(madeBy(graph));
    for (const result of made) results.add(result);
    for (const [, input] of graph.nodes.flatMap(({ inputObjects }) => inputObjects))
      if (!made.has(input.outermost)) needed.add(input.outermost);
    items.push({ use: 'contents', item: saveStructure(graph, saver), hint: graph.hint });
  }
  // An object that is not listed keeps its contents, unless a graph makes all of them and no other graph reads them.
  const saved = [...saver.names].filter(
    ([object]) =>
      !object.isVirtual &&
      !object.isReadOnly &&
      object === object.outermost &&
      (hasContents.get(object) ?? (needed.has(object) || !results.has(object))),
  );
  const contents = await Promise.all(
    saved.map(([object]) => Promise.all(leavesOf(object).map((leaf) => leaf.readBytes()))),
  );
  const withContents = new Set(saved.map(([object]) => object));
  const states = [...saver.names].flatMap(([object, name]) =>
    object.container
      ? []
      : [[name, stateOf(object, withContents.has(object.outermost) || object.isReadOnly)]],
  );
  const index: ExportIndex = {
    objects: Object.fromEntries(saver.entries),
    names: Object.fromEntries([...saver.names].map(([object, name]) => [name, object.name])),
    items,
    states: Object.fromEntries(states),
    contents: saved.map(([, name], position) => [name, contents[position].map(({ length }) => length)]),
  };
  return encodeExport(index, contents.flat());
}
