// The scores of `findTemplate`, from each window's products with the template and the sums of its own pixels.

import directWgsl from '../../../../shaders/template-direct.wgsl';
import scoresWgsl from '../../../../shaders/template-scores.wgsl';
import fromSumsWgsl from '../../../../shaders/template-sums.wgsl';
import tilesWgsl from '../../../../shaders/template-tiles.wgsl';
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import type { GpuPlan } from '../../../nodes/gpu-plan.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import { ELEMENTS } from '../../../shape/element.js';
import { everydayImage } from '../../declarations.js';
import { loadChannel } from './correlate.js';
import { SUMMARY, templateInputs } from './summary.js';
import { tilingOf } from './tiles.js';

const METHODS = ['zncc', 'ncc', 'ssd'] as const;
export const method = param.choice(...METHODS);

/** The share of the greatest energy that a window could have, up to which a sum may be only rounding error. */
const ROUNDING = 2 ** -45;
/** Running sums start afresh after at least this many rows, wherever the tasks begin. So threads do not change them. */
const STRIP_ROWS = 64;
/** The greatest area that the GPU compares pixel by pixel in one invocation. */
const MOST_DIRECT_AREA = 2 ** 14;
/** With that area and this side, an invocation's loops still end before any driver's limit. */
const MOST_GPU_SIDE = 4096;

const floats = param.tensor('F64', 'F32');
const inputs = { input: everydayImage, ...templateInputs, summary: floats, method };
const outputs = {
  scores: param.image('F32').anySize(),
  /** Less is better. Near a perfect match, 1 − score keeps digits that the score loses. */
  costs: param.image('F32').anySize(),
};
const sumInputs = {
  ...inputs,
  /** They add up to the products. In F32 both sides were first lessened by the template's levels. */
  products: floats.list(),
  /** With a mask: the sum of each channel under it, and last the sum of all the squares. */
  sums: floats.list(),
};
type Job = Objects<typeof sumInputs & typeof outputs>;

/** A plane of one F64, with the greatest magnitude that a pixel has or, for integers, can have. */
function findPeak(plan: Loops, image: Plane): Plane {
  if (image.type !== 'F32') return plan.table('F64', Float64Array.of(ELEMENTS[image.type].most));
  const peaks = plan.scratch({ type: 'F64', width: image.height });
  plan.split(image.height, { work: 2 * image.width * image.height * image.channels }, (f, start, end) =>
    f.for(start, end, (y) => {
      const [row, peak] = [f.plane(image).row(y), f.variable('f64')];
      f.for(row, row.add(f.argument(image.rowBytes)), 4, (address) =>
        peak.set(peak.max(loadChannel(f, image, address, 0).abs())),
      );
      f.plane(peaks).set(y, 0, peak);
    }),
  );
  plan.host(() => {
    peaks.data[0] = peaks.data.reduce((a, b) => Math.max(a, b));
  });
  return peaks;
}

/** The sums of each channel and of all the squares, over the windows of one row after another, in the workspace. */
class RunningSums {
  /** For each of those sums, the address of a row with that of each column, and of one with that of each window. */
  readonly #columns: Value[];
  readonly windows: Value[];
  readonly #span: Value;

  /** A row of the workspace is padded on the left for the windows that start before the image. */
  static rowBytes = ({ input, template }: Job): number => 8 * (input.width + template.width + 2);

  constructor(
    readonly f: Routine,
    readonly job: Job,
  ) {
    const rowBytes = f.argument(RunningSums.rowBytes(job));
    this.#span = f.argument(8 * job.template.width);
    const rows = range(2 * (job.channels + 1)).map((row) =>
      f.workspace.add(rowBytes.mul(row)).add(this.#span),
    );
    this.#columns = rows.slice(0, job.channels + 1);
    this.windows = rows.slice(job.channels + 1);
  }

  /** Calls `visit` for each row from `top` up to `bottom`, when `windows` has its sums. */
  eachRow(top: Value, bottom: Value, visit: (y: Value) => void): void {
    const { f, job } = this;
    const height = f.argument(job.template.height);
    f.fill(f.workspace, 0, f.argument(RunningSums.rowBytes(job) * (job.channels + 1)));
    f.for(top, top.add(height).sub(1), (y) =>
      this.#eachColumn([y], (at, [entering]) => {
        for (const [index, row] of this.#columns.entries())
          f.store('f64', row.add(at), f.load('f64', row.add(at)).add(entering[index]));
      }),
    );
    f.for(top, bottom, (y) => {
      // A column's sum waits in `windows`, until that of the window which starts at the column replaces it.
      const totals = this.#columns.map(() => f.variable('f64'));
      this.#eachColumn([y.add(height).sub(1), y], (at, [entering, leaving]) => {
        for (const [index, total] of totals.entries()) {
          const [column, window] = [this.#columns[index].add(at), this.windows[index].add(at)];
          const sum = f.load('f64', column).add(entering[index]);
          f.store('f64', column, sum.sub(leaving[index]));
          f.store('f64', window, sum);
          const first = window.sub(this.#span).add(8);
          const whole = total.add(sum);
          total.set(whole.sub(at.add(8).ge(this.#span).select(f.load('f64', first), 0)));
          f.store('f64', first, whole);
        }
      });
      visit(y);
    });
  }

  /** `visit` gets the offset of each column in a row of sums, and the terms of its pixel in each of `rows`. */
  #eachColumn(rows: Value[], visit: (at: Value, terms: Value[][]) => void): void {
    const { f, job } = this;
    const { plane } = job.input;
    const starts = rows.map((y) => f.plane(plane).row(y));
    f.for(0, f.argument(plane.width), (x) => {
      const terms = starts.map((start) => {
        const address = start.add(x.mul(plane.pixelBytes));
        const values = range(job.channels).map((channel) => loadChannel(f, plane, address, channel));
        return [...values, values.map((value) => value.mul(value)).reduce((a, b) => a.add(b))];
      });
      visit(x.shl(3), terms);
    });
  }
}

/** Gives what scores a row, from the addresses of its windows' sums. */
function rowScorer(f: Routine, job: Job, peak: Plane): (y: Value, sumRows: Value[]) => void {
  const { summary, products, method, channels } = job;
  const isWhole = job.input.plane.type !== 'F32';
  const field = (index: number): Value => f.of('f64x2', f.plane(summary.plane).get(index).to('f64'));
  const [count, ownVariation, ownEnergy] = [SUMMARY.count, SUMMARY.variation, SUMMARY.energy].map(field);
  const [levels, offsets] = [SUMMARY.levels, SUMMARY.offsets].map((first) =>
    range(channels).map((at) => field(first + at)),
  );
  const greatest = f.of('f64x2', f.plane(peak).get());
  // Integers that are not all equal vary by a half at least.
  const noise = greatest
    .mul(greatest)
    .mul(count)
    .mul(channels * ROUNDING)
    .max(isWhole ? 0.25 : 0);
  const [width, perPixel] = [f.argument(job.scores.width), f.of('f64x2', 1).div(count)];
  const total = (terms: Value[]): Value => terms.reduce((a, b) => a.add(b));
  const cosine = (product: Value, own: Value, other: Value): Value =>
    own
      .gt(noise)
      .and(other.gt(0))
      .select(product.div(own.mul(other).sqrt()).clamp(-1, 1), 0);
  const scoreOf = (given: Value, sums: Value[], energy: Value): Value => {
    const byLevels = sums.map((sum, at) => levels[at].mul(sum.add(count.mul(offsets[at]))));
    const product = summary.type === 'F32' ? given.add(total(byLevels)) : given;
    if (method === 'ncc') return cosine(product, energy, ownEnergy);
    if (method === 'ssd') {
      const distance = energy.sub(product).add(ownEnergy.sub(product));
      return distance.gt(isWhole ? 0 : noise).select(distance, 0);
    }
    const covariation = product.sub(total(sums.map((sum, at) => sum.mul(levels[at].add(offsets[at])))));
    return cosine(
      covariation,
      energy.sub(total(sums.map((sum) => sum.mul(sum))).mul(perPixel)),
      ownVariation,
    );
  };
  return (y, sumRows) => {
    const [scores, costs, ...productRows] = [job.scores, job.costs, ...products].map(({ plane }) =>
      f.plane(plane).row(y),
    );
    // Sums of integers are integers, so rounding takes away the error of a transform.
    const exact = (sum: Value): Value => (isWhole ? sum.round() : sum);
    const scorePair = (x: Value): Value => {
      const product = total(
        productRows.map((row) =>
          summary.type === 'F32'
            ? f.load('f32x4', row.add(x.shl(2))).to('f64x2')
            : f.load('f64x2', row.add(x.shl(3))),
        ),
      );
      const sums = sumRows
        .map((row) => f.load('f64x2', row.add(x.shl(3))))
        .map((sum) => (job.mask ? exact(sum) : sum));
      return scoreOf(exact(product), sums.slice(0, channels), sums[channels]);
    };
    f.for(0, width, 4, (x) => {
      const pairs = [x, x.add(2)].map(scorePair);
      const store = (row: Value, [low, high]: Value[]): void =>
        f.storeFirst(
          row.add(x.shl(2)),
          low.to('f32x4').shuffle([0, 1, 4, 5], high.to('f32x4')),
          width.sub(x),
        );
      store(scores, pairs);
      store(costs, method === 'ssd' ? pairs : pairs.map((score) => f.of('f64x2', 1).sub(score)));
    });
  };
}

/** What both forms of the shader need. */
function sharedPlan({
  input,
  template,
  mask,
  channels,
}: Objects<typeof inputs>): Pick<GpuPlan, 'constants' | 'source'> {
  const reader = (name: string, { channels: own }: Plane): string => {
    const parts = range(4).map((at) =>
      at >= channels ? '0.0' : own === 1 ? 'f32(pixel)' : `f32(pixel[${at}])`,
    );
    return `fn read_${name}(x: i32, y: i32) -> vec4<f32> { let pixel = ${name}_at(x, y); return finite(vec4(${parts.join(', ')})); }`;
  };
  return {
    constants: {
      ...Object.fromEntries(Object.entries(SUMMARY).map(([name, index]) => [name.toUpperCase(), index])),
      ...Object.fromEntries(METHODS.map((name, index) => [name.toUpperCase(), index])),
      MOST_DIRECT_AREA,
    },
    source: `${reader('input', input.plane)}\n${reader('template', template.plane)}
fn is_counted(x: i32, y: i32) -> bool { return ${mask ? 'mask_at(x, y) != 0' : 'true'}; }`,
  };
}

export const scoreFromSums = defineKernel({
  name: 'scoreFromSums',
  inputs: sumInputs,
  outputs,
  loops(job, plan) {
    const { input, template, sums, scores, channels } = job;
    const peak = findPeak(plan, input.plane);
    const stripRows = Math.max(STRIP_ROWS, 2 * template.height);
    const options = {
      work: input.width * input.height * (16 + 12 * channels),
      workspace: 2 * (channels + 1) * RunningSums.rowBytes(job) + 32,
    };
    plan.split(Math.ceil(scores.height / stripRows), options, (f, start, end) => {
      const [rows, scoreRow] = [f.argument(stripRows), rowScorer(f, job, peak)];
      f.for(start, end, (strip) => {
        const top = strip.mul(rows);
        const bottom = top.add(rows).min(f.argument(scores.height));
        if (job.mask)
          return f.for(top, bottom, (y) =>
            scoreRow(
              y,
              sums.map(({ plane }) => f.plane(plane).row(y)),
            ),
          );
        const running = new RunningSums(f, job);
        running.eachRow(top, bottom, (y) => scoreRow(y, running.windows));
      });
    });
  },
  wgsl: scoresWgsl + fromSumsWgsl,
  dispatch(job) {
    const [{ width, height }, rows] = [job.scores, job.input.height];
    if (Math.max(job.template.width, job.template.height) > MOST_GPU_SIDE)
      return `its WGSL takes templates with sides of up to ${MOST_GPU_SIDE}`;
    return {
      ...sharedPlan(job),
      scratch: {
        row_sums: { type: 'S32', channels: 4, width, height: rows },
        row_squares: { type: 'S32', width, height: rows },
      },
      calls: [
        { entry: 'sum_rows', width, height: rows },
        { entry: 'score_from_sums', width, height },
      ],
    };
  },
});

/** For a small template on the GPU, which then needs no other step. */
export const scoreDirectly = defineKernel({
  name: 'scoreDirectly',
  inputs,
  outputs,
  wgsl: scoresWgsl + tilesWgsl + directWgsl,
  dispatch(job) {
    const [shared, { constants, width, height }] = [sharedPlan(job), tilingOf(job.scores, 1)];
    return {
      ...shared,
      constants: { ...shared.constants, ...constants },
      calls: [{ entry: 'score_tile', isWorkgroup: true, width, height }],
    };
  },
});
