// The windows of Lucas and Kanade's method on the CPU: sampling between pixels, gradients, and their exact sums.
import { range, roundUp } from '../../base/checks.js';
import { LIMITS } from '../../base/limits.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';

/** Positions count in 128ths of a pixel. */
export const FRACTION_BITS = 7;
const UNIT = 2 ** FRACTION_BITS;
/** OpenVX's 1e-4 for each pixel of the window, in the units of the sums here. */
export const LEAST_EIGENVALUE = 1e-4 * 2 ** 16;

// A thread's workspace is four squares: pixels from over an edge, the template, and its two gradients.
const PITCH = 2 * roundUp(LIMITS.flowWindowSide + 3, 8);
const SQUARE = PITCH * (LIMITS.flowWindowSide + 3);
const TEMPLATE = SQUARE;
const ACROSS = 2 * SQUARE;
const DOWN = 3 * SQUARE;
export const WINDOW_WORKSPACE = 4 * SQUARE + 16;

/** The first pixel and the stride of a square of `side` pixels. One that hangs over an edge is copied, with the edge repeated. */
function locate(f: Routine, plane: Plane, left: Value, top: Value, side: number): [Value, Value] {
  const image = f.plane(plane);
  const [right, bottom] = [f.argument(plane.width - 1), f.argument(plane.height - 1)];
  const overhangs = left
    .or(top)
    .or(right.sub(left).sub(side - 1))
    .or(bottom.sub(top).sub(side - 1))
    .lt(0);
  f.if(overhangs, () =>
    f.for(0, side, (y) => {
      const [from, to] = [image.row(top.add(y).clamp(0, bottom)), f.workspace.add(y.mul(PITCH))];
      f.for(0, side, (x) => f.store('u8', to.add(x), f.load('u8', from.add(left.add(x).clamp(0, right)))));
    }),
  );
  return [overhangs.select(f.workspace, image.at(left, top)), overhangs.select(PITCH, image.stride)];
}

/**
 * Interpolates the square of `side` pixels around `centre`, in eighths of a grey level. `use` gets each row's
 * vectors, and that row's address in the workspace.
 */
function sample(
  f: Routine,
  plane: Plane,
  centre: Value[],
  side: number,
  use: (vectors: Value[], row: Value) => void,
): void {
  const [x, y] = centre.map((position) => position.sub(((side - 1) * UNIT) / 2));
  const [first, stride] = locate(f, plane, x.shr(FRACTION_BITS), y.shr(FRACTION_BITS), side + 1);
  const across = f.of('i16x8', x.and(UNIT - 1));
  const back = f.of('i16x8', UNIT).sub(across);
  const down = f.of('i16x8', y.and(UNIT - 1).shl(15 - FRACTION_BITS));
  const address = f.variable('i32', first);
  const blendRow = (): Value[] =>
    range(Math.ceil(side / 8)).map((part) => {
      const [left, right] = [0, 1].map((dx) => f.loadWidening('u16x8', address, 8 * part + dx).as('i16x8'));
      return left.mul(back).add(right.mul(across));
    });
  const above = blendRow().map((vector) => f.variable('i16x8', vector));
  f.for(f.workspace, f.workspace.add(side * PITCH), PITCH, (row) => {
    address.set(address.add(stride));
    const vectors = blendRow().map((below, part) => {
      const blend = above[part].add(f.op('i16x8', 'i16x8.q15mulr_sat_s', below.sub(above[part]), down));
      above[part].set(below);
      return blend.add(8).shr(4);
    });
    use(vectors, row);
  });
}

/** The pixel of the template that is `dx` and `dy` from the top left of the window's own. */
const templateAt = (f: Routine, row: Value, part: number, dx: number, dy: number): Value =>
  f.load('i16x8', row, TEMPLATE + (dy + 1) * PITCH + 16 * part + 2 * (dx + 1));

/** Keeps the window around `centre` and its Scharr gradients, and gives the sums of their products: xx, xy and yy. */
export function takeTemplate(f: Routine, plane: Plane, centre: Value[], size: number): Value[] {
  sample(f, plane, centre, size + 2, (vectors, row) => {
    for (const [part, vector] of vectors.entries()) f.store('i16x8', row, vector, TEMPLATE + 16 * part);
  });
  const [xx, xy, yy] = range(3).map(() => f.variable('i32x4'));
  f.for(f.workspace, f.workspace.add(size * PITCH), PITCH, (row) => {
    for (const part of range(Math.ceil(size / 8))) {
      const inside = f.vector(
        'i16x8',
        range(8).map((lane) => (8 * part + lane < size ? -1 : 0)),
      );
      const scharr = (at: (along: number, aside: number) => Value): Value => {
        const [before, middle, after] = [-1, 0, 1].map((aside) => at(1, aside).sub(at(-1, aside)));
        return before.add(after).mul(3).add(middle.mul(10)).add(16).shr(5).and(inside);
      };
      const across = scharr((dx, dy) => templateAt(f, row, part, dx, dy));
      const down = scharr((dy, dx) => templateAt(f, row, part, dx, dy));
      f.store('i16x8', row, across, ACROSS + 16 * part);
      f.store('i16x8', row, down, DOWN + 16 * part);
      xx.set(xx.add(across.dot(across)));
      xy.set(xy.add(across.dot(down)));
      yy.set(yy.add(down.dot(down)));
    }
  });
  return [xx, xy, yy].map((total) => total.reduce('add').to('f32'));
}

/** The template less the window around `centre`, weighted by each gradient and summed. */
export function mismatch(f: Routine, plane: Plane, centre: Value[], size: number): Value[] {
  const totals = range(2).map(() => f.variable('i32x4'));
  sample(f, plane, centre, size, (vectors, row) => {
    for (const [part, vector] of vectors.entries()) {
      const difference = templateAt(f, row, part, 0, 0).sub(vector);
      for (const [axis, gradient] of [ACROSS, DOWN].entries())
        totals[axis].set(totals[axis].add(difference.dot(f.load('i16x8', row, gradient + 16 * part))));
    }
  });
  return totals.map((total) => total.reduce('add').to('f32'));
}

/** The columns, and then the rows, of a window that count: the first, and the one past the last. */
export type Overlap = readonly (readonly [first: Value, end: Value])[];

/** Over a part of the window: the sums of `takeTemplate`, those of `mismatch`, and the sum of the absolute differences. */
export function partialSums(
  f: Routine,
  plane: Plane,
  centre: Value[],
  size: number,
  [columns, rows]: Overlap,
): Value[] {
  const totals = range(6).map(() => f.variable('i32x4'));
  const masks = range(Math.ceil(size / 8)).map((part) => {
    const lanes = f.vector('i16x8', range(8)).add(8 * part);
    return lanes.ge(columns[0]).and(lanes.lt(columns[1]));
  });
  const [top, bottom] = rows.map((row) => row.mul(PITCH));
  sample(f, plane, centre, size, (vectors, row) => {
    const offset = row.sub(f.workspace);
    f.if(offset.ge(top).and(offset.lt(bottom)), () => {
      for (const [part, vector] of vectors.entries()) {
        const difference = templateAt(f, row, part, 0, 0).sub(vector).and(masks[part]);
        const [across, down] = [ACROSS, DOWN].map((at) =>
          f.load('i16x8', row, at + 16 * part).and(masks[part]),
        );
        const products = [across.dot(across), across.dot(down), down.dot(down)];
        const terms = [
          ...products,
          difference.dot(across),
          difference.dot(down),
          difference.abs().addPairs(),
        ];
        for (const [index, term] of terms.entries()) totals[index].set(totals[index].add(term));
      }
    });
  });
  return totals.map((total) => total.reduce('add').to('f32'));
}

/** Whether the smaller eigenvalue of the gradients' sums is large enough for a window to be tracked. */
export function isTextured([xx, xy, yy]: readonly Value[], size: number): Value {
  const least = Math.fround(LEAST_EIGENVALUE) * size ** 2;
  return xx.gt(least).and(xx.sub(least).mul(yy.sub(least)).gt(xy.mul(xy)));
}

/** The step, in 128ths of a pixel and no longer than the window, that cancels a mismatch. */
export function stepFor(f: Routine, [xx, xy, yy, across, down]: readonly Value[], size: number): Value[] {
  const gain = f.of('f32', UNIT).div(xx.mul(yy).sub(xy.mul(xy)));
  return [yy.mul(across).sub(xy.mul(down)), xx.mul(down).sub(xy.mul(across))].map((each) =>
    each
      .mul(gain)
      .clamp(-size * UNIT, size * UNIT)
      .round()
      .to('i32'),
  );
}

/** Moves `position` by `step`, and gives whether that undid the `previous` one. The answer is then halfway. */
export function takeStep(position: Variable[], step: Value[], previous: Variable[], round: Value): Value {
  const swings = step.reduce((all, each, axis) => all.and(each.add(previous[axis]).abs().le(1)), round.gt(0));
  for (const [axis, each] of step.entries()) {
    position[axis].set(position[axis].add(each.shr(swings)));
    previous[axis].set(each);
  }
  return swings;
}
