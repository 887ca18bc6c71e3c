// Reads a plane at computed coordinates, by nearest neighbour, bilinearly or bicubically, with its border.
// It is written in pixel expressions, so both targets round alike.
import type { Edge } from '../shape/border.js';
import { type ArgumentTools, constant, type Expression, nearestWithin, sum } from './expression.js';

export type Interpolation = 'nearest' | 'bilinear';
export type WarpInterpolation = Interpolation | 'cubic';

/** A position is an integer, in parts of a pixel from the centre of the first. */
export const POSITION_BITS = 8;
const ONE = 2 ** POSITION_BITS;

export interface GatherOptions {
  /** Added to the coordinates. Past the edges the value is unspecified. */
  readonly dx?: number;
  readonly dy?: number;
  /** With 2, a promise that the row below y is inside too, if the plane has two rows. A `dy` of 1 needs it. */
  readonly rows?: 1 | 2;
  /** With 2, a byte and the next one, as a U16. */
  readonly count?: 1 | 2;
  /**
   * A promise that x depends on the column alone, never falls, and rises by this much a column, but for rounding.
   * Code that has its value compiled in is quicker.
   */
  readonly slope?: Expression;
}

type Axis = 'x' | 'y';

/** One channel of a plane, to be read at computed coordinates. */
export interface Grid extends ArgumentTools {
  /** Its size, which is not compiled in. */
  readonly width: Expression;
  readonly height: Expression;
  readonly edge: Edge;
  /** Whether neighbouring pixels are neighbouring bytes. */
  readonly hasPairs: boolean;
  readonly isFloat: boolean;
  /** The pixel at coordinates that are inside. */
  pick(x: Expression, y: Expression, options?: GatherOptions): Expression;
  /** `value` in the columns and rows that hold valid pixels, if a constant border is to stand for the others too. */
  whereValid?(
    coordinates: Partial<Record<Axis, Expression>>,
    value: Expression,
    otherwise: number,
  ): Expression;
}

/** A coordinate as a position. Beyond the reach of a cubic, how far outside it lies matters only to a mirror. */
export function toPosition(coordinate: Expression, size: Expression, edge: Edge): Expression {
  const [scaled, end] = [coordinate.toFloat().mul(ONE), size.add(1).mul(ONE)];
  if (edge === 'mirror') return nearestWithin(scaled, { least: -(2 ** 30), most: 2 ** 30 });
  return nearestWithin(scaled, { least: -2 * ONE, most: end.term.most }).min(end);
}

/** `value` reflected at 0 and at `last` until it lies between them. If `last` is 0, the result is 0 or less. */
function reflect(value: Expression, last: Expression): Expression {
  const [distance, period] = [value.abs(), last.mul(2)];
  const phase = distance.sub(distance.div(period).mul(period)).wrap('S32');
  return phase.min(period.sub(phase).wrap('S32'));
}

const fold = (value: Expression, last: Expression, edge: Edge): Expression =>
  (edge === 'mirror' ? reflect(value, last) : value).clamp(0, last);

/** The pixel at whole coordinates, or the border. */
function pixelAt({ width, height, edge, pick, whereValid }: Grid, x: Expression, y: Expression): Expression {
  const [column, row] = [fold(x, width.sub(1), edge), fold(y, height.sub(1), edge)];
  const pixel = pick(column, row);
  if (typeof edge !== 'number') return pixel;
  const isInside = column.eq(x).and(row.eq(y));
  return isInside.select(whereValid?.({ x: column, y: row }, pixel, edge) ?? pixel, edge);
}

/** Two neighbouring pixels of a row or column, both inside it, and the weights of the first, the second and the border. */
interface Span {
  readonly cell: Expression;
  readonly weights: Expression[];
}

function span(grid: Grid, axis: Axis, position: Expression): Span {
  const { edge, whereValid } = grid;
  const size = axis === 'x' ? grid.width : grid.height;
  const isConstant = typeof edge === 'number';
  const folded = isConstant ? position : fold(position, size.sub(1).mul(ONE), edge);
  const cell = folded.shr(POSITION_BITS).clamp(0, size.sub(2).max(0));
  const offset = folded.sub(cell.shl(POSITION_BITS)).saturate('S16');
  const rest = (weight: Expression): Expression => constant(ONE).sub(weight);
  if (!isConstant) return { cell, weights: [rest(offset.clamp(0, ONE)), offset.clamp(0, ONE), constant(0)] };
  const weightOf = (step: number): Expression => {
    const distance = offset.sub(step * ONE).saturate('S16');
    const weight = rest(distance.abs()).max(0);
    return whereValid?.({ [axis]: cell.add(step) }, weight, 0) ?? weight;
  };
  const [first, second] = [weightOf(0), size.gt(1).select(weightOf(1), 0)];
  return { cell, weights: [first, second, rest(first).sub(second)] };
}

function bilinear(grid: Grid, across: Span, down: Span, slope: Expression | undefined): Expression {
  const { width, height, edge, hasPairs, isFloat, pick } = grid;
  const border = constant(typeof edge === 'number' ? edge : 0);
  const mix = (values: Expression[], weights: Expression[]): Expression =>
    sum(values.map((value, index) => value.mul(weights[index])));
  // On a side of one pixel the second has a weight of 0. That cancels any integer, but not a NaN from past the edge.
  const inside = (cell: Expression, step: number, size: Expression): Expression =>
    cell.add(size.sub(1).min(step));
  const rows = [0, 1].map((dy) => {
    if (isFloat)
      return [0, 1].map((dx) => pick(inside(across.cell, dx, width), inside(down.cell, dy, height)));
    const at = (options: GatherOptions): Expression =>
      pick(across.cell, down.cell, { dy, rows: 2, slope, ...options });
    return hasPairs ? [at({ count: 2 }).and(255), at({ count: 2 }).shr(8)] : [at({}), at({ dx: 1 })];
  });
  const { least, most } = rows[0][0].term;
  if (least < 0 || most > 255) {
    const mixed = rows.map((pixels) =>
      mix(
        [...pixels, border].map((pixel) => pixel.toFloat()),
        across.weights,
      ),
    );
    return mix([...mixed, border.toFloat().mul(ONE)], down.weights).div(ONE * ONE);
  }
  // The high and the low bytes of the rows are weighted apart, so that everything is exact in 16 bits.
  const mixed = rows.map((pixels) => mix([...pixels, border], across.weights).wrap('U16'));
  const high = mix([...mixed.map((row) => row.shr(8)), border], down.weights);
  const low = mix(
    mixed.map((row) => row.and(255)),
    down.weights,
  ).wrap('U16');
  return high.add(low.shr(8)).add(128).wrap('U16').shr(8).min(most);
}

/** The slope at 1 of Keys's cubic convolution kernel. OpenCV's warps have this one. */
export const CUBIC_SLOPE = -0.75;

/** The weights of bytes along a row are whole parts of this, so that their products take 16-bit lanes. */
const CUBIC_UNIT = 2 ** 14;

/** The weights of the four columns or rows around a position. */
function cubicWeights(position: Expression): Expression[] {
  const t = position.and(ONE - 1).mul(1 / ONE);
  const s = constant(1).sub(t);
  const outer = (near: Expression, far: Expression): Expression => near.mul(far).mul(far).mul(CUBIC_SLOPE);
  const inner = (near: Expression): Expression =>
    near
      .mul(CUBIC_SLOPE + 2)
      .sub(CUBIC_SLOPE + 3)
      .mul(near)
      .mul(near)
      .add(1);
  return [outer(t, s), inner(t), inner(s), outer(s, t)];
}

interface Tap {
  readonly index: Expression;
  readonly weight: Expression;
}

/** Those columns or rows, brought inside. One that a constant border stands for has no weight. */
function cubicTaps(grid: Grid, axis: Axis, position: Expression, weights: readonly Expression[]): Tap[] {
  const { width, height, edge, whereValid } = grid;
  return weights.map((weight, tap) => {
    const wanted = position.shr(POSITION_BITS).add(tap - 1);
    const index = fold(wanted, (axis === 'x' ? width : height).sub(1), edge);
    if (typeof edge !== 'number') return { index, weight };
    return {
      index,
      weight: index.eq(wanted).select(whereValid?.({ [axis]: index }, weight, 0) ?? weight, 0),
    };
  });
}

/** What sums a row by `taps`. Integers are read as four neighbours at one address; a NaN past the edge would spoil floats. */
function rowSummer({ hasPairs, isFloat, pick }: Grid, taps: readonly Tap[]): (row: Expression) => Expression {
  if (isFloat) return (row) => sum(taps.map(({ index, weight }) => pick(index, row).mul(weight)));
  const first = taps.map(({ index }) => index).reduce((a, b) => a.min(b));
  const weights = taps.map((_, dx) => {
    const total = sum(taps.map(({ index, weight }) => index.sub(first).wrap('S16').eq(dx).select(weight, 0)));
    return total.term.type === 'int' ? total.wrap('S16') : total;
  });
  const pixel = (row: Expression, dx: number): Expression => {
    if (!hasPairs) return pick(first, row, { dx });
    const pair = pick(first, row, { dx: dx & 2, count: 2 });
    return dx % 2 ? pair.shr(8) : pair.and(255);
  };
  return (row) => sum(weights.map((weight, dx) => pixel(row, dx).mul(weight)));
}

function cubic(grid: Grid, x: Expression, y: Expression): Expression {
  const { least, most } = grid.pick(constant(0), constant(0)).term;
  const unit = !grid.isFloat && least >= 0 && most <= 255 ? CUBIC_UNIT : 1;
  const weights = cubicWeights(x).map((weight) =>
    unit > 1 ? nearestWithin(weight.mul(unit), { least: -unit, most: unit }) : weight,
  );
  const [across, down] = [cubicTaps(grid, 'x', x, weights), cubicTaps(grid, 'y', y, cubicWeights(y))];
  const rowAt = rowSummer(grid, across);
  const inside = sum(down.map(({ index, weight }) => rowAt(index).mul(weight))).mul(1 / unit);
  if (typeof grid.edge !== 'number' || grid.edge === 0) return inside;
  const [columns, rows] = [across, down].map((taps) => sum(taps.map(({ weight }) => weight)));
  return inside.add(
    constant(1)
      .sub(columns.mul(rows).mul(1 / unit))
      .mul(grid.edge),
  );
}

/** The value of a channel at a position. It is a float, but for the nearest pixel and for bilinear bytes and bits, whose halves are rounded up. */
export function interpolate(
  grid: Grid,
  x: Expression,
  y: Expression,
  interpolation: WarpInterpolation,
  slope?: Expression,
): Expression {
  if (interpolation === 'cubic') return cubic(grid, x, y);
  if (interpolation === 'bilinear') return bilinear(grid, span(grid, 'x', x), span(grid, 'y', y), slope);
  const [column, row] = [x, y].map((position) => position.add(ONE / 2).shr(POSITION_BITS));
  return pixelAt(grid, column, row);
}
