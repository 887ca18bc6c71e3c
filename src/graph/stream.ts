// Runs a graph on a series of frames. Frames are fetched ahead into twins: spare objects like the graph's inputs.

import * as z from 'zod';
import { Channel } from '../base/channel.js';
import { check, either, isList, range, show, suggest, wholeNumber } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { unlessAborted, yieldToEventLoop } from '../base/platform.js';
import { createData } from '../data/create.js';
import { DataObject } from '../data/data-object.js';
import { whenOnGpu } from '../data/gpu-access.js';
import { toCpu } from '../data/storage.js';
import { asObject } from '../nodes/bind.js';
import type { StandsFor } from '../nodes/signature.js';
import type { RunResult } from './executor.js';
import type { Graph } from './graph.js';
import { type NextFrame, Overlap } from './overlap.js';
import { findPorts } from './ports.js';

/**
 * One frame of a stream: the contents of the graph's only input image, or a record of inputs by name. Each is what
 * `write()` takes, or a data object.
 */
export type Frame =
  DataObject | StandsFor<DataObject> | ArrayLike<unknown> | Readonly<Record<string, unknown>>;

/** The options of `graph.stream`. */
export interface StreamOptions {
  /** How many frames may be filled and waiting while one runs. By default, one. */
  readonly ahead?: number;
  /** Aborts the stream, and closes its source. */
  readonly signal?: AbortSignal;
}

/** The result of one frame of a stream, with copies of its outputs. */
export interface StreamResult extends RunResult {
  /** The number of the frame, from 0. */
  readonly index: number;
  /** What `read()` gave for each output, by name. It is empty if the run was abandoned or skipped. */
  readonly outputs: Readonly<Record<string, unknown>>;
  /** Returns the entry of `outputs` for an output object. */
  get<O extends DataObject>(output: O | StandsFor<O>): Awaited<ReturnType<O['read']>>;
}

const optionsSchema = z.strictObject({
  ahead: wholeNumber(1, LIMITS.members).optional(),
  signal: z.instanceof(AbortSignal, { error: 'an AbortSignal' }).optional(),
});

/** The kinds whose contents a frame replaces entirely, so that it does not matter what a twin held before. */
const WHOLLY_WRITTEN: readonly string[] = ['image', 'tensor', 'array', 'scalar', 'matrix'];

/** Enough microtask ticks for a source that has a frame ready to deliver it. */
const FETCH_TICKS = 24;

/** Whether `input` can take the memory of its twin, in place of a copy. */
const canSwap = ([input, twin]: NextFrame[number]): boolean =>
  WHOLLY_WRITTEN.includes(input.kind) &&
  !input.isFreed &&
  !input.view &&
  !input.outerMemory &&
  input.storages.every(({ block }) => block.isPrivate) &&
  input.liesLike(twin);

/** Whether `frame` is only on the GPU, and can reach `input` through `twin` without a download. */
function canCopyOnGpu(frame: DataObject, twin: DataObject, input: DataObject): boolean {
  frame.assertVisible();
  return (
    frame.storages.every(({ block, eager }) => block.newest === 'gpu' && !eager) &&
    frame.scope === twin.scope &&
    twin.liesLike(frame) &&
    canSwap([input, twin])
  );
}

async function copyOnGpu(frame: DataObject, twin: DataObject): Promise<void> {
  const blocks = twin.storages.map(({ block }) => block);
  await whenOnGpu(frame, false, async (gpu) => {
    twin.assertAlive();
    await gpu.allocate(blocks);
    for (const object of [frame, twin]) object.assertAlive();
    for (const [index, { block }] of frame.storages.entries()) gpu.copy(block, blocks[index]);
  });
}

/** The memory for one frame: a twin of each input that frames have given so far. */
class Slot {
  readonly #twins = new Map<DataObject, DataObject>();
  #filled: NextFrame = [];

  constructor(readonly inputs: ReadonlyMap<string, DataObject>) {}

  async fill(frame: Frame): Promise<void> {
    const entries = this.#entriesOf(asObject(frame));
    for (const [input, contents] of entries) {
      const twin =
        this.#twins.get(input) ??
        createData(input.dataKind, { scope: input.scope, ownership: 'hidden' }, input.description);
      this.#twins.set(input, twin);
      if (!(contents instanceof DataObject)) twin.write(contents as never);
      else if (!contents.isLike(twin))
        throw new VxError(
          'VX_ERROR_INVALID_DIMENSION',
          `It is the ${contents.kind} ${contents.summary}, but must be ${input.summary}.`,
        );
      else if (canCopyOnGpu(contents, twin, input)) await copyOnGpu(contents, twin);
      else await contents.whenReadable(() => twin.copyContents(contents));
    }
    this.#filled = entries.map(([input]) => [input, this.#twins.get(input) as DataObject]);
  }

  /** Its inputs and their twins, if `deliver` will copy none. */
  get swaps(): NextFrame | undefined {
    return this.#filled.every(canSwap) ? this.#filled : undefined;
  }

  /** Brings to the CPU what `deliver` will copy. */
  download(): Promise<unknown> | undefined {
    return toCpu(this.#filled.flatMap((pair) => (canSwap(pair) ? [] : pair[1].storages)));
  }

  deliver(): void {
    for (const [input, twin] of this.#filled)
      input.change(() => {
        if (!canSwap([input, twin])) input.copyContents(twin);
        else for (const [index, storage] of input.storages.entries()) storage.swap(twin.storages[index]);
      });
  }

  free(): void {
    for (const twin of this.#twins.values()) twin.free();
  }

  #entriesOf(frame: unknown): [DataObject, unknown][] {
    const names = [...this.inputs.keys()];
    if (typeof frame === 'object' && frame !== null && !(frame instanceof DataObject) && !isList(frame)) {
      return Object.entries(frame).map(([name, contents]) => {
        const input = this.inputs.get(name);
        if (input) return [input, asObject(contents)];
        throw new VxError(
          'VX_ERROR_INVALID_PARAMETERS',
          `The graph has no input ${show(name)}.${suggest(name, names)}`,
        );
      });
    }
    const all = [...this.inputs.values()];
    const images = all.length === 1 ? all : all.filter(({ kind }) => kind === 'image' || kind === 'tensor');
    if (images.length === 1) return [[images[0], frame]];
    const known =
      names.length > 0
        ? `Give its contents by name: ${either(names.map(show))}.`
        : 'The graph has no inputs.';
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', `It does not say which input it is for. ${known}`);
  }
}

/** Fills free slots from `frames` until either runs out. Leaving the loop tells `frames` to clean up. */
async function produce(
  frames: Iterable<Frame> | AsyncIterable<Frame>,
  free: Channel<Slot>,
  filled: Channel<Slot>,
  stopped: AbortSignal,
  overlap: Overlap,
): Promise<void> {
  let index = 0;
  let slot = await free.take();
  for await (const frame of frames) {
    if (!slot || stopped.aborted) return;
    await slot.fill(frame).catch((error) => Promise.reject(locate(`Frame ${index}`, error)));
    filled.put(slot);
    overlap.offer();
    index++;
    slot = await free.take();
    if (!slot || stopped.aborted) return;
  }
}

async function resultOf(
  run: RunResult,
  index: number,
  ports: ReadonlyMap<string, DataObject>,
): Promise<StreamResult> {
  const made = run.status === 'completed' ? [...ports.values()] : [];
  const contents = await Promise.all(made.map((output) => output.read()));
  const read = new Map(made.map((output, at): [unknown, unknown] => [output, contents[at]]));
  const outputs = Object.fromEntries(
    [...ports].flatMap(([name, output]) => (read.has(output) ? [[name, read.get(output)]] : [])),
  );
  const get = (given: unknown): never => {
    const output = asObject(given);
    if (read.has(output)) return read.get(output) as never;
    const why =
      run.status === 'completed'
        ? 'is no output of the graph. Pass it to graph.keep() first'
        : `was not made: the run was ${run.status}`;
    throw new VxError('VX_ERROR_OPTIMIZED_AWAY', `The ${show(output)} ${why}.`);
  };
  return { ...run, index, outputs, get };
}

/** Runs `graph` for each of `frames`; or without them, for a graph with a source node, until a run is abandoned. */
export async function* stream(
  graph: Graph,
  frames: Iterable<Frame> | AsyncIterable<Frame> | undefined,
  options: StreamOptions,
): AsyncGenerator<StreamResult, void> {
  const { ahead = 1, signal } = check(optionsSchema, options, 'The options of a stream');
  if (frames !== undefined && !(Symbol.iterator in Object(frames) || Symbol.asyncIterator in Object(frames)))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `stream() takes frames that can be iterated, not ${show(frames)}.`,
    );
  await graph.verify();
  const { inputs, outputs } = findPorts(graph);
  const slots = range(ahead).map(() => new Slot(inputs));
  const [free, filled] = [new Channel<Slot>(), new Channel<Slot>()];
  const stop = new AbortController();
  /** The frame that has left `filled`, and waits for its run's turn. */
  let taken: Slot | undefined;
  const overlap = new Overlap(graph, () => (taken ?? filled.items[0])?.swaps);
  for (const slot of slots) free.put(slot);
  const producing =
    frames &&
    produce(frames, free, filled, stop.signal, overlap).then(
      () => filled.close(),
      (error) => filled.close(locate('The stream', error)),
    );
  graph.hold();
  try {
    for (let index = 0; ; index++) {
      const slot = frames && (await unlessAborted(filled.take(), signal));
      if (frames && !slot && !signal?.aborted) return;
      let result: StreamResult | undefined;
      taken = slot;
      // The frame goes in and its results come out in the run's own turn, so that no other caller comes between.
      const run = await graph.execute({
        signal,
        overlap: frames && overlap,
        async before(turn) {
          if (!slot) return;
          const download = slot.download();
          if (download) await download;
          turn.within(() => slot.deliver());
          taken = undefined;
          free.put(slot);
          // The next frame is copied in while the workers or the GPU are busy with this one.
          if (overlap.isPossible)
            for (let tick = 0; tick < FETCH_TICKS && filled.items.length === 0; tick++) await undefined;
        },
        async after(ended, turn) {
          if (ended) result = await turn.within(() => resultOf(ended, index, outputs));
        },
      });
      if (!frames && run.status === 'abandoned') return;
      yield result as StreamResult;
      await yieldToEventLoop();
    }
  } finally {
    overlap.close();
    stop.abort();
    free.close();
    // A source that is waiting for a frame cannot be interrupted. It is closed when that frame comes.
    await Promise.race([producing, yieldToEventLoop()]);
    for (const slot of slots) slot.free();
    graph.drop();
  }
}
