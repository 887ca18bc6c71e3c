// A window as a loop over its taps, inside the loop along a row. The address of each tap is worked out once a row.
import { range } from '../../base/checks.js';
import { bitsOf, type Term, type Variable } from '../../compiler/term.js';
import { usesVariable, type Window } from '../../compiler/window.js';
import type { Recipe } from './arithmetic.js';
import { add, assign, type Code, instruction, mul, sub } from './code.js';
import { FOLD_TAP_BYTES } from './layout.js';
import { countUp, loadVector, loadWidened, storeVector, type WindowSite } from './window-loops.js';

/** Where each field of a tap lies. The first two start as dx and dy, and become addresses. */
const FIELDS = { pixel: 0, opposite: 4, weight: 8, dx: 12, dy: 14 } as const;

export type Variables = (name: Variable, wanted: number) => Recipe;

/** Generates the vectors of a step with these variables, and gives its statements, which are taken out of the row's loop. */
export type StepWriter = (step: Term, variables: Variables, bits: number) => { parts: Code[]; body: Code[] };

const tableOf = ({ taps, weightType }: Window): Int32Array =>
  Int32Array.from(
    taps.flatMap(({ dx, dy, weight }) => [dx, dy, bitsOf(weight, weightType), (dy << 16) | (dx & 0xffff)]),
  );

/** Copies the taps to the workspace with their addresses for this row, and gives where they start and end. */
function locateTaps(site: WindowSite): [Code, Code] {
  const { rows, term, source } = site;
  const { target, layout } = rows;
  const block: Code[] = [];
  const given = site.argument('taps', tableOf);
  const bytes = site.argument('bytes', ({ taps }) => taps.length * FOLD_TAP_BYTES);
  const start = site.workRow(0, block);
  const pitch = (layout.stage.channels * source.bits) / 8;
  countUp(rows, block, [0, bytes, FOLD_TAP_BYTES], (offset, inner) => {
    const [from, to] = [given, start].map((base) => target.local('i32', add(base, offset), inner));
    const [dx, dy] = [0, 4].map((field) =>
      target.local('i32', instruction('i32.load', [field], from), inner),
    );
    inner.push(storeVector(to, loadVector(from)));
    inner.push(instruction('i32.store', [FIELDS.pixel], to, add(site.row(dy, inner), mul(dx, pitch))));
    if (!usesVariable(term, 'opposite')) return;
    const opposite = sub(site.row(sub(0, dy), inner), mul(dx, pitch));
    inner.push(instruction('i32.store', [FIELDS.opposite], to, opposite));
  });
  target.body.push(...block);
  return [start, target.local('i32', add(start, bytes))];
}

/** Adds a fold to the loop of a pass, and gives the vectors of its total. */
export function fold(site: WindowSite, write: StepWriter): Code[] {
  const { rows, term, source, lane } = site;
  const { target, loop } = rows;
  const [start, end] = locateTaps(site);
  const column = target.local('i32', mul(rows.x, source.bits / 8), loop);
  const variablesAt = (tap: Code, totals: readonly Code[]): Variables => {
    const [addresses, splats] = [new Map<Variable, Code>(), new Map<string, Code>()];
    return (name, wanted) => {
      if (name === 'total') return { bits: lane.bits, emit: (part) => totals[part] };
      if (name === 'pixel' || name === 'opposite') {
        const address =
          addresses.get(name) ??
          target.local('i32', add(instruction('i32.load', [FIELDS[name]], tap), column), loop);
        addresses.set(name, address);
        const bits = wanted > source.bits ? 2 * source.bits : source.bits;
        return { bits, emit: (part) => loadWidened(address, source, bits, part) };
      }
      const isFloat = site.window.weightType === 'float';
      const bits = name === 'weight' && (isFloat || wanted === 32) ? 32 : 16;
      const load = instruction(`v128.load${bits}_splat`, [FIELDS[name]], tap);
      const splat = splats.get(name + bits) ?? target.local('v128', load, loop);
      splats.set(name + bits, splat);
      return { bits, emit: () => splat };
    };
  };
  const first = write(term.args[1], variablesAt(start, []), lane.bits);
  loop.push(...first.body);
  const totals = first.parts.map((part) => target.local('v128', part, loop));
  countUp(rows, loop, [add(start, FOLD_TAP_BYTES), end, FOLD_TAP_BYTES], (tap, inner) => {
    const { parts, body } = write(term.args[2], variablesAt(tap, totals), lane.bits);
    inner.push(...body, ...range(totals.length).map((part) => assign(totals[part], parts[part])));
  });
  return totals;
}
