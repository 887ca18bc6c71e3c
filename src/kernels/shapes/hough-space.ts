// The accumulator of houghLinesP: its size, and the table of its angles.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Size } from '../../shape/rectangle.js';

/** The fractional bits of a step along a line. */
export const STEP_BITS = 15;

export const MOST_ANGLES = 4096;
export const MOST_CELLS = 2 ** 26;

export interface Resolution {
  readonly rho: number;
  readonly theta: number;
  readonly thetaMin: number;
  readonly thetaMax: number;
}

/** The accumulator of an image, in integers so that every engine votes alike. */
export interface HoughSpace {
  readonly angles: number;
  /** The cells of one angle. A point's is (x · cosine + y · sine + bias) >> shift. */
  readonly distances: number;
  readonly bias: number;
  readonly shift: number;
  /** The cosines, the sines, and the x and y of a step along a line, which never goes to the left. */
  readonly table: Int32Array;
}

export function houghSpace(
  { width, height }: Size,
  { rho, theta, thetaMin, thetaMax }: Resolution,
): HoughSpace {
  if (thetaMin > thetaMax)
    throw new VxError(
      'VX_ERROR_INVALID_VALUE',
      `'thetaMin' is ${thetaMin}, but may be no more than 'thetaMax', which is ${thetaMax}.`,
    );
  // After half a turn the lines repeat.
  const angles = Math.min(
    Math.floor((thetaMax - thetaMin) / theta + 1e-3) + 1,
    Math.round(Math.PI / theta) || 1,
  );
  const reach = Math.ceil(Math.hypot(width, height) / rho + (width + height) / 2 ** 10) + 1;
  const distances = 2 * reach + 1;
  if (angles > MOST_ANGLES || angles * distances > MOST_CELLS) {
    const message = `'theta' and 'rho' give ${angles} angles by ${distances} distances, but there may be ${MOST_ANGLES} angles and ${MOST_CELLS} cells. Make them coarser.`;
    throw new VxError('VX_ERROR_NO_RESOURCES', message);
  }
  const shift = Math.clz32(distances) - 1;
  const columns = range(angles).map((index) => {
    const [cosine, sine] = [Math.cos, Math.sin].map((part) => part(thetaMin + index * theta));
    const longer = Math.max(Math.abs(cosine), Math.abs(sine));
    const step = [sine, -cosine].map((part) => Math.round((part / longer) * 2 ** STEP_BITS));
    const way = Math.sign(step[0] || step[1]);
    return [
      ...[cosine, sine].map((part) => Math.round((part / rho) * 2 ** shift)),
      ...step.map((part) => way * part),
    ];
  });
  const table = Int32Array.from(range(4).flatMap((row) => columns.map((column) => column[row])));
  return { angles, distances, shift, bias: (reach + 0.5) * 2 ** shift, table };
}
