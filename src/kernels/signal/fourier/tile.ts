// Each lane of a vector works on a line of its own, so butterflies need no shuffles. The lines are read into the
// thread's workspace, transformed there by decimation in frequency, and written out in order.
import { range } from '../../../base/checks.js';
import { atOnce, inSlices, SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { product } from '../../../data/tensor.js';
import type { Loops } from '../../../nodes/loops.js';
import { Complex, loadComplex, splatComplex, storeComplex } from '../complex.js';
import type { Precision } from '../types.js';
import { butterfly } from './butterfly.js';
import type { Pass } from './plan.js';
import { roots } from './tables.js';

/** What a step needs to become code: the planes that it reads and writes among them. */
export interface Site {
  readonly plan: Loops;
  readonly precision: Precision;
  readonly from: Plane;
  readonly to: Plane;
}

/** A vector of real parts and one of imaginary parts. */
export const SLOT_BYTES = 32;
const CACHE_LINE = 64;

/** The index of the result that decimation in frequency leaves at `slot`. */
export function digitsReversed(slot: number, stages: readonly number[]): number {
  let rest = slot;
  return stages.reduceRight((index, stage) => {
    const digit = rest % stage;
    rest = Math.floor(rest / stage);
    return index * stage + digit;
  }, 0);
}

/** The slot in which decimation in frequency leaves each result. */
export function orderOfResults(stages: readonly number[]): Int32Array {
  const backwards = stages.toReversed();
  return Int32Array.from(range(product(stages)), (index) => digitsReversed(index, backwards));
}

/** The extra line keeps groups from competing for the same cache sets. */
export const groupBytes = (slots: number): number => slots * SLOT_BYTES + CACHE_LINE;

export const tableOf = (
  { plan, precision: { element } }: Pick<Site, 'plan' | 'precision'>,
  values: Float64Array,
): Plane => plan.table(element, element === 'F32' ? Float32Array.from(values) : values);

/** A table of `count` complex numbers. A long one is left to the first run, which can be aborted and turns the event loop. */
export function longTableOf(
  site: Pick<Site, 'plan' | 'precision'>,
  count: number,
  make: () => Sliced<Float64Array>,
): Plane {
  if (count <= SLICE_ELEMENTS) return tableOf(site, atOnce(make()));
  const table = site.plan.scratch({ type: site.precision.element, width: 2 * count });
  let isFilled = false;
  site.plan.host(function* (): Sliced {
    if (isFilled) return;
    const values = yield* make();
    yield* inSlices(values.length, (start, end) => table.data.set(values.subarray(start, end), start));
    isFilled = true;
  });
  return table;
}

/** Gives number `index` of the lines of one group of a tile, or puts it. */
export interface Port {
  read(group: number, index: Value): Complex;
  write(group: number, index: Value, value: Complex): void;
  /** Whether the lines lie side by side where they are written. */
  readonly writesTogether: boolean;
}

const loadSlot = (f: Routine, { vector }: Precision, address: Value, offset: number): Complex =>
  new Complex(f.load(vector, address, offset), f.load(vector, address, offset + 16));

/** The factors of lines that lie side by side, as slots, in the order in which the tiles read them. */
function* inOrderOfUse(
  factors: Sliced<Float64Array>,
  radix: number,
  tile: number,
  lanes: number,
): Sliced<Float64Array> {
  const values = yield* factors;
  const ordered = new Float64Array(values.length);
  const across = values.length / (2 * radix);
  yield* inSlices(
    across,
    (start, end) => {
      for (let line = start; line < end; line++) {
        const [inTile, lane] = [line % tile, line % lanes];
        for (let index = 0; index < radix; index++) {
          const at = 2 * ((line - inTile) * radix + index * tile + inTile) - lane;
          ordered[at] = values[2 * (line + index * across)];
          ordered[at + lanes] = values[2 * (line + index * across) + 1];
        }
      }
    },
    Math.ceil(SLICE_ELEMENTS / radix),
  );
  return ordered;
}

/** The memory of the `tile` lines from `first` on. Lanes past the last line repeat it. */
export function portOf(f: Routine, site: Site, pass: Pass, first: Value, tile: number): Port {
  const { precision } = site;
  const { lanes, bytes } = precision;
  const { inner, length, outer, radix, done, sign, scale } = pass;
  const [across, settled] = [(inner * length) / radix, inner * done];
  const [width, run, depth, last] = [across, settled, inner, across * outer - 1].map((n) => f.argument(n));
  const stream = (plane: Plane, step: number, isAdjacent: boolean, start: (line: Value) => Value) => {
    const [base, stride] = [f.plane(plane).address, f.argument(2 * bytes * step)];
    const starts = range(isAdjacent ? 1 : tile).map((lane) =>
      base.add(start(first.add(lane).min(last)).mul(2 * bytes)),
    );
    return (group: number, index: Value): Value[] => {
      const offset = index.mul(stride);
      if (isAdjacent) return [starts[0].add(offset).add(group * SLOT_BYTES)];
      return starts.slice(group * lanes, (group + 1) * lanes).map((each) => each.add(offset));
    };
  };
  const blocked = (size: Value) => (line: Value) => line.add(line.sub(line.rem(size)).mul(radix - 1));
  const source = stream(site.from, across, across % tile === 0, blocked(width));
  const target = stream(site.to, settled, settled % tile === 0, blocked(run));
  const factorsFrom = (make: () => Sliced<Float64Array>): Port['read'] => {
    if (inner > 1 || across % tile !== 0) {
      const addresses = stream(longTableOf(site, length, make), length / radix, false, (line) =>
        line.rem(width).div(depth),
      );
      return (group, index) => loadComplex(f, precision, addresses(group, index));
    }
    const slots = f.plane(longTableOf(site, length, () => inOrderOfUse(make(), radix, tile, lanes))).address;
    const start = slots.add(first.rem(width).mul(2 * bytes * radix));
    return (group, index) =>
      loadSlot(f, precision, start.add(index.mul(2 * bytes * tile)), group * SLOT_BYTES);
  };
  const factors = pass.factors && factorsFrom(pass.factors);
  // The inverse transform is the forward one, with real and imaginary parts exchanged before and after.
  const directed = (value: Complex): Complex => (sign > 0 ? value.swapped : value);
  return {
    writesTogether: settled % tile === 0,
    read(group, index) {
      const value = loadComplex(f, precision, source(group, index));
      return directed(factors ? value.mul(factors(group, index)) : value);
    },
    write: (group, index, value) => storeComplex(f, target(group, index), directed(value.scale(scale))),
  };
}

/** The workspace of a thread, which holds the lines of a tile while they are transformed. */
export class Tile {
  readonly #groupBytes: number;

  constructor(
    readonly f: Routine,
    readonly site: Site,
    readonly stages: readonly number[],
    readonly groups: readonly number[],
  ) {
    this.#groupBytes = groupBytes(product(stages));
  }

  slot(index: Value): Value {
    return this.f.workspace.add(index.mul(SLOT_BYTES));
  }

  read(group: number, slot: Value, ahead = 0): Complex {
    return loadSlot(this.f, this.site.precision, slot, group * this.#groupBytes + ahead * SLOT_BYTES);
  }

  write(group: number, slot: Value, { re, im }: Complex, ahead = 0): void {
    const offset = group * this.#groupBytes + ahead * SLOT_BYTES;
    this.f.store(re.type, slot, re, offset);
    this.f.store(im.type, slot, im, offset + 16);
  }

  /** Visits the slots from `from` up to `to`, of each of `groups`. */
  each(
    from: number,
    to: number,
    visit: (group: number, slot: Value, index: Value) => void,
    groups = this.groups,
  ): void {
    this.f.for(from, to, (index) => {
      for (const group of groups) visit(group, this.slot(index), index);
    });
  }

  /** Writes the results in their order. Lines that lie apart go a few at a time, or they would evict each other. */
  copyOut(port: Port): void {
    const { f, site, stages, groups } = this;
    const order = orderOfResults(stages);
    const slots = f.plane(site.plan.table('S32', order));
    const copy = (group: number, _: Value, index: Value): void =>
      port.write(group, index, this.read(group, this.slot(slots.get(index))));
    for (const together of port.writesTogether ? [groups] : groups.map((group) => [group]))
      this.each(0, order.length, copy, together);
  }

  /** Gives the number at an index of `values`, in every lane. */
  table(values: Float64Array): (index: Value) => Complex {
    const { f, site } = this;
    const { address } = f.plane(tableOf(site, values));
    return (index) => splatComplex(f, site.precision, address.add(index.mul(2 * site.precision.bytes)));
  }

  /**
   * One stage of butterflies. With a `port`, the first stage reads memory and the last writes it. Backwards, it
   * is a stage of the inverse transform by decimation in time, which takes the order that the forward one leaves.
   */
  stage(index: number, { port, isBackwards }: { port?: Port; isBackwards?: boolean }): void {
    const { f, site, stages, groups } = this;
    const [radix, stage, span] = [product(stages), stages[index], product(stages.slice(index + 1))];
    const [source, target] = [0, stages.length - 1].map((end) => (index === end ? port : undefined));
    const turns = (at: number): number => (-Math.floor(at / stage) * (at % stage)) / (span * stage);
    const twiddles =
      span > 1 ? f.plane(tableOf(site, atOnce(roots(span * stage, turns)))).address : undefined;
    const starts = range(target ? radix / stage : 0).map((at) => digitsReversed(at * stage, stages));
    const order = f.plane(site.plan.table('S32', Int32Array.from(starts)));
    const addButterfly = (group: number, block: Value, j: Value): void => {
      const slot = this.slot(block.mul(span * stage).add(j));
      const entry = twiddles?.add(j.mul(2 * site.precision.bytes * stage));
      const twiddled = (value: Complex, leg: number): Complex =>
        entry && leg > 0
          ? value.mul(splatComplex(f, site.precision, entry, 2 * site.precision.bytes * leg))
          : value;
      const legs = range(stage).map(
        (leg) => source?.read(group, j.add(leg * span)) ?? this.read(group, slot, leg * span),
      );
      const results = butterfly(isBackwards ? legs.map((value, leg) => twiddled(value.swapped, leg)) : legs);
      const first = target && order.get(block);
      results.forEach((result, leg) => {
        if (target && first) target.write(group, first.add((leg * radix) / stage), result);
        else this.write(group, slot, isBackwards ? result.swapped : twiddled(result, leg), leg * span);
      });
    };
    // One group at a time fits the nearest cache.
    for (const group of groups)
      f.for(0, radix / (span * stage), (block) => f.for(0, span, (j) => addButterfly(group, block, j)));
  }
}
