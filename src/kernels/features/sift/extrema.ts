// Locates SIFT's extrema to a fraction of a pixel and of a layer, and rejects weak ones.
import { inSlices, SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';
import type { Plane } from '../../../data/plane.js';
import { solve } from '../solve.js';
import { BORDER } from './mark-extrema.js';

/** An extremum of the differences of Gaussians, in the pixels and layers of its octave. */
export interface Extremum {
  readonly octave: number;
  readonly layer: number;
  readonly column: number;
  readonly row: number;
  /** From that sample to the fitted peak: along x, along y, and across the layers. */
  readonly offset: ArrayLike<number>;
  readonly response: number;
}

export interface ExtremumTests {
  readonly leastContrast: number;
  /** The greatest ratio of the two principal curvatures. */
  readonly edgeThreshold: number;
}

/** Calls `visit` for each set bit of `marks` away from the edges, in row order. */
function* forEachMark(marks: Plane, visit: (column: number, row: number, bit: number) => void): Sliced {
  const { width, height, stride, address } = marks;
  // Few pixels are marked, so four are tested at once. Rows are padded to whole words.
  const words = new Int32Array(marks.data.buffer, address, (height * stride) / 4);
  yield* inSlices(
    height - 2 * BORDER,
    (top, bottom) => {
      for (let row = BORDER + top; row < BORDER + bottom; row++) {
        const start = (row * stride) / 4;
        for (let word = start, end = start + Math.ceil(width / 4); word < end; word++) {
          for (let bits = words[word]; bits !== 0; bits &= bits - 1) {
            const lowest = 31 - Math.clz32(bits & -bits);
            const column = 4 * (word - start) + (lowest >> 3);
            if (column >= BORDER && column < width - BORDER) visit(column, row, lowest & 7);
          }
        }
      }
    },
    Math.ceil(SLICE_ELEMENTS / width),
  );
}

/** Fits a quadratic around each marked sample of an octave, and adds it to `found` unless it is faint or lies along an edge. */
export function* fitExtrema(
  found: Extremum[],
  octave: number,
  blurs: readonly Plane[],
  marks: Plane,
  tests: ExtremumTests,
): Sliced {
  const { leastContrast, edgeThreshold } = tests;
  const pixels = blurs.map(({ data }) => data as Float32Array);
  const down = blurs[0].elementStride;
  const difference = (layer: number, at: number): number => pixels[layer + 1][at] - pixels[layer][at];
  const slope = (layer: number, at: number, step: number): number =>
    (difference(layer, at + step) - difference(layer, at - step)) / 2;
  yield* forEachMark(marks, (column, row, bit) => {
    const layer = bit + 1;
    const at = row * down + column;
    const own = difference(layer, at);
    const xx = difference(layer, at + 1) + difference(layer, at - 1) - 2 * own;
    const yy = difference(layer, at + down) + difference(layer, at - down) - 2 * own;
    const xy = (slope(layer, at + down, 1) - slope(layer, at - down, 1)) / 2;
    if (!((xx + yy) ** 2 * edgeThreshold < (edgeThreshold + 1) ** 2 * (xx * yy - xy * xy))) return;
    const above = difference(layer + 1, at);
    const below = difference(layer - 1, at);
    const ss = above + below - 2 * own;
    const xs = (slope(layer + 1, at, 1) - slope(layer - 1, at, 1)) / 2;
    const ys = (slope(layer + 1, at, down) - slope(layer - 1, at, down)) / 2;
    const [x, y, s] = [slope(layer, at, 1), slope(layer, at, down), (above - below) / 2];
    const joint = solve([xx, xy, xs, xy, yy, ys, xs, ys, ss], [-x, -y, -s]);
    // The peak lies among the neighbours of an extreme sample. Where the fit says otherwise, each axis is fitted alone.
    const offset = joint?.every((by) => Math.abs(by) < 1) ? joint : [-x / xx, -y / yy, -s / ss];
    const response = Math.abs(own + (x * offset[0] + y * offset[1] + s * offset[2]) / 2);
    if (response >= leastContrast) found.push({ octave, layer, column, row, offset, response });
  });
}
