// Writes the figures of one whole run into docs/evidence/performance.md, and draws its chart.
// Usage: npm run docs:performance -- [results file]
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { busyTable } from './busy.js';
import { chart } from './chart.js';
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

const PAGE = new URL('../docs/evidence/performance.md', import.meta.url);
const FIGURES = /(?<=<!-- figures -->\n).*(?=<!-- end of figures -->)/s;
const ONCE = `RGBA images of about 600×400, each of its own size, go through \`context.run\`. The milliseconds are those of the whole
job, as the median of several fresh processes. The first call and the copies in and out count; loading the library does not.
OpenCV.js is the build on npm, which has no SIMD and one thread.`;
const BUSY = `Each figure is the speed of several threads over that of one, in the same conditions and in alternating turns.`;

function section(results, set) {
  const rows = results.rows.filter((row) => row.set === set);
  const remarks = rows.map(({ name, note, timings }) => [
    name,
    [note, ...new Set(timings.map(({ differs }) => differs && `† ${differs}`))].filter(Boolean).join('. '),
  ]);
  const texts = new Set(remarks.map(([, text]) => text).filter(Boolean));
  const namesWith = (text) => remarks.filter((remark) => remark[1] === text).map(([name]) => name);
  return [
    `## ${set}`,
    [rowsHead(results), ...rows.map((row) => rowLine(results, row))].join('\n'),
    halideTable({ ...results, rows }),
    npmTable({ ...results, rows }),
    set === 'Features' && registrationTable(results),
    [...texts].map((text) => `- ${namesWith(text).join('; ')}: ${text.replace(/\.$/, '')}.`).join('\n'),
  ];
}

const [file = 'out/bench.json'] = process.argv.slice(2);
const results = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : undefined;
if (results?.version !== 2 || !results.isComplete) {
  console.error(`${file} is not from a whole run. Run npm run bench with no filter first.`);
  process.exit(1);
}
const parts = [
  describeRun(results),
  results.failures.length > 0 && `These rows failed, and have no figures: ${results.failures.join('; ')}.`,
  meansTable(results),
  '![A bar for each row, with its speed over that of the fastest native peer](performance.svg)',
  ...(results.engine ? ['## The engine', engineTable(results)] : []),
  ...(results.once ? ['## Images that come once', ONCE, onceTable(results)] : []),
  ...(results.busy ? ['## Busy machines', BUSY, busyTable(results)] : []),
  ...(results.repeated ? ['## Repeated calls', repeatedTable(results)] : []),
  ...[...new Set(results.rows.map(({ set }) => set))].flatMap((set) => section(results, set)),
];
writeFileSync(
  PAGE,
  readFileSync(PAGE, 'utf8').replace(FIGURES, () => `\n${parts.filter(Boolean).join('\n\n')}\n\n`),
);
writeFileSync(new URL('performance.svg', PAGE), chart(results));
