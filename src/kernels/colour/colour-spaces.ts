// The matrices and transfer curves of BT.601 and BT.709.
import { range } from '../../base/checks.js';
import { type Expression, sum } from '../../compiler/expression.js';
import type { ChannelRange, ColorSpace } from '../../data/image.js';

export type Space = Exclude<ColorSpace, 'none'>;

/** How three bytes stand for a colour. */
export interface Encoding {
  readonly isYuv: boolean;
  readonly space: Space;
  readonly range: ChannelRange;
}

/** For each of three results, the weights of three values and then a constant. */
export type Affine = readonly (readonly number[])[];

/** The weights of red and blue in luma. */
const LUMA: Record<Space, readonly [number, number]> = {
  'bt601-525': [0.299, 0.114],
  'bt601-625': [0.299, 0.114],
  bt709: [0.2126, 0.0722],
};

/** From the linear light of each space to that of BT.709. */
const PRIMARIES: Record<Space, Affine> = {
  'bt601-525': [
    [0.939542, 0.050181, 0.010277, 0],
    [0.017772, 0.965793, 0.016435, 0],
    [-0.001622, -0.00437, 1.005991, 0],
  ],
  'bt601-625': [
    [1.044043, -0.044043, 0, 0],
    [0, 1, 0, 0],
    [0, 0.011793, 0.988207, 0],
  ],
  bt709: [
    [1, 0, 0, 0],
    [0, 1, 0, 0],
    [0, 0, 1, 0],
  ],
};

export const chain = (first: Affine, second: Affine): Affine =>
  second.map(([a, b, c, offset]) =>
    range(4).map((at) => a * first[0][at] + b * first[1][at] + c * first[2][at] + (at === 3 ? offset : 0)),
  );

export function invert(map: Affine): Affine {
  const at = (row: number, column: number): number => map[row % 3][column % 3];
  const cofactor = (row: number, column: number): number =>
    at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1);
  const determinant = range(3).reduce((total, column) => total + at(0, column) * cofactor(0, column), 0);
  return range(3).map((row) => {
    const weights = range(3).map((column) => cofactor(column, row) / determinant);
    return [...weights, -weights.reduce((total, weight, index) => total + weight * map[index][3], 0)];
  });
}

/** From R′, G′ and B′ between 0 and 1 to the bytes of `encoding`, before rounding. */
export function encoder({ isYuv, space, range: levels }: Encoding): Affine {
  const [black, white, swing] = levels === 'full' ? [0, 255, 255] : [16, 235, 224];
  const unit = (channel: number): number[] => range(3).map((index) => Number(index === channel));
  const plain = (weights: number[]): number[] => [
    ...weights.map((weight) => weight * (white - black)),
    black,
  ];
  if (!isYuv) return range(3).map((channel) => plain(unit(channel)));
  const [red, blue] = LUMA[space];
  const luma = [red, 1 - red - blue, blue];
  const difference = (channel: number): number[] => [
    ...unit(channel).map((own, index) => (swing * (own - luma[index])) / (2 * (1 - luma[channel]))),
    128,
  ];
  return [plain(luma), difference(2), difference(0)];
}

export const applyAffine = (map: Affine, values: readonly Expression[]): Expression[] =>
  map.map((row) => sum(values.map((value, index) => value.toFloat().mul(row[index]))).add(row[3]));

/** `value` to the power of `exponent`, between `least` and 1, by a polynomial through Chebyshev's points. */
function power(value: Expression, exponent: number, least: number): Expression {
  const count = 6;
  const points = range(count).map(
    (index) => least + ((1 - least) * (1 + Math.cos((Math.PI * (index + 0.5)) / count))) / 2,
  );
  const slopes = points.map((point) => point ** exponent);
  for (let order = 1; order < count; order++) {
    for (let index = count - 1; index >= order; index--)
      slopes[index] = (slopes[index] - slopes[index - 1]) / (points[index] - points[index - order]);
  }
  return range(count - 1).reduceRight(
    (rest, index) => value.sub(points[index]).mul(rest).add(slopes[index]),
    sum([slopes[count - 1]]),
  );
}

const toLinear = (value: Expression): Expression =>
  value.gt(0.081).select(power(value.add(0.099).mul(1 / 1.099), 1 / 0.45, 0.16), value.mul(1 / 4.5));

// No short polynomial follows a power of 0.45, but one follows the power of 1.8 of the fourth root.
const fromLinear = (value: Expression): Expression =>
  value.lt(0.018).select(value.mul(4.5), power(value.sqrt().sqrt(), 1.8, 0.36).mul(1.099).sub(0.099));

/** R′, G′ and B′ for the primaries of another space. */
export function changePrimaries(colour: readonly Expression[], from: Space, to: Space): Expression[] {
  const linear = colour.map((value) => toLinear(value.clamp(0, 1)));
  const map = chain(PRIMARIES[from], invert(PRIMARIES[to]));
  return applyAffine(map, linear).map((value) => fromLinear(value.clamp(0, 1)));
}
