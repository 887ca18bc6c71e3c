import { defined } from '../../data/create.js';
import { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import type { ObjectKind } from '../../data/kinds.js';
import type { Graph } from '../graph.js';
import { GRAPH_FILE_VERSION, type GraphFile, type ObjectEntry } from './schema.js';
import { toJsonValue } from './values.js';

/** The graph's structure, and the contents of the small objects that it only reads. Pixels are left out. */
export function saveGraph(graph: Graph): GraphFile {
  const { nodes } = graph;
  const written = new Set(
    nodes.flatMap(({ outputs }) =>
      outputs.flatMap(([, object]) => object.footprints.map(({ base }) => base)),
    ),
  );
  const names = new Map<DataObject, string>();
  const objects = new Map<string, ObjectEntry>();
  const inputs: string[] = [];
  const outputs: string[] = [];

  const entryFor = (object: DataObject): ObjectEntry => {
    const entry = { kind: object.kind as ObjectKind, ...object.declared };
    if (object instanceof Image && object.view) {
      const [x, y] = object.view.box.map((axis) => axis?.[0] ?? 0);
      return { ...entry, region: { of: nameOf(object.footprints[0].base), x, y } };
    }
    if (object.isVirtual) return { ...entry, virtual: true };
    const value = written.has(object) ? undefined : toJsonValue(object.plain);
    return defined({ ...entry, value, uniform: (object instanceof Image && object.isUniform) || undefined });
  };

  const nameOf = (object: DataObject): string => {
    const known = names.get(object);
    if (known) return known;
    const entry = entryFor(object);
    const stem = object.name.replace('__proto__', 'proto') || object.kind;
    let name = object.name && !objects.has(stem) ? stem : '';
    for (let number = objects.size + 1; !name || objects.has(name); number++) name = `${stem}${number}`;
    names.set(object, name);
    objects.set(name, entry);
    if (!object.isVirtual && !object.view && !object.isReadOnly)
      (written.has(object) ? outputs : inputs).push(name);
    return name;
  };

  const argument = (value: unknown): unknown =>
    value instanceof DataObject ? (value.isConstant ? toJsonValue(value.plain) : nameOf(value)) : value;
  const saved = nodes.map(({ definition, name, border, target, parameters }) =>
    defined({
      kernel: definition.name,
      name,
      border: border === 'undefined' ? undefined : border,
      target: target === 'auto' ? undefined : target,
      parameters: Object.fromEntries(
        Object.entries(defined(parameters)).map(([key, value]) => [key, argument(value)]),
      ),
    }),
  );
  const settings = defined({ name: graph.name || undefined, fuse: graph.fuses ? undefined : false });
  return {
    version: GRAPH_FILE_VERSION,
    ...settings,
    inputs,
    outputs,
    objects: Object.fromEntries(objects),
    nodes: saved,
  } as GraphFile;
}
