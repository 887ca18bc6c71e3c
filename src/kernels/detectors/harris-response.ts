import type { Image } from '../../data/image.js';
import type { Scalar } from '../../data/scalar.js';
import { defineKernel } from '../define.js';
import type { AddStep } from '../definition.js';
import { param } from '../parameter.js';
import { smooth, type Weights } from './smooth.js';
import { sobel } from './sobel.js';

export interface HarrisRules {
  /** The size of Sobel's operator, or 1 for the plain difference of the two neighbours. */
  readonly gradientSize: 1 | 3 | 5 | 7;
  readonly window: Weights;
  /** What each gradient is taken to be multiplied by. */
  readonly gradientScale: number;
  readonly k: Scalar<'F32'>;
}

const floats = param.image('F32');
const products = { xx: floats, xy: floats, yy: floats };

const gradientProducts = defineKernel({
  name: 'gradientProducts',
  inputs: { input: param.image('U8', 'F32'), size: param.choice(1, 3, 5, 7) },
  outputs: products,
  pixel({ input, size }) {
    const differences = [input.at(1, 0).sub(input.at(-1, 0)), input.at(0, 1).sub(input.at(0, -1))];
    const [x, y] = (size === 1 ? differences : sobel(input, size)).map((gradient) => gradient.toFloat());
    return { xx: x.mul(x), xy: x.mul(y), yy: y.mul(y) };
  },
});

const cornerness = defineKernel({
  name: 'cornerness',
  inputs: { ...products, k: param.scalar('F32'), scale: param.number() },
  outputs: { output: floats },
  pixel({ xx, xy, yy, k, scale }) {
    const trace = xx.add(yy);
    const determinant = xx.mul(yy).sub(xy.mul(xy));
    return { output: determinant.sub(k.mul(trace.mul(trace))).mul(scale) };
  },
});

/** Adds the steps that give det − k · trace² of the gradients' products, summed over a window. They are one pass. */
export function harrisResponse(add: AddStep, input: Image<'U8' | 'F32'>, rules: HarrisRules): Image<'F32'> {
  const { gradientSize, window, gradientScale, k } = rules;
  // Corners keep clear of the edges, so any border serves.
  const each = add(gradientProducts, { input, size: gradientSize }, { border: 'replicate' });
  const [xx, xy, yy] = [each.xx, each.xy, each.yy].map((product) =>
    smooth(add, product, window, 'replicate'),
  );
  return add(cornerness, { xx, xy, yy, k, scale: gradientScale ** 4 }).output;
}
