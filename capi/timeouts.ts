// How long the calls that wait may do so: those on a graph, and those on a context's events.
import type { Context, Graph } from '../src/index.js';
import { attribute, U32 } from './attributes.js';
import { refuse } from './declare.js';

const FOREVER = 0xffff_ffff;
/** The longest that a timer can be set to, which is over three weeks. */
const MOST_MILLISECONDS = 2 ** 31 - 1;
const timeouts = new WeakMap<Graph | Context, number>();

export const timeoutAttribute = attribute(
  U32,
  (owner: Graph | Context) => timeouts.get(owner) ?? FOREVER,
  (owner, milliseconds) => timeouts.set(owner, milliseconds),
);

/** In milliseconds, or infinite. */
export function timeoutOf(owner: Graph | Context): number {
  const milliseconds = timeouts.get(owner) ?? FOREVER;
  return milliseconds > MOST_MILLISECONDS ? Infinity : milliseconds;
}

export const timeOut = (owner: Graph | Context): never =>
  refuse(`The timeout of the ${owner.label}, ${timeoutOf(owner)} ms, has passed.`, 'VX_ERROR_TIMEOUT');

/** Waits for `work` to settle either way, and fails if the graph's timeout comes first. */
export async function settleInTime(graph: Graph, work: Promise<unknown>): Promise<void> {
  if (timeoutOf(graph) === Infinity) return;
  const isSettled = await new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutOf(graph), false);
    work
      .catch(() => undefined)
      .then(() => resolve(true))
      .then(() => clearTimeout(timer));
  });
  if (!isSettled) timeOut(graph);
}
