// The code of one tile of a resampling in floats. Each input row that is needed becomes floats, is resampled across, and
// joins a ring of rows; each output row is a weighted sum of those. A vector holds the channels of a pixel, or a column
// of four grey rows. The numbers of taps are loop counts, so one module serves every pair of sizes.

import { range } from '../../../base/checks.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { ELEMENTS } from '../../../shape/element.js';
import { elementOf, type Format, isGrey, isYuv } from '../../../shape/format.js';
import { transposeSquare } from '../../tensors/transpose.js';
import { TAILS_BYTES } from '../store-row.js';
import { type Destination, ENTRY_BYTES, type RowStorer } from './destination.js';
import { keepChannels, loadFour, loadYuv, nearest, pack } from './floats.js';
import { type Arithmetic, MOST_FLOAT, OPAQUE_BYTE, SETTINGS } from './resampling.js';
import type { TileEdges } from './tiles.js';
import { GROUP } from './weights.js';

export const VECTOR_BYTES = 16;

/** One side's tables, as generated code sees them. */
export interface SideTables {
  readonly taps: Value;
  readonly starts: PlaneAccess;
  readonly firsts: PlaneAccess;
  readonly weights: Value;
}

/** A loop over the taps of four sums. */
interface Taps {
  readonly start: Value;
  readonly end: Value;
  readonly step: number;
  /** The value and the weight for each sum. */
  tap(cursor: Value): Value[][];
  /** The value of a sum's middle tap, and the weight of its border. */
  middle(at: number): Value;
  outside(at: number): Value;
}

interface Given {
  readonly planes: readonly PlaneAccess[];
  readonly across: SideTables;
  readonly down: SideTables;
  readonly settings: Value;
  /** Offsets and strides in the workspace. */
  readonly floats: Value;
  readonly ring: Value;
  readonly ringRows: Value;
  readonly ringStride: Value;
  readonly storeRow: RowStorer;
}

/** The rows that are resampled across together, and the columns that are loaded together. */
export const batchOf = (format: Format): { rows: number; columns: number } => ({
  rows: isGrey(format) ? 4 : 1,
  columns: isGrey(format) || isYuv(format) ? 4 : 1,
});

export class FloatTile {
  /** The bytes of a pixel in the ring. */
  readonly #pixelBytes: number;

  constructor(
    readonly f: Routine,
    readonly format: Format,
    readonly arithmetic: Arithmetic,
    readonly destination: Destination,
    readonly given: Given,
    readonly edges: TileEdges,
  ) {
    this.#pixelBytes = VECTOR_BYTES / batchOf(format).rows;
  }

  build(): void {
    const { f, given } = this;
    const { down } = given;
    const { top, bottom } = this.edges;
    const next = f.variable('i32', down.firsts.get(top));
    f.for(top, bottom, (y) => {
      const first = down.firsts.get(y);
      f.while(
        () => next.lt(first.add(down.taps)),
        () => {
          this.#resampleAcross(next, this.#loadRows(next));
          next.set(next.add(batchOf(this.format).rows));
        },
      );
      this.#resampleDown(y, first);
    });
  }

  #setting(name: keyof typeof SETTINGS): Value {
    return this.f.load('f32x4', this.given.settings, VECTOR_BYTES * SETTINGS[name]);
  }

  /** What gives the factors that premultiply a pixel. */
  #alphaFactors(): (pixel: Value) => Value {
    const [gain, base] = [this.#setting('alphaGain'), this.#setting('alphaBase')];
    return (pixel) => pixel.shuffle([3, 3, 3, 3]).mul(gain).add(base);
  }

  #ringRow(index: Value): Value {
    const { ring, ringRows, ringStride } = this.given;
    return this.f.workspace.add(ring).add(index.rem(ringRows).mul(ringStride));
  }

  /** The weights of the group of output pixel `index`. */
  #weightsOf({ weights, taps }: SideTables, index: Value): Value {
    return weights.add(index.and(-GROUP).mul(taps.add(1)).shl(2));
  }

  /** Loads the tile's columns of a batch of rows, and gives the address that the first column of the image would have. */
  #loadRows(index: Value): Value {
    const { f, format, given } = this;
    const { planes, across, down } = given;
    const batch = batchOf(format);
    const ys = range(batch.rows).map((row) => down.starts.get(index.add(row)));
    const rows = ys.map((y) => planes[0].row(y));
    const first = across.firsts.get(this.edges.left).div(batch.columns);
    const last = across.firsts.get(this.edges.right.sub(1)).add(across.taps).sub(1).div(batch.columns);
    const floats = f.workspace.add(given.floats);
    const to = f.variable('i32', floats);
    const factorsOf = this.arithmetic.isWeighted && this.#alphaFactors();
    const load = (start: Value): readonly Value[] => {
      if (isYuv(format))
        return loadYuv(f, format, planes, start, ys[0], given.settings.add(VECTOR_BYTES * SETTINGS.toRgb));
      const vectors = rows.map((row) => loadFour(f, elementOf(format), row.add(start)));
      if (isGrey(format)) return transposeSquare(vectors);
      return factorsOf ? vectors.map((pixel) => pixel.mul(factorsOf(pixel))) : vectors;
    };
    f.for(across.starts.at(first), across.starts.at(last.add(1)), 4, (entry) => {
      for (const [at, vector] of load(f.load('i32', entry)).entries())
        f.store('f32x4', to, vector, VECTOR_BYTES * at);
      to.set(to.add(VECTOR_BYTES * batch.columns));
    });
    return floats.sub(first.mul(VECTOR_BYTES * batch.columns));
  }

  /** Four weighted sums, over the taps from `start` to `end` and the share of a constant border. */
  #sums({ start, end, step, tap, middle, outside }: Taps): Value[] {
    const { f, arithmetic } = this;
    const centres = arithmetic.isCentred && range(4).map((at) => middle(at).clamp(-MOST_FLOAT, MOST_FLOAT));
    const terms = (pairs: readonly Value[][]): Value[] =>
      pairs.map(([value, weight], at) => (centres ? value.sub(centres[at]) : value).mul(weight));
    const sums = terms(tap(start)).map((term) => f.variable('f32x4', term));
    const add = (pairs: readonly Value[][]): void => {
      for (const [at, term] of terms(pairs).entries()) sums[at].set(sums[at].add(term));
    };
    f.for(start.add(step), end, step, (cursor) => add(tap(cursor)));
    if (arithmetic.hasConstant) add(range(4).map((at) => [this.#setting('border'), outside(at)]));
    return sums.map((sum, at) => (centres ? sum.add(centres[at]) : sum));
  }

  /** A premultiplied pixel is rounded only where it is opaque, so that faint colours keep their precision. */
  #toBytes(sum: Value): Value {
    const clipped = sum.clamp(0, 255);
    return clipped.shuffle([3, 3, 3, 3]).gt(OPAQUE_BYTE).select(nearest(clipped), clipped);
  }

  #resampleAcross(index: Value, origin: Value): void {
    const { f, format } = this;
    const { across } = this.given;
    const rows = range(batchOf(format).rows).map((row) => this.#ringRow(index.add(row)));
    const span = across.taps.mul(VECTOR_BYTES);
    const middle = across.taps.shr(1).mul(VECTOR_BYTES);
    const weights = f.variable('i32', this.#weightsOf(across, this.edges.left));
    f.for(this.edges.left, this.edges.right, GROUP, (x) => {
      const firsts = across.firsts.at(x);
      const windows = range(GROUP).map((at) => origin.add(f.load('i32', firsts, 4 * at).shl(4)));
      const sums = this.#sums({
        ...{ start: f.of('i32', 0), end: span, step: VECTOR_BYTES },
        tap: (offset) =>
          windows.map((window, at) => [
            f.load('f32x4', window.add(offset)),
            f.loadSplat('f32x4', weights.add(offset), VECTOR_BYTES + 4 * at),
          ]),
        middle: (at) => f.load('f32x4', windows[at].add(middle)),
        outside: (at) => f.loadSplat('f32x4', weights, 4 * at),
      }).map((sum) => (this.arithmetic.clipsRows ? sum.clamp(0, 255) : sum));
      weights.set(weights.add(span).add(VECTOR_BYTES));
      const offset = x.sub(this.edges.left).mul(this.#pixelBytes);
      if (isGrey(format))
        for (const [at, row] of transposeSquare(sums).entries()) f.store('f32x4', rows[at].add(offset), row);
      else
        for (const [at, pixel] of sums.entries())
          f.store('f32x4', rows[0].add(offset), pixel, VECTOR_BYTES * at);
    });
  }

  /** What turns a final sum into the value that is stored. */
  #finisher(): (sum: Value) => Value {
    const { arithmetic, destination } = this;
    const type = elementOf(this.format);
    const { least, most } = ELEMENTS[type];
    if (destination.resampling.tensor) {
      const [gain, offset] = [this.#setting('gain'), this.#setting('offset')];
      return (sum) => {
        const value = (type === 'F32' ? sum : nearest(sum.clamp(least, most))).mul(gain).add(offset);
        return destination.type === 'F32' ? value : nearest(this.f.of('f32x4', 0).max(value).min(255));
      };
    }
    if (!arithmetic.isWeighted) return (sum) => (type === 'F32' ? sum : nearest(sum));
    const factorsOf = this.#alphaFactors();
    return (sum) => {
      const pixel = type === 'U8' ? this.#toBytes(sum) : sum;
      const factors = factorsOf(pixel);
      return nearest(
        pixel
          .div(factors)
          .and(factors.ge(0.5 / most))
          .clamp(0, most),
      );
    };
  }

  /** Four vectors of values as the elements of each layer. */
  #toLayers(vectors: readonly Value[]): Value[][] {
    const { type, layers } = this.destination;
    if (layers.length > 1) {
      const channels = transposeSquare(vectors);
      return layers.map(([channel]) => pack(this.f, [channels[channel]], type));
    }
    const packed = pack(this.f, vectors, type);
    return [layers[0].length === 3 ? keepChannels(packed, type, layers[0]) : packed];
  }

  #resampleDown(y: Value, first: Value): void {
    const { f, given, destination } = this;
    const { down } = given;
    const weights = this.#weightsOf(down, y).add(y.and(GROUP - 1).shl(2));
    const entries = f.workspace.add(TAILS_BYTES);
    const end = f.variable('i32', entries);
    f.for(0, down.taps, (tap) => {
      f.store('i32', end, this.#ringRow(first.add(tap)));
      f.store('i32', end, f.load('i32', weights.add(tap.mul(VECTOR_BYTES)), VECTOR_BYTES), 4);
      end.set(end.add(ENTRY_BYTES));
    });
    const finish = this.#finisher();
    const middle = this.#ringRow(first.add(down.taps.shr(1)));
    const bytes = ((4 * VECTOR_BYTES) / this.#pixelBytes) * destination.pixelBytes;
    const offset = f.variable('i32');
    given.storeRow(this.edges, y, bytes, () => {
      const sums = this.#sums({
        ...{ start: entries, end, step: ENTRY_BYTES },
        tap(entry) {
          const [row, weight] = [f.load('i32', entry).add(offset), f.loadSplat('f32x4', entry, 4)];
          return range(4).map((at) => [f.load('f32x4', row, VECTOR_BYTES * at), weight]);
        },
        middle: (at) => f.load('f32x4', middle.add(offset), VECTOR_BYTES * at),
        outside: () => f.loadSplat('f32x4', weights),
      });
      offset.set(offset.add(4 * VECTOR_BYTES));
      return this.#toLayers(sums.map(finish));
    });
  }
}
