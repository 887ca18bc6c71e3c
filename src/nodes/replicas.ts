// Replication: one node that runs for each level of a pyramid, or each item of an object array.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { DataObject } from '../data/data-object.js';
import type { Values } from './definition.js';

/** The pyramid or object array whose first member is the parameter `name`. */
export function containerOf(values: Values, name: string): DataObject {
  const value = values[name];
  const container = value instanceof DataObject ? value.container : undefined;
  if (container && container.kind !== 'delay' && container.members[0] === value) return container;
  throw new VxError(
    'VX_ERROR_INVALID_PARAMETERS',
    `${show(name)} is ${show(value)}, but to be replicated it must be level 0 of a pyramid or item 0 of an object array.`,
  );
}

/** The arguments of each replica of a node. */
export function replicate(values: Values, names: readonly string[]): Values[] {
  const lists = names.map((name) => containerOf(values, name).members);
  const differing = lists.findIndex(({ length }) => length !== lists[0].length);
  if (differing >= 0) {
    const message = `${show(names[0])} is one of ${lists[0].length} objects, but ${show(names[differing])} is one of ${lists[differing].length}.`;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
  }
  return (lists[0] ?? [undefined]).map((_, index) => ({
    ...values,
    ...Object.fromEntries(names.map((name, at) => [name, lists[at][index]])),
  }));
}
