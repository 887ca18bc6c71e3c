// Finds whether a 2-D filter is separable, and into which two 1-D filters.
import { range } from '../../../base/checks.js';

const commonDivisor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonDivisor(b, a % b));

/**
 * The taps along the first dimension and then those along the second, if `filter`, which is `width` wide, is
 * their product to within rounding. Whole numbers get whole factors, so that sums that were exact stay so.
 */
export function factorise(filter: Float32Array | Float64Array, width: number): number[] | undefined {
  let at = 0;
  for (let index = 1; index < filter.length; index++)
    if (Math.abs(filter[index]) > Math.abs(filter[at])) at = index;
  const pivot = filter[at];
  const [x, y] = [at % width, Math.floor(at / width)];
  const along = Array.from(filter.subarray(y * width, (y + 1) * width));
  const across = range(filter.length / width).map((row) => filter[x + row * width]);
  const unit = across.every(Number.isInteger) ? across.reduce(commonDivisor) : pivot;
  const [first, second] = [along.map((tap) => tap / (pivot / unit)), across.map((tap) => tap / unit)];
  const tolerance = 4 * Math.abs(pivot) * (filter instanceof Float32Array ? 2 ** -23 : Number.EPSILON);
  const fits = (tap: number, index: number): boolean =>
    Math.abs(first[index % width] * second[Math.floor(index / width)] - tap) <= tolerance;
  return filter.every(fits) ? [...first, ...second] : undefined;
}
