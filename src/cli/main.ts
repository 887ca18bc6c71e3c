#!/usr/bin/env node
// The `vxgraph` command: its subcommands, their options, and its exit codes.
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { VxError } from '../base/error.js';
import { type Context, type ContextOptions, createContext } from '../context/context.js';
import type { Size } from '../shape/rectangle.js';
import { loadThreadPlatform } from '../targets/cpu/threads.js';
import type { BenchFlags } from './bench.js';
import type { ConformanceFlags } from './conformance.js';
import { type ExplainOptions, explain } from './explain.js';
import { listKernels } from './kernels.js';
import { type Bindings, loadKernelModules, UsageError } from './open.js';
import { playground } from './playground.js';
import { type WorkerOptions, work } from './queue/worker.js';
import { type RunOptions, run } from './run.js';
import { Stopped } from './stop.js';

const EXIT = { failed: 1, usage: 2 } as const;

function addBinding(text: string, earlier: Bindings = new Map()): Bindings {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write it as NAME=VALUE, such as photo=a.jpg.');
  if (earlier.has(name)) throw new InvalidArgumentError(`'${name}' is given twice.`);
  return new Map([...earlier, [name, value]]);
}

const countUpTo =
  (most: number) =>
  (text: string): number => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from 1 to ${most}.`);
  };

function parseSize(text: string): Size {
  const [, ...sides] = /^(\d+)[x×](\d+)$/i.exec(text) ?? [];
  const [width, height] = sides.map(Number);
  if ([width, height].every((side) => side >= 16 && side <= 8192)) return { width, height };
  throw new InvalidArgumentError('Write it as WIDTHxHEIGHT, such as 1280x720, with sides from 16 to 8192.');
}

const kernelsOption = (): Option =>
  new Option(
    '--kernels <module>',
    'a JavaScript module that exports kernels of your own (repeatable)',
  ).argParser((path, earlier: string[] = []) => [...earlier, path]);

// Node decodes and encodes on a pool of four threads, so more would only take memory.
const { cores } = await loadThreadPlatform();

const jobsOption = (): Option =>
  new Option('--jobs <count>', 'how many files to work on at once')
    .argParser(countUpTo(256))
    .default(Math.min(cores + 2, 6));

async function withContext(
  { target, threads, kernels }: ContextOptions & { readonly kernels?: readonly string[] },
  use: (context: Context) => unknown,
): Promise<void> {
  const context = await createContext({ target, threads });
  try {
    await loadKernelModules(context, kernels);
    await use(context);
  } finally {
    context.release();
  }
}

const program = new Command('vxgraph')
  .description('Runs and explains vision graphs.')
  .version(manifest.version)
  .addHelpText(
    'after',
    `\nExit codes: 0 done, ${EXIT.failed} a file or the graph failed, ${EXIT.usage} wrong usage, 130 stopped by Ctrl-C.`,
  )
  .exitOverride();

const engineCommand = (name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .addOption(kernelsOption())
    .addOption(
      new Option('--target <target>', 'where to run').choices(['auto', 'cpu', 'gpu']).default('auto'),
    )
    .option('--threads <count>', 'how many threads (default: one for each core)', Number);

const graphCommand = (name: string, description: string): Command =>
  engineCommand(name, description)
    .argument('<graph>', 'a graph file')
    .option(
      '--in <name=value>',
      'an input: an image file, a .cube, .npy, .json or .csv file, or a value in JSON (repeatable)',
      addBinding,
    );

const RUN_EXAMPLES = `
Examples:
  vxgraph run edges.json --in photo=a.jpg --out edges=b.png
  vxgraph run edges.json --in 'photo=shots/**/*.jpg' --out 'edges=out/{dir}/{name}.png'
  ffmpeg -i a.mp4 -f yuv4mpegpipe - | vxgraph run edges.json --in photo=- --out edges=- | ffmpeg -i - b.mp4`;

graphCommand('run', 'run a graph file on an image, on many, or on a Y4M video')
  .option('--out <name=file>', 'where to write an output (repeatable)', addBinding)
  .option('--explain', 'print the plan and the time too')
  .addOption(jobsOption())
  .option('--force', 'do every file of a batch again, in place of resuming')
  .option('--queue <address>', 'have workers do the batch, through this Redis server')
  .option('--root <folder>', 'with --queue: the folder that the workers share', '.')
  .addHelpText('after', RUN_EXAMPLES)
  .action((path: string, options: RunOptions & ContextOptions) =>
    withContext(options, (context) => run(context, path, options)),
  );

engineCommand('worker', 'work on the batches that run --queue submits')
  .requiredOption('--queue <address>', 'the Redis server, such as redis://host:6379')
  .requiredOption('--root <folder>', 'the shared folder; nothing outside it is read or written')
  .addOption(jobsOption())
  .option(
    '--timeout <seconds>',
    'how long it may be silent before another takes over its files',
    countUpTo(86_400),
    20,
  )
  .action((options: WorkerOptions & ContextOptions) =>
    withContext(options, (context) => work(context, options)),
  );

graphCommand('explain', 'print how a graph file is fused')
  .option('--out <file>', 'draw the plan too, as .svg, .png or .dot')
  .option('--run', 'run it first, so that each stage has its time')
  .option('--code', 'include the generated WebAssembly or WGSL')
  .option('--json', 'print JSON')
  .action((path: string, options: ExplainOptions & ContextOptions) =>
    withContext(options, (context) => explain(context, path, options)),
  );

program
  .command('playground')
  .description('serve a page on loopback for trying graphs in a browser')
  .option('--port <number>', 'the port, or 0 for any (default: 8790 if it is free)', Number)
  .addOption(new Option('--out <folder>', 'write it as a static site instead').conflicts('port'))
  .action(playground);

program
  .command('kernels')
  .description('list the kernels and their parameters')
  .argument('[name]', 'only this kernel')
  .addOption(kernelsOption())
  .action((name: string | undefined, options: object) =>
    withContext(options, (context) => listKernels(context, name)),
  );

program
  .command('conformance')
  .description('check the kernels against their references, and the rules of the framework')
  .addOption(new Option('--target <target>', 'where to run').choices(['cpu', 'gpu', 'all']).default('all'))
  .option('--filter <names...>', 'only these kernels, families or feature sets, or titles with this text')
  .option('--full', 'every combination of sizes, formats, borders and options')
  .option('--cases <module>', 'run the cases that this module exports, in place of the built-in ones')
  .option('--threads <count>', 'how many threads (default: one for each core)', Number)
  .option('--json', 'print JSON')
  .action(async (flags: ConformanceFlags) => {
    const { conformance } = await import('./conformance.js');
    if (!(await conformance(flags))) process.exitCode = EXIT.failed;
  });

program
  .command('bench')
  .description("time five everyday pipelines on this machine's CPU and GPU, and print a table in Markdown")
  .option(
    '--size <size>',
    'the size of a frame (default: 1920x1080, or 320x180 with a software adapter)',
    parseSize,
  )
  .option('--threads <count>', 'how many threads (default: one for each core)', Number)
  .action(async (flags: BenchFlags) => {
    const { bench } = await import('./bench.js');
    if (!(await bench(flags))) process.exitCode = EXIT.failed;
  });

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.usage;
  else if (error instanceof Stopped) process.exitCode = error.exitCode;
  // The reader has closed the pipe, as `head` does, which is no error to report.
  else if ((error as NodeJS.ErrnoException)?.code === 'EPIPE') process.exitCode = EXIT.failed;
  else if (error instanceof VxError || error instanceof UsageError) {
    console.error(`vxgraph: ${error.message}${error instanceof VxError ? ` [${error.status}]` : ''}`);
    process.exitCode = error instanceof VxError ? EXIT.failed : EXIT.usage;
  } else throw error;
}
