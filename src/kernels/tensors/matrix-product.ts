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

const PRECISIONS = {
  F32: { element: 'F32', scalar: 'f32', vector: 'f32x4', bytes: 4 },
  F64: { element: 'F64', scalar: 'f64', vector: 'f64x2', bytes: 8 },
} as const;
type Precision = (typeof PRECISIONS)[keyof typeof PRECISIONS];

/** Reads the parts of the element at a column and row. */
function reader(f: Routine, { tensor: { plane }, isTransposed }: Factor, { scalar, bytes }: Precision) {
  const access = f.plane(plane);
  return (column: Value, row: Value): Value[] => {
    const address = isTransposed ? access.at(row, column) : access.at(column, row);
    return range(plane.channels).map((part) =>
      f.load(memoryTypeOf(plane.type), address, part * bytes).to(scalar),
    );
  };
}

/**
 * Lays `length` lines of `depth` elements out as panels of `across` real lines, each of which is one row of
 * the result and is read from start to end. `put` gives the numbers of an element, by step and line.
 */
function pack(
  plan: Loops,
  precision: Precision,
  shape: { length: number; depth: number; across: number; steps: number; lines: number },
  put: (f: Routine) => (line: Value, step: Value) => Value[][],
): Plane {
  const { length, depth, across, steps, lines } = shape;
  const perPanel = across / lines;
  const panels = plan.scratch({
    type: precision.element,
    width: depth * steps * across,
    height: Math.ceil(length / perPanel),
  });
  plan.split(panels.height, { work: length * depth * 8 }, (f, start, end) => {
    const numbersAt = put(f);
    f.for(start, end, (panel) => {
      const first = panel.mul(perPanel);
      const count = f.argument(length).sub(first).min(perPanel);
      f.for(0, f.argument(depth), (step) =>
        f.for(0, count, (line) => {
          const address = f.plane(panels).at(step.mul(steps * across).add(line.mul(lines)), panel);
          for (const [row, numbers] of numbersAt(first.add(line), step).entries())
            for (const [column, number] of numbers.entries())
              f.store(precision.scalar, address, number, (row * across + column) * precision.bytes);
        }),
      );
    });
  });
  return panels;
}

/** Leaves in the workspace the product of one panel of each factor. */
function multiplyPanels(
  f: Routine,
  { vector, bytes }: Precision,
  left: Value,
  right: Value,
  depth: Value,
): void {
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
  for (const [index, sum] of sums.entries()) f.store(vector, f.workspace, sum, 16 * index);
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
  const precision = PRECISIONS[type === 'F32' ? type : 'F64'];
  const depth = sizeOf(a).columns;
  const across = (16 * TILE.vectors) / precision.bytes;
  const left = pack(
    plan,
    precision,
    { length: height, depth, across: TILE.rows, steps: parts, lines: 1 },
    (f) => {
      const read = reader(f, a, precision);
      return (row, step) => read(step, row).map((part) => [part]);
    },
  );
  const right = pack(plan, precision, { length: width, depth, across, steps: parts, lines: parts }, (f) => {
    const read = reader(f, b, precision);
    return (column, step) => {
      const [real, imaginary] = read(column, step);
      return imaginary
        ? [
            [real, imaginary],
            [imaginary.neg(), real],
          ]
        : [[real]];
    };
  });
  const bands = Math.ceil(left.height / BAND_TILES);
  const options = { work: width * height * depth * parts * parts, workspace: 16 * TILE.rows * TILE.vectors };
  plan.split(bands * right.height, options, (f, start, end) => {
    const addendAt = c && reader(f, c, precision);
    const panels = f.argument(right.height);
    const storeTile = (column: Value, row: Value): void =>
      f.for(0, f.argument(height).sub(row).min(TILE.rows), (y) =>
        f.for(
          0,
          f
            .argument(width)
            .sub(column)
            .min(across / parts),
          (x) => {
            const addends = addendAt?.(column.add(x), row.add(y));
            const sums = f.workspace.add(y.mul(across).add(x.mul(parts)).mul(precision.bytes));
            const target = f.plane(output.plane).at(column.add(x), row.add(y));
            for (const part of range(parts)) {
              const sum = f.load(precision.scalar, sums, part * precision.bytes);
              f.store(
                memoryTypeOf(type),
                target,
                finish(sum, addends?.[part], output),
                part * precision.bytes,
              );
            }
          },
        ),
      );
    f.for(start, end, (job) => {
      const [panel, first] = [job.rem(panels), job.div(panels).mul(BAND_TILES)];
      f.for(first, first.add(BAND_TILES).min(f.argument(left.height)), (tile) => {
        multiplyPanels(
          f,
          precision,
          f.plane(left).row(tile),
          f.plane(right).row(panel),
          f.argument(depth * parts),
        );
        storeTile(panel.mul(across / parts), tile.mul(TILE.rows));
      });
    });
  });
}
