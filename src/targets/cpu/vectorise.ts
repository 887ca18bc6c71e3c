// Instruction selection: turns terms into SIMD code for sixteen pixels at a time.
// Each vector is computed once, and what is the same along a row is hoisted out of the loop.

import { range } from '../../base/checks.js';
import { laneOf, within } from '../../compiler/ranges.js';
import {
  bitsOf,
  constantOf,
  integer,
  type Operator,
  type Term,
  termsOf,
  VARIABLES,
} from '../../compiler/term.js';
import { loopTerms, windowOf } from '../../compiler/window.js';
import {
  absoluteDifference,
  divide,
  firstLane,
  q15Factors,
  quotientInHighBytes,
  type Recipe,
  roundedSqrt,
  saturate,
  shortProducts,
  toFloat,
  toInteger,
  type Vectors,
} from './arithmetic.js';
import { type Argument, assign, type Code, code, when } from './code.js';
import { compareFloats, compareIntegers } from './compare.js';
import { fold, type StepWriter, type Variables } from './fold.js';
import { gather } from './gather.js';
import { commonLane, narrow, pickBytes, shapeOf, signOf, splat, storageLane, widen, zip } from './lanes.js';
import { channelPair, columnRecipe, isChannelOfWord, leafRecipe, neighbourSums } from './loads.js';
import type { Rows } from './rows.js';
import { slide } from './slide.js';
import { WindowSite } from './window-loops.js';

const FLOAT_INSTRUCTIONS: Partial<Record<Operator, string>> = { round: 'nearest', less: 'lt', equal: 'eq' };

/**
 * Generates the vectors of terms, for sixteen pixels at a time. A term is computed in the narrowest
 * lanes that its range allows, and then widened or narrowed for whoever wants it. Lanes narrower than
 * its range hold its low bits, which is all that sums, products and wrapping need.
 */
export class Vectoriser implements Vectors {
  readonly #done: Map<string, Code>;
  readonly #natural = new Map<Term, number>();
  readonly #compared = new Map<Term, number>();

  constructor(
    readonly rows: Rows,
    /** The terms whose values have been computed already, and the rings that hold them. */
    readonly columns: ReadonlyMap<Term, number>,
    /** In a step of a window: the values of its variables, and the vectoriser of the pass. */
    readonly step?: { readonly variables: Variables; readonly outer: Vectoriser },
  ) {
    this.#done = new Map(step ? step.outer.#done : []);
  }

  of(term: Term, bits: number, part: number): Code {
    const index = term.varies ? part : 0;
    return this.once(`${term.id} ${bits} ${index}`, term, () => this.#resized(term, bits, index));
  }

  once(key: string, like: Pick<Term, 'varies'>, make: () => Code): Code {
    const vector = this.#done.get(key) ?? this.name(make(), like);
    this.#done.set(key, vector);
    return vector;
  }

  name(value: Code, { varies }: Pick<Term, 'varies'>): Code {
    const { target, loop } = this.rows;
    return value.op === 'local.get' ? value : target.local('v128', value, varies ? loop : target.body);
  }

  pair(terms: readonly Term[], part: number): Code {
    const varies = terms.some((term) => term.varies);
    const zipped = (): Code =>
      zip(this.of(terms[0], 16, part >> 1), this.of(terms[1], 16, part >> 1), 16, part % 2);
    const key = `pair ${terms.map(({ id }) => id)} ${varies ? part : 0}`;
    return this.once(key, { varies }, () => channelPair(this.rows, this, terms, part) ?? zipped());
  }

  #resized(term: Term, bits: number, part: number): Code {
    const recipe = this.#recipe(term, bits);
    if (recipe.bits === bits) return recipe.emit(part);
    if (recipe.bits > bits)
      return narrow(this.of(term, bits * 2, part * 2), this.of(term, bits * 2, part * 2 + 1), bits, term);
    return widen(this.of(term, bits / 2, part >> 1), laneOf(bits / 2, term.least < 0), part % 2);
  }

  /** `op` on the term's arguments, all in lanes of `bits`. */
  #plain(op: string, args: readonly Term[], bits: number): Recipe {
    return { bits, emit: (part) => code(op, ...args.map((arg) => this.of(arg, bits, part))) };
  }

  #recipe(term: Term, wanted: number): Recipe {
    const { op, args } = term;
    const [a] = args;
    const own = Math.min(wanted, this.naturalBits(term));
    const ring = this.columns.get(term);
    if (ring !== undefined) return columnRecipe(this.rows, this, ring, term, wanted);
    switch (op) {
      case 'constant':
        return {
          bits: wanted,
          emit: () => splat(wanted, bitsOf(term.value, term.type)),
        };
      case 'argument':
      case 'x':
      case 'y':
      case 'load':
      case 'tap':
      case 'uniform':
        return leafRecipe(this.rows, this, term, wanted);
      case 'window':
        return { bits: storageLane(term).bits, emit: (part) => this.#window(term, part) };
      case 'variable':
        return this.step?.variables(VARIABLES[term.index], wanted) as Recipe;
      case 'gather':
        return gather(this.rows, this, term, wanted);
      case 'interleave':
        return this.#interleave(term, own);
      case 'oddRow':
      case 'secondRow':
      case 'assumed':
      case 'opaque':
        throw new Error(`${op} is settled before code is generated.`);
      case 'select':
        return this.#select(term, Math.max(own, Math.min(wanted, this.#comparedBits(a))));
      case 'seldom':
        return term.varies ? this.#seldom(term) : this.#select(term, own);
      case 'toFloat':
        return { bits: 32, emit: (part) => toFloat(this, a, part) };
      case 'toInt':
        return toInteger(this, term, wanted);
      case 'toBits':
      case 'fromBits':
        return { bits: 32, emit: (part) => this.of(a, 32, part) };
      case 'wrap':
        return { bits: own, emit: (part) => this.of(a, own, part) };
    }
    // V8 would make the mask anew each time.
    if (a.type === 'float' && op === 'abs') return this.#plain('v128.and', [a, integer(2 ** 31 - 1)], 32);
    if (a.type === 'float' && (op === 'min' || op === 'max')) return compareFloats(this, term);
    if (a.type === 'float') return this.#plain(`f32x4.${FLOAT_INSTRUCTIONS[op] ?? op}`, args, 32);
    switch (op) {
      case 'add':
      case 'sub':
      case 'mul': {
        const bits = op === 'mul' ? Math.max(own, 16) : own;
        return (
          (bits === 16 && neighbourSums(this.rows, this, term)) ||
          (bits === 32 && shortProducts(this, term)) ||
          this.#plain(`${shapeOf(bits)}.${op}`, args, bits)
        );
      }
      case 'and':
      case 'or':
      case 'xor':
        return this.#plain(
          `v128.${op}`,
          args,
          term.type === 'bool' ? Math.min(wanted, this.#comparedBits(term)) : own,
        );
      case 'shl':
      case 'shr': {
        const factors = q15Factors(term);
        return factors ? this.#plain('i16x8.q15mulr_sat_s', factors, 16) : this.#shift(term, own);
      }
      case 'min':
      case 'max': {
        const lane = commonLane(args, own);
        return (
          saturate(this, term) ?? this.#plain(`${shapeOf(lane.bits)}.${op}_${signOf(lane)}`, args, lane.bits)
        );
      }
      case 'abs':
        return (
          absoluteDifference(this, term) ??
          this.#plain(`${shapeOf(commonLane(args).bits)}.abs`, args, commonLane(args).bits)
        );
      case 'less':
      case 'equal':
        return compareIntegers(this, term, wanted);
      case 'div':
        return divide(this, term);
      case 'roundedSqrt':
        return roundedSqrt(this, term);
      case 'floor':
      case 'round':
      case 'trunc':
      case 'sqrt':
        throw new Error(`${op} takes only floats.`);
    }
  }

  naturalBits(term: Term): number {
    let bits = this.#natural.get(term);
    if (bits === undefined) {
      const isComputed = term.varies && !this.columns.has(term);
      bits = Math.max(storageLane(term).bits, isComputed ? this.#operandBits(term) : 8);
      this.#natural.set(term, bits);
    }
    return bits;
  }

  #operandBits(term: Term): number {
    const { op, args, type } = term;
    if (op === 'load' || op === 'tap') return term.stepX === 2 ? 16 : 8;
    if (op === 'toInt' || op === 'roundedSqrt') return 32;
    // Products of the channels of four-byte pixels are taken where the pixels lie.
    if (op === 'mul' && !args[1].varies && isChannelOfWord(this.rows, args[0])) return 32;
    if (op === 'mul' || op === 'shl' || q15Factors(term)) return 16;
    if (op === 'shr' || op === 'div') return Math.max(16, ...args.map((arg) => storageLane(arg).bits));
    const isOwn =
      op === 'gather' || op === 'window' || op === 'wrap' || op === 'interleave' || type !== 'int';
    if (isOwn || ((op === 'min' || op === 'max') && saturate(this, term))) return 8;
    return Math.max(8, ...args.map((arg) => (arg.varies ? this.naturalBits(arg) : 8)));
  }

  /** The widest lanes among the comparisons that a condition is made of. */
  #comparedBits(condition: Term): number {
    const { op, args } = condition;
    let bits = this.#compared.get(condition);
    if (bits === undefined) {
      if (op === 'less' || op === 'equal') bits = args[0].type === 'float' ? 32 : commonLane(args).bits;
      else bits = op === 'interleave' ? 8 : Math.max(8, ...args.map((arg) => this.#comparedBits(arg)));
      this.#compared.set(condition, bits);
    }
    return bits;
  }

  #interleave(term: Term, own: number): Recipe {
    const [even, odd] = term.args;
    const quotient = own === 8 && quotientInHighBytes(this, odd);
    if (quotient && even.least >= 0 && even.most <= 255) {
      const emit = (): Code =>
        code('v128.or', this.of(even, 16, 0), code('v128.and', quotient(0), splat(16, 0xff00)));
      return { bits: 8, emit };
    }
    if (own === 8 && term.args.some(({ op }) => op !== 'load')) {
      // Eight pixels of each fill one vector of 16-bit lanes. As bytes they would be computed for sixteen.
      const picks = range(16).map((byte) => (byte >> 1) + (byte % 2) * 8);
      return {
        bits: 8,
        emit: () => pickBytes(narrow(this.of(even, 16, 0), this.of(odd, 16, 0), 8, term), picks),
      };
    }
    return {
      bits: own,
      emit: (part) => zip(this.of(even, own, part >> 1), this.of(odd, own, part >> 1), own, part % 2),
    };
  }

  #select({ type, args: [condition, a, b] }: Term, bits: number): Recipe {
    if (type === 'float' && condition.op === 'less') {
      const [lesser, greater] = condition.args;
      if (a === lesser && b === greater) return this.#plain('f32x4.pmin', [b, a], bits);
      if (a === greater && b === lesser) return this.#plain('f32x4.pmax', [b, a], bits);
    }
    if (type === 'bool' || !Object.is(constantOf(b), 0))
      return this.#plain('v128.bitselect', [a, b, condition], bits);
    const isAllOnes = type === 'int' && constantOf(a) === 2 ** bits - 1;
    return isAllOnes
      ? { bits, emit: (part) => this.of(condition, bits, part) }
      : this.#plain('v128.and', [condition, a], bits);
  }

  #seldom(term: Term): Recipe {
    const { target, loop } = this.rows;
    const { bits } = storageLane(term);
    const key = (part: number): string => `seldom ${term.id} ${part}`;
    const branch = (): void => {
      const isNeeded = code('v128.any_true', this.of(term.args[0], 8, 0));
      const results = range(bits / 8).map((part) =>
        target.local('v128', this.of(term.args[2], bits, part), loop),
      );
      this.#slideUnder(term.args);
      const start = loop.length;
      const { emit } = this.#select(term, bits);
      for (const [part, result] of results.entries()) loop.push(assign(result, emit(part)));
      loop.push(when(isNeeded, this.rows.takeBranch(start, this.#done)));
      for (const [part, result] of results.entries()) this.#done.set(key(part), result);
    };
    const emit = (part: number): Code => {
      if (!this.#done.has(key(part))) branch();
      return this.#done.get(key(part)) as Code;
    };
    return { bits, emit };
  }

  #window(term: Term, part: number): Code {
    const key = (index: number): string => `window ${term.id} ${index}`;
    const known = this.#done.get(key(part));
    if (known) return known;
    const site = new WindowSite(this.rows, term);
    for (const inner of termsOf(term.args)) if (inner.op === 'window') this.#window(inner, 0);
    // What is the same for every tap is computed before the loop over them.
    const inLoop = loopTerms([term.args[2]]);
    for (const arg of [...inLoop].flatMap(({ args }) => args)) {
      const { bits } = storageLane(arg);
      if (!inLoop.has(arg) && arg.varies && arg.type !== 'bool')
        for (const part of range(bits / 8)) this.of(arg, bits, part);
    }
    const parts = site.window.kind === 'fold' ? fold(site, this.#writeStep) : slide(site);
    for (const [index, vector] of parts.entries()) this.#done.set(key(index), vector);
    return parts[part];
  }

  /** A sliding window must see every vector exactly once, so none is left to a branch. */
  #slideUnder(roots: readonly Term[]): void {
    for (const term of termsOf(roots))
      if (term.op === 'window' && windowOf(term, this.rows.layout.stage.windows).kind !== 'fold')
        this.#window(term, 0);
  }

  readonly #writeStep: StepWriter = (step, variables, bits) => {
    const { rows } = this;
    const inner = new Vectoriser(rows, this.columns, { variables, outer: this });
    const start = rows.loop.length;
    const parts = range(bits / 8).map((part) => inner.of(step, bits, part));
    return { parts, body: rows.takeBranch(start, inner.#done) };
  };

  #shift({ op, args: [value, count] }: Term, own: number): Recipe {
    // x86 shifts no bytes, and WebAssembly takes the count modulo the width.
    const least = count.most >= 16 ? 32 : 16;
    const bits = op === 'shl' ? Math.max(own, least) : commonLane([value], least).bits;
    const name = op === 'shl' ? op : `shr_${within(value, laneOf(bits, false)) ? 'u' : 's'}`;
    const amount = (): Argument => constantOf(count) ?? firstLane(this.of(count, 32, 0));
    return { bits, emit: (part) => code(`${shapeOf(bits)}.${name}`, this.of(value, bits, part), amount()) };
  }
}
