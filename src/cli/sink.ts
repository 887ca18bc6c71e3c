// Outputs that are written piece by piece, to a file or to standard output.
import { PassThrough, type Writable } from 'node:stream';
import { locate } from '../base/error.js';
import { writeWhole } from '../io/files.js';

/** The path that stands for standard input or output. */
export const STANDARD = '-';

/** An output that is written piece by piece. A file appears only once it is finished. */
export interface Sink {
  write(data: Uint8Array | string): Promise<void>;
  finish(): Promise<void>;
  discard(): Promise<void>;
}

const send = (stream: Writable, data: Uint8Array | string): Promise<void> =>
  new Promise((resolve, reject) => stream.write(data, (error) => (error ? reject(error) : resolve())));

function standardOutput(): Sink {
  const stream = process.stdout;
  const nothing = async (): Promise<void> => {};
  // The write that failed reports it.
  stream.on('error', nothing);
  const write = (data: Uint8Array | string): Promise<void> =>
    send(stream, data).catch((error: NodeJS.ErrnoException) => {
      throw error.code === 'EPIPE' ? error : locate('Cannot write to standard output', error);
    });
  return { write, finish: nothing, discard: nothing };
}

function openSink(path: string): Sink {
  if (path === STANDARD) return standardOutput();
  const stream = new PassThrough().on('error', () => {});
  let failure: unknown;
  let interrupt = (): void => {};
  const written = writeWhole(path, stream).catch((error) => {
    failure = locate(`Cannot write '${path}'`, error);
    interrupt();
  });
  return {
    async write(data) {
      // If the file cannot be opened, nothing ever takes the data.
      await new Promise<void>((resolve) => {
        interrupt = resolve;
        if (failure) resolve();
        else send(stream, data).then(resolve, () => written.then(resolve));
      });
      if (failure) throw failure;
    },
    async finish() {
      stream.end();
      await written;
      if (failure) throw failure;
    },
    async discard() {
      stream.destroy();
      await written;
    },
  };
}

/** Lets `work` open sinks, and finishes them all if it succeeds, or else discards them. */
export async function withSinks<Result>(
  work: (open: (path: string) => Sink) => Promise<Result>,
): Promise<Result> {
  const sinks = new Map<string, Sink>();
  try {
    const result = await work((path) => {
      const sink = sinks.get(path) ?? openSink(path);
      sinks.set(path, sink);
      return sink;
    });
    for (const sink of sinks.values()) await sink.finish();
    return result;
  } catch (error) {
    for (const sink of sinks.values()) await sink.discard();
    throw error;
  }
}
