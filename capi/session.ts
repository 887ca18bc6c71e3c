// What the C interface keeps for each context, and which of the program's threads runs a graph's callbacks.

import type { Context, Graph, NodeOptions, Reference } from '../src/index.js';
import { Extras } from './handles.js';
import { Link } from './link.js';

/** A border as the program gave it. What its constant means depends on the image that it is used with. */
export interface CBorder {
  readonly mode: 'undefined' | 'constant' | 'replicate';
  readonly constant: Uint8Array;
}

export const NO_BORDER: CBorder = { mode: 'undefined', constant: new Uint8Array(16) };

/** What the C interface keeps for a context. */
export class Session {
  readonly structs: { bytes: number; name: string }[] = [];
  immediateBorder = NO_BORDER;
  immediateBorderPolicy: 'undefined' | 'error' = 'undefined';
  immediateTarget: NodeOptions['target'] = 'auto';
  logCallback = 0;
  kernelIds = 0;
  libraryIds = 0;
}

export const sessions = new Extras<Context, Session>(() => new Session());

const shownWarnings = new Set<string>();

/** Logs a use that the specification forbids and that works all the same. With no log callback it is shown, once. */
export function warn(source: Reference, message: string): void {
  const { context } = source;
  context.log(message, 'VX_ERROR_INVALID_PARAMETERS', source);
  if (sessions.of(context).logCallback || process.env.VXGRAPH_LOG || shownWarnings.has(message)) return;
  shownWarnings.add(message);
  process.stderr.write(`vxgraph: ${message}\n`);
}

/** The threads on which the program's functions are called for each graph. */
const callers = new WeakMap<Graph, Link>();
let backgroundTurn: Promise<unknown> = Promise.resolve();

export const links: { background?: Link } = {};
const inBackground = new WeakSet<Graph>();

/** From now on the callbacks of `graph` go to `link`, or without one to the background thread. */
export function callBackOn(graph: Graph, link: Link | undefined): void {
  callers.set(graph, link ?? (links.background as Link));
  if (link) inBackground.delete(graph);
  else inBackground.add(graph);
}

/** Keeps the event loop going until `work` settles. */
export function keepRunning(work: Promise<unknown>): void {
  Link.background++;
  work.catch(() => undefined).then(() => Link.background--);
}

/** The thread for a callback that cannot wait. */
export const linkNow = (graph: Graph | undefined): Link =>
  Link.handling ?? (graph && callers.get(graph)) ?? (links.background as Link);

/** Does `work` with the thread of `graph`. Graphs in the background have theirs in turn. */
export function withLink<Result>(graph: Graph, work: (link: Link) => Promise<Result>): Promise<Result> {
  const link = callers.get(graph);
  if (link && !inBackground.has(graph)) return work(link);
  const result = backgroundTurn.then(() => work(links.background as Link));
  backgroundTurn = result.catch(() => undefined);
  return result;
}
