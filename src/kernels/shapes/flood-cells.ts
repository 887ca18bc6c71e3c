// The routines of a flood fill: they find the connected pixels that equal the seed, as bits, and paint them.

import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Progress } from '../../compiler/loops/progress.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { vectorType } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Image } from '../../data/image.js';
import type { Plane } from '../../data/plane.js';
import type { Scalar } from '../../data/scalar.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

// The fill spreads through cells of 64 pixels of a row, with a border of empty cells. A cell is three words
// with a bit for each pixel, and is on the stack at most once, which bounds the memory whatever the shape.
const CELL_PIXELS = 64;
const CELL_BYTES = 24;
/** The pixels that equal the seed and are not filled yet; those of them that the fill has reached; and the filled. */
const OPEN = 0;
const REACHED = 8;
const FILLED = 16;
/** The pixels that are compared or painted in one step. */
const GROUP = 16;

export function checkSeed(seed: Scalar<'point'>, { width, height }: Image): void {
  const [x, y] = seed.plane.data;
  if (x >= width || y >= height)
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'seed' is (${x}, ${y}), but must lie inside the image, which is ${width}×${height}.`,
    );
}

/** Calls `body` with each group's first column, and the address of its bits in the open word of its cell. */
function forEachGroup(
  f: Routine,
  cells: Plane,
  y: Value,
  width: Value,
  body: (x: Value, bits: Value) => void,
): void {
  const row = f.plane(cells).row(y.add(1)).add(CELL_BYTES);
  f.for(0, width, GROUP, (x) => body(x, row.add(x.shr(6).mul(CELL_BYTES)).add(x.shr(3).and(7))));
}

/** The runs of set bits in `open` that hold a bit of `reached`. */
function runsThrough(open: Value, reached: Value): Value {
  let [runs, unbroken] = [open.add(reached).xor(open).and(open).or(reached), open];
  for (const shift of [1, 2, 4, 8, 16, 32]) {
    runs = runs.or(runs.shr(shift).and(unbroken));
    unbroken = unbroken.and(unbroken.shr(shift));
  }
  return runs;
}

function spread(
  f: Routine,
  progress: Progress,
  cells: Plane,
  stack: Plane,
  seed: Plane,
  connectivity: number,
): void {
  const { stride, row } = f.plane(cells);
  const bottom = f.plane(stack).address;
  const top = progress.keep('i32', bottom);
  const reach = (cell: Value, bits: Value): void => {
    const fresh = bits.and(f.load('u64', cell, OPEN));
    f.if(fresh.ne(0), () => {
      const before = f.load('u64', cell, REACHED);
      f.store('u64', cell, before.or(fresh), REACHED);
      f.store('i32', top, cell);
      top.set(top.add(before.eq(0).shl(2)));
    });
  };
  const [x, y] = [0, 1].map((field) => f.plane(seed).get(field));
  // After a pause the seed is filled already, and this does nothing.
  reach(row(y.add(1)).add(x.shr(6).add(1).mul(CELL_BYTES)), f.of('u64', 1).shl(x.to('u64')));
  f.while(
    () => top.ne(bottom),
    () => {
      progress.mayPause();
      progress.spend(64);
      top.set(top.sub(4));
      const cell = f.load('i32', top);
      const open = f.load('u64', cell, OPEN);
      const runs = runsThrough(open, f.load('u64', cell, REACHED));
      f.store('u64', cell, open.xor(runs), OPEN);
      f.store('u64', cell, 0, REACHED);
      f.store('u64', cell, f.load('u64', cell, FILLED).or(runs), FILLED);
      const neighbours = [cell.sub(stride), cell.add(stride)];
      for (const other of neighbours)
        reach(other, connectivity === 8 ? runs.or(runs.shl(1)).or(runs.shr(1)) : runs);
      for (const other of connectivity === 8 ? [...neighbours, cell] : [cell]) {
        reach(other.sub(CELL_BYTES), runs.shl(CELL_PIXELS - 1));
        reach(other.add(CELL_BYTES), runs.shr(CELL_PIXELS - 1));
      }
    },
  );
}

/** The mask of the lanes of the `part`-th vector of a group whose bits are set. */
function maskOf(f: Routine, bits: Value, pixelBytes: number, part: number): Value {
  const lanes = 16 / pixelBytes;
  const type = vectorType('u', 8 * pixelBytes);
  const each =
    pixelBytes > 1
      ? f.of(type, bits)
      : f
          .of('u16x8', bits)
          .as(type)
          .shuffle(range(16).map((lane) => lane >> 3));
  const own = f.vector(
    type,
    range(pixelBytes > 1 ? lanes : 8).map((lane) => 1 << (part * lanes + lane)),
  );
  return each.and(own).eq(own);
}

/** The formats whose pixels are whole lanes of a vector. */
export const LANE_FORMATS = ['U8', 'U16', 'RGBX', 'RGBA'] as const;
const laneImage = param.image(...LANE_FORMATS);
const cellRows = param.tensor('U8');

export const findRegion = defineKernel({
  name: 'findRegion',
  inputs: { input: laneImage, seed: param.scalar('point'), connectivity: param.choice(4, 8) },
  outputs: { cells: cellRows },
  validate: ({ input: { width, height } }) => ({
    cells: { dims: [(Math.ceil(width / CELL_PIXELS) + 2) * CELL_BYTES, height + 2] },
  }),
  loops({ input, seed, connectivity, cells: { plane: cells } }, plan) {
    const { width, height, pixelBytes } = input.plane;
    const type = vectorType('u', 8 * pixelBytes);
    const stack = plan.scratch({ type: 'U32', width: Math.ceil(width / CELL_PIXELS) * height + 1 });
    plan.host(() => checkSeed(seed, input));
    plan.split(height + 2, { work: (width * height * pixelBytes) / 2 }, (f, start, end) => {
      const [source, origin, columns] = [f.plane(input.plane), f.plane(seed.plane), f.argument(width)];
      const wanted = f.loadSplat(type, source.at(origin.get(0), origin.get(1)));
      f.for(start, end, (y) => f.fill(f.plane(cells).row(y), 0, f.argument(cells.rowBytes)));
      f.for(start.sub(1).max(0), end.sub(1).min(f.argument(height)), (y) => {
        const row = source.row(y);
        forEachGroup(f, cells, y, columns, (x, bits) => {
          const pixels = row.add(x.mul(pixelBytes));
          const equal = range(pixelBytes).map((part) =>
            f
              .load(type, pixels, 16 * part)
              .eq(wanted)
              .bitmask()
              .shl((part * 16) / pixelBytes),
          );
          const inRow = f.of('i32', 1).shl(columns.sub(x).min(GROUP)).sub(1);
          f.store('u16', bits, equal.reduce((a, b) => a.or(b)).and(inRow), OPEN);
        });
      });
    });
    plan.resumable((f, progress) => spread(f, progress, cells, stack, seed.plane, connectivity));
  },
});

/** Gives the region the bytes of `pixel`, and the rest those of the input, or zeros. */
export const paintRegion = defineKernel({
  name: 'paintRegion',
  inputs: { input: laneImage.optional(), cells: cellRows, pixel: param.integer(-(2 ** 31), 2 ** 31) },
  outputs: { output: laneImage.overwrites('input') },
  loops({ input, cells, pixel, output }, plan) {
    const { width, height, pixelBytes } = output.plane;
    const type = vectorType('u', 8 * pixelBytes);
    plan.split(height, { work: (width * height * pixelBytes) / 2 }, (f, start, end) => {
      const [columns, paint] = [f.argument(width), f.of(type, f.argument(pixel))];
      f.for(start, end, (y) => {
        const [from, to] = [input && f.plane(input.plane).row(y), f.plane(output.plane).row(y)];
        forEachGroup(f, cells.plane, y, columns, (x, bits) => {
          const filled = f.load('u16', bits, FILLED);
          for (const part of range(pixelBytes)) {
            const at = x.mul(pixelBytes).add(16 * part);
            const painted = maskOf(f, filled, pixelBytes, part).select(
              paint,
              from ? f.load(type, from.add(at)) : 0,
            );
            f.storeFirst(to.add(at), painted, columns.sub(x).sub((part * 16) / pixelBytes));
          }
        });
      });
    });
  },
});
