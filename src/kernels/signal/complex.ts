// Complex arithmetic, loads and stores for generated CPU code.
import { range } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { traitsOf, vectorType } from '../../compiler/loops/types.js';
import type { Operand, Value } from '../../compiler/loops/value.js';
import type { Precision } from './types.js';

/** Complex numbers in generated code, with the real and the imaginary parts in values of their own. */
export class Complex {
  constructor(
    readonly re: Value,
    readonly im: Value,
  ) {}

  add(other: Complex): Complex {
    return new Complex(this.re.add(other.re), this.im.add(other.im));
  }

  sub(other: Complex): Complex {
    return new Complex(this.re.sub(other.re), this.im.sub(other.im));
  }

  mul({ re, im }: { re: Operand; im: Operand }): Complex {
    return new Complex(this.re.mul(re).sub(this.im.mul(im)), this.re.mul(im).add(this.im.mul(re)));
  }

  scale(factor: Operand): Complex {
    return factor === 1 ? this : new Complex(this.re.mul(factor), this.im.mul(factor));
  }

  /** This minus, and this plus, i times `other`. */
  minusPlusI(other: Complex): [Complex, Complex] {
    return [
      new Complex(this.re.add(other.im), this.im.sub(other.re)),
      new Complex(this.re.sub(other.im), this.im.add(other.re)),
    ];
  }

  get swapped(): Complex {
    return new Complex(this.im, this.re);
  }
}

/** A vector of as many equal parts as there are `addresses`, each loaded from its own. */
export function gather(f: Routine, { vector }: Precision, addresses: readonly Value[]): Value {
  if (addresses.length === 1) return f.load(vector, addresses[0]);
  const first = f.loadSplat(vectorType('i', 128 / addresses.length), addresses[0]);
  return addresses
    .slice(1)
    .reduce((parts, address, index) => f.loadLane(parts, index + 1, address), first)
    .as(vector);
}

/** The opposite of `gather`. */
export function scatter(f: Routine, addresses: readonly Value[], value: Value): void {
  if (addresses.length === 1) {
    f.store(value.type, addresses[0], value);
    return;
  }
  const parts = value.as(vectorType('i', 128 / addresses.length));
  for (const [lane, address] of addresses.entries()) f.storeLane(address, parts, lane);
}

/** Where each half of a vector of complex numbers lies: they follow one address, or each has its own. */
const halves = (addresses: readonly Value[]): Value[][] =>
  addresses.length === 1
    ? [[addresses[0]], [addresses[0].add(16)]]
    : [addresses.slice(0, addresses.length / 2), addresses.slice(addresses.length / 2)];

export function loadComplex(f: Routine, precision: Precision, addresses: readonly Value[]): Complex {
  const [low, high] = halves(addresses).map((half) => gather(f, precision, half));
  const part = (first: number): Value =>
    low.shuffle(
      range(precision.lanes).map((lane) => first + 2 * lane),
      high,
    );
  return new Complex(part(0), part(1));
}

export function storeComplex(f: Routine, addresses: readonly Value[], { re, im }: Complex): void {
  const { lanes } = traitsOf(re.type);
  halves(addresses).forEach((half, index) => {
    const picks = range(lanes).map((lane) => (lane % 2) * lanes + ((index * lanes + lane) >> 1));
    scatter(f, half, re.shuffle(picks, im));
  });
}

/** The complex number at `address`, in every lane. */
export const splatComplex = (f: Routine, { vector, bytes }: Precision, address: Value, offset = 0): Complex =>
  new Complex(f.loadSplat(vector, address, offset), f.loadSplat(vector, address, offset + bytes));

/** i times each of the complex numbers that lie in a vector as they do in memory. */
export const timesI = (f: Routine, { vector, lanes }: Precision, pairs: Value): Value =>
  pairs.shuffle(range(lanes).map((lane) => lane ^ 1)).mul(f.vector(vector, [-1, 1]));
