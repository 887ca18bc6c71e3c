// orb: oriented FAST corners with rotated BRIEF descriptors (Rublee, Rabaud, Konolige and Bradski, 2011).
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

/** A patch stays inside its level however it is rotated. */
const MARGIN = Math.ceil(PATCH_SIDE / Math.SQRT2);

/** Unlike `scaleImage`, it keeps the first pixel at (0, 0), as ArrayFire's pyramid does. */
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
  notes:
    'The centre of the first pixel is at (0, 0). An orientation points to the centroid of the patch. ' +
    'Each level has a share of `maxFeatures`, which it does not pass on if it finds fewer. A list that ' +
    'overflows keeps the strongest. The sample points are those that Rublee, Rabaud, Konolige and ' +
    'Bradski learned.\n\n' +
    "| Step | `convention: 'paper'` | `'arrayfire'` |\n" +
    '| --- | --- | --- |\n' +
    "| FAST's score | The contrast of the best arc | The sum of what passes the threshold |\n" +
    '| Which corners are ranked | The best by that score, twice as many as are kept | All |\n' +
    "| Harris's gradients | Sobel's | Central differences |\n" +
    '| Orientation | The centroid of a disc | That of a square, which does not rotate with the image |\n\n' +
    'With `blur: true`, 1,000 features and 8 levels of 1.2, on 15 photographs and textures under three ' +
    "rotations and scales, `'paper'` gave 1.03 to 2.0 times the right matches of OpenCV 4.6, and 1.2 on " +
    "average. `'arrayfire'` gave 0.57 on average, and 0.15 on a brick wall.\n\n" +
    "With `'arrayfire'`, descriptors can be matched against ArrayFire's, but not against OpenCV's. " +
    'ArrayFire rounds coordinates to whole pixels. Here the FAST scores around a corner refine them, by ' +
    'up to 0.8 pixels.\n\n' +
    'On the GPU target the pyramid and the scores are WGSL. Keypoints are chosen, oriented and ' +
    'described on the CPU, which downloads the pyramid on each run.',
  inputs: {
    input: greyTensor.describe('The grey image to search, or a tensor of two dimensions.'),
    threshold: param
      .scalar('F32')
      .default(20)
      .describe(
        "FAST's threshold, in the image's own scale: about 0.08 for F32 from 0 to 1. Lower it for images of low contrast.",
      ),
    maxFeatures: param
      .integer(1, 2 ** 22)
      .default(400)
      .describe('The most keypoints to keep. It is also the default capacity of both outputs.'),
    scale: param
      .number(1.01, 16)
      .default(1.5)
      .describe(
        'The ratio of the size of one level of the pyramid to the next. Lower it, with more `levels`, to match better across scales.',
      ),
    levels: param
      .integer(1, LIMITS.pyramidLevels)
      .default(4)
      .describe('The number of levels in the pyramid. Those too small for a patch are left out.'),
    blur: param
      .boolean()
      .default(false)
      .describe(
        "Whether the image is blurred before descriptors are sampled. `true` is the published method and OpenCV's, and gives more right matches.",
      ),
    convention: param
      .choice(...CONVENTIONS)
      .default('paper')
      .describe(
        "Whether to follow the published method or ArrayFire's variant. Match only descriptors of the same convention.",
      ),
  },
  outputs: {
    keypoints: param
      .array('feature')
      .describe(
        "The keypoints, strongest first. `score` is Harris's response times 1e-12, `orientation` is in radians clockwise from the x axis, and `size` is 31 · scale^level.",
      ),
    descriptors: param
      .tensor('U32')
      .describe(
        'Eight words for each keypoint, as a list. Bit j of word i is the comparison of pair 32i + j.',
      ),
  },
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
