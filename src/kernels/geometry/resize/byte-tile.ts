// The code of one tile of a resampling of bytes, in 16-bit integers. A batch of input rows is resampled across and joins
// a ring, in which each two rows are interleaved. Both directions then take two taps in each dot product.

import { range } from '../../../base/checks.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { interleaveHalf, pairChannels, swizzle } from '../byte-vectors.js';
import { TAILS_BYTES } from '../store-row.js';
import { type Destination, ENTRY_BYTES, type RowStorer } from './destination.js';
import { nearest, pack, pickBytes } from './floats.js';
import type { TileEdges } from './tiles.js';

/** The weights of a pixel add up to 2 to this power. */
export const WEIGHT_BITS = 14;
/** The ring keeps this many bits below those of a byte. */
export const FRACTION_BITS = 6;

/** Four grey rows are resampled across as the channels of one line, so a batch of them has four times the rows. */
export const batchRowsOf = (channels: number): number => (channels === 1 ? 16 : 4);

/** The channels of a pixel in the ring. */
export const lanesOf = (channels: number, { resampling }: Destination): number =>
  resampling.tensor && channels === 3 ? 4 : channels;

/** For each layer of a tensor, and each of its vectors of four elements, which of sixteen resampled bytes they are. */
export const elementsOf = ({ layers }: Destination, lanes: number): number[][][] =>
  layers.map((channels) => {
    const bytes = range(16 / lanes).flatMap((pixel) => channels.map((channel) => pixel * lanes + channel));
    return range(bytes.length / 4).map((vector) => bytes.slice(4 * vector, 4 * vector + 4));
  });

interface Given {
  readonly input: PlaneAccess;
  /** For each output column, the offset in bytes of its first tap in a line. */
  readonly columns: PlaneAccess;
  /** The input rows that are read at all, and for each output row the index among them of its first tap. */
  readonly rows: PlaneAccess;
  readonly firstRows: PlaneAccess;
  readonly rowTaps: Value;
  /** The addresses of the weights, and how many pairs of them each column and each row has. */
  readonly columnWeights: Value;
  readonly rowWeights: Value;
  readonly columnPairs: Value;
  readonly rowPairs: Value;
  /** The further bits that the sums across lose, where the image shrinks a lot. */
  readonly extraShift: Value;
  /** Whether a column has one pair of weights, neither of them negative, and there is no such shift. */
  readonly isLinear: Value;
  /** Whether each output pixel is one input pixel. */
  readonly hasOneTap: Value;
  /** What the values in the ring are clipped to. */
  readonly least: Value;
  readonly most: Value;
  /** Offsets and strides in the workspace. */
  readonly lines: Value;
  readonly lineStride: Value;
  readonly ring: Value;
  readonly ringRows: Value;
  readonly ringStride: Value;
  readonly normalisation: Value | undefined;
  readonly isTranslucent: Value | undefined;
  readonly storeRow: RowStorer;
}

export class ByteTile {
  readonly #lanes: number;

  constructor(
    readonly f: Routine,
    readonly channels: number,
    readonly destination: Destination,
    readonly given: Given,
    readonly edges: TileEdges,
  ) {
    this.#lanes = lanesOf(channels, destination);
  }

  build(): void {
    const { f, given } = this;
    if (given.normalisation)
      f.if(
        given.hasOneTap,
        () => this.#pickRows(),
        () => this.#mixRows(),
      );
    else this.#mixRows();
  }

  /** Where each element of a tensor comes from one pixel, there is nothing to sum. */
  #pickRows(): void {
    const { f, given, edges } = this;
    const finish = this.#finisher();
    const count = 16 / this.#lanes;
    f.for(edges.top, edges.bottom, (y) => {
      const row = given.input.row(given.rows.get(given.firstRows.get(y)));
      const entry = f.variable('i32', given.columns.at(edges.left));
      given.storeRow(edges, y, count * this.destination.pixelBytes, () => {
        const [first, ...others] = range(count).map((pixel) => {
          const offset = f.load('i32', entry, 4 * pixel);
          return row.add(this.channels === 1 ? offset.shr(2) : offset);
        });
        entry.set(entry.add(4 * count));
        const start = f.loadSplat(this.channels === 1 ? 'u8x16' : 'i32x4', first);
        return finish(others.reduce((pixels, address, lane) => f.loadLane(pixels, lane + 1, address), start));
      });
    });
  }

  #mixRows(): void {
    const { f, given, edges } = this;
    const next = f.variable('i32', given.firstRows.get(edges.top).and(-2));
    f.for(edges.top, edges.bottom, (y) => {
      const first = given.firstRows.get(y);
      const end = first.add(given.rowTaps);
      f.while(
        () => next.lt(end),
        () => {
          if (given.isTranslucent) f.if(f.load('i32', given.isTranslucent), () => f.return());
          this.#resampleAcross(next);
          next.set(next.add(batchRowsOf(this.channels)));
        },
      );
      this.#resampleDown(y, first.shr(1), end.add(1).shr(1).sub(first.shr(1)));
    });
  }

  #ringRow(pair: Value): Value {
    const { ring, ringRows, ringStride } = this.given;
    return this.f.workspace.add(ring).add(pair.rem(ringRows).mul(ringStride));
  }

  /** Interleaves the tile's columns of four grey rows, and gives the address that the image's first column would have. */
  #toLine(line: number, rows: readonly Value[]): Value {
    const { f, edges } = this;
    const { columns, columnPairs, lines, lineStride } = this.given;
    const first = columns.get(edges.left);
    const end = columns.get(edges.right.sub(1)).shr(2).add(columnPairs.shl(1));
    const origin = f.workspace.add(lines).add(lineStride.mul(line)).sub(first);
    f.for(first.shr(2), end, 16, (x) => {
      const [a, b, c, d] = rows.map((row) => f.load('u8x16', row.add(x)));
      const to = origin.add(x.shl(2));
      for (const half of [0, 1]) {
        const [upper, lower] = [interleaveHalf(a, b, half), interleaveHalf(c, d, half)].map((each) =>
          each.as('i16x8'),
        );
        for (const part of [0, 1])
          f.store('i16x8', to, interleaveHalf(upper, lower, part), 32 * half + 16 * part);
      }
    });
    return origin;
  }

  /** Resamples the batch of rows from `index` on into the ring. */
  #resampleAcross(index: Value): void {
    const { f, given, edges, channels } = this;
    const rows = range(batchRowsOf(channels)).map((row) => given.input.row(given.rows.get(index.add(row))));
    const lines =
      channels === 1 ? range(4).map((line) => this.#toLine(line, rows.slice(4 * line, 4 * line + 4))) : rows;
    const targets = range(rows.length / 2).map((pair) => this.#ringRow(index.shr(1).add(pair)));
    const pixelBytes = channels === 1 ? 4 : channels;
    const weights = f.variable('i32', given.columnWeights.add(edges.left.mul(given.columnPairs).shl(2)));
    const lowest = f.variable('i16x8', given.most);

    /** For each line, the weighted sum of the `pairs` pairs of pixels at `offset`. */
    const products = (offset: Value, pairs: number): Value[] => {
      const factors = range(pairs).map((pair) => f.loadSplat('i32x4', weights, 4 * pair).as('i16x8'));
      weights.set(weights.add(4 * pairs));
      return lines.map((line) => {
        const pixels = f.load('u8x16', line.add(offset));
        return factors
          .map((factor, pair) => pairChannels(f, pixels, pixelBytes, 2 * pair).dot(factor))
          .reduce((a, b) => a.add(b));
      });
    };
    const eachColumn = (sumsAt: (offset: Value) => Value[], clip: (values: Value) => Value): void => {
      const to = f.variable('i32');
      f.for(given.columns.at(edges.left), given.columns.at(edges.right), 4, (entry) => {
        const sums = sumsAt(f.load('i32', entry)).map((sum) => sum.shr(WEIGHT_BITS - FRACTION_BITS));
        for (const half of [0, 1]) {
          const values = clip(sums[2 * half].narrow(sums[2 * half + 1], 'i16x8'));
          if (given.isTranslucent) lowest.set(lowest.min(values));
          this.#storePairs(targets, half, to, values);
        }
        to.set(to.add(4 * this.#lanes));
      });
    };
    const general = (): void => {
      const [least, most] = [given.least, given.most].map((bound) => f.of('i16x8', bound));
      const [isOdd, span] = [given.columnPairs.and(1), given.columnPairs.and(-2).mul(2 * pixelBytes)];
      const sumsAt = (start: Value): Value[] => {
        const sums = lines.map(() => f.variable('i32x4'));
        const add = (terms: readonly Value[]): void => {
          for (const [line, term] of terms.entries()) sums[line].set(sums[line].add(term));
        };
        const end = start.add(span);
        f.for(start, end, 4 * pixelBytes, (offset) => add(products(offset, 2)));
        f.if(isOdd, () => add(products(end, 1)));
        f.if(given.extraShift, () => {
          const half = f.of('i32', 2 ** (WEIGHT_BITS - FRACTION_BITS - 1)).shl(given.extraShift);
          for (const sum of sums) sum.set(sum.add(half).shr(given.extraShift));
        });
        return sums;
      };
      eachColumn(sumsAt, (values) => values.clamp(least, most));
    };
    const linear = (): void =>
      eachColumn(
        (offset) => products(offset, 1),
        (values) => values,
      );
    f.if(given.isLinear, linear, general);
    const { isTranslucent } = given;
    if (isTranslucent)
      f.if(lowest.lane(3).min(lowest.lane(7)).lt(given.most), () => f.store('i32', isTranslucent, 1));
  }

  /** Stores one column of half a batch: a pixel of two rows, or of eight grey ones. */
  #storePairs(targets: readonly Value[], half: number, offset: Value, values: Value): void {
    const { f } = this;
    if (this.channels > 1) {
      const picks = range(4).flatMap((channel) => [0, 1, 8, 9].map((byte) => 2 * channel + byte));
      f.store('i16x8', targets[half].add(offset), swizzle(f, 'i16x8', values, picks));
    } else
      for (const pair of range(4))
        f.storeLane(targets[4 * half + pair].add(offset), values.as('i32x4'), pair);
  }

  /** What turns sixteen resampled bytes into the elements of each layer. */
  #finisher(): (bytes: Value) => Value[][] {
    const { f, destination } = this;
    const { normalisation } = this.given;
    if (!normalisation) return (bytes) => [[bytes]];
    let loaded = 0;
    const next = (): Value => f.load('f32x4', normalisation, 16 * loaded++);
    const layers = elementsOf(destination, this.#lanes).map((vectors) =>
      vectors.map((picks) => ({ picks, gain: next(), offset: next() })),
    );
    return (bytes) =>
      layers.map((vectors) => {
        const values = vectors.map(({ picks, gain, offset }) =>
          pickBytes(f, bytes, picks).mul(gain).add(offset),
        );
        if (destination.type === 'F32') return values;
        const whole = values.map((value) => nearest(f.of('f32x4', 0).max(value).min(255)));
        return pack(f, whole, destination.type);
      });
  }

  /** Makes output row `y` from `count` rows of the ring. */
  #resampleDown(y: Value, first: Value, count: Value): void {
    const { f, given, edges, destination } = this;
    const weights = given.rowWeights.add(y.mul(given.rowPairs).shl(2));
    const entries = f.workspace.add(TAILS_BYTES);
    const end = f.variable('i32', entries);
    f.for(0, count, (pair) => {
      f.store('i32', end, this.#ringRow(first.add(pair)));
      f.store('i32', end, f.load('i32', weights.add(pair.shl(2))), 4);
      end.set(end.add(ENTRY_BYTES));
    });
    const finish = this.#finisher();
    const shift = WEIGHT_BITS + FRACTION_BITS;
    const stepBytes = given.normalisation ? (16 / this.#lanes) * destination.pixelBytes : 16;
    const entryAt = (entry: Value): Value[] => [
      f.load('i32', entry),
      f.loadSplat('i32x4', entry, 4).as('i16x8'),
    ];

    /** The row, with the first `unrolled` entries in registers, and the rest, if `hasMore`, in a loop. */
    const sweep = (unrolled: number, hasMore: boolean) => (): void => {
      const held = range(unrolled).map((at) => entryAt(entries.add(at * ENTRY_BYTES)));
      const offset = f.variable('i32');
      given.storeRow(edges, y, stepBytes, () => {
        const sums = range(4).map(() => f.variable('i32x4', 2 ** (shift - 1)));
        const add = ([row, factor]: readonly Value[]): void => {
          const from = row.add(offset);
          for (const [part, sum] of sums.entries())
            sum.set(sum.add(f.load('i16x8', from, 16 * part).dot(factor)));
        };
        held.forEach(add);
        if (hasMore)
          f.for(entries.add(unrolled * ENTRY_BYTES), end, ENTRY_BYTES, (entry) => add(entryAt(entry)));
        offset.set(offset.add(64));
        const [a, b, c, d] = sums.map((sum) => sum.shr(shift));
        return finish(a.narrow(b, 'i16x8').narrow(c.narrow(d, 'i16x8'), 'u8x16'));
      });
    };
    f.if(count.eq(1), sweep(1, false), sweep(2, true));
  }
}
