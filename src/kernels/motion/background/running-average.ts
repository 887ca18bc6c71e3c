// An exponential moving average of frames, which each node keeps in floats.

import runningAverageWgsl from '../../../../shaders/running-average.wgsl';
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { type Image, imageKind } from '../../../data/image.js';
import { keptAlpha } from '../../../nodes/channels.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { channelCount, elementOf } from '../../../shape/format.js';
import { checkScalar } from '../../check-scalar.js';
import { everydayImage, maskImage } from '../../declarations.js';
import { pack } from '../../geometry/resize/floats.js';
import { storeRow, TAILS_BYTES } from '../../geometry/store-row.js';
import { COUNT_CALL, countFrame, frameCount, learningWgsl, learntChannels, loadFloats } from './learning.js';

/** An average this near to the frame has arrived. Else one that decays to 0 would stay subnormal, which is slow. */
const ARRIVED = 1e-30;

const floats = param.image('F32', 'RGBF32');

/** Floats, or the input's own format. */
const OUTPUTS = {
  U8: ['F32', 'U8'],
  U16: ['F32', 'U16'],
  S16: ['F32', 'S16'],
  F32: ['F32'],
  RGB: ['RGBF32', 'RGB'],
  RGBX: ['RGBF32', 'RGBX'],
  RGBA: ['RGBF32', 'RGBA'],
  RGB16: ['RGBF32', 'RGB16'],
  RGBA16: ['RGBF32', 'RGBA16'],
  RGBF32: ['RGBF32'],
} as const;

const maskBytes = defineKernel({
  name: 'maskBytes',
  inputs: { input: maskImage },
  outputs: { output: param.image('U8') },
  pixel: ({ input }) => ({ output: input }),
});

const isFiniteVector = (value: Value): Value => value.abs().lt(Infinity);

/** How often the general loop runs where the quick one could, to find the averages that have arrived. */
const CHECK_PERIOD = 32;
/** The pixels of one turn of a loop. The rows of the average are padded to a multiple of them. */
const RUN = 16;

const inputs = { input: everydayImage, rate: param.scalar('F32'), mask: param.image('U8').optional() };
const outputs = {
  average: floats,
  frames: frameCount.parameter,
  /** The new average, with the same channels, rounded if it is of integers. */
  output: everydayImage.optional(),
};

function updateRows(
  f: Routine,
  parameters: Objects<typeof inputs & typeof outputs>,
  start: Value,
  end: Value,
): void {
  const { input, rate, mask, average, frames, output } = parameters;
  const shown = output && {
    ...f.plane(output.plane),
    type: output.plane.type,
    pixelBytes: output.plane.pixelBytes,
  };
  const [{ type, channels, pixelBytes }, learnt] = [input.plane, learntChannels(input)];
  const [source, sums, allowed] = [f.plane(input.plane), f.plane(average.plane), mask && f.plane(mask.plane)];
  const [count, width] = [f.plane(frames.plane).get(), f.argument(input.width)];
  const share = f.of('f32', 0).max(f.plane(rate.plane).get());
  const shares = f.of('f32x4', share);
  const [isFirst, replaces] = [count.eq(0), share.ge(1)].map((each) => f.of('i32x4', each.neg()));

  /** Replaces each vector of the average by what `next` makes of it, of the frame's values and of the mask's. */
  const sweep = (next: (old: Value, value: Value, marks: Value | undefined) => Value): void =>
    f.for(start, end, (y) => {
      const [pixels, target] = [source, sums].map((plane) => f.variable('i32', plane.row(y)));
      const maskRun = allowed && f.variable('i32', allowed.row(y));
      const updateRun = (): Value[] => {
        const results = range((RUN * learnt) / 4).map((part) => {
          const elements = range(4).map((lane) => 4 * part + lane);
          const columns = elements.map((element) => Math.floor(element / learnt));
          const indices = elements.map((element, lane) => columns[lane] * channels + (element % learnt));
          const marks = maskRun && loadFloats(f, 'U8', maskRun, columns);
          const result = next(
            f.load('f32x4', target, 16 * part),
            loadFloats(f, type, pixels, indices),
            marks,
          );
          f.store('f32x4', target, result, 16 * part);
          return result;
        });
        pixels.set(pixels.add(RUN * pixelBytes));
        target.set(target.add(RUN * 4 * learnt));
        maskRun?.set(maskRun.add(RUN));
        return results;
      };
      if (shown)
        storeRow(f, [shown.row(y)], width.mul(shown.pixelBytes), RUN * shown.pixelBytes, () => [
          pack(f, updateRun(), shown.type),
        ]);
      else f.for(0, width, RUN, updateRun);
    });
  const moved = (old: Value, value: Value): Value => old.add(value.sub(old).mul(shares));
  const general = (old: Value, value: Value, marks: Value | undefined): Value => {
    let next = replaces.or(value.sub(old).abs().lt(ARRIVED)).select(value, moved(old, value));
    if (type === 'F32') next = isFiniteVector(old).select(isFiniteVector(value).select(next, old), value);
    return isFirst.select(value, marks ? marks.gt(0).select(next, old) : next);
  };
  if (mask || type === 'F32') sweep(general);
  else
    f.if(
      count.rem(CHECK_PERIOD).eq(0).or(share.ge(1)),
      () => sweep(general),
      () => sweep(moved),
    );
}

/** Moves `average` towards the frame, in place. */
const updateAverage = defineKernel({
  name: 'updateAverage',
  inputs,
  outputs,
  loops(parameters, plan) {
    const { input, frames } = parameters;
    const work = input.width * input.height * learntChannels(input);
    plan.split(input.height, { work, workspace: TAILS_BYTES }, (f, start, end) =>
      updateRows(f, parameters, start, end),
    );
    countFrame(plan, frames);
  },
  wgsl: runningAverageWgsl,
  dispatch: ({ input, mask, output }) => ({
    calls: [
      { entry: 'main', width: input.width, height: input.height },
      COUNT_CALL,
      ...(output ? [{ entry: 'shown', into: 'output' }] : []),
    ],
    constants: { arrived: ARRIVED },
    source: `${learningWgsl(input)}
      fn is_learnt(x: i32, y: i32) -> bool { return ${mask ? 'mask_at(x, y) != 0' : 'true'}; }
      fn old_at(x: i32, y: i32) -> vec3<f32> { return vec3(average_at(x, y)); }
      fn keep(x: i32, y: i32, value: vec3<f32>) { average_set(x, y, value${learntChannels(input) === 1 ? '.x' : ''}); }
      ${output ? `fn shown(x: i32, y: i32) -> output_pixel { return output_pixel(${output.plane.type === 'F32' ? '' : 'round'}(average_at(x, y))); }` : ''}`,
  }),
});

/** For an output of four channels, whose last comes from the frame. */
const showWithAlpha = defineKernel({
  name: 'showWithAlpha',
  inputs: { average: floats, input: everydayImage },
  outputs: { output: everydayImage },
  pixel: (
    { average, input },
    {
      outputs: {
        output: { format },
      },
    },
  ) => ({
    output: [
      ...range(3).map((channel) => average.channel(channel).roundTo(elementOf(format))),
      keptAlpha([input], format),
    ],
  }),
});

export const runningAverage = defineKernel({
  name: 'runningAverage',
  summary:
    'The average of the frames so far, which starts as the first and moves towards each later one by `rate`.',
  notes:
    'The node keeps the average in floats from run to run, in the scale of the input, so it converges ' +
    'however small the rate is. A fourth channel is not averaged. A NaN or an infinity is passed over, ' +
    'once a pixel has had a finite value. It cannot be a step of a composed kernel.',
  oracle: "OpenCV's `accumulateWeighted`",
  inputs: {
    input: everydayImage.describe('The next frame of the video.'),
    rate: param
      .scalar('F32')
      .describe(
        "The frame's share of the new average, from 0 to 1. The average remembers about 1 / rate frames, so raise it to follow changes sooner.",
      ),
    mask: maskImage
      .optional()
      .describe('The pixels to update, which are those where it is not 0. The first frame is taken whole.'),
  },
  outputs: {
    output: param
      .image('F32', 'RGBF32', 'U8', 'U16', 'S16', 'RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16')
      .usually('input', OUTPUTS)
      .describe("The average with this frame in it: floats, or rounded if you ask for the input's format."),
  },
  validate: ({ rate }) => checkScalar('rate', rate, 0, 1),
  nodeState: {
    follows: 'input',
    describe: ({ input: { width, height, format } }) => ({
      average: [imageKind, { width, height, format: OUTPUTS[format][0] }],
      frames: frameCount.state,
    }),
  },
  compose({ input, rate, mask, output }, add, { stateObject }) {
    const [average, frames] = [stateObject<Image<'F32'>>('average'), stateObject<Image<'S32'>>('frames')];
    const bytes = mask?.format === 'U1' ? add(maskBytes, { input: mask }).output : mask;
    const hasFourth = channelCount(output.format) === 4;
    add(updateAverage, { input, rate, mask: bytes, average, frames, output: hasFourth ? undefined : output });
    if (hasFourth) add(showWithAlpha, { average, input, output });
  },
});
