// The loop over the gradients around a keypoint, which SIFT's orientations and descriptors share.
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { PatchAccess } from '../patches.js';

/** The first and last offsets from a patch's pixel that are looked at, along each axis. */
export const WINDOW = ['left', 'right', 'top', 'bottom'] as const;
export type WindowField = (typeof WINDOW)[number];

/** The arc tangent from 0 to 1 is t times a polynomial in t², to 1e-5 (Abramowitz and Stegun, 4.4.47). */
const ARC_TANGENT = [0.0208351, -0.085133, 0.180141, -0.3302995, 0.999866];
const EXPONENTIAL = [1 / 24, 1 / 6, 1 / 2, 1, 1];

const polynomial = (x: Value, [highest, next, ...rest]: readonly number[]): Value =>
  rest.reduce((value, coefficient) => value.mul(x).add(coefficient), x.mul(highest).add(next));

/** The angle of (x, y) in turns, from −½ to ½. */
export function turnsOf(x: Value, y: Value): Value {
  const [across, along] = [x.abs(), y.abs()];
  const ratio = across.min(along).div(across.max(along).max(1e-30));
  const eighth = ratio.mul(
    polynomial(
      ratio.mul(ratio),
      ARC_TANGENT.map((term) => term / (2 * Math.PI)),
    ),
  );
  const quarter = along.gt(across).select(eighth.neg().add(0.25), eighth);
  const half = x.lt(0).select(quarter.neg().add(0.5), quarter);
  return half.or(y.as('i32x4').and(1 << 31));
}

/** e to the power of `x`, which is from about −10 to 0. */
export function decay(x: Value): Value {
  let power = polynomial(x.mul(1 / 16), EXPONENTIAL);
  for (let squarings = 0; squarings < 4; squarings++) power = power.mul(power);
  return power;
}

/** The whole part and the rest of numbers that are not negative. Lanes outside `mask`, and NaNs, lie in bin 0. */
export function binOf(position: Value, mask: Value): { bin: Value; rest: Value } {
  const kept = position.and(mask).and(position.ge(0));
  const whole = kept.floor();
  // Adding 2^23 leaves a small whole number in the low bits, in fewer steps than a conversion takes.
  return {
    bin: whole
      .add(2 ** 23)
      .as('i32x4')
      .and(0xff),
    rest: kept.sub(whole),
  };
}

export interface Neighbours {
  /** The offsets of four pixels from the patch's own. */
  readonly dx: Value;
  readonly dy: Value;
  /** Which of the four lie in the window. */
  readonly isInside: Value;
  /** The length of their gradients, and the direction in turns, anticlockwise on the screen. */
  gradient(): { length: Value; turns: Value };
}

export function forEachNeighbour(
  f: Routine,
  { centre, stride, fields }: PatchAccess<WindowField>,
  body: (neighbours: Neighbours) => void,
): void {
  const [left, right, top, bottom] = WINDOW.map((name) => fields[name].to('i32'));
  const last = f.of('f32x4', fields.right);
  const first = f.vector('f32x4', [0, 1, 2, 3]).add(fields.left);
  f.for(top, bottom.add(1), (y) => {
    const dy = f.of('f32x4', y.to('f32'));
    const dx = f.variable('f32x4', first);
    const row = centre.add(y.mul(stride)).sub(4);
    f.for(left, right.add(1), 4, (x) => {
      const before = row.add(x.shl(2));
      const gradient = (): { length: Value; turns: Value } => {
        const rightwards = f.load('f32x4', before, 8).sub(f.load('f32x4', before));
        const upwards = f.load('f32x4', before.sub(stride), 4).sub(f.load('f32x4', before.add(stride), 4));
        const length = rightwards.mul(rightwards).add(upwards.mul(upwards)).sqrt();
        // A NaN or an infinity in the image counts for nothing.
        return { length: length.and(length.lt(Infinity)), turns: turnsOf(rightwards, upwards) };
      };
      body({ dx, dy, isInside: dx.le(last), gradient });
      dx.set(dx.add(4));
    });
  });
}
