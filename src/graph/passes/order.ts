// Finds which nodes depend on which, sorts them, and divides them into phases at their callbacks.
import { VxError } from '../../base/error.js';
import { eachInSlices, type Sliced } from '../../base/slices.js';
import type { DataObject } from '../../data/data-object.js';
import { type Footprint, overlap } from '../../data/footprint.js';
import type { Node } from '../../nodes/node.js';

interface Writer extends Footprint {
  readonly node: Node;
  readonly name: string;
  /** The input that it changes in place, if it does. */
  readonly overwritten: string | undefined;
}

/** The nodes that each node waits for. */
export type Dependencies = ReadonlyMap<Node, readonly Node[]>;

function checkComplete(node: Node): void {
  const { parameters, definition } = node;
  for (const name in definition.inputs) {
    if (parameters[name] !== undefined || definition.inputs[name].rules.isOptional) continue;
    throw new VxError('VX_ERROR_NOT_SUFFICIENT', `The ${node.label} lacks its parameter '${name}'.`);
  }
}

/** The name of the input that the output `name` of `node` changes in place, if it does. */
export function overwrittenBy({ definition, parameters }: Node, name: string): string | undefined {
  const input = definition.outputs[name].rules.overwrites?.input;
  if (input === undefined) return undefined;
  const [read, written] = [input, name].map(
    (key) => (parameters[key] as DataObject | undefined)?.footprints ?? [],
  );
  const isSame = ({ base, box }: Footprint, index: number): boolean =>
    base === written[index].base && String(box) === String(written[index].box);
  return read.length === written.length && read.every(isSame) ? input : undefined;
}

function addWriters(writers: Map<DataObject, Writer[]>, node: Node): void {
  for (const [name, object] of node.outputObjects) {
    const overwritten = overwrittenBy(node, name);
    for (const footprint of object.footprints) {
      const others = writers.get(footprint.base) ?? [];
      const rival = !overwritten && others.find((other) => !other.overwritten && overlap(other, footprint));
      if (rival) {
        throw new VxError(
          'VX_ERROR_MULTIPLE_WRITERS',
          `'${rival.name}' of the ${rival.node.label} and '${name}' of the ${node.label} both write the ${footprint.base.label}. Give each an object, or a region, of its own.`,
        );
      }
      others.push({ base: footprint.base, box: footprint.box, node, name, overwritten });
      writers.set(footprint.base, others);
    }
  }
}

/**
 * Finds the dependencies between nodes, and refuses missing parameters, two writers, and virtual inputs that nothing
 * writes. Where a node works in place, nodes added before it read the old contents, and those added after it the new.
 */
export function* findDependencies(nodes: readonly Node[]): Sliced<Dependencies> {
  const writers = new Map<DataObject, Writer[]>();
  yield* eachInSlices(nodes, checkComplete);
  yield* eachInSlices(nodes, (node) => addWriters(writers, node));
  const positions = new Map(nodes.map((node, index) => [node, index]));
  const dependencies = new Map(nodes.map((node): [Node, Node[]] => [node, []]));
  const feeders = (node: Node, name: string, object: DataObject): Node[] => {
    const all: Writer[] = [];
    for (const read of object.footprints)
      for (const writer of writers.get(read.base) ?? []) if (overlap(writer, read)) all.push(writer);
    const comesLater = (writer: Writer): boolean =>
      writer.overwritten !== undefined && Number(positions.get(writer.node)) >= Number(positions.get(node));
    for (const later of all.filter(comesLater))
      if (later.node !== node) dependencies.get(later.node)?.push(node);
    const found = all.filter((writer) => !comesLater(writer));
    const own = all.find((writer) => writer.node === node && writer.overwritten !== name);
    if (own) {
      const message = `The ${node.label} has the ${object.label} as both '${name}' and '${own.name}'. A node cannot work in place: give it another output.`;
      throw new VxError('VX_ERROR_INVALID_GRAPH', message);
    }
    if (found.length === 0 && (object.isVirtual || object.missing.length > 0)) {
      throw new VxError(
        'VX_ERROR_INVALID_GRAPH',
        `'${name}' of the ${node.label} is the virtual ${object.label}, which no node writes.`,
      );
    }
    return found.map((writer) => writer.node);
  };
  yield* eachInSlices(nodes, (node) => {
    for (const [name, object] of node.inputObjects)
      dependencies.get(node)?.push(...feeders(node, name, object));
  });
  return dependencies;
}

/** `root` after all that it waits for, leaving out the nodes in `done`, to which they are added. */
function withAncestors(root: Node, dependencies: Dependencies, done: Set<Node>): Node[] {
  const order: Node[] = [];
  // An explicit stack, since a chain of nodes may be longer than the call stack is deep.
  const path = done.has(root) ? [] : [root];
  const onPath = new Set(path);
  while (path.length > 0) {
    const node = path[path.length - 1];
    const next = dependencies.get(node)?.find((feeder) => !done.has(feeder));
    if (!next) {
      path.pop();
      done.add(node);
      order.push(node);
    } else if (onPath.has(next)) {
      const names = [next, ...path.slice(path.indexOf(next)).reverse()].map(({ name }) => `'${name}'`);
      throw new VxError(
        'VX_ERROR_INVALID_GRAPH',
        `The graph has a cycle: ${names.slice(0, 20).join(' → ')}.`,
      );
    } else {
      path.push(next);
      onPath.add(next);
    }
  }
  return order;
}

/** `nodes` in the order made, where dependencies allow. */
export function sort(nodes: readonly Node[], dependencies: Dependencies): Node[] {
  const done = new Set<Node>();
  for (const node of nodes) withAncestors(node, dependencies, done);
  return [...done];
}

/** Nodes that run together. */
export interface Phase {
  readonly nodes: readonly Node[];
  /** The one among them whose callback follows. */
  readonly callback?: Node;
  /** Whether they still run after an earlier callback has returned `'skip'`. */
  readonly feedsState: boolean;
}

const keepsState = ({ definition, outputObjects }: Node): boolean =>
  (definition.setup ?? definition.nodeState) !== undefined ||
  outputObjects.some(([, { outermost }]) => outermost.kind === 'delay');

/**
 * Puts each node with a callback first, with only what it needs, so that abandoning saves the rest. After the first
 * callback, what feeds a delay or a kernel's state is kept apart from the rest, so that skipping can run it alone.
 */
export function findPhases(nodes: readonly Node[], dependencies: Dependencies): Phase[] {
  if (!nodes.some((node) => node.callback)) return [{ nodes: sort(nodes, dependencies), feedsState: false }];
  const withCallbacks = sort(
    nodes.filter((node) => node.callback),
    dependencies,
  ).filter((node) => node.callback);
  const done = new Set<Node>();
  const phases = [
    ...withCallbacks.map((callback) => ({ callback, nodes: withAncestors(callback, dependencies, done) })),
    { callback: undefined, nodes: nodes.flatMap((node) => withAncestors(node, dependencies, done)) },
  ];
  const feeding = new Set(sort(nodes.filter(keepsState), dependencies));
  return phases.flatMap(({ callback, nodes }, index): Phase[] => {
    const first = index > 0 ? nodes.filter((node) => feeding.has(node)) : [];
    if (first.length === 0 || first.length === nodes.length)
      return [{ callback, nodes, feedsState: first.length > 0 }];
    return [
      { nodes: first, feedsState: true },
      { callback, nodes: nodes.filter((node) => !feeding.has(node)), feedsState: false },
    ];
  });
}
