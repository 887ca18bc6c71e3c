import { range } from '../../../base/checks.js';
import { LIMITS } from '../../../base/limits.js';
import type { Expression } from '../../../compiler/expression.js';
import { interpolate, POSITION_BITS } from '../../../compiler/interpolate.js';
import type { Image } from '../../../data/image.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { smooth } from '../../filters/smooth.js';
import { type ScaledSide, scaledSide } from '../../geometry/sides.js';
import { greyImageOf, greyTensor, sizeOfGrey } from '../../grey-input.js';
import { fastContrasts, fastSums } from '../corners/fast-scores.js';
import { addMarks } from '../corners/peaks.js';
import { describedOutputs } from '../described.js';
import { BLUR_WEIGHTS, BLURRED_PIXELS } from './blur-patch.js';
import { describeCorners } from './describe-corners.js';
import { CONVENTIONS, DESCRIPTOR_WORDS, PATCH_SIDE } from './patch-loops.js';

/** A patch stays inside its level whichever way it is turned. */
const MARGIN = Math.ceil(PATCH_SIDE / Math.SQRT2);

/** Unlike `scaleImage`, it keeps the first pixel in its place, as ArrayFire's pyramid does. */
const shrink = defineKernel({
  name: 'shrink',
  inputs: { input: param.image('U8', 'F32') },
  outputs: { output: param.image('U8', 'F32').like('input').anySize() },
  pixel({ input }, tools) {
    const images = { input: input.object, output: tools.outputs.output };
    const across = scaledSide(tools, tools.x, 'width', images);
    const down = scaledSide(tools, tools.y, 'height', images);
    const position = ({ to, whole, rest }: ScaledSide): Expression =>
      whole.shl(POSITION_BITS).add(
        rest
          .shl(POSITION_BITS + 1)
          .add(to)
          .div(to.mul(2)),
      );
    const slope = across.from.toFloat().div(across.to.toFloat());
    return {
      output: interpolate(input.grid('replicate'), position(across), position(down), 'bilinear', slope),
    };
  },
});

/** How many of `total` features each level may give: fewer, by `scale`, than the level before. */
function shareOut(total: number, levels: number, scale: number): number[] {
  const first = total / range(levels).reduce((sum, level) => sum + scale ** -level, 0);
  let left = total;
  return range(levels).map((level) => {
    const share = Math.min(left, Math.ceil(first / scale ** level));
    left -= share;
    return share;
  });
}

export const orb = defineKernel({
  name: 'orb',
  summary:
    'FAST corners over a pyramid, strongest first, each with a direction and 256 bits that describe it.',
  inputs: {
    input: greyTensor,
    threshold: param.scalar('F32').default(20),
    maxFeatures: param.integer(1, 2 ** 22).default(400),
    scale: param.number(1.01, 16).default(1.5),
    levels: param.integer(1, LIMITS.pyramidLevels).default(4),
    blur: param.boolean().default(false),
    convention: param.choice(...CONVENTIONS).default('paper'),
  },
  outputs: { keypoints: param.array('feature'), descriptors: param.tensor('U32') },
  validate: (parameters) => describedOutputs(parameters, DESCRIPTOR_WORDS, parameters.maxFeatures),
  compose(
    { input, threshold, maxFeatures, scale, levels: count, blur, convention, keypoints, descriptors },
    add,
  ) {
    const whole = sizeOfGrey(input);
    const sizes = range(count)
      .map((level) => ({
        width: Math.round(whole.width / scale ** level),
        height: Math.round(whole.height / scale ** level),
      }))
      .filter(({ width, height }) => Math.min(width, height) > 2 * MARGIN);
    const levels: Image<'U8' | 'F32'>[] = [];
    for (const size of sizes) {
      const previous = levels.at(-1);
      levels.push(
        previous
          ? add(shrink, { input: previous, output: size }, { border: 'replicate' }).output
          : greyImageOf(add, input),
      );
    }
    const isPaper = convention === 'paper';
    const scores = levels.map((input) => {
      const test = { input, threshold, margin: MARGIN };
      return isPaper ? add(fastContrasts, test).output : add(fastSums, test).output;
    });
    // Contrasts are often equal, and one of equals must stay.
    const marks = scores.map((each) => addMarks(add, each, { suppression: isPaper ? 'last' : 'strict' }));
    // Whole levels need steps and memory of their own, so they are blurred only if the patches overlap a lot.
    const pixels = sizes.reduce((sum, { width, height }) => sum + width * height, 0);
    const blursLevels = blur && maxFeatures * BLURRED_PIXELS > 2 * pixels;
    const sampled = blursLevels
      ? levels.map((level) => smooth(add, level, BLUR_WEIGHTS, 'replicate'))
      : levels;
    const shares = shareOut(maxFeatures, levels.length, scale);
    add(describeCorners, {
      levels,
      sampled,
      scores,
      masks: marks.map(({ mask }) => mask),
      counts: marks.map(({ counts }) => counts),
      blursPatches: blur && !blursLevels,
      convention,
      shares,
      scale,
      keypoints,
      descriptors,
    });
  },
});
