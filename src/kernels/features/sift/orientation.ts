// The orientations of a SIFT keypoint: the peaks of a histogram of gradient directions.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { PatchAccess } from '../patches.js';
import { binOf, decay, forEachNeighbour, type WindowField } from './gradients.js';

const BINS = 36;
/** Two more take what lies at a whole turn, and belong to the first two. */
export const HISTOGRAM_LENGTH = BINS + 2;
/** The Gaussian weight, and the reach of the window, in units of the keypoint's scale. */
const SPREAD = 1.5;
export const ORIENTATION_REACH = 3 * SPREAD;
/** A peak of this share of the highest gives a keypoint too. */
const PEAK_RATIO = 0.8;

/** Adds up the gradients around a patch by the direction in which the image darkens. */
export function sumDirections(f: Routine, patch: PatchAccess<WindowField | 'sigma'>, histogram: Value): void {
  const { sigma } = patch.fields;
  const falloff = f.of('f32x4', f.of('f32', -1 / (2 * SPREAD * SPREAD)).div(sigma.mul(sigma)));
  f.fill(histogram, 0, 4 * HISTOGRAM_LENGTH);
  forEachNeighbour(f, patch, ({ dx, dy, isInside, gradient }) => {
    const { length, turns } = gradient();
    const weight = decay(dx.mul(dx).add(dy.mul(dy)).mul(falloff))
      .mul(length)
      .and(isInside);
    const { bin, rest } = binOf(turns.add(0.5).mul(BINS), isInside);
    const upper = weight.mul(rest);
    const addresses = bin.shl(2).add(histogram);
    const shares = [weight.sub(upper), upper];
    for (const lane of range(4)) {
      const address = addresses.lane(lane);
      shares.forEach((share, next) => {
        f.store('f32', address, f.load('f32', address, 4 * next).add(share.lane(lane)), 4 * next);
      });
    }
  });
}

/** The peaks of the histogram that starts at `start`, in turns. */
export function peakDirections(histograms: Float32Array, start: number): number[] {
  const sumAt = (bin: number): number => {
    const at = (bin + BINS) % BINS;
    return histograms[start + at] + (at < 2 ? histograms[start + BINS + at] : 0);
  };
  const smooth: number[] = [];
  for (let bin = 0; bin < BINS; bin++)
    smooth.push(sumAt(bin - 2) + sumAt(bin + 2) + 4 * (sumAt(bin - 1) + sumAt(bin + 1)) + 6 * sumAt(bin));
  const least = PEAK_RATIO * Math.max(...smooth);
  const peaks: number[] = [];
  smooth.forEach((own, bin) => {
    if (own < least) return;
    const [before, after] = [smooth[(bin + BINS - 1) % BINS], smooth[(bin + 1) % BINS]];
    if (own > before && own >= after)
      peaks.push((bin + (before - after) / (2 * (before - 2 * own + after))) / BINS);
  });
  return peaks;
}
