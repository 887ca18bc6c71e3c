import { locate } from './error.js';
import type { Reference } from './reference.js';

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
