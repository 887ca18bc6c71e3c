// Numbers the objects and the memory of a checked graph, and writes down all that its plan depends on.
// Two graphs with the same key can run the same plan, each on its own objects.

import { eachInSlices, type Sliced } from '../base/slices.js';
import { DataObject } from '../data/data-object.js';
import { Delay } from '../data/delay.js';
import type { OuterMemory } from '../data/outer-memory.js';
import type { Node } from '../nodes/node.js';
import { SlotTable } from '../nodes/slots.js';
import type { Graph } from './graph.js';

const identities = new WeakMap<object, number>();
let nextIdentity = 0;

/** A number that no other object has. */
export function identityOf(value: object): number {
  const identity = identities.get(value) ?? nextIdentity++;
  identities.set(value, identity);
  return identity;
}

export const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** A value as text. Lists and plain objects go by their contents if `byValue`, and all other objects by their identity. */
export function keyOf(value: unknown, byValue = true): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (Object(value) !== value)
    return Object.is(value, -0) ? '-0' : `${typeof value === 'bigint' ? 'n' : ''}${String(value)}`;
  if (byValue && Array.isArray(value)) return `[${value.map((each) => keyOf(each))}]`;
  if (byValue && isPlainObject(value))
    return `{${Object.entries(value).map(([name, each]) => `${keyOf(name)}:${keyOf(each)}`)}}`;
  return `@${identityOf(value as object)}`;
}

export class Signature {
  key: string;
  /** The objects of the nodes with their members, in the order of their numbers. */
  readonly objects: DataObject[] = [];
  readonly numbers = new Map<DataObject, number>();
  readonly slots = new SlotTable();
  /** The user's memory behind the objects, and whether a node writes there. */
  readonly outerMemories = new Map<OuterMemory, boolean>();
  /** Whether every kernel is built in, so that the key alone determines the plan. */
  isComplete = true;

  private constructor(
    readonly nodes: readonly Node[],
    readonly fuses: boolean,
    /** Whether the nodes with the target `'auto'` go to the GPU where they can. */
    readonly prefersGpu: boolean,
  ) {
    this.key = `${fuses ? '' : 'unfused'}${prefersGpu ? ' gpu' : ''}`;
  }

  static *of(graph: Graph, prefersGpu: boolean): Sliced<Signature> {
    const { nodes, fuses, scope: engine } = graph;
    const signature = new Signature(nodes, fuses, prefersGpu);
    yield* eachInSlices(nodes, (node) => signature.#addNode(node, engine.isBuiltIn(node.definition)));
    return signature;
  }

  #addNode(node: Node, isPure: boolean): void {
    let key = `\n${identityOf(node.definition)} ${node.target} ${keyOf(node.border)}${node.callback ? ' callback' : ''}`;
    for (const values of node.replicaValues) {
      for (const name in values) key += `|${this.#keyOfArgument(values[name], isPure)}`;
    }
    for (const [, object] of node.inputObjects) this.#addOuterMemories(object, false);
    for (const [, object] of node.outputObjects) {
      this.#addOuterMemories(object, true);
      if (object.outermost instanceof Delay) key += ' state';
    }
    this.key += key;
    this.isComplete &&= isPure;
  }

  #addOuterMemories({ outerMemories }: DataObject, isWritten: boolean): void {
    for (const memory of outerMemories)
      this.outerMemories.set(memory, isWritten || (this.outerMemories.get(memory) ?? false));
  }

  #keyOfArgument(value: unknown, isPure: boolean): string {
    if (value instanceof DataObject) return this.#keyOfObject(value);
    if (!Array.isArray(value) || !(value[0] instanceof DataObject)) return keyOf(value, isPure);
    return `[${value.map((object) => this.#keyOfObject(object))}]`;
  }

  #keyOfObject(object: DataObject): string {
    const known = this.numbers.get(object);
    if (known !== undefined) return `#${known}`;
    this.numbers.set(object, this.objects.push(object) - 1);
    const { members, view } = object;
    let key = `${object.descriptionKey}${object.isConstant ? ' constant' : ''}${object.isVirtual ? ' virtual' : ''}`;
    if (members.length > 0) return `${key}(${members.map((member) => this.#keyOfObject(member))})`;
    for (const plane of object.planes) {
      const { storage } = plane;
      key += ` s${this.slots.slotOf(storage)}`;
      // A description determines the layout of an object's own planes, but not of those that it shares with another.
      if (view || object.kind === 'sparse')
        key += ` ${plane.key} of ${storage.bytes}${storage.eager ? ' eager' : ''}`;
    }
    return key;
  }
}
