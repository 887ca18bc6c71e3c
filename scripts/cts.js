// npm run cts -- PROGRAM [--filter TEXT] [--sets NAMES] [--optional] [--jobs COUNT] [--patience SECONDS] [--verbose]
// Runs a build of the Khronos test suite on build/capi, group by group, and prints the counts.
import { execFileSync, spawn } from 'node:child_process';
import { dirname, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { Command } from 'commander';

const command = new Command('npm run cts --')
  .argument('<program>', "the suite's program; it finds its data through VX_TEST_DATA_PATH")
  .option('--filter <pattern>', 'only the tests whose names match this regular expression')
  .option('--sets <names>', 'only these feature sets, as in Base,Vision,U1', (names) => names.split(','))
  .option('--optional', 'the tests that the suite disables, instead of the required ones')
  .option('--jobs <count>', 'how many groups run at once', Number, 1)
  .option('--patience <seconds>', 'how long one test may take', Number, 300)
  .option('--verbose', 'print what each failed test printed')
  .parse();
const [program] = command.args;
const { filter = '', sets, optional = false, jobs, patience, verbose } = command.opts();

/** The groups that are not Vision's, or U1's where a test's name says so. */
const SETS = [
  ['Base', /^(GraphBase|Logging|SmokeTestBase|TargetBase)\./],
  ['Export and import', /^ExtensionObject\./],
  ['User data objects', /^UserDataObject\./],
  ['Pipelining', /^GraphPipeline\./],
  ['Streaming', /^GraphStreaming\./],
  [
    'Enhanced Vision',
    /^(GraphEnhanced|GraphDelayTensor|Min|Max|Nonmaxsuppression|Tensor\w*|LBP|BilateralFilter|MatchTemplate|Houghlinesp|Copy|Hog\w+|ControlFlow)\./,
  ],
  ['U1', /^vxu?BinOp1u\.|[^A-Za-z0-9]U1(?!\d)/],
  ['Vision', /./],
];
const MOST_NAMES = 100;
const setOf = (name) => SETS.find(([, pattern]) => pattern.test(name))[0];
const unknown = sets?.find((name) => !SETS.some(([set]) => set === name));
if (unknown)
  command.error(`There is no feature set '${unknown}'. They are: ${SETS.map(([set]) => set).join(', ')}.`);
if (!(Number.isInteger(jobs) && jobs >= 1)) command.error('--jobs needs a whole number from 1.');
const flags = optional ? ['--run_disabled'] : [];

const libraries = [resolve('build/capi'), dirname(resolve(program)), process.env.LD_LIBRARY_PATH];
const env = { ...process.env, LD_LIBRARY_PATH: libraries.filter(Boolean).join(':') };
const listing = execFileSync(program, ['--list_tests', '--quiet', ...flags], {
  stdio: ['ignore', 'pipe', 'ignore'],
  env,
  encoding: 'utf8',
  maxBuffer: 2 ** 28,
});
const listed = listing
  .split('\n')
  .filter((line) => /^\w+\.\S/.test(line) && line.includes('DISABLED') === optional);
const tests = listed.filter((name) => new RegExp(filter).test(name) && (sets?.includes(setOf(name)) ?? true));

/** Runs the tests that `pattern` names, and gives the outcome of each that began. One that never ended has crashed. */
async function run(pattern) {
  const child = spawn(program, [`--filter=${pattern}`, ...flags], {
    env,
    stdio: ['ignore', 'pipe', verbose ? 'inherit' : 'ignore'],
  });
  const watchdog = setTimeout(() => child.kill('SIGKILL'), patience * 1000);
  const results = [];
  for await (const line of createInterface({ input: child.stdout })) {
    const [, begun] = line.match(/^\[ RUN[ \d]*\] (.*) \.\.\.$/) ?? [];
    const [, verdict] = line.match(/\[ +(DONE|!FAILED!) \] /) ?? [];
    const current = results.at(-1);
    if (begun) results.push({ name: begun, outcome: 'crashed', lines: [] });
    else if (current?.outcome === 'crashed' && !verdict) current.lines.push(line);
    else if (verdict && current && current.outcome !== 'failed')
      current.outcome = verdict === 'DONE' ? 'passed' : 'failed';
    if (begun) watchdog.refresh();
  }
  clearTimeout(watchdog);
  return results;
}

async function runGroup(group, names) {
  const results = [];
  const isWhole = names.length === listed.filter((name) => name.startsWith(`${group}.`)).length;
  for (let left = names; left.length > 0; ) {
    // A colon separates the patterns, so one in a name is matched by a wildcard.
    const some = [...new Set(left.slice(0, MOST_NAMES))].map((name) => name.replaceAll(':', '*')).join(':');
    const ran = (
      await run(isWhole && left === names ? `${group}.*${optional ? 'DISABLED*' : ''}` : some)
    ).filter(({ name }) => left.includes(name));
    if (ran.length === 0) ran.push({ name: left[0], outcome: 'crashed', lines: [] });
    results.push(...ran);
    const done = new Set(ran.map(({ name }) => name));
    left = left.filter((name) => !done.has(name));
  }
  return results;
}

function printCounts(title, results) {
  const passed = results.filter(({ outcome }) => outcome === 'passed').length;
  console.log(`${title.padEnd(32)} ${String(passed).padStart(5)} of ${results.length}`);
}

const groupOf = (name) => name.slice(0, name.indexOf('.'));
const all = [];
const groups = new Set(tests.map(groupOf)).values();

async function report(group) {
  const results = await runGroup(
    group,
    tests.filter((name) => groupOf(name) === group),
  );
  printCounts(group, results);
  for (const { name, outcome, lines } of results.filter((result) => result.outcome !== 'passed'))
    console.log(
      [`  ${outcome}: ${name}`, ...(verbose ? lines.filter((line) => line.trim()) : [])].join('\n      '),
    );
  all.push(...results);
}

// The jobs share one iterator, so each takes the next group.
await Promise.all(
  Array.from({ length: jobs }, async () => {
    for (const group of groups) await report(group);
  }),
);
console.log();
for (const [set] of SETS) {
  const results = all.filter(({ name }) => setOf(name) === set);
  if (results.length > 0) printCounts(set, results);
}
printCounts('All', all);
process.exitCode = all.length > 0 && all.every(({ outcome }) => outcome === 'passed') ? 0 : 1;
