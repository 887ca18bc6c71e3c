// Runs the tasks of a batch, several at once, and reports progress and failures.
import { readdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { range } from '../../base/checks.js';
import { messageOf, VxError } from '../../base/error.js';
import { draftStem, stemOfDraft } from '../../io/files.js';
import { Progress } from '../progress.js';
import type { Request } from '../request.js';
import { withSinks } from '../sink.js';
import { stopSignal } from '../stop.js';
import type { Task, Values } from '../task.js';
import { Journal, stamp } from './journal.js';
import { describeOmissions } from './omissions.js';
import { type BatchTask, planBatch } from './plan.js';

/** What runs the tasks: this process, or the workers of a queue. */
export interface Crew {
  /** How many tasks it should have at once. */
  readonly capacity: number;
  /** Aborts, with the error, if it can do no more tasks. */
  readonly failure?: AbortSignal;
  run(task: Task): Promise<Values>;
  close?(): Promise<void>;
}

export type Hire = (
  tasks: readonly Task[],
  signal: AbortSignal,
  say: (message: string) => void,
) => Promise<Crew>;

/** Removes the temporary files that killed processes left for these outputs. */
async function removeDrafts(paths: readonly string[]): Promise<void> {
  const stems = new Set(paths.map((path) => join(dirname(path), draftStem(basename(path)))));
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    for (const name of await readdir(folder).catch(() => [])) {
      const stem = stemOfDraft(name);
      if (stem && stems.has(join(folder, stem))) await rm(join(folder, name), { force: true });
    }
  }
}

/** Works on `capacity` items at once, and delivers the results in order. A failure ends it, once the others have ended. */
async function mapInOrder<Item, Result>(
  items: readonly Item[],
  capacity: number,
  work: (item: Item) => Promise<Result>,
  deliver: (item: Item, result: Result) => Promise<void>,
): Promise<void> {
  const results = new Map<number, Result>();
  let [started, delivered] = [0, 0];
  let delivery = Promise.resolve();
  const deliverReady = async (): Promise<void> => {
    for (; results.has(delivered); results.delete(delivered++))
      await deliver(items[delivered], results.get(delivered) as Result);
  };
  const lane = async (): Promise<void> => {
    try {
      while (started < items.length) {
        const index = started++;
        results.set(index, await work(items[index]));
        delivery = delivery.then(deliverReady);
        await delivery;
      }
    } finally {
      started = items.length;
    }
  };
  for (const outcome of await Promise.allSettled(range(capacity).map(lane)))
    if (outcome.status === 'rejected') throw outcome.reason;
}

/** Runs a graph on every file that matches. A file that fails is reported, and the rest go on. */
export async function runBatch(request: Request, hire: Hire, { force = false }): Promise<void> {
  const { tasks, lines, omissions } = await planBatch(request);
  const signal = stopSignal();
  const progress = new Progress('files', tasks.length);
  const say = (message: string): void => progress.say(message);
  for (const line of describeOmissions(omissions)) say(line);
  const counts = { processed: 0, skipped: 0, failed: 0 };
  const crew = await hire(tasks, signal, say).finally(() => progress.clear());
  const journal = await Journal.open(request, force, say);

  const attempt = async (task: BatchTask): Promise<Values | undefined> => {
    signal.throwIfAborted();
    const read = await stamp(task.inputs);
    let values = journal.find(read + (await stamp(task.outputs)));
    const isSkipped = values !== undefined;
    try {
      if (task.problem) throw new VxError('VX_ERROR_NOT_SUFFICIENT', task.problem);
      values ??= await crew.run(task);
      if (!isSkipped) journal.record(read + (await stamp(task.outputs)), values);
      counts[isSkipped ? 'skipped' : 'processed']++;
    } catch (error) {
      signal.throwIfAborted();
      crew.failure?.throwIfAborted();
      const message = messageOf(error);
      say(message.startsWith(`Cannot read '${task.source}'`) ? message : `${task.source}: ${message}`);
      counts.failed++;
    }
    progress.advance({ isSkipped });
    return values;
  };

  try {
    await withSinks(async (open) => {
      const addLine = lines.open(open);
      await mapInOrder(tasks, crew.capacity, attempt, async ({ source }, values) => {
        if (values) await addLine(source, values);
      });
    });
    await removeDrafts([
      ...lines.destinations.map(({ path }) => path),
      ...tasks.flatMap(({ outputs }) => [...outputs.values()]),
    ]);
  } finally {
    journal.close();
    await crew.close?.();
    progress.clear();
    const { processed, skipped, failed } = counts;
    const left = tasks.length - processed - skipped - failed;
    console.error(
      `${processed} processed, ${skipped} done before, ${failed} failed, in ${progress.elapsed}.` +
        (omissions.length > 0 ? ` ${omissions.length} skipped.` : '') +
        (left > 0 ? ` ${left} left: run the same command again to resume.` : ''),
    );
  }
  if (counts.failed > 0) process.exitCode = 1;
}
