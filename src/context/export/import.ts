// Recreates the graphs and objects of an export.
import { show, suggest } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import type { DataObject } from '../../data/data-object.js';
import type { Graph } from '../../graph/graph.js';
import type { Context } from '../context.js';
import { build } from '../file/load.js';
import { ObjectLoader } from '../file/load-objects.js';
import { leavesOf } from './export.js';
import { decodeExport, type ExportIndex, refuse } from './format.js';
import { restoreState } from './state.js';

/** The options of `context.importObjects`. */
export interface ImportOptions {
  /** The objects for the items that were exported as `'supplied'`, at their indices in the list. */
  readonly supplied?: readonly (DataObject | undefined)[];
}

/** The graphs and objects of an export. Disposing of it releases them all, so `retain()` those that you need for longer. */
export interface Imported extends Disposable {
  /** The graphs and objects, in the order in which they were exported. */
  readonly items: readonly (Graph | DataObject)[];
  /** How each of them was exported. */
  readonly uses: readonly ('contents' | 'description' | 'supplied')[];
  /** Returns the graph or non-virtual object with this name, even if it is not among `items`. */
  find(name: string): Graph | DataObject;
}

const membersOf = ({ members }: DataObject): DataObject[] =>
  members.flatMap((member) => [member, ...membersOf(member)]);

function fill(loader: ObjectLoader, index: ExportIndex, contents: Uint8Array): void {
  let end = 0;
  for (const [name, lengths] of index.contents) {
    const leaves = leavesOf(loader.get(name));
    if (leaves.length !== lengths.length)
      refuse(`has ${lengths.length} contents for the ${leaves.length} members of ${show(name)}`);
    for (const [position, leaf] of leaves.entries()) {
      leaf.writeBytes(contents.subarray(end, end + lengths[position]));
      end += lengths[position];
    }
  }
}

export async function importObjects(
  context: Context,
  bytes: Uint8Array,
  { supplied = [] }: ImportOptions,
): Promise<Imported> {
  const { index, contents } = decodeExport(bytes);
  const loader = new ObjectLoader(context.scope, index.objects);
  const graphs: Graph[] = [];
  const dispose = (): void => {
    for (const graph of graphs.splice(0)) graph[Symbol.dispose]();
    loader[Symbol.dispose]();
  };
  try {
    const borrowed = new Set<DataObject>();
    for (const [position, { use, item }] of index.items.entries()) {
      if (use !== 'supplied' || typeof item !== 'string') continue;
      const object = supplied[position];
      if (!object)
        throw new VxError('VX_ERROR_NOT_SUFFICIENT', `Item ${position}, ${show(item)}, must be supplied.`);
      loader.use(item, object);
      loader.owned.push(object.retain());
      borrowed.add(object);
    }
    const items = index.items.map(({ item, hint = 'default' }) => {
      if (typeof item === 'string') return loader.get(item);
      const graph = context.createGraph({ fuse: item.fuse, name: item.name });
      graphs.push(graph);
      graph.hint = hint;
      return build(graph, item, loader);
    });
    fill(loader, index, contents);
    const named = new Map<string, Graph | DataObject>(graphs.map((graph) => [graph.name, graph]));
    for (const [key, object] of loader.objects) {
      const name = Object.hasOwn(index.names, key) ? index.names[key] : '';
      if (!borrowed.has(object)) object.name = name;
      if (!object.isVirtual && !named.has(name)) named.set(name, object);
    }
    const states = Object.entries(index.states ?? {})
      .map(([key, state]) => [loader.get(key), state] as const)
      .filter(([object]) => !borrowed.has(object));
    for (const [object, state] of states) restoreState(object, state);
    for (const graph of graphs) await graph.verify();
    // Verifying infers the valid regions of outputs, but those that came with contents go with them.
    const filled = new Set(index.contents.map(([key]) => loader.get(key)));
    for (const [object, state] of states) if (filled.has(object.outermost)) restoreState(object, state);
    for (const member of [...loader.objects.values()].flatMap(membersOf))
      if (!member.isVirtual && !named.has(member.name)) named.set(member.name, member);
    named.delete('');
    const find = (name: string): Graph | DataObject => {
      const found = named.get(name);
      if (found) return found;
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `Nothing in the export is called ${show(name)}.${suggest(name, [...named.keys()])}`,
      );
    };
    return { items, uses: index.items.map(({ use }) => use), find, [Symbol.dispose]: dispose };
  } catch (error) {
    dispose();
    throw locate('Importing', error);
  }
}
