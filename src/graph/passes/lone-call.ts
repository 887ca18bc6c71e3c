// A short cut for a graph that is one user's pixel kernel, as `context.run` makes on every call. The function may read a
// closure, so it is always called; but its terms alone find the plan, with no ordering, lowering or rules for regions.
import { locate } from '../../base/error.js';
import { Expression } from '../../compiler/expression.js';
import type { Node } from '../../nodes/node.js';
import { keyOf } from '../signature.js';
import type { Expansion } from './expansion.js';
import { isScattered } from './scattered.js';
import { callPixel, type PixelResults } from './trace.js';

export interface LoneCall {
  readonly called: PixelResults;
  /** What it adds to the graph's signature, unless the terms do not say all, as with a window or a reduction. */
  readonly key: string | undefined;
}

function keyOfValue(value: unknown): string | undefined {
  if (value instanceof Expression) return `t${value.term.id}${value.roundedBy ? ' rounded' : ''}`;
  if (typeof value === 'number') return keyOf(value);
  if (!Array.isArray(value)) return undefined;
  const keys = value.map(keyOfValue);
  return keys.includes(undefined) ? undefined : `[${keys}]`;
}

function keyOfResults({ definition }: Node, { results, table }: PixelResults): string | undefined {
  let key = keyOfValue(Object.keys(definition.outputs).map((name) => results?.[name] ?? []));
  if (key === undefined || table.windows.length > 0) return undefined;
  for (const { plane, edge } of table.sources) key += ` s${plane.slot} ${plane.key} ${edge}`;
  for (const { value } of table.arguments) key += ` ${keyOf(value)}`;
  return `\nalone ${key}`;
}

/** Calls the pixel function of `node`, if that is all of the user's code that its plan depends on. */
export function callAlone(node: Node, expansion: Expansion, isOnGpu: boolean): LoneCall | undefined {
  const { definition, parameters } = node;
  if (!definition.pixel || definition.reach || node.replicated.length > 0) return undefined;
  if (Object.values(parameters).some(isScattered)) return undefined;
  const table = expansion.createTable(node.border, isOnGpu ? 'arguments' : 'loads');
  try {
    const called = expansion.watching(() => callPixel(definition, parameters, table, node.graph));
    return { called, key: keyOfResults(node, called) };
  } catch (error) {
    // It may be valid with its plain values as constants, which the expansion will try.
    if (table.hasPlainValues) return undefined;
    throw locate(`The ${node.label}`, error);
  }
}
