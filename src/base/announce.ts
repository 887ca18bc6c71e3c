// Emits events so that a listener's error stops nothing, and reports warnings.
import { locate } from './error.js';
import type { Reference } from './reference.js';

/** What EventEmitter3 keeps of a listener. */
interface Listener {
  readonly fn: (...values: unknown[]) => void;
  readonly context: unknown;
  readonly once: boolean;
}

interface Emitter {
  readonly _events: Record<string, Listener | Listener[] | undefined>;
  removeListener(event: string, listener: Listener['fn'], context: undefined, once: boolean): void;
}

/**
 * Calls a listener. An error that it throws is logged as from `source`, and stops neither other listeners nor the
 * caller.
 */
export function callListener(source: Reference, event: string, call: () => void): void {
  try {
    call();
  } catch (error) {
    const failure = locate(`A listener for '${event}' failed`, error);
    if (event === 'log' || !hasListener(source.context, 'log')) console.error(failure);
    else announce([source], 'log', { source, status: failure.status, message: failure.message });
  }
}

/** Calls each listener of `emitter`. */
export function emitSafely(
  emitter: Reference,
  source: Reference,
  event: string,
  values: readonly unknown[],
): void {
  const events = emitter as unknown as Emitter;
  // Its own emit() would end at the first listener that throws.
  for (const { fn, context, once } of [events._events[event] ?? []].flat()) {
    if (once) events.removeListener(event, fn, undefined, true);
    callListener(source, event, () => fn.apply(context, values as unknown[]));
  }
}

/** The listeners of an event as plain functions, which do not keep `emitter` alive unless they name it. */
export function detachedListeners(emitter: Reference, event: string): (() => void)[] {
  const listeners = [(emitter as unknown as Emitter)._events[event] ?? []].flat();
  return listeners.map(({ fn, context }) => fn.bind(context === emitter ? undefined : context));
}

const hasListener = (emitter: Reference, event: string): boolean =>
  (emitter as unknown as Emitter)._events[event] !== undefined;

/** Emits an event on each of `sources` and on their context. */
export function announce(sources: readonly Reference[], event: string, ...values: unknown[]): void {
  const source = sources[0];
  if (!hasListener(source.context, event) && !sources.some((each) => hasListener(each, event))) return;
  const emitters = sources.includes(source.context) ? sources : [...sources, source.context];
  if (event === 'log' && emitters.some(({ isLogging }) => !isLogging)) return;
  for (const emitter of emitters) if (hasListener(emitter, event)) emitSafely(emitter, source, event, values);
}

/** The warnings that the console has shown. Each is shown once, and a program has few. */
const shown = new Set<string>();
const MOST_SHOWN = 1000;

/**
 * Reports a probable mistake in a program that goes on running: as a `log` entry from the first of `sources`,
 * or once on the console if nothing listens.
 */
export function warn(sources: readonly Reference[], message: string): void {
  const [source] = sources;
  const emitters = [...sources, source.context];
  if (emitters.some((emitter) => hasListener(emitter, 'log')))
    announce(sources, 'log', { source, status: 'VX_SUCCESS', message });
  else if (emitters.every(({ isLogging }) => isLogging)) warnOnConsole(message);
}

export function warnOnConsole(message: string): void {
  if (shown.has(message) || shown.size >= MOST_SHOWN) return;
  shown.add(message);
  console.warn(`vxgraph: ${message}`);
}
