// `undistort`: removes a lens's distortion, by the model of Brown and Conrady with OpenCV's rational and prism terms.
import { range, show } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { constant, type Expression } from '../../compiler/expression.js';
import type { DataObject } from '../../data/data-object.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { coefficientsOf, numbersOf } from './coefficients.js';
import { resampled } from './resampled.js';
import {
  allValid,
  interpolationOption,
  positionsOf,
  sampled,
  sampledInputs,
  sampledOutputs,
} from './sampling.js';

const COUNTS = [4, 5, 8, 12];
const MOST_COUNT = 12;
/** fx, fy, cx, cy and the skew come before the distortion. */
const CAMERA_COUNT = 5;

function lensValues(sources: readonly DataObject[]): number[] {
  const [camera, distortion] = sources.map(numbersOf);
  const [fx, skew, cx, below, fy, cy, ...last] = camera;
  if (!camera.every(Number.isFinite) || fx === 0 || fy === 0 || `${below},${last}` !== '0,0,0,1')
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'camera' is [${camera.join(', ')}], but must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], with focal lengths that are not 0.`,
    );
  if (!distortion.every(Number.isFinite))
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'distortion' is ${show(distortion)}, but its numbers must be finite.`,
    );
  return [fx, fy, cx, cy, skew, ...range(MOST_COUNT).map((at) => distortion[at] ?? 0)];
}

const sampleLens = defineKernel({
  name: 'sampleLens',
  inputs: { ...sampledInputs, lens: param.matrix('F32'), isRational: param.boolean() },
  outputs: sampledOutputs,
  pixel({ lens, isRational, ...rest }, tools) {
    const values = range(CAMERA_COUNT + MOST_COUNT).map((at) => lens.uniform(at));
    const [fx, fy, cx, cy, skew, k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4] = values;
    const y = tools.y.sub(cy).div(fy);
    const x = tools.x.sub(cx.add(skew.mul(y))).mul(constant(1).div(fx));
    const r2 = x.mul(x).add(y.mul(y));
    const series = (...terms: Expression[]): Expression =>
      terms.reduceRight((higher, term) => higher.mul(r2).add(term)).mul(r2);
    const gain = series(k1, k2, k3).add(1);
    const radial = isRational ? gain.div(series(k4, k5, k6).add(1)) : gain;
    // The tangential terms are 2·p1·x·y + p2·(r² + 2·x²) and its counterpart, which share this factor.
    const factor = radial.add(p1.mul(2).mul(y)).add(p2.mul(2).mul(x));
    const [u, v] = [
      x.mul(factor).add(isRational ? series(p2.add(s1), s2) : series(p2)),
      y.mul(factor).add(isRational ? series(p1.add(s3), s4) : series(p1)),
    ];
    return sampled(rest, positionsOf(u.mul(fx).add(v.mul(skew)).add(cx), v.mul(fy).add(cy)));
  },
});

export const undistort = defineKernel({
  name: 'undistort',
  summary: 'The image as the same camera would have taken it with no distortion in its lens.',
  notes:
    "The model is Brown and Conrady's, with OpenCV's rational and thin-prism terms. With an undefined " +
    'border, what lies outside is 0. RGBA is weighted by alpha. It stores no map, so new coefficients ' +
    'cost nothing.',
  oracle: "OpenCV's `undistort`",
  inputs: {
    input: resampled.describe('The image from the camera.'),
    camera: param
      .matrix('F64', 'F32')
      .describe('The camera matrix, [[fx, 0, cx], [0, fy, cy], [0, 0, 1]], in pixels.'),
    distortion: param
      .tensor('F64', 'F32')
      .describe(
        "The lens's 4, 5, 8 or 12 coefficients, in OpenCV's order: k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4. A negative k1 corrects barrel distortion.",
      ),
    interpolation: interpolationOption,
  },
  outputs: { output: resampled.like('input').describe('The corrected image.') },
  validRegion: allValid,
  validate({ camera: { rows, columns }, distortion: { length } }) {
    const problem =
      rows !== 3 || columns !== 3
        ? `'camera' has ${rows} rows of ${columns}, but needs 3 rows of 3`
        : !COUNTS.includes(length) &&
          `'distortion' has ${length} coefficients, but needs 4, 5, 8 or 12, from k1, k2, p1 and p2 on`;
    if (problem) throw new VxError('VX_ERROR_INVALID_DIMENSION', `${problem}.`);
  },
  compose({ camera, distortion, ...given }, add) {
    const shape = { type: 'F32', columns: CAMERA_COUNT + MOST_COUNT, rows: 1 } as const;
    const lens = coefficientsOf(add, [camera, distortion], { shape, compute: lensValues });
    add(sampleLens, { ...given, lens, isRational: distortion.length > 5 });
  },
});
