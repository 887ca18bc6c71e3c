// The matrix product on the CPU. Integers are worked as F64, which holds their sums exactly. A complex product
// is a real one of twice the width and depth, in which each element x + iy of b becomes the rows (x, y) and (−y, x).

import { range } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { memoryTypeOf } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { elementOf, type Tensor } from '../../data/tensor.js';
import type { Loops } from '../../nodes/loops.js';
import { ELEMENTS } from '../../shape/element.js';
import { type Precision, precisionOf } from '../signal/types.js';
import { isFloating, unitOf } from './types.js';

export interface Factor {
  readonly tensor: Tensor;
  readonly isTransposed: boolean;
}

export function sizeOf({ tensor: { dims }, isTransposed }: Factor): { columns: number; rows: number } {
  const [across, down = 1] = dims;
  return isTransposed ? { columns: down, rows: across } : { columns: across, rows: down };
}

/** A tile of the product is this many rows of this many vectors, whose sums all stay in registers. */
const TILE = { rows: 4, vectors: 2 };
/** The rows of a that meet one panel of b before the next is fetched. */
const BAND_TILES = 16;

/** The numbers of the element at `address`. */
const partsAt = (
  f: Routine,
  { type, channels }: Plane,
  { scalar, bytes }: Precision,
  address: Value,
): Value[] => range(channels).map((part) => f.load(memoryTypeOf(type), address, part * bytes).to(scalar));

/**
 * Lays the rows of the left factor, or the columns of the right one, out as panels of `across` real lines. Each panel
 * is one row of the result, and is read from start to end. Lines past the last repeat it.
 */
function pack(
  plan: Loops,
  precision: Precision,
  factor: Factor,
  side: 'left' | 'right',
  across: number,
): Plane {
  const { plane } = factor.tensor;
  const { rows, columns } = sizeOf(factor);
  const [length, depth] = side === 'left' ? [rows, columns] : [columns, rows];
  const areLinesRows = (side === 'left') !== factor.isTransposed;
  const perPanel = side === 'left' ? across : across / plane.channels;
  const stepNumbers = plane.channels * across;
  const height = Math.ceil(length / perPanel);
  const panels = plan.scratch({ type: precision.element, width: depth * stepNumbers, height });
  plan.split(height, { work: length * depth * 4 }, (f, start, end) => {
    const { address, stride } = f.plane(plane);
    const [lineBytes, stepBytes] = areLinesRows ? [stride, plane.pixelBytes] : [plane.pixelBytes, stride];
    f.for(start, end, (panel) => {
      const lines = range(perPanel).map((line) =>
        address.add(
          panel
            .mul(perPanel)
            .add(line)
            .min(f.argument(length - 1))
            .mul(lineBytes),
        ),
      );
      const first = f.plane(panels).row(panel);
      const offset = f.variable('i32');
      f.for(0, f.argument(panels.rowBytes), stepNumbers * precision.bytes, (step) => {
        const elements = lines.map((line) => partsAt(f, plane, precision, line.add(offset)));
        const numbers =
          side === 'left'
            ? range(plane.channels).flatMap((part) => elements.map((parts) => parts[part]))
            : [...elements.flat(), ...elements.flatMap(([re, im]) => (im ? [im.neg(), re] : []))];
        for (const [index, number] of numbers.entries())
          f.store(precision.scalar, first.add(step), number, index * precision.bytes);
        offset.set(offset.add(stepBytes));
      });
    });
  });
  return panels;
}

/** The product of one panel of each factor: a tile, row by row. */
function multiplyPanels(
  f: Routine,
  { vector, bytes }: Precision,
  left: Value,
  right: Value,
  depth: Value,
): Value[] {
  const sums = range(TILE.rows * TILE.vectors).map(() => f.variable(vector));
  const rightStep = f.variable('i32', right);
  f.for(0, depth.mul(TILE.rows * bytes), TILE.rows * bytes, (offset) => {
    const columns = range(TILE.vectors).map((index) => f.load(vector, rightStep, 16 * index));
    const leftStep = left.add(offset);
    for (const row of range(TILE.rows)) {
      const factor = f.loadSplat(vector, leftStep, row * bytes);
      for (const [index, column] of columns.entries()) {
        const sum = sums[row * TILE.vectors + index];
        sum.set(sum.add(column.mul(factor)));
      }
    }
    rightStep.set(rightStep.add(16 * TILE.vectors));
  });
  return sums;
}

/** A sum of products, and what is added to it, as an element of `output`. */
function finish(sum: Value, addend: Value | undefined, { type }: Tensor): Value {
  const total = unitOf(type) === 1 ? sum : sum.mul(1 / unitOf(type));
  const result = addend ? total.add(addend) : total;
  if (isFloating(type)) return result;
  const { least, most } = ELEMENTS[elementOf(type)];
  return result.add(0.5).floor().clamp(least, most).to('i32');
}

export function multiplyMatrices(plan: Loops, output: Tensor, a: Factor, b: Factor, c?: Factor): void {
  const { width, height, channels: parts, type } = output.plane;
  const precision = precisionOf(type === 'F32' ? type : 'F64');
  const { vector, scalar, bytes } = precision;
  const depth = sizeOf(a).columns;
  const across = (16 * TILE.vectors) / bytes;
  const left = pack(plan, precision, a, 'left', TILE.rows);
  const right = pack(plan, precision, b, 'right', across);
  const bands = Math.ceil(left.height / BAND_TILES);
  const options = { work: width * height * depth * parts * parts, workspace: 16 * TILE.rows * TILE.vectors };
  plan.split(bands * right.height, options, (f, start, end) => {
    const [target, addends] = [f.plane(output.plane), c && f.plane(c.tensor.plane)];
    const storeVectors = (sums: Value[], column: Value, row: Value): void =>
      sums.forEach((sum, index) => {
        const [y, offset] = [row.add(Math.floor(index / TILE.vectors)), 16 * (index % TILE.vectors)];
        const total = addends ? sum.add(f.load(vector, addends.at(column, y), offset)) : sum;
        f.store(vector, target.at(column, y), total, offset);
      });
    const storeElements = (sums: Value[], column: Value, row: Value, columns: Value, rows: Value): void => {
      for (const [index, sum] of sums.entries()) f.store(vector, f.workspace, sum, 16 * index);
      f.for(0, rows, (dy) =>
        f.for(0, columns, (dx) => {
          const [x, y] = [column.add(dx), row.add(dy)];
          const address = c?.isTransposed ? addends?.at(y, x) : addends?.at(x, y);
          const added = address && partsAt(f, output.plane, precision, address);
          const element = f.workspace.add(dy.mul(across).add(dx.mul(parts)).mul(bytes));
          for (const part of range(parts)) {
            const value = finish(f.load(scalar, element, part * bytes), added?.[part], output);
            f.store(memoryTypeOf(type), target.at(x, y), value, part * bytes);
          }
        }),
      );
    };
    const panels = f.argument(right.height);
    f.for(start, end, (job) => {
      const [panel, first] = [job.rem(panels), job.div(panels).mul(BAND_TILES)];
      const column = panel.mul(across / parts);
      const columns = f
        .argument(width)
        .sub(column)
        .min(across / parts);
      f.for(first, first.add(BAND_TILES).min(f.argument(left.height)), (tile) => {
        const sums = multiplyPanels(
          f,
          precision,
          f.plane(left).row(tile),
          f.plane(right).row(panel),
          f.argument(depth * parts),
        );
        const row = tile.mul(TILE.rows);
        const rows = f.argument(height).sub(row).min(TILE.rows);
        const singly = (): void => storeElements(sums, column, row, columns, rows);
        if (!isFloating(output.type) || c?.isTransposed) return singly();
        f.if(
          columns.mul(rows).eq((TILE.rows * across) / parts),
          () => storeVectors(sums, column, row),
          singly,
        );
      });
    });
  });
}
