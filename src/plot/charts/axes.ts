// What the plotting functions share: their axes, their viewpoint, and the parsing of their arguments.
import { isList } from '../../base/checks.js';
import type { Axis, Viewpoint } from '../chart.js';
import { extent, isObject, widen } from '../numbers.js';
import type { SpaceOptions } from '../options.js';

export const AXIS_NAMES = ['x', 'y', 'z'] as const;
export const SPACE_SIZE = { width: 640, height: 480 };

/** An axis for each list of columns. */
export const axesOf = (data: readonly (readonly ArrayLike<number>[])[], options: SpaceOptions): Axis[] =>
  data.map((columns, index) => {
    const name = AXIS_NAMES[index];
    const range = options[`${name}Range`];
    const label = options[`${name}Label`] ?? (data.length === 3 ? name : undefined);
    return { label, range: range ?? widen(extent(columns)), isExact: range !== undefined };
  });

export const viewpointOf = ({ azimuth = 32, elevation = 26 }: SpaceOptions): Viewpoint => ({
  azimuth,
  elevation,
});

/** Separates a call's data arguments from the options that may follow them. */
export function splitArguments(all: readonly unknown[]): { data: unknown[]; options: unknown } {
  const last = all.at(-1);
  const hasOptions = all.length > 1 && !isList(last) && !isObject(last);
  return { data: all.slice(0, hasOptions ? -1 : undefined), options: (hasOptions ? last : undefined) ?? {} };
}
