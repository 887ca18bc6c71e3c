// The routines of a flood fill: they find the connected pixels that are like the seed, as bits, and paint them.

import * as z from 'zod';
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
import { everydayImage } from '../declarations.js';

// The fill spreads through cells of 64 pixels of a row, with a border of empty cells. A cell is three words
// with a bit for each pixel, and is on the stack at most once, which bounds the memory whatever the shape.
const CELL_PIXELS = 64;
const CELL_BYTES = 24;
/** The pixels that are like the seed and are not filled yet; those of them that the fill has reached; and the filled. */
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

/** The mask of the bytes of a group's `part`-th vector whose pixels have their bits set. */
function maskOf(f: Routine, bits: Value, pixelBytes: number, part: number): Value {
  const pixels = range(16).map((byte) => Math.floor((16 * part + byte) / pixelBytes));
  const own = f.vector(
    'u8x16',
    pixels.map((pixel) => 1 << (pixel & 7)),
  );
  return f
    .of('u16x8', bits)
    .as('u8x16')
    .shuffle(pixels.map((pixel) => pixel >> 3))
    .and(own)
    .eq(own);
}

/** A bit for each pixel of a group whose bytes are all set in `masks`, which has a vector for each byte of a pixel. */
function wholePixels(masks: Value[]): Value {
  const union = (values: Value[]): Value => values.reduce((a, b) => a.or(b));
  const { length } = masks;
  if (length !== 3) {
    const lanes = masks.map((mask) => (length === 1 ? mask : mask.as(vectorType('i', 8 * length)).eq(-1)));
    return union(lanes.map((mask, part) => mask.bitmask().shl((part * GROUP) / length)));
  }
  const bytes = union(
    masks.map((mask, part) =>
      mask
        .bitmask()
        .to('u64')
        .shl(GROUP * part),
    ),
  );
  const everyThird = (run: number): number =>
    range(GROUP / run).reduce((sum, index) => sum + (2 ** run - 1) * 2 ** (3 * run * index), 0);
  // Every third bit counts. Neighbouring runs of them are pushed together until there is one.
  let bits = bytes.and(bytes.shr(1)).and(bytes.shr(2)).and(everyThird(1));
  for (const run of [1, 2, 4, 8]) bits = bits.or(bits.shr(2 * run)).and(everyThird(2 * run));
  return bits.to('i32');
}

/** The formats that can be compared byte by byte. That of U16 needs a tolerance of 0. */
export const BYTE_FORMATS = ['U8', 'U16', 'RGB', 'RGBX', 'RGBA'] as const;
const cellRows = param.tensor('U8');

export const findRegion = defineKernel({
  name: 'findRegion',
  inputs: {
    input: param.image(...BYTE_FORMATS),
    seed: param.scalar('point'),
    tolerance: param.scalar('F32').default(0),
    connectivity: param.choice(4, 8),
  },
  outputs: { cells: cellRows },
  validate: ({ input: { width, height } }) => ({
    cells: { dims: [(Math.ceil(width / CELL_PIXELS) + 2) * CELL_BYTES, height + 2] },
  }),
  loops({ input, seed, tolerance, connectivity, cells: { plane: cells } }, plan) {
    const { width, height, pixelBytes } = input.plane;
    const stack = plan.scratch({ type: 'U32', width: Math.ceil(width / CELL_PIXELS) * height + 1 });
    plan.host(() => checkSeed(seed, input));
    plan.split(height + 2, { work: (width * height * pixelBytes) / 2 }, (f, start, end) => {
      const [source, origin, columns] = [f.plane(input.plane), f.plane(seed.plane), f.argument(width)];
      const wanted = f.load('u8x16', source.at(origin.get(0), origin.get(1)));
      const margin = f.of('u8x16', f.plane(tolerance.plane).get().to('i32').clamp(0, 255));
      const limits = range(pixelBytes).map((part) => {
        const bytes = wanted.shuffle(range(16).map((byte) => (16 * part + byte) % pixelBytes));
        return ['sub', 'add'].map((way) => f.op('u8x16', `i8x16.${way}_sat_u`, bytes, margin));
      });
      f.for(start, end, (y) => f.fill(f.plane(cells).row(y), 0, f.argument(cells.rowBytes)));
      f.for(start.sub(1).max(0), end.sub(1).min(f.argument(height)), (y) => {
        const row = source.row(y);
        forEachGroup(f, cells, y, columns, (x, bits) => {
          const pixels = row.add(x.mul(pixelBytes));
          const similar = limits.map(([least, most], part) => {
            const bytes = f.load('u8x16', pixels, 16 * part);
            return bytes.clamp(least, most).eq(bytes);
          });
          const inRow = f.of('i32', 1).shl(columns.sub(x).min(GROUP)).sub(1);
          f.store('u16', bits, wholePixels(similar).and(inRow), OPEN);
        });
      });
    });
    plan.resumable((f, progress) => spread(f, progress, cells, stack, seed.plane, connectivity));
  },
});

/** Gives the region the channels of `color`, and the rest those of the input, or zeros. */
export const paintRegion = defineKernel({
  name: 'paintRegion',
  inputs: { input: everydayImage.optional(), cells: cellRows, color: param.option(z.custom<number[]>()) },
  outputs: { output: everydayImage.overwrites('input') },
  loops({ input, cells, color, output }, plan) {
    const { width, height, pixelBytes, type, channels } = output.plane;
    const group = plan.scratch({ type, channels, width: GROUP });
    plan.host(() => {
      for (let at = 0; at < GROUP * channels; at++) group.data[at] = color[at % channels];
    });
    plan.split(height, { work: (width * height * pixelBytes) / 2 }, (f, start, end) => {
      const [columns, { address }] = [f.argument(width), f.plane(group)];
      f.for(start, end, (y) => {
        const [from, to] = [input && f.plane(input.plane).row(y), f.plane(output.plane).row(y)];
        if (from) f.if(from.ne(to), () => f.copy(to, from, columns.mul(pixelBytes)));
        else f.fill(to, 0, columns.mul(pixelBytes));
        forEachGroup(f, cells.plane, y, columns, (x, bits) => {
          const [filled, pixels] = [f.load('u16', bits, FILLED), to.add(x.mul(pixelBytes))];
          const paintVectors = (): void => {
            for (const part of range(pixelBytes)) {
              const [paint, old] = [address, pixels].map((first) => f.load('u8x16', first, 16 * part));
              f.store('u8x16', pixels, maskOf(f, filled, pixelBytes, part).select(paint, old), 16 * part);
            }
          };
          // Other data may follow a row, so no vector reaches past it.
          const paintLast = (): void =>
            f.for(0, GROUP, (pixel) =>
              f.if(filled.shr(pixel).and(1), () =>
                f.copy(pixels.add(pixel.mul(pixelBytes)), address, pixelBytes),
              ),
            );
          f.if(filled, () => f.if(x.add(GROUP).le(columns), paintVectors, paintLast));
        });
      });
    });
  },
});
