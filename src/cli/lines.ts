// Writes the outputs that are not images as JSON Lines.
import { show } from '../base/checks.js';
import { type Bindings, UsageError } from './open.js';
import type { Destination } from './paths.js';
import { CLEAR_LINE } from './progress.js';
import { type Sink, STANDARD } from './sink.js';
import type { Values } from './task.js';

/** Where the outputs that are not images go as JSON Lines: a line for each file or frame, which `key` names. */
export class Lines {
  /** The outputs that share each path. */
  readonly #names = new Map<string, string[]>();
  readonly #key: string;

  /** An output that `paths` does not list goes to standard output. */
  constructor(key: 'file' | 'frame', names: readonly string[], paths: Bindings) {
    this.#key = key;
    if (names.includes(key))
      throw new UsageError(
        `Each line has a field ${show(key)} already, so the graph's output needs another name.`,
      );
    for (const name of names) {
      const path = paths.get(name) ?? STANDARD;
      this.#names.set(path, [...(this.#names.get(path) ?? []), name]);
    }
  }

  get destinations(): Destination[] {
    return [...this.#names].map(([path, [name]]) => ({ name, path }));
  }

  /** Opens the files, and gives a function that adds a line to each. */
  open(openSink: (path: string) => Sink): (source: string | number, values: Values) => Promise<void> {
    const sinks = [...this.#names].map(([path, names]) => ({ sink: openSink(path), names }));
    const sharesTerminal = this.#names.has(STANDARD) && process.stdout.isTTY && process.stderr.isTTY;
    return async (source, values) => {
      if (sharesTerminal) process.stderr.write(CLEAR_LINE);
      for (const { sink, names } of sinks) {
        const fields = [[this.#key, source], ...names.map((name) => [name, values[name]])];
        await sink.write(`${JSON.stringify(Object.fromEntries(fields))}\n`);
      }
    };
  }
}
