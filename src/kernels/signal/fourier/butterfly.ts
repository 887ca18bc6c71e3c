// The small transforms (butterflies) of which a fast Fourier transform is made.
import { range } from '../../../base/checks.js';
import { Complex } from '../complex.js';

function radix4([a, b, c, d]: readonly Complex[]): Complex[] {
  const [even, odd] = [a.add(c), b.add(d)];
  const [first, third] = a.sub(c).minusPlusI(b.sub(d));
  return [even.add(odd), first, even.sub(odd), third];
}

function radix8(x: readonly Complex[]): Complex[] {
  const [even, odd] = [0, 1].map((parity) => radix4(x.filter((_, index) => index % 2 === parity)));
  const eighth = ({ re, im }: Complex): Complex => new Complex(re.add(im), im.sub(re)).scale(Math.SQRT1_2);
  const [one, three] = [eighth(odd[1]), eighth(odd[3])];
  const pairs = [
    [even[0].add(odd[0]), even[0].sub(odd[0])],
    [even[1].add(one), even[1].sub(one)],
    even[2].minusPlusI(odd[2]),
    even[3].minusPlusI(three),
  ];
  return [0, 1].flatMap((half) => pairs.map((pair) => pair[half]));
}

/** Inputs at opposite indices share a cosine and a sine, and so do outputs, which saves three products in four. */
function oddRadix(x: readonly Complex[]): Complex[] {
  const radix = x.length;
  const indices = range(radix >> 1).map((index) => index + 1);
  const sums = indices.map((j) => x[j].add(x[radix - j]));
  const differences = indices.map((j) => x[j].sub(x[radix - j]));
  const result = [sums.reduce((a, b) => a.add(b), x[0])];
  for (const k of indices) {
    const weighted = (terms: Complex[], wave: (angle: number) => number): Complex =>
      terms
        .map((term, index) => term.scale(wave((2 * Math.PI * ((k * indices[index]) % radix)) / radix)))
        .reduce((a, b) => a.add(b));
    [result[k], result[radix - k]] = weighted(sums, Math.cos)
      .add(x[0])
      .minusPlusI(weighted(differences, Math.sin));
  }
  return result;
}

/** The forward transform of 2, 4, 8 or an odd number of values, as straight code. */
export function butterfly(x: readonly Complex[]): Complex[] {
  if (x.length === 2) return [x[0].add(x[1]), x[0].sub(x[1])];
  if (x.length === 4) return radix4(x);
  return x.length === 8 ? radix8(x) : oddRadix(x);
}
