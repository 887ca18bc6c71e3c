// The median of 16-bit and float pixels, after Suomela, "Median Filtering is Equivalent to Sorting" (2014).
// A tile is sorted once. The window is then a set of ranks, in which the median moves a little at each step.

import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Loops } from '../../../nodes/loops.js';
import type { ElementType } from '../../../shape/element.js';
import type { Size } from '../../../shape/rectangle.js';
import { eachTile, type MedianJob, type Tile } from './tiles.js';

const DIGITS = 256;
const INFINITY_BITS = 0x7f800000;
/** The ranks whose flags are looked at together. */
const BLOCK = 32;

/** Turns the bits of a pixel into an unsigned key that sorts as the pixels do. NaN becomes infinity. */
function toKey(pixel: Value, type: ElementType): Value {
  if (type !== 'F32') return type === 'S16' ? pixel.xor(0x8000) : pixel;
  const bits = pixel.and(0x7fffffff).gt(INFINITY_BITS).select(INFINITY_BITS, pixel);
  return bits.xor(bits.shr(31).or(-0x80000000));
}

const fromKey = (key: Value, type: ElementType): Value =>
  type === 'F32' ? key.xor(key.xor(-1).shr(31).or(-0x80000000)) : toKey(key, type);

/** A radix sort of the pairs of a key and an index in `lists[0]`, by way of `lists[1]`. Keys have an even number of bytes. */
function sortPairs(f: Routine, lists: readonly Value[], count: Value, keyBytes: number): void {
  const starts = f.workspace;
  for (let digit = 0; digit < keyBytes; digit++) {
    const [from, to] = [lists[digit % 2], lists[1 - (digit % 2)]];
    const advance = (visit?: (pair: Value, offset: Value) => void): void =>
      f.for(from, from.add(count.shl(3)), 8, (pair) => {
        const counter = starts.add(f.load('u8', pair, digit).shl(2));
        const offset = f.load('i32', counter);
        f.store('i32', counter, offset.add(8));
        visit?.(pair, offset);
      });
    f.fill(starts, 0, 4 * DIGITS);
    advance();
    const total = f.variable('i32');
    f.for(starts, starts.add(4 * DIGITS), 4, (counter) => {
      const bytes = f.load('i32', counter);
      f.store('i32', counter, total);
      total.set(total.add(bytes));
    });
    advance((pair, offset) => f.store('i64', to.add(offset), f.load('i64', pair)));
  }
}

/** Moves the window over the tile, along each row and back along the next. `ranks` has that of each pixel. */
function slide(f: Routine, tile: Tile, ranks: Value, flags: Value, pixelOf: (rank: Value) => Value): void {
  const { window, padded } = tile;
  const rowBytes = padded.width.shl(2);
  const wanted = window.width.mul(window.height).shr(1);
  // The start of the block of ranks that held the last median, and how many of the window's are below it.
  const [block, below] = [f.variable('i32'), f.variable('i32')];
  const mark = (address: Value, isIn: boolean): void => {
    const rank = f.load('i32', address);
    f.store('u8', flags.add(rank), isIn ? 0xff : 0);
    below.set(below[isIn ? 'add' : 'sub'](rank.lt(block)));
  };
  const exchange = (leaving: Value, toEntering: Value, count: Value, step: Value | number): void =>
    f.for(leaving, leaving.add(count.mul(step)), step, (address) => {
      mark(address, false);
      mark(address.add(toEntering), true);
    });
  const members = (): Value => {
    const [low, high] = [0, 16].map((offset) => f.load('u8x16', flags.add(block), offset).bitmask());
    return low.or(high.shl(16));
  };
  const median = (): Value => {
    f.while(
      () => below.gt(wanted),
      () => {
        block.set(block.sub(BLOCK));
        below.set(below.sub(members().popcount()));
      },
    );
    const bits = f.variable('i32', members());
    f.while(
      () => below.add(bits.popcount()).le(wanted),
      () => {
        below.set(below.add(bits.popcount()));
        block.set(block.add(BLOCK));
        bits.set(members());
      },
    );
    f.for(below, wanted, () => bits.set(bits.and(bits.sub(1))));
    return pixelOf(block.add(bits.trailingZeros()));
  };
  f.for(ranks, ranks.add(window.height.mul(rowBytes)), rowBytes, (row) =>
    f.for(row, row.add(window.width.shl(2)), 4, (address) => mark(address, true)),
  );
  const x = f.variable('i32');
  f.for(0, tile.height, (y) => {
    const [write, row] = [tile.writerOf(y), ranks.add(y.mul(rowBytes))];
    const isBack = y.and(1);
    f.if(y, () => exchange(row.sub(rowBytes).add(x.shl(2)), window.height.mul(rowBytes), window.width, 4));
    f.for(0, tile.width, (count) => {
      f.if(count, () => {
        const leaving = isBack.select(x.add(window.width).sub(1), x);
        exchange(row.add(leaving.shl(2)), window.width.mul(isBack.select(-4, 4)), window.height, rowBytes);
        x.set(x.add(isBack.select(-1, 1)));
      });
      write(x, median());
    });
  });
}

export function medianByRanks(plan: Loops, job: MedianJob): void {
  const { type } = job.input;
  const { width, height } = job.window;
  const options = {
    // Larger tiles sort fewer pixels twice, but spread the window's ranks more thinly.
    most: { width: Math.max(24, 2 * width), height: Math.max(24, 2 * height) },
    workPerPixel: 200 + 10 * height,
    workspace: (padded: Size) => 4 * DIGITS + 16 * padded.width * padded.height + BLOCK,
  };
  eachTile(plan, job, options, (f, tile) => {
    const count = tile.padded.width.mul(tile.padded.height);
    const pairs = f.workspace.add(4 * DIGITS);
    const spare = pairs.add(count.shl(3));
    f.for(0, tile.padded.height, (y) => {
      const first = y.mul(tile.padded.width);
      tile.readRow(y, (pixel, x) => {
        const pair = pairs.add(first.add(x).shl(3));
        f.store('i32', pair, toKey(pixel, type));
        f.store('i32', pair, first.add(x), 4);
      });
    });
    sortPairs(f, [pairs, spare], count, type === 'F32' ? 4 : 2);
    const [ranks, flags] = [spare, spare.add(count.shl(2))];
    f.for(0, count, (rank) =>
      f.store('i32', ranks.add(f.load('i32', pairs.add(rank.shl(3)), 4).shl(2)), rank),
    );
    f.fill(flags, 0, count.add(BLOCK));
    slide(f, tile, ranks, flags, (rank) => fromKey(f.load('i32', pairs.add(rank.shl(3))), type));
  });
}
