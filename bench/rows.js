// Loads the rows, and times one in every library that has it.
import { readdirSync } from 'node:fs';
import { lowerQuartile, median } from './timing.js';

const SETS = [
  'Colour pipelines',
  'Pipelines',
  'User kernels',
  'Everyday',
  'Vision',
  'U1',
  'Enhanced Vision',
  'Signal',
  'Features',
  'vImage',
];
const folder = new URL('rows/', import.meta.url);

/** A row's name starts with that of the kernel that it stands for. */
export const kernelOf = ({ name }) => name.split(/[, ]/)[0];

/** The rows of every family, or those whose kernel, name, family or set is among `filters`. */
export async function loadRows(filters = []) {
  const all = [];
  for (const file of readdirSync(folder).sort()) {
    const { set, rows } = await import(new URL(file, folder));
    all.push(...rows.map((row) => ({ set, family: file.replace('.js', ''), ...row })));
  }
  all.sort((a, b) => SETS.indexOf(a.set) - SETS.indexOf(b.set));
  const chosen = filters.flatMap((filter) => {
    const matches = all.filter((row) => [row.name, kernelOf(row), row.family, row.set].includes(filter));
    if (matches.length === 0) throw new Error(`No row, kernel, family or set is called '${filter}'.`);
    return matches;
  });
  return filters.length > 0 ? [...new Set(chosen)] : all;
}

/** Why a peer's output does not show the same work as ours, if it does not. */
function disagreement({ agrees, differs, tolerance = 0, outliers = 0 }, ours, theirs) {
  if (differs) return undefined;
  if (theirs === undefined || theirs === null) return 'it has no output';
  if (agrees) return agrees(ours, theirs) ? undefined : "the row's own comparison fails";
  const [a, b] = [ours, theirs].map((output) => (typeof output === 'object' ? output : [output]));
  if (a.length !== b.length) return `it has ${b.length} values, not ${a.length}`;
  const isWrong = (value, index) => !(Math.abs(Number(value) - Number(b[index])) <= tolerance);
  const wrong = a.reduce((count, value, index) => count + isWrong(value, index), 0);
  if (wrong <= outliers * a.length) return undefined;
  const first = a.findIndex(isWrong);
  return `${wrong} of ${a.length} values differ; the first, at ${first}, is ${b[first]}, not ${a[first]}`;
}

/** The forms in which `row` gives its work to a library: those under the library's name, unless it has its own. */
const formsOf = (row, library) =>
  library.forms ??
  [row[library.name] ?? []].flat().map((form) => (typeof form === 'object' ? form : { run: form }));

/** Times a row in each library that has it. They take short turns, so that a noisy moment hits them alike. */
export async function measureRow(row, libraries, shared, { rounds, duration }) {
  const inputs = { ...shared, ...(await row.inputs?.(shared)) };
  const entries = [];
  try {
    for (const library of libraries) {
      for (const [index, form] of formsOf(row, library).entries()) {
        const rules = { ...row, ...form };
        const entry = await library.prepare(row, inputs, form, index);
        entries.push({ ...entry, library, differs: rules.differs, turns: [] });
        const problem = !library.isOurs && disagreement(rules, entries[0].output, entry.output);
        if (problem) throw new Error(`${library.name} disagrees: ${problem}.`);
      }
    }
    for (let round = 0; round < rounds; round++) {
      for (const { time, turns } of entries) {
        // Slow work is steady enough in fewer rounds.
        const spent = turns.reduce((sum, { milliseconds }) => sum + milliseconds, 0);
        if (round < 3 || spent < 2 * rounds * duration) turns.push(await time(duration));
      }
    }
  } finally {
    for (const { release } of entries) release();
  }
  const [{ bytes, nodes }] = entries;
  const timings = entries.map(({ library, differs, turns }) => ({
    library: library.name,
    threads: library.threads ?? 1,
    differs,
    milliseconds: lowerQuartile(turns.map(({ milliseconds }) => milliseconds)),
    cores: median(turns.map(({ cores }) => cores)),
  }));
  return { name: row.name, set: row.set, note: row.note, nodes, bytes, timings };
}
