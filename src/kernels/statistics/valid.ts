// Restricts a statistic to the valid region of an image.
import { type Expression, shortcut } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import type { Matrix } from '../../data/matrix.js';
import type { ComposeTools } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';

/** What `validBounds` gives. */
export const bounds = param.matrix('S32');

/** Which pixels count. OpenVX counts those of the valid region. */
export const region = param
  .choice('whole', 'valid')
  .default('whole')
  .describe('Whether the whole image counts, or its valid region alone, as in OpenVX and the C interface.');

export function boundsOf(
  { input, region }: { readonly input: Image; readonly region: 'whole' | 'valid' },
  { validBounds }: ComposeTools,
): Matrix<'S32'> | number[][] {
  return region === 'valid' ? validBounds(input) : [[0, 0, input.width, input.height, 1]];
}

/** `value` inside the bounds that are `held`, and `otherwise` outside. Without bounds, every pixel is inside. */
export function whereValid(
  held: Sampler | undefined,
  { x, y }: { readonly x?: Expression; readonly y?: Expression },
  value: Expression,
  otherwise: number,
): Expression {
  if (!held) return value;
  const bound = (index: number): Expression => held.uniform(index).saturate('U16');
  const isInside = [x, y]
    .flatMap((at, axis) => (at ? [at.ge(bound(axis)).and(at.lt(bound(axis + 2)))] : []))
    .reduce((a, b) => a.and(b));
  return shortcut(held.specialisable(4).eq(1), value, isInside.select(value, otherwise));
}
