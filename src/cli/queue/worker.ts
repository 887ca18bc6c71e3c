// `vxgraph worker`: takes jobs from a Redis queue and runs them.
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { check } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Context } from '../../context/context.js';
import { parseGraphFile } from '../../context/file/parse.js';
import { type Bindings, checkNames, imageInputs } from '../open.js';
import { destinationsOf, pathWithin, realLocation, refuseOverwrites } from '../paths.js';
import { Processor, type Recipe } from '../processor.js';
import { stopSignal } from '../stop.js';
import { runTask, type Task, type Values } from '../task.js';
import { type Connection, connect, findRoot } from './connection.js';
import { type JobData, jobSchema, QUEUE_NAME, recipeKey, storedRecipeSchema } from './protocol.js';

export interface WorkerOptions {
  readonly queue: string;
  readonly root: string;
  readonly jobs: number;
  readonly timeout: number;
}

/** A file that crashes this many workers is not given to another. */
const MOST_STALLS = 3;

const say = (message: string): void => console.error(`vxgraph: ${message}`);

/** Whoever can reach the server can submit a job, so no path is trusted, nor any link on the way. */
async function confine(root: string, files: JobData['inputs']): Promise<Bindings> {
  const paths = new Map<string, string>();
  for (const [name, path] of files) {
    const real = await realLocation(resolve(root, path));
    if (!pathWithin(root, real))
      throw new VxError(
        'VX_ERROR_INVALID_SCOPE',
        `'${path}' lies outside the folder that the worker was given.`,
      );
    // Reading a pipe could hold the worker for ever.
    if ((await stat(real).catch(() => undefined))?.isFile() === false)
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `'${path}' is not a file.`);
    paths.set(name, real);
  }
  return paths;
}

async function toTask(root: string, { file }: Recipe, job: JobData): Promise<Task> {
  const [inputs, outputs] = [await confine(root, job.inputs), await confine(root, job.outputs)];
  checkNames(inputs, imageInputs(file), 'input image');
  checkNames(outputs, file.outputs, 'output');
  await refuseOverwrites(inputs.values(), destinationsOf(outputs));
  return { inputs, outputs };
}

async function fetchRecipe({ redis }: Connection, id: string): Promise<Recipe> {
  const text = await redis.get(recipeKey(id));
  if (!text) throw new VxError('VX_FAILURE', 'The server no longer has the graph. Submit the batch again.');
  const { graph, values } = check(storedRecipeSchema, JSON.parse(text), 'The stored graph');
  const recipe = { id, file: parseGraphFile(graph), values: new Map(values) };
  // The value of an image would be taken for its path.
  const names = recipe.file.inputs?.filter((name) => !imageInputs(recipe.file).includes(name));
  checkNames(recipe.values, names, 'input value');
  return recipe;
}

/** Does the jobs of a queue until it is told to stop, and then finishes those that it has. */
export async function work(context: Context, options: WorkerOptions): Promise<void> {
  const root = await findRoot(options.root);
  const connection = await connect(options.queue, say);
  const { bullmq, redis, label, refusal } = connection;
  const processor = new Processor(context);
  let latest: Recipe | undefined;
  const perform = async (data: unknown): Promise<Values> => {
    const job = check(jobSchema, data, 'The job');
    const recipe = latest?.id === job.recipe ? latest : await fetchRecipe(connection, job.recipe);
    latest = recipe;
    return runTask(processor, recipe, await toTask(root, recipe, job));
  };
  const signal = AbortSignal.any([stopSignal(), refusal]);
  const worker = new bullmq.Worker(QUEUE_NAME, ({ data }) => perform(data), {
    connection: redis,
    concurrency: options.jobs,
    lockDuration: options.timeout * 1000,
    stalledInterval: options.timeout * 500,
    maxStalledCount: MOST_STALLS,
  });
  worker.on('failed', (_, { message }) => say(message));
  worker.on('error', ({ message }) => redis.status === 'ready' && !refusal.aborted && say(message));
  say(`Working under '${root}' for ${label}.`);
  await once(signal, 'abort');
  // A connection that is being made again may fail while it closes.
  await Promise.allSettled([worker.close(refusal.aborted || redis.status !== 'ready')]);
  redis.disconnect();
  refusal.throwIfAborted();
}
