import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { dirname } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { createContext } from 'vxgraph';
import { measureBandwidth } from './bandwidth.js';
import { measureEngine } from './engine.js';
import { loadInputs } from './inputs.js';
import { measureOnce } from './once.js';
import { npmPeers } from './peers/npm.js';
import { openCvJs } from './peers/opencv-js.js';
import { pythonPeers } from './peers/python.js';
import { vxgraph } from './peers/vxgraph.js';
import { measureRegistration } from './registration.js';
import { measureRepeated } from './repeated.js';
import { loadRows, measureRow } from './rows.js';
import {
  describeRun,
  halideTable,
  npmTable,
  onceTable,
  registrationTable,
  repeatedTable,
  rowLine,
  rowsHead,
  summaryTable,
} from './tables.js';

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

const program = new Command('npm run bench --')
  .argument(
    '[filters...]',
    "rows, kernels, families or sets, 'engine', 'once', 'repeated' or 'registration' (default: everything)",
  )
  .option('--quick', 'two short rounds, with no one-thread, GPU or bandwidth figures')
  .option('--threads <count>', 'how many threads (default: one for each core)', count)
  .option('--rounds <count>', 'how many turns each library gets in a row', count)
  .option('--results <file>', 'where the figures are saved', 'out/bench.json')
  .parse();
const { quick, threads, rounds = quick ? 2 : 5, results: file } = program.opts();
const filters = program.args.filter(
  (filter) => !['engine', 'once', 'repeated', 'registration'].includes(filter),
);
const rows =
  filters.length === 0 && program.args.length > 0
    ? []
    : await loadRows(filters).catch((error) => program.error(error.message));

const context = await createContext({ target: 'cpu', threads });
const libraries = [vxgraph('vxgraph', context)];
if (!quick) {
  libraries.push(vxgraph('vxgraphOneThread', await createContext({ target: 'cpu', threads: 1 })));
  // A software adapter's time says nothing of a GPU.
  const gpu = await createContext({ target: 'gpu' }).catch(() => undefined);
  if (gpu?.hasSoftwareGpu) gpu.release();
  else if (gpu) libraries.push(vxgraph('vxgraphGpu', gpu));
}
const { peers, versions } = await pythonPeers(context.threads);
libraries.push(...peers);
if (rows.some(({ opencvJs }) => opencvJs)) libraries.push(await openCvJs());

const results = {
  version: 1,
  isComplete: !quick && program.args.length === 0,
  processor: cpus()[0].model,
  threads: context.threads,
  node: process.versions.node,
  versions,
  hasGpu: libraries.some(({ name }) => name === 'vxgraphGpu'),
  bandwidth: quick ? undefined : await measureBandwidth(context.threads),
  rows: [],
  failures: [],
};
if (results.isComplete || program.args.includes('engine')) results.engine = await measureEngine(context);
if (results.isComplete || program.args.includes('registration'))
  results.registration = await measureRegistration(context, libraries);
if (results.isComplete || program.args.includes('repeated'))
  results.repeated = await measureRepeated(context, { rounds });
if (results.isComplete || program.args.includes('once'))
  results.once = measureOnce({ rounds, threads: context.threads });

console.log(
  `${describeRun(results)}\nMedian milliseconds; a ratio above 1 is in vxgraph's favour.\n\n${rowsHead(results)}`,
);
const inputs = await loadInputs();
for (const row of rows) {
  const duration = quick ? 30 : row.set === 'Pipelines' ? 120 : 40;
  try {
    results.rows.push(await measureRow(row, [...libraries, ...npmPeers(row)], inputs, { rounds, duration }));
    console.log(rowLine(results, results.rows.at(-1)));
  } catch (error) {
    results.failures.push(row.name);
    console.error(`${row.name} failed: ${error?.message ?? error}`);
    process.exitCode = 1;
  }
}
for (const table of [
  halideTable(results),
  npmTable(results),
  onceTable(results),
  repeatedTable(results),
  registrationTable(results),
  summaryTable(results),
].filter(Boolean))
  console.log(`\n${table}`);
for (const library of libraries) library.close();
mkdirSync(dirname(file), { recursive: true });
writeFileSync(file, JSON.stringify(results, undefined, 1));
