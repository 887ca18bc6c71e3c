// A pass of any radix from one module. It transforms a tile of lines in the workspace by following a table of steps,
// with the same arithmetic as the passes in loops.ts, which have their radix compiled in and are quicker.
import { range } from '../../../base/checks.js';
import { atOnce } from '../../../base/slices.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { product } from '../../../data/tensor.js';
import { Complex, loadComplex, splatComplex, storeComplex } from '../complex.js';
import type { Precision } from '../types.js';
import { butterfly } from './butterfly.js';
import { isSmooth, PRIMES } from './factors.js';
import { bluesteinOf, stagesOfPass, workOf } from './loops.js';
import type { Pass } from './plan.js';
import { chirp, roots } from './tables.js';
import { groupBytes, longTableOf, orderOfResults, type Site, SLOT_BYTES, tableOf } from './tile.js';

/** A step is a radix of butterflies, or one of these. */
const MULTIPLY = -1;
const SWAP = -2;

/** It works on the slots from `start` up to `end` of each block of `period`. The legs of a butterfly lie `end` apart. */
interface Step {
  readonly kind: number;
  readonly start: number;
  readonly end: number;
  readonly period: number;
  /** For `MULTIPLY`, a factor for each slot of a block. */
  readonly factors?: Float64Array;
}

const STEP_WORDS = 5;

/** The steps of decimation in frequency. Backwards, on swapped parts, they undo it. */
const stepsOfStages = (stages: readonly number[]): Step[] =>
  stages.flatMap((radix, index) => {
    const span = product(stages.slice(index + 1));
    const period = span * radix;
    const butterflies = { kind: radix, start: 0, end: span, period };
    if (span === 1) return [butterflies];
    const factors = atOnce(roots(period, (slot) => (-(slot % span) * Math.floor(slot / span)) / period));
    return [butterflies, { kind: MULTIPLY, start: span, end: period, period, factors }];
  });

/** The steps for one line, how many slots they need, and the slot in which each result is left. */
function programOf(pass: Pass): { steps: Step[]; slots: number; order: Int32Array } {
  const { radix } = pass;
  if (isSmooth(radix)) {
    const stages = stagesOfPass(pass);
    return { steps: stepsOfStages(stages), slots: radix, order: orderOfResults(stages) };
  }
  const { padded, stages, spectrum } = bluesteinOf(radix);
  const whole = { start: 0, end: padded, period: padded };
  const modulate = { ...whole, kind: MULTIPLY, end: radix, factors: atOnce(chirp(radix, -1)) };
  const [forward, swap] = [stepsOfStages(stages), { ...whole, kind: SWAP }];
  const filter = { ...whole, kind: MULTIPLY, factors: spectrum };
  const steps = [modulate, ...forward, filter, swap, ...forward.toReversed(), swap, modulate];
  return { steps, slots: padded, order: Int32Array.from(range(radix)) };
}

/** The steps as words, and all their factors in one table. The last word of a step is the index of its first factor. */
function pack(steps: readonly Step[]): { words: Int32Array; factors: Float64Array } {
  const factors = new Float64Array(steps.reduce((sum, step) => sum + (step.factors?.length ?? 0), 0));
  let next = 0;
  const words = steps.flatMap(({ kind, start, end, period, factors: own = [] }) => {
    factors.set(own, next);
    next += own.length;
    return [kind, start, end, period, (next - own.length) / 2];
  });
  return { words: Int32Array.from(words), factors };
}

/** The slots of the workspace. `swap` is 16 to exchange the real and imaginary parts, and otherwise 0. */
function slotsIn(f: Routine, { vector }: Precision) {
  const parts = (index: Value, swap?: Value): [Value, number][] => {
    const slot = f.workspace.add(index.mul(SLOT_BYTES));
    return swap
      ? [
          [slot.add(swap), 0],
          [slot.sub(swap), 16],
        ]
      : [
          [slot, 0],
          [slot, 16],
        ];
  };
  return {
    read(index: Value, swap?: Value): Complex {
      const [re, im] = parts(index, swap).map(([address, offset]) => f.load(vector, address, offset));
      return new Complex(re, im);
    },
    write(index: Value, { re, im }: Complex, swap?: Value): void {
      for (const [part, [address, offset]] of parts(index, swap).entries())
        f.store(vector, address, part === 0 ? re : im, offset);
    },
  };
}

/** Carries out the step whose words are at `step`. */
function runStep(f: Routine, precision: Precision, step: Value, factors: PlaneAccess, slots: Value): void {
  const { read, write } = slotsIn(f, precision);
  const [kind, start, end, period, firstFactor] = range(STEP_WORDS).map((word) =>
    f.load('i32', step, 4 * word),
  );
  const when = (wanted: number, visit: (slot: Value, inBlock: Value) => void): void =>
    f.if(kind.eq(wanted), () =>
      f.for(0, slots, period, (block) => f.for(start, end, (index) => visit(block.add(index), index))),
    );
  when(SWAP, (slot) => write(slot, read(slot).swapped));
  when(MULTIPLY, (slot, index) =>
    write(slot, read(slot).mul(splatComplex(f, precision, factors.at(firstFactor.add(index).shl(1))))),
  );
  for (const radix of [4, 8, ...PRIMES])
    when(radix, (slot) => {
      const legs = range(radix).map((leg) => slot.add(end.mul(leg)));
      for (const [leg, result] of butterfly(legs.map((each) => read(each))).entries())
        write(legs[leg], result);
    });
}

export function addGeneralPass(site: Site, pass: Pass): void {
  const { plan, precision } = site;
  const { lanes, bytes } = precision;
  const program = programOf(pass);
  const packed = pack(program.steps);
  const tables = [
    plan.table('S32', packed.words),
    plan.table('S32', program.order),
    tableOf(site, packed.factors),
    pass.factors ? longTableOf(site, pass.length, pass.factors) : tableOf(site, new Float64Array()),
  ];
  const lines = (pass.inner * pass.length) / pass.radix;
  const options = {
    work: workOf(pass, program.slots),
    workspace: groupBytes(program.slots),
    multiple: lanes,
  };
  plan.split(lines * pass.outer, options, (f, start, end) => {
    const [from, to, steps, order, factors, firstFactors] = [site.from, site.to, ...tables].map((plane) =>
      f.plane(plane),
    );
    const [across, settled, inner, radix, slots, words] = [
      lines,
      pass.inner * pass.done,
      pass.inner,
      pass.radix,
      program.slots,
      packed.words.length,
    ].map((count) => f.argument(count));
    const hasFactors = f.argument(Number(pass.factors !== undefined));
    // The inverse transform is the forward one, with real and imaginary parts exchanged before and after.
    const swap = f.argument(pass.sign > 0 ? 16 : 0);
    const scale = f.floatArgument(precision.scalar, pass.scale);
    f.reuse(`transform ${precision.element}`, () => {
      const { read, write } = slotsIn(f, precision);
      f.for(start, end, lanes, (first) => {
        // Lanes past the last line repeat it.
        const own = range(lanes).map((lane) => first.add(lane).min(end.sub(1)));
        const stream = ({ address }: PlaneAccess, step: Value, startOf: (line: Value) => Value) => {
          const starts = own.map((line) => address.add(startOf(line).mul(2 * bytes)));
          return (index: Value): Value[] => {
            const offset = index.mul(step).mul(2 * bytes);
            return starts.map((each) => each.add(offset));
          };
        };
        const blocked = (size: Value) => (line: Value) =>
          line.add(line.sub(line.rem(size)).mul(radix.sub(1)));
        const [source, target] = [
          stream(from, across, blocked(across)),
          stream(to, settled, blocked(settled)),
        ];
        const factorsAt = stream(firstFactors, across.div(inner), (line) => line.rem(across).div(inner));
        f.for(0, radix, (k) => {
          const value = loadComplex(f, precision, source(k));
          f.if(
            hasFactors,
            () => write(k, value.mul(loadComplex(f, precision, factorsAt(k))), swap),
            () => write(k, value, swap),
          );
        });
        f.fill(f.workspace.add(radix.mul(SLOT_BYTES)), 0, slots.sub(radix).mul(SLOT_BYTES));
        f.for(0, words, STEP_WORDS, (word) => runStep(f, precision, steps.at(word), factors, slots));
        f.for(0, radix, (k) => storeComplex(f, target(k), read(order.get(k), swap).scale(scale)));
      });
    });
  });
}
