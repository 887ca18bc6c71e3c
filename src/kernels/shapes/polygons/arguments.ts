// Checks the arguments of the plain functions on lists of points.
import { howToRead, show, suggest } from '../../../base/checks.js';
import { VxError } from '../../../base/error.js';
import type { Point } from '../../../shape/rectangle.js';

/** A list of points, or a contour that has one. */
export type Points = readonly Point[] | { readonly points: readonly Point[] };

/** An option that is true or false, alone or by its name. */
export type Flag<Name extends string> = boolean | { readonly [Key in Name]?: boolean };

export function checkPoint(point: Point | undefined, what: () => string): void {
  if (Number.isFinite(point?.x) && Number.isFinite(point?.y)) return;
  const found = point?.x === undefined ? show(point) : `{ x: ${show(point.x)}, y: ${show(point.y)} }`;
  throw new VxError(
    'VX_ERROR_INVALID_VALUE',
    `${what()} is ${found}, but must be { x, y } of finite numbers.`,
  );
}

/** The points that the function `name` was given, of which it needs `least`. */
export function pointsOf(given: Points, name: string, least = 0): readonly Point[] {
  const points: unknown = Array.isArray(given) ? given : (given as { points?: unknown } | undefined)?.points;
  if (!Array.isArray(points)) {
    const message = `${name}() takes a list of { x, y } first, or one contour, not ${show(given)}.${howToRead(given)}`;
    throw new VxError('VX_ERROR_INVALID_TYPE', message);
  }
  let index = 0;
  const what = (): string => `Point ${index} for ${name}()`;
  for (; index < points.length; index++) checkPoint(points[index], what);
  if (points.length >= least) return points;
  const message = `${name}() needs ${least} or more points, but was given ${points.length}.`;
  throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
}

/** The value of the option `key` of the function `name`. A number is no option, but the index that `map` passes. */
export function flagOf<Key extends string>(
  given: Flag<Key> | undefined,
  key: Key,
  name: string,
): boolean | undefined {
  if (typeof given === 'number') return undefined;
  const { [key]: value, ...others } = (typeof given === 'object' ? { ...given } : { [key]: given }) as Record<
    string,
    unknown
  >;
  const [stray] = Object.keys(others);
  if (stray !== undefined)
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `${name}() has no option ${show(stray)}.${suggest(stray, [key])}`,
    );
  if (value === undefined || typeof value === 'boolean') return value;
  throw new VxError(
    'VX_ERROR_INVALID_VALUE',
    `'${key}' of ${name}() is ${show(value)}, but must be true or false.`,
  );
}
