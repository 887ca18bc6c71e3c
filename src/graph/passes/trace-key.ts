// A user's kernel may depend on more than its parameters, so it is expanded at every verify(). If that gives
// the same operations as before, the rest of the plan is shared.

import { isPixelOperation } from '../../compiler/operation.js';
import { isWindowed, keyOfWindow, windowOf } from '../../compiler/window.js';
import type { Node } from '../../nodes/node.js';
import type { KernelCall } from '../../nodes/target.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import type { RegionRule } from '../plan.js';
import { identityOf, keyOf } from '../signature.js';
import type { NodeOperation } from './expand.js';
import type { Expansion } from './expansion.js';

/** Past this, a table is not worth comparing as text. */
const MOST_TABLE_BYTES = 4096;

const keyOfPlane = ({ slot, key }: SlotPlane): string => `s${slot} ${key}`;

function keyOfCall({ definition, arguments: given, border }: KernelCall): string {
  const values = Object.values(given).map((each) =>
    'option' in each ? keyOf(each.option, false) : keyOf(each),
  );
  return `${identityOf(definition)}(${values}) ${keyOf(border)}`;
}

function keyOfOperation(operation: NodeOperation): string {
  if (!isPixelOperation(operation)) return keyOfCall(operation.call);
  const { store, sources, width, height } = operation;
  return [
    `${width}x${height} ${keyOfPlane(store.plane)} ${store.reducer}`,
    store.values.map(({ id }) => id),
    sources.map(({ plane, edge }) => `${keyOfPlane(plane)} ${keyOf(edge)}`),
    operation.arguments.map(({ value }) => keyOf(value)),
    operation.accesses.filter(isWindowed).map((load) => keyOfWindow(windowOf(load, operation.windows))),
  ].join(';');
}

const keyOfRule = (rule: RegionRule): string =>
  rule.rule === 'kernel' ? keyOfCall(rule.call) : JSON.stringify(rule);

/** All that `operations` and `expansion` add to the graph's signature, or nothing if no other graph can share it. */
export function traceKey(
  operations: readonly NodeOperation[],
  expansion: Expansion,
  nodes: readonly Node[],
): string | undefined {
  const numbers = new Map(nodes.map((node, index) => [node, index]));
  const slots = expansion.slots.storages.map(({ bytes }, slot) => ({
    bytes,
    contents: expansion.contentsOf(slot),
  }));
  const isShareable =
    expansion.captured.objects.size === 0 &&
    slots.every(({ contents }) => (contents?.length ?? 0) <= MOST_TABLE_BYTES) &&
    operations.every((operation) => isPixelOperation(operation) || !operation.call.definition.invocations);
  if (!isShareable) return undefined;
  return [
    ...operations.map((operation) => `${numbers.get(operation.node)} ${keyOfOperation(operation)}`),
    ...expansion.regionRules.map(keyOfRule),
    ...slots.map(({ bytes, contents }) => `${bytes} ${contents ?? ''}`),
    ...expansion.innerObjects.map(({ descriptionKey }) => descriptionKey),
  ].join('\n');
}
