// The sum, least or greatest of a run of a row or a column, at a cost that barely depends on its length. Each method
// prepares rows of the workspace before the loop of its pass, and leaves a few operations for each vector inside it.

import { range } from '../../base/checks.js';
import { within } from '../../compiler/ranges.js';
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import {
  type Argument,
  add,
  assign,
  both,
  type Code,
  choose,
  code,
  floatBits,
  less,
  max,
  min,
  mul,
  repeat,
  sub,
  when,
} from './code.js';
import { pickBytes, shapeOf, signOf, splat, widen } from './lanes.js';
import { countUp, loadVector, loadWidened, storeVector, type WindowSite } from './window-loops.js';

const ZERO = splat(32, 0);

/** How many overlapping runs make up the next longer one. */
const RADIX = 4;

/** A vector moved towards its last lane, with zeros behind it. */
const shiftBytes = (vector: Code, count: number): Code =>
  pickBytes(
    vector,
    range(16).map((byte) => byte - count),
  );

class Slide {
  /** The statements that come before the loop. */
  readonly block: Code[] = [];
  /** The pixels of the run, and the offset of the first. */
  readonly length: Code;
  readonly first: Code;
  /** The bytes of an element of the result, and the numbers of the vectors that sixteen fill. */
  readonly bytes: number;
  readonly parts: number[];

  constructor(readonly site: WindowSite) {
    this.length = site.argument('length', ({ taps }) => taps.length);
    this.first = site.argument('first', ({ taps: [{ dx, dy }] }) => dx + dy);
    this.bytes = site.lane.bits / 8;
    this.parts = range(this.bytes);
  }

  /** Keeps a sum for each column. A row is added as it enters the run, and subtracted as it leaves. */
  runningSum(): Code[] {
    const { site, block, first, length } = this;
    const { rows, source, lane } = site;
    const sums = site.workRow(0, block);
    const start: Code[] = [];
    this.#eachVector(start, 0, (x, inner) => this.#put(inner, sums, x, () => ZERO));
    countUp(rows, start, [sub(first, 1), sub(add(first, length), 1), 1], (dy, outer) => {
      const row = site.row(dy, outer);
      this.#eachVector(outer, 0, (x, inner) => {
        const from = this.#local(add(row, mul(x, source.bits / 8)), inner);
        this.#put(inner, sums, x, (part, to) =>
          this.#combine(loadVector(to, part * 16), loadWidened(from, source, lane.bits, part)),
        );
      });
    });
    block.push(when(this.#isFirstRow(), start));
    const [leaving, entering] = [sub(first, 1), sub(add(first, length), 1)].map((dy) =>
      rows.at(site.row(dy, block), source.bits / 8),
    );
    const at = rows.at(sums, this.bytes);
    return this.parts.map((part) => {
      const [gained, lost] = [entering, leaving].map((row) => loadWidened(row, source, lane.bits, part));
      const change = code(`${shapeOf(lane.bits)}.sub`, gained, lost);
      return this.#keep(at, part, this.#combine(loadVector(at, part * 16), change));
    });
  }

  /**
   * The method of van Herk, Gil and Werman. The rows are cut into blocks as long as the run, which is then the end of one
   * block and the start of the next. Blocks are counted from the top of the image, so floats do not depend on the strips.
   */
  blocks(): Code[] {
    const { site, block, first, length, bytes } = this;
    const { rows } = site;
    const merge = (inner: Code[], to: Code, a: Code, b: Code): void =>
      this.#eachVector(inner, 0, (x, body) => {
        const from = [a, b].map((row) => this.#local(add(row, mul(x, bytes)), body));
        this.#put(body, to, x, (part) =>
          this.#combine(loadVector(from[0], part * 16), loadVector(from[1], part * 16)),
        );
      });
    const phase = this.#local(code('i32.rem_u', add(site.y, length), length));
    // Row i of the ring has the rows from i to the end of the block. The last two have none, and the next block so far.
    const [empty, next] = [length, add(length, 1)].map((slot) => site.workRow(slot, block));
    const start: Code[] = [];
    this.#eachVector(start, 0, (x, inner) => {
      for (const row of [empty, next]) this.#put(inner, row, x, () => this.#identity());
    });
    countUp(rows, start, [0, sub(length, phase), 1], (count, inner) => {
      const slot = this.#local(sub(sub(length, 1), count), inner);
      const row = site.row(add(first, sub(slot, phase)), inner);
      merge(inner, site.workRow(slot, inner), site.workRow(add(slot, 1), inner), row);
    });
    countUp(rows, start, [add(first, sub(length, phase)), sub(add(first, length), 1), 1], (dy, inner) =>
      merge(inner, next, next, site.row(dy, inner)),
    );
    block.push(when(code('i32.or', this.#isFirstRow(), less(phase, 1)), start));
    const entering = this.#local(choose(phase, site.row(sub(add(first, length), 1), block), empty));
    const [head, tail, fresh] = [site.workRow(phase, block), next, entering].map((row) =>
      rows.at(row, bytes),
    );
    return this.parts.map((part) => {
      const grown = this.#combine(loadVector(tail, part * 16), loadVector(fresh, part * 16));
      return this.#combine(loadVector(head, part * 16), this.#keep(tail, part, grown));
    });
  }

  /** Sums each channel of the row from its left end on. A run is the difference of two such sums, even if they wrap. */
  prefixSums(): Code[] {
    const { site, block, length, bytes } = this;
    const { rows, source, lane } = site;
    const { channels } = rows.layout.stage;
    const pitch = channels * bytes;
    const [row, sums] = [this.#rowStart(), site.workRow(0, block)];
    const carry = rows.target.local('v128', ZERO, block);
    const lastPixel = range(16).map((byte) => 16 - pitch + (byte % pitch));
    block.push(storeVector(sub(sums, 16), ZERO));
    this.#eachVector(block, sub(length, 1), (x, inner) => {
      const from = this.#local(add(row, mul(x, source.bits / 8)), inner);
      this.#put(inner, sums, x, (part) => {
        let sum = rows.target.local('v128', loadWidened(from, source, lane.bits, part), inner);
        for (let shift = pitch; shift < 16; shift *= 2)
          sum = rows.target.local('v128', this.#combine(sum, shiftBytes(sum, shift)), inner);
        inner.push(assign(carry, this.#combine(sum, pitch === 16 ? carry : pickBytes(carry, lastPixel))));
        return carry;
      });
    });
    const [before, last] = [-pitch, mul(sub(length, 1), pitch)].map((offset) =>
      rows.at(this.#local(add(sums, offset)), bytes),
    );
    return this.parts.map((part) =>
      code(`${shapeOf(lane.bits)}.sub`, loadVector(last, part * 16), loadVector(before, part * 16)),
    );
  }

  /**
   * Prefix sums in 32 bits of one channel of small 16-bit values. Each is the sum four columns to its left and the four
   * pixels between, which are added in the narrow lanes.
   */
  prefixSumsByFours(): Code[] {
    const { site, block, length } = this;
    const { rows, source } = site;
    const [row, sums] = [this.#rowStart(), site.workRow(0, block)];
    const head = rows.target.local('v128', loadWidened(row, source, 32, 0), block);
    const moved = [4, 8, 12].map((shift) => shiftBytes(head, shift));
    const carry = rows.target.local(
      'v128',
      moved.reduce((a, b) => this.#combine(a, b)),
      block,
    );
    block.push(storeVector(sums, carry));
    this.#eachVector(block, sub(length, 1), (x, inner) => {
      const from = this.#local(add(row, mul(x, 2)), inner);
      const to = this.#local(add(sums, mul(x, 4)), inner);
      for (const half of [0, 1]) {
        const pixels = range(4).map((column) => loadVector(from, 16 * half + 2 * column));
        const fours = rows.target.local(
          'v128',
          pixels.reduce((a, b) => code('i16x8.add', a, b)),
          inner,
        );
        for (const quarter of [0, 1]) {
          inner.push(assign(carry, this.#combine(carry, widen(fours, source, quarter))));
          inner.push(storeVector(to, carry, 16 * (2 * half + quarter + 1)));
        }
      }
    });
    const [before, after] = [0, mul(length, 4)].map((offset) => rows.at(this.#local(add(sums, offset)), 4));
    return this.parts.map((part) =>
      code('i32x4.sub', loadVector(after, part * 16), loadVector(before, part * 16)),
    );
  }

  /** The extremes of runs of 4, 16, 64… pixels, each from the one before. Four of the longest, which may overlap, cover the run. */
  overlappingRuns(): Code[] {
    const { site, block, length, bytes } = this;
    const { rows } = site;
    const pitch = rows.layout.stage.channels * bytes;
    const [row, work, covered] = [this.#rowStart(), site.workRow(0, block), this.#local(1)];
    const startsOf = (inner: Code[]): Code[] =>
      range(RADIX).map((index) =>
        this.#local(add(row, mul(min(mul(covered, index), sub(length, covered)), pitch)), inner),
      );
    const extreme = (addresses: Code[], part: number): Code => {
      const [a, b, c, d] = addresses.map((address) => loadVector(address, part * 16));
      return this.#combine(this.#combine(a, b), this.#combine(c, d));
    };
    const round: Code[] = [];
    const starts = startsOf(round);
    round.push(assign(covered, mul(covered, RADIX)));
    this.#eachVector(round, sub(length, covered), (x, inner) => {
      const addresses = starts.map((start) => this.#local(add(start, mul(x, bytes)), inner));
      this.#put(inner, work, x, (part) => extreme(addresses, part));
    });
    const isShort = less(mul(covered, RADIX), length);
    block.push(when(isShort, [repeat([...round, assign(row, work)], isShort)]));
    const addresses = startsOf(block).map((start) => rows.at(start, bytes));
    return this.parts.map((part) => extreme(addresses, part));
  }

  /** Floats are never subtracted, which would spread their errors and NaN. The run is cut into runs of powers of two. */
  binaryRuns(): Code[] {
    const { site, block, length, bytes } = this;
    const { rows } = site;
    const pitch = rows.layout.stage.channels * bytes;
    const [work, sums] = [0, 1].map((slot) => site.workRow(slot, block));
    const [row, covered] = [this.#rowStart(), this.#local(1)];
    const sumOf = (inner: Code[], extra: Argument, to: Code, a: Code, b: Code): void => {
      const second = this.#local(b, inner);
      this.#eachVector(inner, extra, (x, body) => {
        const from = [a, second].map((start) => this.#local(add(start, mul(x, bytes)), body));
        this.#put(body, to, x, (part) =>
          this.#combine(loadVector(from[0], part * 16), loadVector(from[1], part * 16)),
        );
      });
    };
    this.#eachVector(block, 0, (x, inner) => this.#put(inner, sums, x, () => this.#identity()));
    const [take, double]: Code[][] = [[], []];
    sumOf(take, 0, sums, sums, add(row, mul(both(length, sub(covered, 1)), pitch)));
    sumOf(double, sub(length, mul(covered, 2)), work, row, add(row, mul(covered, pitch)));
    const round = [
      when(both(length, covered), take),
      when(code('i32.le_s', mul(covered, 2), length), double),
      assign(row, work),
      assign(covered, mul(covered, 2)),
    ];
    block.push(repeat(round, code('i32.le_s', covered, length)));
    return this.parts.map((part) => loadVector(rows.at(sums, bytes), part * 16));
  }

  #local(value: Argument, block = this.block): Code {
    return this.site.rows.target.local('i32', value, block);
  }

  /** The address of the first pixel of the run of column 0. */
  #rowStart(): Code {
    const { rows, source } = this.site;
    const pitch = (rows.layout.stage.channels * source.bits) / 8;
    return this.#local(add(this.site.row(0, this.block), mul(this.first, pitch)));
  }

  /** Whether the pass has not been called for the row above in this strip. */
  #isFirstRow(): Code {
    const { rows, y } = this.site;
    const start = sub(
      rows.target.parameters[3],
      rows.argument('lead', ({ lead }) => lead),
    );
    return code('i32.le_s', y, max(start, 0));
  }

  #combine(a: Code, b: Code): Code {
    const { window, lane, term } = this.site;
    const op = window.kind === 'sum' ? 'add' : window.kind;
    if (term.type === 'float') return code(`f32x4.${op}`, a, b);
    return code(`${shapeOf(lane.bits)}.${op}${op === 'add' ? '' : `_${signOf(lane)}`}`, a, b);
  }

  #identity(): Code {
    const { window, lane, term } = this.site;
    const { least, most } = term.type === 'float' ? term : lane;
    const value = window.kind === 'sum' ? -0 : window.kind === 'min' ? most : least;
    return splat(lane.bits, term.type === 'float' ? floatBits(value) : value);
  }

  /** A loop over the elements of a row and of `extra` pixels more, sixteen at a time. */
  #eachVector(block: Code[], extra: Argument, body: (x: Code, inner: Code[]) => void): void {
    const { rows } = this.site;
    countUp(rows, block, [0, add(rows.width, mul(extra, rows.layout.stage.channels)), VECTOR_PIXELS], body);
  }

  /** Stores sixteen elements at column `x` of a row of the workspace. */
  #put(block: Code[], row: Code, x: Code, vector: (part: number, address: Code) => Code): void {
    const address = this.#local(add(row, mul(x, this.bytes)), block);
    for (const part of this.parts) block.push(storeVector(address, vector(part, address), part * 16));
  }

  /** Stores a vector from inside the loop of the pass, for the next row, and gives it. */
  #keep(address: Code, part: number, value: Code): Code {
    const { target, loop } = this.site.rows;
    const vector = target.local('v128', value, loop);
    loop.push(storeVector(address, vector, part * 16));
    return vector;
  }
}

/** Adds a sliding window to a pass, and gives the vectors of its result. The pass must be called for each row in turn. */
export function slide(site: WindowSite): Code[] {
  const { rows, window, term } = site;
  const method = new Slide(site);
  const isExactSum = window.kind === 'sum' && term.type === 'int';
  const { pixels, source, lane } = site;
  const fitFours =
    source.bits === 16 &&
    lane.bits === 32 &&
    within({ least: 4 * pixels.least, most: 4 * pixels.most }, source);
  const prefix = fitFours && rows.layout.stage.channels === 1 ? 'prefixSumsByFours' : 'prefixSums';
  const across = isExactSum ? prefix : window.kind === 'sum' ? 'binaryRuns' : 'overlappingRuns';
  const parts = method[window.axis === 'x' ? across : isExactSum ? 'runningSum' : 'blocks']();
  rows.target.body.push(...method.block);
  return parts.map((part) => rows.target.local('v128', part, rows.loop));
}
