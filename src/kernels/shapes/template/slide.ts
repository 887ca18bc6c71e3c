// Slides a template over an image on the CPU, a row of results at a time.
import { range, roundUp } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import { traitsOf, type VectorType } from '../../../compiler/loops/types.js';
import type { Operand, Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import type { Tensor } from '../../../data/tensor.js';
import type { Loops } from '../../../nodes/loops.js';
import { DOUBLES, type Lanes, PAIRS, SINGLES } from './lanes.js';
import { FLAT, type Metric, MOST_EXACT_AREA, type Term } from './metrics.js';

export interface Comparison {
  readonly input: Tensor;
  readonly template: Tensor;
  readonly metric: Metric;
  readonly output: Tensor;
  /** For an exact comparison: each window's sum of products with the template, to be rounded. The template then need not slide. */
  readonly products?: Tensor;
}

/** The vectors of neighbouring windows that meet each value of the template together. */
const BLOCK_VECTORS = 8;
/** The values of the template that meet each vector of pixels together. */
const SHARED_WEIGHTS = 4;

const TOTALS = ['sum', 'energy', 'variation'] as const;
/** The rows in a thread's workspace. */
const ROWS = ['columnSums', 'columnEnergies', 'sums', 'energies', 'levels', 'totals', 'products'] as const;

/** Whether the sums can be exact integers. */
export const isExact = ({ input, template, metric: { levelling } }: Comparison): boolean =>
  input.type === 'U8' &&
  template.type === 'U8' &&
  template.length <= MOST_EXACT_AREA &&
  levelling !== 'shift' &&
  levelling !== 'gain';

/** Copies the images into lanes, with zeros to the right of each and below it. */
function padInput(plan: Loops, { input, template, output }: Comparison, lanes: Lanes): Plane {
  const [width, height = 1] = input.dims;
  const images = input.plane.height / height;
  const rows = height + template.plane.height - 1;
  const columns = roundUp(output.dims[0], 4 * BLOCK_VECTORS) + template.dims[0] + 16;
  const padded = plan.scratch({ type: lanes.element, width: columns, height: rows * images });
  plan.split(input.plane.height, { work: 2 * input.length }, (f, start, end) =>
    f.for(start, end, (y) => {
      const source = f.plane(input.plane);
      const row = f.plane(padded).row(y.add(y.div(f.argument(height)).mul(f.argument(rows - height))));
      const last = f.argument(width - 1);
      const rest = f.variable('i32');
      if (lanes.pixels === 2) {
        f.for(0, last.sub(3), 4, (x) => {
          const pairs = f.loadWidening('u16x8', source.at(x, y)).shuffle([0, 1, 1, 2, 2, 3, 3, 4]);
          f.store('u16x8', row.add(x.shl(2)), pairs);
          rest.set(x.add(4));
        });
      }
      f.for(rest, last.add(1), (x) => {
        const own = source.get(x, y).to(lanes.scalar);
        const lane = lanes.pixels === 1 ? own : own.or(x.lt(last).select(source.get(x.add(1), y).shl(16), 0));
        f.store(lanes.scalar, row.add(x.mul(lanes.bytes)), lane);
      });
    }),
  );
  return padded;
}

/** Copies the template into lanes, and sums it, its squares, and its squares about its mean. */
function packTemplate(
  plan: Loops,
  { plane, length }: Tensor,
  lanes: Lanes,
): { weights: Plane; totals: Plane } {
  const { width, height } = plane;
  const weights = plan.scratch({
    type: lanes.pixels === 2 ? 'U16' : lanes.element,
    width: roundUp(width, lanes.pixels),
    height,
  });
  const totals = plan.scratch({ type: 'F64', width: TOTALS.length });
  plan.host(() => {
    const [source, target] = [plane.data, weights.data] as Float64Array[];
    const sumOf = (term: (value: number) => number): number => {
      let total = 0;
      for (let y = 0; y < height; y++)
        for (let x = 0; x < width; x++) total += term(target[y * weights.width + x]);
      return total;
    };
    for (const y of range(height))
      target.set(
        source.subarray(y * plane.elementStride, y * plane.elementStride + width),
        y * weights.width,
      );
    const sum = sumOf((value) => value);
    totals.data.set([sum, sumOf((value) => value ** 2), sumOf((value) => (value - sum / length) ** 2)]);
  });
  return { weights, totals };
}

/** The code for one row of results. Whatever is done once for each window is done in F64. */
class RowWriter {
  readonly #width: Value;
  readonly #area: Value;
  readonly #template: Record<(typeof TOTALS)[number], Value>;

  constructor(
    readonly f: Routine,
    readonly comparison: Comparison,
    readonly lanes: Lanes,
    readonly planes: { padded: Plane; weights: Plane; totals: Plane },
  ) {
    const [sum, energy, variation] = range(3).map((index) =>
      f.loadSplat('f64x2', f.plane(planes.totals).at(index)),
    );
    this.#template = { sum, energy, variation };
    this.#width = f.argument(comparison.output.dims[0]);
    this.#area = f.of('f64x2', f.argument(comparison.template.length).to('f64'));
  }

  /** `top` is the address of the row of lanes in which the windows start. `follows` says that the last call had the row above. */
  write(top: Value, y: Value, follows: Value): void {
    const { metric, products } = this.comparison;
    const { term, levelling, norm } = metric;
    if (levelling !== 'none' || norm === 'lengths' || (products && term === 'squared'))
      this.#sumMoments(top, follows);
    if (this.#isLevelled) this.#findLevels();
    if (!products) this.#sumTerm(top, term, 'totals');
    if (norm === 'products') this.#sumTerm(top, 'squaredProduct', 'products');
    this.#finish(y);
  }

  /** Exact sums need no centring before they are taken. */
  get #isLevelled(): boolean {
    return this.comparison.metric.levelling !== 'none' && this.lanes !== PAIRS;
  }

  #at(row: (typeof ROWS)[number], type: VectorType, x: Value): Value {
    const start = this.f.argument(ROWS.indexOf(row) * 8 * this.planes.padded.width);
    return this.f.workspace.add(start).add(x.mul(traitsOf(type).bits / 8));
  }

  #read(row: (typeof ROWS)[number], type: VectorType, x: Value): Value {
    return this.f.load(type, this.#at(row, type, x)).to('f64x2');
  }

  /** The sum of each window and of its squares: down the columns, and then across. */
  #sumMoments(top: Value, follows: Value): void {
    const { f, lanes } = this;
    const { moment } = lanes;
    const { width, height } = this.comparison.template.plane;
    const step = traitsOf(moment).lanes;
    const stride = f.argument(this.planes.padded.stride);
    const pass = (
      end: Value,
      count: number,
      terms: (x: Value, index: Value) => Value[],
      rows: readonly (typeof ROWS)[number][],
    ): void =>
      f.for(0, end, step, (x) => {
        const sums = rows.map(() => f.variable(moment));
        f.for(0, f.argument(count), (index) => {
          for (const [which, value] of terms(x, index).entries()) sums[which].set(sums[which].add(value));
        });
        for (const [which, row] of rows.entries()) f.store(moment, this.#at(row, moment, x), sums[which]);
      });
    const columns = ['columnSums', 'columnEnergies'] as const;
    const down = (x: Value, y: Value): Value[] =>
      lanes.moments(f.load(lanes.vector, top.add(x.mul(lanes.bytes)).add(y.mul(stride))));
    const columnCount = this.#width.add(f.argument(width + 4));
    const across = (x: Value, dx: Operand): Value[] =>
      columns.map((row) => f.load(moment, this.#at(row, moment, x.add(dx))));
    const windows = ['sums', 'energies'] as const;
    if (lanes !== PAIRS) {
      pass(columnCount, height, down, columns);
      pass(this.#width, width, across, windows);
      return;
    }
    // Sums of integers are exact, so each can come from its neighbour: a column's from the row above, a window's from its left.
    const moveDown = (): void =>
      f.for(0, columnCount, step, (x) => {
        const [leaving, entering] = [f.of('i32', -1), f.argument(height - 1)].map((y) => down(x, y));
        for (const [which, sum] of across(x, 0).entries())
          f.store(moment, this.#at(columns[which], moment, x), sum.add(entering[which]).sub(leaving[which]));
      });
    f.if(follows, moveDown, () => pass(columnCount, height, down, columns));
    const [span, zero] = [f.argument(width), f.of(moment, 0)];
    const sums = windows.map(() => f.variable(moment));
    f.for(0, span, (x) => {
      for (const [which, sum] of sums.entries())
        sum.set(sum.add(f.loadSplat(moment, this.#at(columns[which], moment, x))));
    });
    f.for(0, this.#width, step, (x) => {
      const [leaving, entering] = [across(x, 0), across(x, span)];
      for (const [which, sum] of sums.entries()) {
        const change = entering[which].sub(leaving[which]);
        const pairs = change.add(change.shuffle([4, 0, 1, 2], zero));
        const next = sum.add(pairs).add(pairs.shuffle([4, 4, 0, 1], zero));
        f.store(moment, this.#at(windows[which], moment, x), next.sub(change));
        sum.set(next.shuffle([3, 3, 3, 3]));
      }
    });
  }

  /** What each window is shifted by, or the template is scaled by. */
  #findLevels(): void {
    const { f, lanes } = this;
    const { levelling } = this.comparison.metric;
    const { sum } = this.#template;
    f.for(0, this.#width, 2, (x) => {
      const own = this.#read('sums', lanes.moment, x);
      const level =
        levelling === 'gain'
          ? sum.eq(0).select(1, own.div(sum))
          : (levelling === 'shift' ? own.sub(sum) : own).div(this.#area);
      f.store(lanes.vector, this.#at('levels', lanes.vector, x), level.to(lanes.vector));
    });
  }

  #sumTerm(top: Value, term: Term, row: 'totals' | 'products'): void {
    const { f, lanes, planes } = this;
    const { vector, bytes, pixels } = lanes;
    const { width, height } = this.comparison.template.plane;
    const isScaled = this.comparison.metric.levelling === 'gain';
    const block = range(this.#isLevelled ? BLOCK_VECTORS / 2 : BLOCK_VECTORS);
    const sumType = lanes.sumType(term);
    const apart = 16 / bytes / pixels;
    const group = apart * SHARED_WEIGHTS;
    f.for(0, this.#width, (block.length * 16) / bytes, (x) => {
      const sums = block.map(() => f.variable(sumType));
      const levels = this.#isLevelled
        ? block.map((index) => f.load(vector, this.#at('levels', vector, x), 16 * index))
        : [];
      f.for(0, f.argument(height), (y) => {
        const pixel = f.variable('i32', top.add(x.mul(bytes)).add(y.mul(f.argument(planes.padded.stride))));
        // Weights that lie a vector apart meet the same pixels, one sum further on, so they share the loads.
        const accumulate = (address: Value, count: number, isHalf = false): void => {
          const weights = range(count).map((offset) => f.loadSplat(vector, address, offset * apart * bytes));
          for (const index of range(sums.length + count - 1)) {
            const loaded = f.load(vector, pixel, 16 * index);
            const window = isHalf ? loaded.and(0xffff) : loaded;
            for (const [offset, weight] of weights.entries()) {
              const [sum, level] = [sums[index - offset], levels[index - offset]];
              const shifted = level && !isScaled ? window.sub(level) : window;
              sum?.set(sum.add(lanes.term(term, shifted, level && isScaled ? weight.mul(level) : weight)));
            }
          }
          pixel.set(pixel.add(pixels * bytes));
        };
        const first = f.plane(planes.weights).row(y);
        const steps = Math.floor(width / pixels);
        const [shared, end] = [steps - (steps % group), steps].map((count) =>
          first.add(f.argument(count * bytes)),
        );
        f.for(first, shared, group * bytes, (start) => {
          f.for(start, start.add(apart * bytes), bytes, (address) => accumulate(address, SHARED_WEIGHTS));
          pixel.set(pixel.add((SHARED_WEIGHTS - 1) * 16));
        });
        f.for(shared, end, bytes, (address) => accumulate(address, 1));
        if (pixels > 1) f.if(f.argument(width % pixels), () => accumulate(end, 1, true));
      });
      for (const [index, sum] of sums.entries()) f.store(sumType, this.#at(row, sumType, x), sum, 16 * index);
    });
  }

  /** The sum of the metric's term, for two windows. */
  #total(x: Value, y: Value): Value {
    const { f, lanes } = this;
    const { metric, products } = this.comparison;
    if (!products) return this.#read('totals', lanes.sumType(metric.term), x);
    // Adding 0 makes −0 into 0.
    const product = f.load('f64x2', f.plane(products.plane).at(x, y)).round().add(0);
    if (metric.term === 'product') return product;
    return this.#read('energies', lanes.moment, x).add(this.#template.energy).sub(product.add(product));
  }

  #normalised(x: Value, total: Value): Value {
    const { lanes } = this;
    const { norm } = this.comparison.metric;
    const overRoot = (value: Value, square: Value): Value => value.eq(0).select(0, value.div(square.sqrt()));
    if (norm === 'none') return total;
    if (norm === 'area') return total.div(this.#area);
    if (norm === 'products')
      return this.f.op(
        'f64x2',
        'f64x2.ceil',
        overRoot(total, this.#read('products', lanes.sumType('squaredProduct'), x)),
      );
    const energy = this.#read('energies', lanes.moment, x);
    if (norm === 'lengths') return overRoot(total, energy.mul(this.#template.energy)).clamp(-1, 1);
    const sum = this.#read('sums', lanes.moment, x);
    const mean = sum.div(this.#area);
    const unshifted = this.#isLevelled ? mean.sub(this.#read('levels', lanes.vector, x)) : mean;
    const variation = energy.sub(sum.mul(mean));
    const isFlat = variation
      .le(energy.mul(FLAT))
      .or(this.#template.variation.le(this.#template.energy.mul(FLAT)));
    const covariation = total.sub(unshifted.mul(this.#template.sum));
    return isFlat.select(0, overRoot(covariation, variation.mul(this.#template.variation)).clamp(-1, 1));
  }

  #finish(y: Value): void {
    const { f } = this;
    const { output, metric } = this.comparison;
    const target = f.plane(output.plane);
    f.for(0, this.#width, 2, (x) => {
      const result = this.#normalised(x, this.#total(x, y)).mul(metric.scale);
      const stored =
        output.type === 'S16'
          ? result.min(32_767).to('i32x4')
          : result.to(output.type === 'F64' ? 'f64x2' : 'f32x4');
      target.set(x, y, stored.lane(0));
      f.if(x.add(1).lt(this.#width), () => target.set(x.add(1), y, stored.lane(1)));
    });
  }
}

export function slideTemplate(comparison: Comparison, plan: Loops): void {
  const { input, template, output } = comparison;
  const lanes = isExact(comparison) ? PAIRS : output.type === 'F64' ? DOUBLES : SINGLES;
  const padded = padInput(plan, comparison, lanes);
  const planes = { padded, ...packTemplate(plan, template, lanes) };
  const options = {
    work: output.length * (comparison.products ? 16 : template.length + 16),
    workspace: ROWS.length * 8 * padded.width,
  };
  plan.split(output.plane.height, options, (f, start, end) => {
    const writer = new RowWriter(f, comparison, lanes, planes);
    const rows = f.argument(output.dims[1] ?? 1);
    const paddedRows = f.argument((input.dims[1] ?? 1) + template.plane.height - 1);
    f.for(start, end, (y) =>
      writer.write(
        f.plane(padded).row(y.div(rows).mul(paddedRows).add(y.rem(rows))),
        y,
        y.gt(start).and(y.rem(rows).ne(0)),
      ),
    );
  });
}
