import { range, show } from '../../base/checks.js';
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
import { ELEMENTS } from '../../shape/element.js';
import { channelValues, packPixel, valueOfChannel } from '../colour/channel-values.js';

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

function checkSeed(seed: Scalar<'point'>, { width, height }: Image): void {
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

export const floodFill = defineKernel({
  name: 'floodFill',
  summary: 'Paints the connected pixels that equal the one at `seed`. The output may be the input.',
  inputs: {
    input: param.image('U8', 'U16', 'RGBX'),
    seed: param.scalar('point'),
    value: channelValues(0, 65_535),
    connectivity: param.choice(4, 8).default(4),
  },
  outputs: { output: param.image('U8', 'U16', 'RGBX').like('input').overwrites('input') },
  validate({ input, seed, value }) {
    const { type, channels } = input.plane;
    const given = typeof value === 'number' ? [value] : Array.from(value);
    if (given.length > channels || Math.max(...given) > ELEMENTS[type].most) {
      const needed = `one number up to ${ELEMENTS[type].most} for each channel of ${input.format}`;
      throw new VxError('VX_ERROR_INVALID_VALUE', `'value' is ${show(value)}, but must be ${needed}.`);
    }
    if (seed.isConstant) checkSeed(seed, input);
  },
  loops({ input, seed, value, connectivity, output }, plan) {
    const { width, height, pixelBytes } = input.plane;
    const type = vectorType('u', 8 * pixelBytes);
    const across = Math.ceil(width / CELL_PIXELS);
    const cells = plan.scratch({ type: 'U8', width: (across + 2) * CELL_BYTES, height: height + 2 });
    const stack = plan.scratch({ type: 'U32', width: across * height + 1 });
    const work = (width * height * pixelBytes) / 2;
    plan.host(() => checkSeed(seed, input));
    plan.split(height, { work }, (f, start, end) => {
      const [source, place, columns] = [f.plane(input.plane), f.plane(seed.plane), f.argument(width)];
      const wanted = f.loadSplat(type, source.at(place.get(0), place.get(1)));
      f.for(start, end, (y) => {
        const row = source.row(y);
        f.fill(f.plane(cells).row(y.add(1)), 0, f.argument(cells.stride));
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
    plan.split(height, { work }, (f, start, end) => {
      const [source, target, columns] = [f.plane(input.plane), f.plane(output.plane), f.argument(width)];
      const paint = f.of(
        type,
        f.argument(input.format === 'RGBX' ? packPixel(value) : valueOfChannel(value, 0)),
      );
      f.for(start, end, (y) => {
        const [from, to] = [source.row(y), target.row(y)];
        forEachGroup(f, cells, y, columns, (x, bits) => {
          const filled = f.load('u16', bits, FILLED);
          for (const part of range(pixelBytes)) {
            const at = x.mul(pixelBytes).add(16 * part);
            const painted = maskOf(f, filled, pixelBytes, part).select(paint, f.load(type, from.add(at)));
            f.storeFirst(to.add(at), painted, columns.sub(x).sub((part * 16) / pixelBytes));
          }
        });
      });
    });
  },
});
