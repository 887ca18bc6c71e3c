// Factorises the lengths of transforms.
import { product } from '../../../data/tensor.js';

/** The primes that have butterflies. A length with another goes through Bluestein's algorithm. */
export const PRIMES = [13, 11, 7, 5, 3, 2];

/** The factors of `length` among `primes`, greatest first. Their product is less than it if it has others. */
export function primeFactors(length: number, primes = PRIMES): number[] {
  const factors: number[] = [];
  let rest = length;
  for (const prime of primes) for (; rest % prime === 0; rest /= prime) factors.push(prime);
  return factors;
}

export const isSmooth = (length: number, primes = PRIMES): boolean =>
  product(primeFactors(length, primes)) === length;

/** The least length from `least` on that transforms quickly. */
export function quickLength(least: number): number {
  let length = least;
  while (!isSmooth(length, [5, 3, 2])) length++;
  return length;
}

/** The power of two at which Bluestein's algorithm convolves. */
export const paddedLength = (length: number): number => 2 ** Math.ceil(Math.log2(2 * length - 1));

/** A smooth length as few factors of like size, none above `most` unless it is prime. */
export function splitLength(length: number, most: number): number[] {
  const primes = primeFactors(length);
  for (let count = 1; ; count++) {
    const parts: number[] = new Array(count).fill(1);
    for (const prime of primes) parts[parts.indexOf(Math.min(...parts))] *= prime;
    if (parts.every((part) => part <= most || PRIMES.includes(part))) return parts;
  }
}
