// `vxgraph run`: chooses between a single run, a video and a batch.
import type { Context } from '../context/context.js';
import { isBatch } from './batch/plan.js';
import { type Hire, runBatch } from './batch/run-batch.js';
import { type Bindings, UsageError } from './open.js';
import { destinationsOf, refuseOverwrites } from './paths.js';
import { Processor } from './processor.js';
import { hireWorkers } from './queue/submit.js';
import { type Request, readRequest } from './request.js';
import { runTask } from './task.js';
import { isVideo, runVideo } from './video.js';

export interface RunOptions {
  readonly in?: Bindings;
  readonly out?: Bindings;
  readonly kernels?: readonly string[];
  readonly explain?: boolean;
  readonly jobs: number;
  readonly force?: boolean;
  readonly queue?: string;
  readonly root: string;
}

/** Outputs other than images are printed as JSON, unless they are given a file. */
async function runOnce(processor: Processor, request: Request): Promise<void> {
  const { recipe, images, outputs, programFiles } = request;
  await refuseOverwrites([...programFiles, ...images.values()], destinationsOf(outputs));
  const values = await runTask(processor, recipe, { inputs: images, outputs });
  if (Object.keys(values).length > 0) console.log(JSON.stringify(values));
  const { latest } = processor;
  if (!latest) return;
  console.log(latest.plan);
  console.log(
    `Ran in ${latest.milliseconds.toFixed(2)} ms (a first run, before the code is optimised). Wrote ${[...outputs.values()].join(', ') || 'no file'}.`,
  );
}

/** Runs a graph file: once, on the frames of a video, or on many files. */
export async function run(context: Context, path: string, options: RunOptions): Promise<void> {
  const { queue, root, jobs, explain } = options;
  const request = await readRequest(context, path, options);
  const { recipe, images } = request;
  const processor = new Processor(context, explain);
  if ([...images.values()].some(isVideo)) {
    if (queue || isBatch(request))
      throw new UsageError('A video cannot be part of a batch. Run one command for each.');
    await runVideo(processor, request);
  } else if (queue || isBatch(request)) {
    const hireSelf: Hire = async () => ({ capacity: jobs, run: (task) => runTask(processor, recipe, task) });
    await runBatch(request, queue ? hireWorkers(queue, root, recipe) : hireSelf, options);
  } else return runOnce(processor, request);
  // Standard output carries the results.
  if (processor.latest) console.error(processor.latest.plan);
}
