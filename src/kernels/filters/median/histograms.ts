// The median of 8-bit pixels in constant time, after Perreault and Hébert, "Median Filtering in Constant Time" (2007).
// Each column has a coarse histogram of the high four bits and 16 fine ones of the low four. Here they are cumulative,
// so one comparison finds the bin of a rank. A column's counts fit a byte, and a window's 16 bits.

import { range, roundUp } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value, Variable } from '../../../compiler/loops/value.js';
import type { Loops } from '../../../nodes/loops.js';
import { eachTile, type MedianJob, type Tile } from './tiles.js';

const BINS = 16;
const MOST_COLUMNS = 1024;
/** The bytes of one histogram for every column. The few more keep the 17 such arrays in different sets of the cache. */
const ARRAY_BYTES = MOST_COLUMNS * BINS + 192;

// The workspace, by its offsets in bytes.
/** For each bin, the cumulative histogram of one pixel in it. */
const STEPS = 0;
/** For each coarse bin, the window's fine histogram, and the column at which that was last brought up to date. */
const WINDOW_FINE = STEPS + BINS * BINS;
const UPDATED_AT = WINDOW_FINE + BINS * 2 * BINS;
/** A zero, and then the window's coarse histogram. */
const BELOW = UPDATED_AT + 4 * BINS + 14;
const COARSE = roundUp(BELOW + 2 + 2 * BINS, 64);
const FINE = COARSE + ARRAY_BYTES;
const PIXELS = FINE + BINS * ARRAY_BYTES;

/** A window's counts start from this, so that signed comparisons order them. */
const BIAS = -0x8000;

/** A window's cumulative histogram, in two vectors. */
class Counts {
  readonly halves: Variable[];

  constructor(readonly f: Routine) {
    this.halves = range(2).map(() => f.variable('i16x8', BIAS));
  }

  /** Adds or takes away the histogram of a column. */
  change(way: 'add' | 'sub', address: Value, offset: number): void {
    for (const [half, counts] of this.halves.entries())
      counts.set(counts[way](this.f.loadWidening('u16x8', address, offset + 8 * half)));
  }

  load(address: Value, offset: number): void {
    for (const [half, counts] of this.halves.entries())
      counts.set(this.f.load('i16x8', address, offset + 16 * half));
  }

  store(address: Value, offset: number): void {
    for (const [half, counts] of this.halves.entries())
      this.f.store('i16x8', address, counts, offset + 16 * half);
  }

  /** The first bin whose count exceeds `rank`, which is biased too. */
  binOf(rank: Value): Value {
    const [low, high] = this.halves.map((counts) => counts.gt(rank));
    return low.narrow(high, 'i8x16').bitmask().trailingZeros();
  }
}

/** Adds a row of pixels to the histograms of the columns, and takes another away if it is given. */
function updateColumns(f: Routine, columns: Value, entering: Value, leaving?: Value): void {
  const { workspace } = f;
  const step = (bin: Value): Value => f.load('u8x16', workspace.add(bin), STEPS);
  f.for(0, columns, (x) => {
    const column = workspace.add(x.mul(BINS));
    let coarse = f.load('u8x16', column, COARSE);
    for (const [way, row] of [
      ['add', entering],
      ['sub', leaving],
    ] as const) {
      if (!row) continue;
      const pixel = f.load('u8', row.add(x));
      const high = pixel.and(0xf0);
      const fine = column.add(high.mul(ARRAY_BYTES / BINS));
      coarse = coarse[way](step(high));
      f.store('u8x16', fine, f.load('u8x16', fine, FINE)[way](step(pixel.and(15).shl(4))), FINE);
    }
    f.store('u8x16', column, coarse, COARSE);
  });
}

/** Slides the window along a row. Only the fine histogram that holds the median is kept up to date. */
function filterRow(f: Routine, { width, window }: Tile, write: (x: Value, pixel: Value) => void): void {
  const { workspace } = f;
  const span = window.width.mul(BINS);
  const rank = window.width.mul(window.height).shr(1);
  const biasedRank = f.of('i16x8', rank.add(BIAS));
  const [coarse, fine] = [new Counts(f), new Counts(f)];
  const current = f.variable('i32', BINS);
  for (const part of range(4)) f.store('i32x4', workspace, -MOST_COLUMNS * BINS, UPDATED_AT + 16 * part);
  f.for(workspace, workspace.add(span).sub(BINS), BINS, (column) => coarse.change('add', column, COARSE));
  f.for(0, width, (x) => {
    const left = x.mul(BINS);
    const right = left.add(span).sub(BINS);
    coarse.change('add', workspace.add(right), COARSE);
    const high = coarse.binOf(biasedRank);
    coarse.store(workspace, BELOW + 2);
    coarse.change('sub', workspace.add(left), COARSE);
    const columns = workspace.add(high.mul(ARRAY_BYTES));
    const slideTo = (first: Value): void => {
      fine.change('add', columns.add(first).add(span), FINE - BINS);
      fine.change('sub', columns.add(first), FINE - BINS);
    };
    const changeBin = (): void => {
      f.if(x, () => {
        fine.store(workspace.add(current.mul(2 * BINS)), WINDOW_FINE);
        f.store('i32', workspace.add(current.shl(2)), left.sub(BINS), UPDATED_AT);
      });
      current.set(high);
      const last = f.load('i32', workspace.add(high.shl(2)), UPDATED_AT);
      const catchUp = (): void => {
        fine.load(workspace.add(high.mul(2 * BINS)), WINDOW_FINE);
        f.for(last.add(BINS), left.add(1), BINS, slideTo);
      };
      f.if(left.sub(last).mul(2).lt(span), catchUp, () => {
        for (const counts of fine.halves) counts.set(BIAS);
        f.for(columns.add(left), columns.add(left).add(span), BINS, (column) =>
          fine.change('add', column, FINE),
        );
      });
    };
    f.if(high.eq(current), () => slideTo(left), changeBin);
    // The two biases cancel in the difference, so one is added again.
    const below = f.loadSplat('i16x8', workspace.add(high.shl(1)), BELOW);
    write(x, high.shl(4).or(fine.binOf(biasedRank.sub(below).add(BIAS))));
  });
}

export function medianByHistograms(plan: Loops, job: MedianJob): void {
  const { width, height } = job.window;
  const options = {
    most: { width: MOST_COLUMNS - width, height: Math.max(128, 3 * height) },
    workPerPixel: 60,
    workspace: (padded: typeof job.window) => PIXELS + padded.width * padded.height,
  };
  eachTile(plan, job, options, (f, tile) => {
    const { workspace } = f;
    const { padded, window } = tile;
    const rowAt = (y: Value): Value => workspace.add(y.mul(padded.width)).add(PIXELS);
    f.for(0, BINS, (bin) =>
      f.store('u8x16', workspace.add(bin.mul(BINS)), f.vector('i8x16', range(BINS)).ge(bin).and(1), STEPS),
    );
    f.store('i16', workspace, BIAS, BELOW);
    f.for(0, 1 + BINS, (array) =>
      f.fill(workspace.add(array.mul(ARRAY_BYTES)).add(COARSE), 0, padded.width.mul(BINS)),
    );
    f.for(0, padded.height, (y) => {
      const [row, top] = [rowAt(y), y.sub(window.height).add(1)];
      tile.readRow(y, (pixel, x) => f.store('u8', row.add(x), pixel));
      f.if(
        top.gt(0),
        () => updateColumns(f, padded.width, row, rowAt(top.sub(1))),
        () => updateColumns(f, padded.width, row),
      );
      f.if(top.ge(0), () => filterRow(f, tile, tile.writerOf(top)));
    });
  });
}
