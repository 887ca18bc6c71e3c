import { locate } from './error.js';
import type { Reference } from './reference.js';

type ListenerCount = (event: string) => number;
type Emit = (event: string, ...values: unknown[]) => boolean;

/** Emits an event on each of `sources` and on their context. Listeners only observe, so one that throws is logged and stops nothing. */
export function announce(sources: readonly Reference[], event: string, ...values: unknown[]): void {
  const [source] = sources;
  const emitters = [...new Set([...sources, source.context])];
  if (event === 'log' && emitters.some(({ isLogging }) => !isLogging)) return;
  for (const emitter of emitters) {
    try {
      (emitter as unknown as { emit: Emit }).emit(event, ...values);
    } catch (error) {
      const failure = locate(`A listener for '${event}' failed`, error);
      if (event === 'log' || source.context.listenerCount('log') === 0) console.error(failure);
      else announce([source], 'log', { source, status: failure.status, message: failure.message });
    }
  }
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
  const emitters = [...sources, source.context] as readonly (Reference & { listenerCount: ListenerCount })[];
  if (emitters.some((emitter) => emitter.listenerCount('log') > 0))
    announce(sources, 'log', { source, status: 'VX_SUCCESS', message });
  else if (emitters.every(({ isLogging }) => isLogging)) warnOnConsole(message);
}

export function warnOnConsole(message: string): void {
  if (shown.has(message) || shown.size >= MOST_SHOWN) return;
  shown.add(message);
  console.warn(`vxgraph: ${message}`);
}
