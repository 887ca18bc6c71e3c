// The CPU form of convolveMultiKernel.
import { range, roundUp } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import type { Loops } from '../../nodes/loops.js';
import { packPixel } from '../colour/channel-values.js';

/** A convolution with four kernels. Its lists have a number for each channel. */
export interface MultiKernel {
  readonly columns: number;
  readonly rows: number;
  /** The four channels of each tap in turn. */
  readonly weights: readonly number[];
  readonly totals: readonly number[];
  /** The greatest magnitude that a sum may have. */
  readonly greatest: number;
  readonly divisors: readonly number[];
  readonly biases: readonly number[];
  /** What lies past the source, unless that is extended. */
  readonly background: readonly number[];
  readonly edge: 'extend' | 'background' | 'copy' | 'truncate';
  /** Where the region starts in the source. */
  readonly left: number;
  readonly top: number;
}

const PIXELS_AT_ONCE = 4;
/** Added to a small float, this leaves the nearest integer in the low bits. */
const ROUNDER = 1.5 * 2 ** 23;

/** A copy of the region with a margin that the kernel, and the loads for its last taps, never leave. */
function addMargin(plan: Loops, job: MultiKernel, source: Plane, region: Plane): Plane {
  const width = roundUp(region.width, PIXELS_AT_ONCE) + job.columns + 1;
  const padded = plan.scratch({ type: 'U32', width, height: region.height + job.rows - 1 });
  const [left, top] = [job.left - (job.columns >> 1), job.top - (job.rows >> 1)];
  plan.split(padded.height, { work: width * padded.height }, (f, start, end) => {
    const [from, to] = [source, padded].map((plane) => f.plane(plane));
    const [first, last] = [Math.max(0, -left), Math.min(width, source.width - left)].map((x) =>
      f.argument(x),
    );
    const background = f.argument(packPixel(job.background));
    f.for(start, end, (y) => {
      const wanted = y.add(f.argument(top));
      const nearest = wanted.clamp(0, f.argument(source.height - 1));
      const fill = (begin: Value | number, stop: Value, like: Value): void => {
        const pixel = job.edge === 'extend' ? to.get(like, y) : background;
        f.for(begin, stop, (x) => to.set(x, y, pixel));
      };
      f.copy(to.at(first, y), from.at(first.add(f.argument(left)), nearest), last.sub(first).shl(2));
      fill(0, first, first);
      fill(last, f.argument(width), last.sub(1));
      if (job.edge !== 'extend') f.if(wanted.ne(nearest), () => fill(first, last, first));
    });
  });
  return padded;
}

/** For each corner between taps, the sums of the weights above and to the left of it. */
function summedWeights({ columns, rows, weights }: MultiKernel): Int32Array {
  const down = 4 * (columns + 1);
  const sums = new Int32Array(down * (rows + 1));
  weights.forEach((weight, index) => {
    const at = index + down + 4 * (1 + Math.floor(index / (4 * columns)));
    sums[at] = weight + sums[at - 4] + sums[at - down] - sums[at - down - 4];
  });
  return sums;
}

/** For each two neighbouring taps of a row, the two weights of each channel. The last tap is paired with 0. */
function pairedWeights({ columns, rows, weights }: MultiKernel): Int16Array {
  const paired = new Int16Array(4 * (columns + 1) * rows);
  weights.forEach((weight, index) => {
    const [row, column] = [Math.floor(index / (4 * columns)), (index >> 2) % columns];
    paired[4 * (row * (columns + 1) + (column & -2)) + 2 * (index % 4) + (column % 2)] = weight;
  });
  return paired;
}

/** The four channels of a pixel as two pairs of doubles, in which the last steps are exact. */
const toDoubles = (sums: Value): Value[] =>
  [sums, sums.shuffle([2, 3, 2, 3])].map((half) => half.to('f64x2'));

export function planMultiKernel(plan: Loops, job: MultiKernel, source: Plane, region: Plane): void {
  const { columns, rows, edge } = job;
  const padded = addMargin(plan, job, source, region);
  const taps = plan.table('S16', pairedWeights(job));
  const summed = plan.table('S32', summedWeights(job));
  // Adding a half keeps a product with the reciprocal on the right side of every whole number.
  const halves = job.biases.map((bias, channel) => bias + Math.sign(job.divisors[channel]) / 2);
  const settings = plan.table(
    'F64',
    Float64Array.of(...halves, ...job.divisors.map((divisor) => 1 / divisor), ...job.totals),
  );
  // Less half the divisor, rounding to the nearest rounds down. Within these bounds F32 does that exactly for any byte.
  const fitsFloats = range(4).every(
    (channel) =>
      job.greatest + Math.abs(job.biases[channel]) < 2 ** 21 && Math.abs(job.divisors[channel]) < 2 ** 13,
  );
  const floatSettings = plan.table(
    'F32',
    Float32Array.of(
      ...halves.map((half, channel) => half - job.divisors[channel] / 2),
      ...job.divisors.map((divisor) => 1 / divisor),
    ),
  );
  const divideFloats = (f: Routine, sum: Value): Value => {
    const [half, reciprocal] = [0, 16].map((offset) =>
      f.load('f32x4', f.plane(floatSettings).address, offset),
    );
    const rounder = f.vector('f32x4', [ROUNDER]);
    return sum.to('f32x4').add(half).mul(reciprocal).add(rounder).as('i32x4').sub(rounder.as('i32x4'));
  };
  const setting = (f: Routine, index: number, half: number): Value =>
    f.load('f64x2', f.plane(settings).address, 32 * index + 16 * half);

  const sumTaps = (f: Routine, x: Value, y: Value): Value[] => {
    const sums = range(PIXELS_AT_ONCE).map(() => f.variable('i32x4'));
    const tap = f.variable('i32', f.plane(taps).address);
    f.for(0, f.argument(rows), (row) => {
      const first = f.plane(padded).at(x, y.add(row));
      f.for(0, f.argument(4 * columns), 8, (offset) => {
        const weights = f.load('i16x8', tap);
        const loaded = [0, 8].map((at) => f.load('u8x16', first.add(offset), at));
        for (const [pixel, sum] of sums.entries()) {
          // Each channel of a pixel, beside that of the next, in 16 bits.
          const picks = range(16).map((byte) =>
            byte % 2 ? 128 : 4 * (pixel % 2) + (byte >> 2) + 2 * (byte & 2),
          );
          const pairs = f.op('i16x8', 'i8x16.swizzle', loaded[pixel >> 1], f.vector('u8x16', picks));
          sum.set(sum.add(pairs.dot(weights)));
        }
        tap.set(tap.add(16));
      });
    });
    return sums;
  };

  /** The first tap inside the source and the one past the last, along an axis. */
  const tapsInside = (f: Routine, coordinate: Value, start: number, side: number, size: number): Value[] => {
    const first = coordinate.add(f.argument(start - (side >> 1)));
    return [first.neg().max(0), f.argument(size).sub(first).clamp(0, f.argument(side))];
  };

  const finish = (f: Routine, sum: Value, x: Value, y: Value): Value => {
    const divide = (doubles: Value[]): Value => {
      const [low, high] = doubles.map((each, half) =>
        each
          .add(setting(f, 0, half))
          .mul(setting(f, 1, half))
          .to('i32x4'),
      );
      return low.shuffle([0, 1, 4, 5], high);
    };
    const result = f.variable('i32x4', fitsFloats ? divideFloats(f, sum) : divide(toDoubles(sum)));
    if (edge !== 'copy' && edge !== 'truncate') return result;
    const [left, right] = tapsInside(f, x, job.left, columns, source.width);
    const [top, bottom] = tapsInside(f, y, job.top, rows, source.height);
    f.if(
      right
        .sub(left)
        .mul(bottom.sub(top))
        .ne(f.argument(columns * rows)),
      () => {
        if (edge === 'copy') {
          const centre = f.plane(padded).at(x.add(f.argument(columns >> 1)), y.add(f.argument(rows >> 1)));
          result.set(f.loadWidening('u16x8', centre).widen(0));
          return;
        }
        const corner = (column: Value, row: Value): Value =>
          f.load(
            'i32x4',
            f.plane(summed).at(
              row
                .mul(f.argument(columns + 1))
                .add(column)
                .shl(2),
            ),
          );
        const used = toDoubles(
          corner(right, bottom).sub(corner(left, bottom)).sub(corner(right, top)).add(corner(left, top)),
        );
        const scaled = (each: Value, half: number): Value =>
          used[half]
            .eq(0)
            .select(each, f.op('f64x2', 'f64x2.trunc', each.mul(setting(f, 2, half)).div(used[half])));
        result.set(divide(toDoubles(sum).map(scaled)));
      },
    );
    return result;
  };

  plan.split(region.height, { work: 4 * region.width * region.height * columns * rows }, (f, start, end) => {
    const width = f.argument(region.width);
    f.for(start, end, (y) =>
      f.for(0, width, PIXELS_AT_ONCE, (x) => {
        const [a, b, c, d] = sumTaps(f, x, y).map((sum, pixel) => finish(f, sum, x.add(pixel), y));
        const bytes = a.narrow(b, 'i16x8').narrow(c.narrow(d, 'i16x8'), 'u8x16');
        f.storeFirst(f.plane(region).at(x, y), bytes.as('u32x4'), width.sub(x));
      }),
    );
  });
}
