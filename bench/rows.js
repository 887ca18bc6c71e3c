import { readdirSync } from 'node:fs';
import { median } from './timing.js';

const SETS = ['Pipelines', 'Everyday', 'Vision', 'U1', 'Enhanced Vision', 'Signal', 'Features', 'vImage'];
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

/** Times a row in each library that has it. They take turns, so that a noisy moment hits them alike. */
export async function measureRow(row, libraries, shared, { rounds, duration }) {
  const inputs = { ...shared, ...(await row.inputs?.(shared)) };
  const entries = [];
  try {
    for (const { name, prepare } of libraries) {
      const entry = await prepare(row, inputs);
      if (!entry) continue;
      entries.push({ ...entry, name, times: [] });
      const problem = !name.startsWith('vxgraph') && disagreement(row, entries[0].output, entry.output);
      if (problem) throw new Error(`${name} disagrees: ${problem}.`);
    }
    for (let round = 0; round < rounds; round++) {
      for (const { time, times } of entries) {
        // Slow work is steady enough in fewer rounds, but it takes three for a median to leave out a bad one.
        const spent = times.reduce((sum, milliseconds) => sum + milliseconds, 0);
        if (round < 3 || spent < 2 * rounds * duration) times.push(await time(duration));
      }
    }
  } finally {
    for (const { release } of entries) release();
  }
  const [{ bytes, nodes }] = entries;
  const milliseconds = Object.fromEntries(entries.map(({ name, times }) => [name, median(times)]));
  return { name: row.name, set: row.set, note: row.note, differs: row.differs, nodes, bytes, milliseconds };
}
