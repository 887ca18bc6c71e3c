import { type Expression, shortcut } from '../../compiler/expression.js';
import type { Sampler } from '../../compiler/sampler.js';
import { param } from '../parameter.js';

/** What `validBounds` gives. */
export const bounds = param.matrix('S32');

/** `value` inside the valid region that `region` holds, and `otherwise` outside. */
export function whereValid(
  region: Sampler,
  { x, y }: { readonly x?: Expression; readonly y?: Expression },
  value: Expression,
  otherwise: number,
): Expression {
  const bound = (index: number): Expression => region.fresh(index).saturate('U16');
  const isInside = [x, y]
    .flatMap((place, axis) => (place ? [place.ge(bound(axis)).and(place.lt(bound(axis + 2)))] : []))
    .reduce((a, b) => a.and(b));
  return shortcut(region.steady(4).eq(1), value, isInside.select(value, otherwise));
}
