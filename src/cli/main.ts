#!/usr/bin/env node
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { type Context, type ContextOptions, createContext } from '../context/context.js';
import { VxError } from '../context/error.js';
import type { ConformanceFlags } from './conformance.js';
import { type ExplainOptions, explain } from './explain.js';
import { listKernels } from './kernels.js';
import { type Bindings, UsageError } from './open.js';
import { type RunOptions, run } from './run.js';

const EXIT = { failed: 1, usage: 2 } as const;

function addBinding(text: string, earlier: Bindings = new Map()): Bindings {
  const [, name, value] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write it as NAME=VALUE, such as photo=a.jpg.');
  if (earlier.has(name)) throw new InvalidArgumentError(`'${name}' is given twice.`);
  return new Map([...earlier, [name, value]]);
}

async function withContext(
  { target, threads }: ContextOptions,
  work: (context: Context) => unknown,
): Promise<void> {
  const context = await createContext({ target, threads });
  try {
    await work(context);
  } finally {
    context.release();
  }
}

const program = new Command('vxgraph')
  .description('Runs and explains vision graphs.')
  .addHelpText(
    'after',
    `\nExit codes: 0 done, ${EXIT.failed} a file or the graph failed, ${EXIT.usage} wrong usage.`,
  )
  .exitOverride();

const graphCommand = (name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .argument('<graph>', 'a graph file')
    .option('--in <name=value>', 'an input: a picture file, or a value in JSON (repeatable)', addBinding)
    .addOption(
      new Option('--target <target>', 'where to run').choices(['auto', 'cpu', 'gpu']).default('auto'),
    )
    .option('--threads <count>', 'how many threads (default: one for each core)', Number);

graphCommand('run', 'run a graph file')
  .option('--out <name=file>', 'where to write an output (repeatable)', addBinding)
  .option('--explain', 'print the plan and the time too')
  .action((path: string, options: RunOptions & ContextOptions) =>
    withContext(options, (context) => run(context, path, options)),
  );

graphCommand('explain', 'print how a graph file is fused')
  .option('--code', 'include the generated WebAssembly or WGSL')
  .option('--json', 'print JSON')
  .action((path: string, options: ExplainOptions & ContextOptions) =>
    withContext(options, (context) => explain(context, path, options)),
  );

program
  .command('kernels')
  .description('list the kernels and their parameters')
  .argument('[name]', 'only this kernel')
  .action((name: string | undefined) => withContext({}, (context) => listKernels(context, name)));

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

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode && EXIT.usage;
  else if (error instanceof VxError || error instanceof UsageError) {
    console.error(`vxgraph: ${error.message}${error instanceof VxError ? ` [${error.status}]` : ''}`);
    process.exitCode = error instanceof VxError ? EXIT.failed : EXIT.usage;
  } else throw error;
}
