// Zivkovic's adaptive mixture of Gaussians ("Improved Adaptive Gaussian Mixture Model for Background Subtraction", 2004).
// Each pixel has a few components, heaviest first. One with a weight of 0 is unused.
import mixtureWgsl from '../../../../shaders/mixture.wgsl';
import { range, roundUp } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Image } from '../../../data/image.js';
import type { TensorDescription } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { fullScale } from '../../../shape/format.js';
import { everydayImage } from '../../declarations.js';
import { COUNT_CALL, countFrame, frameCount, learningWgsl, learntChannels, loadFloats } from './learning.js';

/** The numbers that both targets go by. Variances are in 8-bit levels, squared. */
const MIXTURE = {
  components: 5,
  /** The heaviest components that together pass this weight are the background. */
  backgroundWeight: 0.9,
  /** A component takes a pixel whose squared distance is under this many variances. */
  matchDistance: 9,
  firstVariance: 15,
  leastVariance: 4,
  mostVariance: 75,
  /** The prior that drains each weight, so that a component which is seldom matched is dropped. */
  prior: 0.05,
};

/** The fields of a component. The channels of its mean come last. */
const [WEIGHT, VARIANCE, MEAN] = [0, 1, 2];
const fieldsOf = (input: Image): number => MEAN + learntChannels(input);

/** A row for each field of each component of each row of the image, so that unused components are hardly read. */
export const describeModel = (input: Image): TensorDescription => ({
  type: 'F32',
  dims: [roundUp(input.width, 4), fieldsOf(input) * MIXTURE.components * input.height],
});

/** The components of four neighbouring pixels. Each is known by its offset in bytes from the first. */
interface Components {
  /** From one to the next. */
  readonly step: Value;
  /** Just past the last that there is space for. */
  readonly limit: Value;
  get(component: Value, field: number): Value;
  set(component: Value, field: number, value: Value): void;
}

interface Frame {
  readonly color: readonly Value[];
  readonly rate: Value;
  readonly threshold: Value;
}

interface Match {
  readonly isBackground: Value;
  readonly isMatched: Value;
  /** The sum of the new weights. */
  readonly total: Value;
  /** Just past the last component that any of the pixels uses. */
  readonly end: Value;
}

/** Classifies the pixels, updates the first component that each matches, and ages all the weights. */
function match(f: Routine, { step, limit, get, set }: Components, { color, rate, threshold }: Frame): Match {
  const [isBackground, isMatched, total] = [f.variable('i32x4'), f.variable('i32x4'), f.variable('f32x4')];
  const [kept, drain] = [f.of('f32x4', 1).sub(rate), rate.mul(MIXTURE.prior)];
  const end = f.variable('i32');
  f.for(0, limit, step, (component, loop) => {
    const old = get(component, WEIGHT);
    const isUsed = old.gt(0);
    f.if(isUsed.any().not(), loop.break);
    const weight = f.variable('f32x4', old.mul(kept).sub(drain));
    const isOpen = isUsed.and(isMatched.not());
    f.if(isOpen.any(), () => {
      const variance = get(component, VARIANCE);
      const means = color.map((_, channel) => get(component, MEAN + channel));
      const gaps = means.map((mean, channel) => color[channel].sub(mean));
      const distance = gaps.map((gap) => gap.mul(gap)).reduce((a, b) => a.add(b));
      const isNear = isOpen.and(distance.lt(threshold.mul(variance)));
      isBackground.set(isBackground.or(isNear.and(total.lt(MIXTURE.backgroundWeight))));
      const matches = isOpen.and(distance.lt(variance.mul(MIXTURE.matchDistance)));
      isMatched.set(isMatched.or(matches));
      weight.set(weight.add(rate.and(matches)));
      const gain = rate.div(weight);
      for (const [channel, mean] of means.entries())
        set(component, MEAN + channel, mean.add(gain.mul(gaps[channel]).and(matches)));
      const next = variance
        .add(gain.mul(distance.sub(variance)))
        .clamp(MIXTURE.leastVariance, MIXTURE.mostVariance);
      set(component, VARIANCE, matches.select(next, variance));
    });
    weight.set(weight.and(weight.ge(drain)));
    set(component, WEIGHT, weight);
    total.set(total.add(weight));
    end.set(component.add(step));
  });
  return { isBackground, isMatched, total, end };
}

/** Makes the weights add up to 1, gives each unmatched pixel a new component, and restores the order. */
function renew(
  f: Routine,
  components: Components,
  { color, rate }: Frame,
  { isMatched, total, end }: Match,
): void {
  const { step, limit, get, set } = components;
  const [one, hasWeight] = [f.of('f32x4', 1), total.gt(0)];
  const [inverse, left] = [one.div(total).and(hasWeight), isMatched.select(one, one.sub(rate))];
  f.for(0, end, step, (component) => set(component, WEIGHT, get(component, WEIGHT).mul(inverse).mul(left)));
  const isWaiting = f.variable('i32x4', isMatched.not());
  const next = f.variable('i32');
  f.while(
    () => isWaiting.any(),
    () => {
      // If none is unused, the lightest gives way.
      const isLast = f.of('i32x4', next.add(step).eq(limit).neg());
      const takes = isWaiting.and(get(next, WEIGHT).eq(0).or(isLast));
      const fields = [hasWeight.select(rate, one), f.of('f32x4', MIXTURE.firstVariance), ...color];
      for (const [field, value] of fields.entries()) set(next, field, takes.select(value, get(next, field)));
      isWaiting.set(isWaiting.xor(takes));
      next.set(next.add(step));
    },
  );
  // Only one component of a pixel has gained weight, so one pass from the end carries it to its rank.
  const lower = f.variable('i32', end.max(next).sub(step));
  f.while(
    () => lower.gt(0),
    () => {
      const [upper, weight] = [lower.sub(step), get(lower, WEIGHT)];
      const rises = weight.ge(get(upper, WEIGHT)).and(weight.gt(0));
      f.if(rises.any(), () => {
        for (const field of range(MEAN + color.length)) {
          const [above, below] = [get(upper, field), get(lower, field)];
          set(upper, field, rises.select(below, above));
          set(lower, field, rises.select(above, below));
        }
      });
      lower.set(upper);
    },
  );
}

const toLevels = ({ format }: Image): number => 255 / fullScale(format);

/** Compares a frame with `model`, and updates that in place. `output` must have padded rows. */
export const updateMixture = defineKernel({
  name: 'updateMixture',
  inputs: { input: everydayImage, history: param.scalar('U32'), threshold: param.scalar('F32') },
  outputs: { output: param.image('U8'), model: param.tensor('F32'), frames: frameCount.parameter },
  loops({ input, history, threshold, output, model, frames }, plan) {
    const { type, channels, pixelBytes } = input.plane;
    const fields = fieldsOf(input);
    plan.split(input.height, { work: 10 * fields * input.width * input.height }, (f, start, end) => {
      const [source, marks, table] = [input, output, model].map(({ plane }) => f.plane(plane));
      const [count, longest, distance] = [frames, history, threshold].map(({ plane }) => f.plane(plane));
      const width = f.argument(input.width);
      f.reuse(`update mixture ${input.format}`, () => {
        // The first frames count for more, so that the model forms quickly.
        const span = count.get().add(1).shl(1).as('u32').min(longest.get().max(1));
        const levels = {
          rate: f.of('f32x4', f.of('f32', 1).div(span.to('f32'))),
          threshold: f.of('f32x4', distance.get()),
        };
        const offsets = range(fields).map((field) => table.stride.mul(field));
        const step = table.stride.mul(fields);
        const limit = step.mul(MIXTURE.components);
        f.for(start, end, (y) => {
          const [from, to, row] = [
            source.row(y),
            marks.row(y),
            table.row(y.mul(fields * MIXTURE.components)),
          ];
          f.for(0, width, 4, (x) => {
            const color = range(fields - MEAN).map((channel) => {
              const indices = range(4).map((lane) => lane * channels + channel);
              const values = loadFloats(f, type, from.add(x.mul(pixelBytes)), indices);
              return type === 'U8' ? values : values.mul(toLevels(input));
            });
            const starts = offsets.map((offset) => row.add(x.shl(2)).add(offset));
            const components: Components = {
              step,
              limit,
              get: (component, field) => f.load('f32x4', starts[field].add(component)),
              set: (component, field, value) => f.store('f32x4', starts[field].add(component), value),
            };
            const found = match(f, components, { color, ...levels });
            renew(f, components, { color, ...levels }, found);
            const bytes = found.isBackground
              .not()
              .as('u8x16')
              .shuffle(range(16).map((byte) => (4 * byte) % 16));
            f.storeLane(to.add(x), bytes.as('i32x4'), 0);
          });
        });
      });
    });
    countFrame(plan, frames);
  },
  wgsl: mixtureWgsl,
  dispatch: ({ input }) => ({
    calls: [{ entry: 'learn', into: 'output' }, COUNT_CALL],
    constants: { ...MIXTURE, channels: learntChannels(input), toLevels: toLevels(input) },
    source: learningWgsl(input),
  }),
});
