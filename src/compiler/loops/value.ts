// A typed scalar or vector in a routine.
// Each method picks the WebAssembly instruction that suits the type.
import { range } from '../../base/checks.js';
import { assign, type Code, code, instruction } from '../wasm.js';
import { traitsOf, type ValueType, vectorType } from './types.js';

/** A number becomes a constant of the other operand's type, and a scalar that meets a vector is spread over it. */
export type Operand = Value | number;

/** Where the instructions of values go. */
export interface Emitter {
  emit(statement: Code): void;
  /** Computes `expression` here and now, into a new local. */
  name(type: ValueType, expression: Code): Value;
  /** `operand` as a value of `type`. */
  of(type: ValueType, operand: Operand): Value;
}

/**
 * A scalar or a vector in generated code. Each method adds its instruction where the routine now stands, so
 * the code runs in the order written. Integers wrap. A comparison gives 0 or 1, or for vectors a mask.
 */
export class Value {
  constructor(
    readonly emitter: Emitter,
    readonly type: ValueType,
    readonly code: Code,
  ) {}

  add(other: Operand): Value {
    return this.#apply('add', other);
  }

  sub(other: Operand): Value {
    return this.#apply('sub', other);
  }

  mul(other: Operand): Value {
    return this.#apply('mul', other);
  }

  /** For floats and scalar integers. An integer divisor of 0 fails the run. */
  div(other: Operand): Value {
    return this.#signed('div', other);
  }

  rem(other: Operand): Value {
    return this.#signed('rem', other);
  }

  /** If either is NaN, this one. */
  min(other: Operand): Value {
    return this.#extreme('min', other);
  }

  max(other: Operand): Value {
    return this.#extreme('max', other);
  }

  clamp(least: Operand, most: Operand): Value {
    return this.max(least).min(most);
  }

  neg(): Value {
    return this.#isScalarInteger ? this.emitter.of(this.type, 0).sub(this) : this.#apply('neg');
  }

  abs(): Value {
    return this.#isScalarInteger ? this.max(this.neg()) : this.#apply('abs');
  }

  sqrt(): Value {
    return this.#apply('sqrt');
  }

  floor(): Value {
    return this.#apply('floor');
  }

  /** Halves go to the even neighbour. */
  round(): Value {
    return this.#apply('nearest');
  }

  and(other: Operand): Value {
    return this.#bitwise('and', other);
  }

  or(other: Operand): Value {
    return this.#bitwise('or', other);
  }

  xor(other: Operand): Value {
    return this.#bitwise('xor', other);
  }

  /** The opposite of a condition or a mask. */
  not(): Value {
    return this.#isScalarInteger ? this.eq(0) : this.emitter.name(this.type, code('v128.not', this.code));
  }

  shl(count: Operand): Value {
    return this.#shift('shl', count);
  }

  shr(count: Operand): Value {
    return this.#shift(`shr${traitsOf(this.type).sign}`, count);
  }

  /** The number of set bits, of a scalar or of each byte. */
  popcount(): Value {
    return this.#apply('popcnt');
  }

  /** The index of the lowest set bit. */
  trailingZeros(): Value {
    return this.#apply('ctz');
  }

  eq(other: Operand): Value {
    return this.#compare('eq', other);
  }

  ne(other: Operand): Value {
    return this.#compare('ne', other);
  }

  lt(other: Operand): Value {
    return this.#compare(`lt${traitsOf(this.type).sign}`, other);
  }

  le(other: Operand): Value {
    return this.#compare(`le${traitsOf(this.type).sign}`, other);
  }

  gt(other: Operand): Value {
    return this.#compare(`gt${traitsOf(this.type).sign}`, other);
  }

  ge(other: Operand): Value {
    return this.#compare(`ge${traitsOf(this.type).sign}`, other);
  }

  /** `whenTrue` where this condition or mask holds, and `whenFalse` elsewhere. */
  select(whenTrue: Operand, whenFalse: Operand): Value {
    const { type } = [whenTrue, whenFalse].find((operand) => operand instanceof Value) ?? this;
    const [a, b] = [whenTrue, whenFalse].map((operand) => this.emitter.of(type, operand).code);
    return this.emitter.name(
      type,
      code(this.#isScalarInteger ? 'select' : 'v128.bitselect', a, b, this.code),
    );
  }

  /** The same bits as another type of the same size. */
  as(type: ValueType): Value {
    const [from, to] = [this.type, type].map((each) => traitsOf(each).local);
    return this.emitter.name(type, from === to ? this.code : code(`${to}.reinterpret_${from}`, this.code));
  }

  /** The same numbers as another type. Floats become integers towards zero, saturated. Between two and four lanes, the low two count. */
  to(type: ValueType): Value {
    const [from, to] = [this.type, type].map(traitsOf);
    if (from.prefix === to.prefix) return this.as(type);
    const low = from.lanes > to.lanes ? 'low_' : '';
    const zero = from.lanes < to.lanes ? '_zero' : '';
    const grows = from.bits < to.bits;
    const names = {
      ff: `${grows ? 'promote' : 'demote'}_${low}${from.prefix}`,
      fi: `trunc_sat_${from.prefix}${to.sign}`,
      if: `convert_${low}${from.prefix}${from.sign}`,
      ii: grows ? `extend_${low}${from.prefix}${from.sign}` : `wrap_${from.prefix}`,
    };
    const name = names[`${from.prefix[0]}${to.prefix[0]}` as keyof typeof names];
    return this.emitter.name(type, code(`${to.prefix}.${name}${zero}`, this.code));
  }

  /** The low (0) or high (1) half of its integer lanes, twice as wide. */
  widen(half: number): Value {
    return this.#wider(`extend_${half ? 'high' : 'low'}`);
  }

  /** The whole products of the low (0) or high (1) halves. */
  mulWidening(other: Operand, half: number): Value {
    return this.#wider(`extmul_${half ? 'high' : 'low'}`, other);
  }

  /** The sums of neighbouring lanes, twice as wide. */
  addPairs(): Value {
    return this.#wider('extadd_pairwise');
  }

  /** The sums of neighbouring products of signed 16-bit lanes. */
  dot(other: Operand): Value {
    return this.emitter.name('i32x4', code('i32x4.dot_i16x8_s', this.code, this.#like(other)));
  }

  /** Its lanes and then those of `high`, read as signed, saturated to the lanes of `type`. */
  narrow(high: Value, type: ValueType): Value {
    const { prefix, sign } = traitsOf(type);
    return this.emitter.name(
      type,
      code(`${prefix}.narrow_${traitsOf(this.type).prefix}${sign}`, this.code, high.code),
    );
  }

  lane(index: number): Value {
    const { family, bits, prefix, sign } = traitsOf(this.type);
    const type = (bits < 32 ? 'i32' : family + bits) as ValueType;
    return this.emitter.name(
      type,
      instruction(`${prefix}.extract_lane${bits < 32 ? sign : ''}`, [index], this.code),
    );
  }

  /** The lanes at `picks`, which go on counting into `other`. */
  shuffle(picks: readonly number[], other: Value = this): Value {
    const size = traitsOf(this.type).bits / 8;
    const bytes = range(16).map((byte) => picks[Math.floor(byte / size)] * size + (byte % size));
    return this.emitter.name(this.type, instruction('i8x16.shuffle', bytes, this.code, other.code));
  }

  /** Folds its lanes into one scalar. */
  reduce(op: 'add' | 'min' | 'max'): Value {
    const { lanes } = traitsOf(this.type);
    let folded: Value = this;
    for (let step = lanes / 2; step >= 1; step /= 2)
      folded = folded[op](folded.shuffle(range(lanes).map((lane) => lane ^ step)));
    return folded.lane(0);
  }

  /** The top bit of each lane, as the bits of an i32. */
  bitmask(): Value {
    return this.emitter.name('i32', code(`${vectorType('i', traitsOf(this.type).bits)}.bitmask`, this.code));
  }

  /** Whether any bit is set. */
  any(): Value {
    return this.emitter.name('i32', code('v128.any_true', this.code));
  }

  get #isScalarInteger(): boolean {
    const { family, lanes } = traitsOf(this.type);
    return lanes === 1 && family !== 'f';
  }

  #like(other: Operand): Code {
    return this.emitter.of(this.type, other).code;
  }

  #apply(name: string, ...others: Operand[]): Value {
    const op = `${traitsOf(this.type).prefix}.${name}`;
    return this.emitter.name(this.type, code(op, this.code, ...others.map((other) => this.#like(other))));
  }

  #signed(name: string, other: Operand): Value {
    return this.#apply(name + traitsOf(this.type).sign, other);
  }

  #extreme(name: 'min' | 'max', operand: Operand): Value {
    const { family, lanes, bits } = traitsOf(this.type);
    if (lanes > 1 && family === 'f') return this.#apply(`p${name}`, operand);
    if (lanes > 1 && bits < 64) return this.#signed(name, operand);
    const other = this.emitter.of(this.type, operand);
    return (name === 'min' ? this.gt(other) : this.lt(other)).select(other, this);
  }

  #bitwise(name: string, other: Operand): Value {
    const isVector = other instanceof Value && traitsOf(other.type).lanes > 1;
    const operand = isVector ? other.code : this.#like(other);
    return this.emitter.name(this.type, code(`${traitsOf(this.type).local}.${name}`, this.code, operand));
  }

  #shift(name: string, count: Operand): Value {
    const amount = this.emitter.of(this.#isScalarInteger ? this.type : 'i32', count);
    return this.emitter.name(
      this.type,
      code(`${traitsOf(this.type).prefix}.${name}`, this.code, amount.code),
    );
  }

  #compare(name: string, other: Operand): Value {
    const { prefix, bits, lanes } = traitsOf(this.type);
    return this.emitter.name(
      lanes > 1 ? vectorType('i', bits) : 'i32',
      code(`${prefix}.${name}`, this.code, this.#like(other)),
    );
  }

  #wider(name: string, ...others: Operand[]): Value {
    const { family, bits, prefix, sign } = traitsOf(this.type);
    const op = `${vectorType('i', bits * 2)}.${name}_${prefix}${sign}`;
    return this.emitter.name(
      vectorType(family, bits * 2),
      code(op, this.code, ...others.map((other) => this.#like(other))),
    );
  }
}

/** A value that can be changed. */
export class Variable extends Value {
  set(value: Operand): void {
    this.emitter.emit(assign(this.code, this.emitter.of(this.type, value).code));
  }
}
