// The structure tensor of an image, and Harris and Stephens's corner response (1988).
import type { Expression } from '../../../compiler/expression.js';
import type { Image } from '../../../data/image.js';
import type { Scalar } from '../../../data/scalar.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import type { Sampler } from '../../../nodes/sampler.js';
import type { Border } from '../../../shape/border.js';
import { factorsOf, smoothAlong, type Weights, weighted, weights } from '../../filters/smooth.js';
import { sobel } from '../../filters/sobel.js';

export interface HarrisRules {
  /** The size of Sobel's operator, or 1 for the plain difference of the two neighbours. */
  readonly gradientSize: 1 | 3 | 5 | 7;
  readonly window: Weights;
  /** What each gradient is taken to be multiplied by. */
  readonly gradientScale: number;
  readonly k: Scalar<'F32'>;
}

const floats = param.image('F32');
export const products = { xx: floats, xy: floats, yy: floats };
const gradient = param.image('S16', 'F32');

const gradients = defineKernel({
  name: 'gradients',
  inputs: { input: param.image('U8', 'F32'), size: param.choice(1, 3, 5, 7) },
  outputs: { across: gradient, down: gradient },
  validate({ input, size }) {
    const format = input.format === 'U8' && size < 7 ? 'S16' : 'F32';
    return { across: { format }, down: { format } } as const;
  },
  pixel({ input, size }) {
    const differences = [input.at(1, 0).sub(input.at(-1, 0)), input.at(0, 1).sub(input.at(0, -1))];
    const [across, down] = size === 1 ? differences : sobel(input, size);
    return { across, down };
  },
});

// Making each product again for every row that sums it is quicker than keeping three rings of floats.
const productColumns = defineKernel({
  name: 'productColumns',
  inputs: { across: gradient, down: gradient, weights },
  outputs: products,
  pixel({ across, down, weights }, tools) {
    const factors = factorsOf(weights, tools);
    const column = (a: Sampler, b: Sampler): Expression =>
      weighted(factors, (dy) => a.at(0, dy).toFloat().mul(b.at(0, dy)));
    return { xx: column(across, across), xy: column(across, down), yy: column(down, down) };
  },
});

const cornerness = defineKernel({
  name: 'cornerness',
  inputs: { ...products, k: param.scalar('F32'), scale: param.number() },
  outputs: { output: floats },
  pixel({ xx, xy, yy, k, scale }, { floatArgument }) {
    const trace = xx.add(yy);
    const determinant = xx.mul(yy).sub(xy.mul(xy));
    return { output: determinant.sub(k.mul(trace.mul(trace))).mul(floatArgument(scale)) };
  },
});

/** Adds the steps that give the products of the gradients, each summed over a window. */
export function structureTensor(
  add: AddStep,
  input: Image<'U8' | 'F32'>,
  { gradientSize, window }: Pick<HarrisRules, 'gradientSize' | 'window'>,
  border: Border,
): Record<keyof typeof products, Image<'F32'>> {
  const { across, down } = add(gradients, { input, size: gradientSize }, { border });
  const columns = add(productColumns, { across, down, weights: window }, { border });
  const [xx, xy, yy] = [columns.xx, columns.xy, columns.yy].map(
    (column) => add(smoothAlong, { input: column, axis: 'x', weights: window }, { border }).output,
  );
  return { xx, xy, yy };
}

/** Adds the steps that give det − k · trace² of the structure tensor. They are one pass. */
export function harrisResponse(add: AddStep, input: Image<'U8' | 'F32'>, rules: HarrisRules): Image<'F32'> {
  // Corners keep clear of the edges, so any border serves.
  const sums = structureTensor(add, input, rules, 'replicate');
  return add(cornerness, { ...sums, k: rules.k, scale: rules.gradientScale ** 4 }).output;
}
