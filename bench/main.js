// Runs the benchmark, prints its tables and saves its figures.
import { mkdirSync, writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { dirname } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import sharp from 'sharp';
import { createContext } from 'vxgraph';
import { measureBandwidth } from './bandwidth.js';
import { busyTable, measureBusy } from './busy.js';
import { measureEngine } from './engine.js';
import { loadInputs } from './inputs.js';
import { measureOnce } from './once.js';
import { npmPeers } from './peers/npm.js';
import { openCvJs } from './peers/opencv-js.js';
import { pythonPeers } from './peers/python.js';
import { sharpPeer } from './peers/sharp.js';
import { vxgraph } from './peers/vxgraph.js';
import { measureRegistration } from './registration.js';
import { measureRepeated } from './repeated.js';
import { loadRows, measureRow } from './rows.js';
import {
  describeRun,
  engineTable,
  halideTable,
  meansTable,
  npmTable,
  onceTable,
  registrationTable,
  repeatedTable,
  rowLine,
  rowsHead,
} from './tables.js';

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

const program = new Command('npm run bench --')
  .argument(
    '[filters...]',
    "rows, kernels, families or sets, 'engine', 'busy', 'once', 'repeated' or 'registration' (default: everything)",
  )
  .option('--quick', 'few rounds on one number of threads, with no GPU or bandwidth figures')
  .option('--threads <count>', 'how many threads (default: one for each core)', count)
  .option('--rounds <count>', 'how many turns each library gets in a row', count)
  .option('--results <file>', 'where the figures are saved', 'out/bench.json')
  .parse();
const { quick, threads, rounds = quick ? 4 : 8, results: file } = program.opts();
const filters = program.args.filter(
  (filter) => !['engine', 'busy', 'once', 'repeated', 'registration'].includes(filter),
);
const rows =
  filters.length === 0 && program.args.length > 0
    ? []
    : await loadRows(filters).catch((error) => program.error(error.message));

const context = await createContext({ target: 'cpu', threads });
const counts = [...new Set(quick ? [context.threads] : [1, context.threads])];
const libraries = [vxgraph('vxgraph', context)];
if (counts.length > 1) libraries.push(vxgraph('vxgraph', await createContext({ target: 'cpu', threads: 1 })));
if (!quick) {
  // A software adapter's time says nothing of a GPU.
  const gpu = await createContext({ target: 'gpu' }).catch(() => undefined);
  if (gpu?.hasSoftwareGpu) gpu.release();
  else if (gpu) libraries.push(vxgraph('vxgraphGpu', gpu));
}
const versions = { sharp: sharp.versions.sharp };
for (const count of counts) {
  const python = await pythonPeers(count);
  libraries.push(...python.peers, sharpPeer(count));
  Object.assign(versions, python.versions);
}
if (rows.some(({ opencvJs }) => opencvJs)) libraries.push(await openCvJs());

const results = {
  version: 2,
  isComplete: !quick && program.args.length === 0,
  processor: cpus()[0].model,
  threads: counts,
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
if (results.isComplete || program.args.includes('busy')) results.busy = measureBusy({ rounds });
if (results.isComplete || program.args.includes('once'))
  results.once = measureOnce({ rounds, threads: context.threads });

console.log(
  `${describeRun(results)}\nMilliseconds (lower quartile); a ratio above 1 is in vxgraph's favour.\n\n${rowsHead(results)}`,
);
const inputs = await loadInputs();
for (const row of rows) {
  const duration = /pipelines|user/i.test(row.set) && !quick ? 60 : 20;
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
  busyTable(results),
  registrationTable(results),
  engineTable(results),
  meansTable(results),
].filter(Boolean))
  console.log(`\n${table}`);
for (const library of libraries) library.close();
mkdirSync(dirname(file), { recursive: true });
writeFileSync(file, JSON.stringify(results, undefined, 1));
