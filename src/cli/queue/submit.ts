// Submits the tasks of a batch to a Redis queue, and collects their results.
import { randomUUID } from 'node:crypto';
import { VxError } from '../../base/error.js';
import type { Crew, Hire } from '../batch/run-batch.js';
import { type Bindings, UsageError } from '../open.js';
import { pathWithin, realLocation } from '../paths.js';
import type { Recipe } from '../processor.js';
import type { Task, Values } from '../task.js';
import { type Connection, connect, findRoot } from './connection.js';
import { type JobData, PROTOCOL_VERSION, QUEUE_NAME, recipeKey } from './protocol.js';

/** Enough to keep hundreds of workers busy, and few enough that their events fit the queue's log of 10,000. */
const JOBS_AT_ONCE = 2000;
const CHECK_MILLISECONDS = 3000;
/** How long the server keeps what a submitter that died has left. */
const KEPT_SECONDS = 7 * 24 * 3600;

interface Waiter {
  readonly data: JobData;
  isAdded: boolean;
  resolve(values: Values): void;
  reject(error: unknown): void;
}

async function toJob(root: string, recipe: Recipe, { inputs, outputs }: Task): Promise<JobData> {
  const within = async (files: Bindings): Promise<[string, string][]> => {
    const paths: [string, string][] = [];
    for (const [name, path] of files) {
      const shared = pathWithin(root, await realLocation(path));
      if (!shared)
        throw new UsageError(
          `'${path}' lies outside '${root}'. Give the folder that the workers share as --root.`,
        );
      paths.push([name, shared]);
    }
    return paths;
  };
  return {
    version: PROTOCOL_VERSION,
    recipe: recipe.id,
    inputs: await within(inputs),
    outputs: await within(outputs),
  };
}

async function follow(
  { bullmq, redis, label, refusal }: Connection,
  recipe: Recipe,
  jobs: ReadonlyMap<Task, JobData>,
  stop: AbortSignal,
  say: (message: string) => void,
): Promise<Crew> {
  const signal = AbortSignal.any([stop, refusal]);
  const waiters = new Map<string, Waiter>();
  // The connection reports trouble with the server.
  const ignore = (): void => {};
  const queue = new bullmq.Queue<JobData, Values>(QUEUE_NAME, { connection: redis }).on('error', ignore);
  const events = new bullmq.QueueEvents<Values>(QUEUE_NAME, {
    connection: redis,
    lastEventId: await lastEventId(),
  }).on('error', ignore);

  async function lastEventId(): Promise<string> {
    return (await redis.xrevrange(queue.toKey('events'), '+', '-', 'COUNT', 1))[0]?.[0] ?? '0';
  }
  const storeRecipe = (): Promise<unknown> =>
    redis.set(
      recipeKey(recipe.id),
      JSON.stringify({ graph: recipe.file, values: [...recipe.values] }),
      'EX',
      KEPT_SECONDS,
    );
  const add = async (jobId: string, waiter: Waiter): Promise<void> => {
    const kept = { age: KEPT_SECONDS };
    await queue.add('run', waiter.data, { jobId, removeOnComplete: kept, removeOnFail: kept });
    waiter.isAdded = true;
  };
  const settle = (id: string, outcome: (waiter: Waiter) => void): void => {
    const waiter = waiters.get(id);
    if (!waiter) return;
    waiters.delete(id);
    queue.remove(id).catch(ignore);
    outcome(waiter);
  };
  const complete = (id: string, values: Values): void => settle(id, ({ resolve }) => resolve(values));
  const fail = (id: string, reason: string): void =>
    settle(id, ({ reject }) => reject(new VxError('VX_FAILURE', reason)));
  events.on('completed', ({ jobId, returnvalue }) => complete(jobId, returnvalue));
  events.on('failed', ({ jobId, failedReason }) => fail(jobId, failedReason));

  /** Events can be missed, and a server that restarts can lose jobs. The oldest jobs show either. */
  const recover = async (): Promise<void> => {
    if (!(await redis.expire(recipeKey(recipe.id), KEPT_SECONDS))) await storeRecipe();
    for (const [id, waiter] of waiters) {
      if (!waiter.isAdded) return;
      const job = await queue.getJob(id);
      if (!waiters.has(id)) continue;
      if (!job) await add(id, waiter);
      else if (!job.finishedOn) return;
      else if (job.failedReason) fail(id, job.failedReason);
      else complete(id, job.returnvalue);
    }
  };
  const database = redis.options.db ?? 0;
  let hadWorkers = true;
  const check = async (): Promise<void> => {
    if (redis.status !== 'ready') return;
    await recover();
    // The server lists the workers of all its databases.
    const hasWorkers = (await queue.getWorkers()).some(({ db }) => Number(db ?? database) === database);
    if (hadWorkers && !hasWorkers) say(`Waiting for a worker on ${label}. Start one with vxgraph worker.`);
    hadWorkers = hasWorkers;
  };
  await storeRecipe();
  const timer = setInterval(() => check().catch(ignore), CHECK_MILLISECONDS);
  signal.addEventListener('abort', () => {
    for (const id of waiters.keys()) settle(id, ({ reject }) => reject(signal.reason));
  });

  return {
    capacity: JOBS_AT_ONCE,
    failure: refusal,
    run: (task) =>
      new Promise((resolve, reject) => {
        signal.throwIfAborted();
        const id = randomUUID();
        const waiter = { data: jobs.get(task) as JobData, isAdded: false, resolve, reject };
        waiters.set(id, waiter);
        add(id, waiter).catch((error) => settle(id, () => reject(error)));
      }),
    async close() {
      clearInterval(timer);
      // The removals that were sent are answered before this is.
      if (redis.status === 'ready') await queue.getJobCounts('waiting');
      // A connection that is being made again may fail while it closes.
      await Promise.allSettled([events.close(), queue.close()]);
      redis.disconnect();
    },
  };
}

/** Connects to a queue, whose workers then do the tasks. */
export const hireWorkers =
  (address: string, root: string, recipe: Recipe): Hire =>
  async (tasks, signal, say) => {
    const shared = await findRoot(root);
    const jobs = new Map<Task, JobData>();
    for (const task of tasks) jobs.set(task, await toJob(shared, recipe, task));
    return follow(await connect(address, say), recipe, jobs, signal, say);
  };
