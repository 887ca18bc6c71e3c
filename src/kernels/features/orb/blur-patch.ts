// Blurs only the pixels that one corner's descriptor can sample, to the same floats as `smooth` gives for a whole level.
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { gaussianWeights } from '../../filters/smooth.js';
import type { Spot } from './patch-loops.js';

const RADIUS = 4;
export const BLUR_WEIGHTS = gaussianWeights(RADIUS, 2);

/** No point of the pattern is further from the corner, however it is rotated. */
const REACH = 18;
const SIDE = 2 * REACH + 1;
/** The columns that the horizontal pass reads, in whole steps of the vertical one. */
const COLUMNS = 48;
const STRIDE = 4 * COLUMNS;

export const BLURRED_PIXELS = SIDE * COLUMNS;
export const BLUR_WORKSPACE = SIDE * STRIDE;

/** Adds in the order of `sum`, on which the last bit depends. */
function total(terms: readonly Value[]): Value {
  const half = terms.length >> 1;
  return half === 0 ? terms[0] : total(terms.slice(0, half)).add(total(terms.slice(half)));
}

/** The centre of a window, and then the sum of the two values at each distance from it. */
const pairsOf = (at: (distance: number) => Value): Value[] =>
  BLUR_WEIGHTS.map((_, distance) => (distance === 0 ? at(0) : at(-distance).add(at(distance))));

/** Fills the workspace with the blurred patch around a corner, and gives the corner there. */
export function blurPatch(f: Routine, { type, pixelBytes }: Plane, { centre, stride }: Spot): Spot {
  const weights = BLUR_WEIGHTS.map((weight) => f.of('f32x4', weight));
  const weighted = (pairs: Value[]): Value => total(pairs.map((pair, index) => pair.mul(weights[index])));
  const corner = centre.sub(stride.mul(REACH)).sub((REACH + RADIUS) * pixelBytes);
  f.for(0, SIDE, (y) => {
    const [source, target] = [corner.add(y.mul(stride)), f.workspace.add(y.mul(STRIDE))];
    f.for(0, COLUMNS, type === 'U8' ? 8 : 4, (x) => {
      const [from, to] = [source.add(x.mul(pixelBytes)), target.add(x.shl(2))];
      const pairs = pairsOf((dy) => {
        const address = from.add(stride.mul(dy));
        return type === 'U8' ? f.loadWidening('u16x8', address) : f.load('f32x4', address);
      });
      const halves =
        type === 'U8'
          ? [0, 1].map((half) => pairs.map((pair) => pair.widen(half).as('i32x4').to('f32x4')))
          : [pairs];
      for (const [half, floats] of halves.entries()) f.store('f32x4', to, weighted(floats), 16 * half);
    });
  });
  // Each result replaces the first pixels of its windows, which no later window needs.
  f.for(f.workspace, f.workspace.add(BLUR_WORKSPACE), STRIDE, (row) =>
    f.for(row, row.add(4 * SIDE), 16, (at) =>
      f.store('f32x4', at, weighted(pairsOf((dx) => f.load('f32x4', at, 4 * (RADIUS + dx))))),
    ),
  );
  return { centre: f.workspace.add(REACH * (STRIDE + 4)), stride: f.of('i32', STRIDE) };
}
