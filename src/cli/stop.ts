// Turns Ctrl-C and termination signals into an abort.
import { constants } from 'node:os';

/** The run was told to stop, by Ctrl-C or the like. */
export class Stopped extends Error {
  constructor(readonly exitCode: number) {
    super('Stopped.');
  }
}

/** Aborts, with a `Stopped`, at the first request to end the process. A second one ends it at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  const names = ['SIGINT', 'SIGTERM'] as const;
  const stop = (name: NodeJS.Signals): void => {
    for (const each of names) process.off(each, stop);
    controller.abort(new Stopped(128 + constants.signals[name]));
  };
  for (const name of names) process.on(name, stop);
  return controller.signal;
}
