// Compares results with their references, within a tolerance, and describes the first difference.
import { isList, show } from '../../src/base/checks.js';
import { messageOf } from '../../src/base/error.js';
import { DataObject } from '../../src/data/data-object.js';
import type { Status, VxError } from '../../src/index.js';
import { FORMATS } from '../../src/shape/format.js';
import type { Picture } from '../reference/picture.js';
import { fromObject, isPicture, isSample } from './samples.js';

/** How far a number may be from the reference: a distance, or the sum of these parts. */
export type Tolerance =
  | number
  | {
      /** A fixed distance. */
      readonly absolute?: number;
      /** A share of the reference's value. */
      readonly relative?: number;
      /** A share of the largest value in the reference's list, which suits transforms and sums. */
      readonly ofLargest?: number;
    };

const isNumber = (value: unknown): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint';

function isNear(found: number | bigint, wanted: number | bigint, tolerance: Tolerance): boolean {
  if (typeof found === 'bigint' && typeof wanted === 'bigint' && tolerance === 0) return found === wanted;
  const [a, b] = [Number(found), Number(wanted)];
  if (!Number.isFinite(b)) return Object.is(a, b);
  const { absolute = 0, relative = 0 } = typeof tolerance === 'number' ? { absolute: tolerance } : tolerance;
  return Math.abs(a - b) <= absolute + relative * Math.abs(b);
}

function withLargest(tolerance: Tolerance, list: ArrayLike<unknown>): Tolerance {
  if (typeof tolerance === 'number' || !tolerance.ofLargest) return tolerance;
  const sizes = Array.from(list, (value) => Math.abs(Number(value))).filter(Number.isFinite);
  const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
  return { ...tolerance, absolute: (tolerance.absolute ?? 0) + tolerance.ofLargest * largest };
}

function positionOfPixel({ width, height, format }: Picture, index: number): string {
  let rest = index;
  for (const { channels, stepX, stepY } of FORMATS[format]) {
    const pixel = Math.floor(rest / channels.length);
    const [x, y] = [(pixel % (width / stepX)) * stepX, Math.floor(pixel / (width / stepX)) * stepY];
    const channel = format === FORMATS[format][0].type ? '' : `, channel ${channels[rest % channels.length]}`;
    if (y < height) return ` at pixel (${x}, ${y})${channel}`;
    rest -= (width / stepX) * (height / stepY) * channels.length;
  }
  return `[${index}]`;
}

function inLists(
  found: ArrayLike<unknown>,
  wanted: ArrayLike<unknown>,
  given: Tolerance,
  placeOf = (index: number): string => `[${index}]`,
): string | undefined {
  const tolerance = withLargest(given, wanted);
  let first: string | undefined;
  let count = 0;
  for (let index = 0; index < Math.min(found.length, wanted.length); index++) {
    const wrong =
      found[index] === wanted[index] ? undefined : difference(found[index], wanted[index], tolerance);
    if (wrong && count++ === 0) first = placeOf(index) + wrong;
  }
  if (found.length !== wanted.length)
    return ` has ${found.length} items, but should have ${wanted.length}${first ? `; ${first}` : ''}`;
  return count > 1 ? `${first} (${count} of ${wanted.length} differ)` : first;
}

/**
 * The first difference, as the rest of a sentence that starts with a name. Only the fields that `wanted` has
 * are compared, and a bare value stands for a sample's value.
 */
export function difference(found: unknown, wanted: unknown, tolerance: Tolerance = 0): string | undefined {
  if (isSample(found) && !isSample(wanted)) return difference(found.value, wanted, tolerance);
  if (isList(wanted) && isList(found)) return inLists(found, wanted, tolerance);
  if (isPicture(wanted) && isPicture(found)) {
    const [is, should] = [found, wanted].map(({ format, width, height }) => `${format} ${width}×${height}`);
    if (is !== should) return ` is ${is}, but should be ${should}`;
    return inLists(found.pixels, wanted.pixels, tolerance, (index) => positionOfPixel(wanted, index));
  }
  if (wanted && found && typeof wanted === 'object' && typeof found === 'object' && !isList(wanted)) {
    for (const [key, value] of Object.entries(wanted)) {
      const isDescription = isSample(wanted) && key !== 'value';
      const wrong = difference((found as Record<string, unknown>)[key], value, isDescription ? 0 : tolerance);
      if (wrong) return `.${key}${wrong}`;
    }
    return undefined;
  }
  const agrees = isNumber(found) && isNumber(wanted) ? isNear(found, wanted, tolerance) : found === wanted;
  return agrees ? undefined : ` is ${show(found)}, but should be ${show(wanted)}`;
}

/** Throws unless `found`, which is read if it is a data object, is as wanted. */
export async function expectSame(
  name: string,
  found: unknown,
  wanted: unknown,
  tolerance?: Tolerance,
): Promise<void> {
  const wrong = difference(found instanceof DataObject ? await fromObject(found) : found, wanted, tolerance);
  if (wrong) throw new Error(`${name}${wrong}.`);
}

/** Throws unless `action` throws or rejects with this status. */
export async function expectRefusal(name: string, status: Status, action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    if ((error as VxError).status === status) return;
    throw new Error(
      `${name} should fail with ${status}, not ${(error as VxError).status}: ${messageOf(error)}`,
    );
  }
  throw new Error(`${name} should fail with ${status}, but succeeded.`);
}
