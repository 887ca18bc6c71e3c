// A window as a loop over its taps, inside the loop along a row. The address of each tap is worked out once a row.
import { bitsOf, type Term, termsOf, type Variable } from '../../compiler/term.js';
import { usesVariable, variable, type Window } from '../../compiler/window.js';
import { isShortProduct, type Recipe } from './arithmetic.js';
import { add, assign, type Code, code, instruction, mul, sub } from './code.js';
import { zip } from './lanes.js';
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

/** The table of a loop that takes two taps a turn. Each has the weight of the next beside its own, and a last one may be added. */
function pairedTableOf(window: Window): Int32Array {
  const taps = [...window.taps, { dx: 0, dy: 0, weight: 0 }];
  const packed = taps.map((tap, at) =>
    at === 0 ? tap : { ...tap, weight: (tap.weight & 0xffff) | ((taps[at + 1]?.weight ?? 0) << 16) },
  );
  return tableOf({ ...window, taps: packed.slice(0, window.taps.length | 1) });
}

/** What each tap multiplies by its weight, if the fold is a sum of such products of 16 bits in lanes of 32. */
function shortFactorOf({ term, lane }: WindowSite): Term | undefined {
  const { op, args } = term.args[2];
  const [total, product] = args;
  if (op !== 'add' || lane.bits < 32 || total !== variable('total', 'int', total) || !isShortProduct(product))
    return undefined;
  const [factor, weight] = product.args;
  const isPlain = [...termsOf([factor])].every((each) => each !== weight && each !== total);
  return isPlain && weight === variable('weight', 'int', weight) ? factor : undefined;
}

/** Copies the taps to the workspace with their addresses for this row, and gives where they start and end. */
function locateTaps(site: WindowSite, isPaired: boolean): [Code, Code] {
  const { rows, term, source } = site;
  const { target, layout } = rows;
  const block: Code[] = [];
  const given = site.argument('taps', isPaired ? pairedTableOf : tableOf);
  const bytes = site.argument('bytes', ({ taps }) => (taps.length | Number(isPaired)) * FOLD_TAP_BYTES);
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
  const factor = shortFactorOf(site);
  const [start, end] = locateTaps(site, factor !== undefined);
  const column = target.local('i32', mul(rows.x, source.bits / 8), loop);
  const variablesAt = (tap: Code, totals: readonly Code[], offset = 0): Variables => {
    const [addresses, splats] = [new Map<Variable, Code>(), new Map<string, Code>()];
    return (name, wanted) => {
      if (name === 'total') return { bits: lane.bits, emit: (part) => totals[part] };
      if (name === 'pixel' || name === 'opposite') {
        const address =
          addresses.get(name) ??
          target.local('i32', add(instruction('i32.load', [offset + FIELDS[name]], tap), column), loop);
        addresses.set(name, address);
        const bits = wanted > source.bits ? 2 * source.bits : source.bits;
        return { bits, emit: (part) => loadWidened(address, source, bits, part) };
      }
      const isFloat = site.window.weightType === 'float';
      const bits = name === 'weight' && (isFloat || wanted === 32) ? 32 : 16;
      const load = instruction(`v128.load${bits}_splat`, [offset + FIELDS[name]], tap);
      const splat = splats.get(name + bits) ?? target.local('v128', load, loop);
      splats.set(name + bits, splat);
      return { bits, emit: () => splat };
    };
  };
  const first = write(term.args[1], variablesAt(start, []), lane.bits);
  loop.push(...first.body);
  const totals = first.parts.map((part) => target.local('v128', part, loop));
  const takeOne = (tap: Code, inner: Code[]): void => {
    const { parts, body } = write(term.args[2], variablesAt(tap, totals), lane.bits);
    inner.push(...body, ...totals.map((total, part) => assign(total, parts[part])));
  };
  const takeTwo = (tap: Code, inner: Code[]): void => {
    const [a, b] = [0, FOLD_TAP_BYTES].map((offset) =>
      write(factor as Term, variablesAt(tap, totals, offset), 16),
    );
    inner.push(...a.body, ...b.body);
    const weights = target.local('v128', instruction('v128.load32_splat', [FIELDS.weight], tap), inner);
    for (const [part, total] of totals.entries()) {
      const both = zip(a.parts[part >> 1], b.parts[part >> 1], 16, part % 2);
      inner.push(assign(total, code('i32x4.add', total, code('i32x4.dot_i16x8_s', both, weights))));
    }
  };
  const step = FOLD_TAP_BYTES * (factor ? 2 : 1);
  countUp(rows, loop, [add(start, FOLD_TAP_BYTES), end, step], factor ? takeTwo : takeOne);
  return totals;
}
