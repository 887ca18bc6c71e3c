// SIFT's scale space: octaves of Gaussian blurs.
import { range } from '../../../base/checks.js';
import { type Expression, interleave, isOddRow } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { gaussianWeights, smooth } from '../../filters/smooth.js';
import { greyImageOf } from '../../grey-input.js';
import { BORDER, markExtrema } from './mark-extrema.js';

export interface ScaleSpaceOptions {
  readonly layers: number;
  readonly initialSigma: number;
  readonly doubleInput: boolean;
  /** The least difference of Gaussians that is worth fitting, in the input's units. */
  readonly leastResponse: number;
}

export interface ScaleSpace {
  /** `layers + 3` for each octave in turn. */
  readonly blurs: Image<'F32'>[];
  /** One for each octave, whose bit n marks the extrema of layer n + 1. */
  readonly marks: Image<'U8'>[];
}

/** The blur that a camera is taken to have left. */
const CAMERA_SIGMA = 0.5;

/** Twice the size, with pixel (x, y) at (2x, 2y), so that coordinates only need halving. */
const doubled = defineKernel({
  name: 'doubled',
  inputs: { input: param.image('U8', 'F32') },
  outputs: { output: param.image('F32').anySize() },
  validate: ({ input }) => ({ output: { width: 2 * input.width, height: 2 * input.height } }),
  pixel({ input }) {
    const at = (dx: number, dy: number): Expression => input.stepped(0.5, 0.5, dx, dy);
    const column = (dx: number): Expression => at(dx, 0).add(isOddRow().select(at(dx, 1), at(dx, 0)));
    return { output: interleave(column(0).mul(0.5), column(0).add(column(1)).mul(0.25)) };
  },
});

const everyOther = defineKernel({
  name: 'everyOther',
  inputs: { input: param.image('F32') },
  outputs: { output: param.image('F32').anySize() },
  validate: ({ input }) => ({
    output: { width: Math.ceil(input.width / 2), height: Math.ceil(input.height / 2) },
  }),
  pixel: ({ input }) => ({ output: input.stepped(2, 2) }),
});

/** Adds the dense steps of SIFT: octaves of ever wider blurs, and the extrema of their differences. */
export function addScaleSpace(
  add: AddStep,
  input: Tensor<'U8' | 'F32'>,
  options: ScaleSpaceOptions,
): ScaleSpace {
  const { layers, initialSigma, doubleInput, leastResponse } = options;
  const sigmaOf = (layer: number): number => initialSigma * 2 ** (layer / layers);
  const blur = (image: Image<'U8' | 'F32'>, from: number, to: number): Image<'F32'> => {
    const sigma = Math.sqrt(Math.max(to * to - from * from, 0.01));
    return smooth(add, image, gaussianWeights(Math.ceil(3 * sigma), sigma), 'replicate');
  };
  const given = greyImageOf(add, input);
  const first = doubleInput ? add(doubled, { input: given }, { border: 'replicate' }).output : given;
  const space: ScaleSpace = { blurs: [], marks: [] };
  let base = blur(first, CAMERA_SIGMA * (doubleInput ? 2 : 1), initialSigma);
  while (Math.min(base.width, base.height) > 2 * BORDER) {
    const blurs = [base];
    for (const layer of range(layers + 2)) blurs.push(blur(blurs[layer], sigmaOf(layer), sigmaOf(layer + 1)));
    space.blurs.push(...blurs);
    space.marks.push(add(markExtrema, { blurs, leastResponse }).marks);
    base = add(everyOther, { input: blurs[layers] }).output;
  }
  return space;
}
