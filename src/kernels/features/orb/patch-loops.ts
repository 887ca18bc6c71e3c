// The loops over one corner's patch: its Harris response, its moments and its descriptor.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import { PATTERN } from './pattern.js';

/** A pixel in generated code, which lies far enough from the edges of its image. */
export interface Spot {
  readonly centre: Value;
  readonly stride: Value;
}

/** The published method, or ArrayFire's variant of it. */
export const CONVENTIONS = ['paper', 'arrayfire'] as const;
export type Convention = (typeof CONVENTIONS)[number];

export const PATCH_SIDE = 31;
export const DESCRIPTOR_WORDS = 8;
const PATCH_RADIUS = PATCH_SIDE >> 1;
/** The pixels of the disc are at most this far from its centre, squared. */
const DISC_SQUARE = Math.floor((PATCH_SIDE / 2) ** 2);
const HARRIS_RADIUS = 3;
const HARRIS_K = 0.04;
/** ArrayFire's unit for the response. */
const HARRIS_UNIT = 1e-12;
const SOBEL_GAIN = 4;

/** Eight pixels: one vector of 16-bit integers, or two of floats. */
const loadEight = (f: Routine, { type }: Plane, address: Value, pixels: number): Value[] =>
  type === 'U8'
    ? [f.loadWidening('u16x8', address, pixels).as('i16x8')]
    : [0, 4].map((more) => f.load('f32x4', address, 4 * (pixels + more)));

/** Sums products of what `loadEight` gives, which is exact for bytes. */
function productSum(f: Routine, { type }: Plane): { add(a: Value[], b: Value[]): void; total(): Value } {
  const sum = f.variable(type === 'U8' ? 'i32x4' : 'f32x4');
  return {
    add(a, b) {
      for (const [half, each] of a.entries())
        sum.set(sum.add(type === 'U8' ? each.dot(b[half]) : each.mul(b[half])));
    },
    total: () => sum.reduce('add').to('f64'),
  };
}

/** Eight numbers in the shape that `loadEight` gives. */
const constantEight = (f: Routine, { type }: Plane, values: number[]): Value[] =>
  type === 'U8'
    ? [f.vector('i16x8', values)]
    : [0, 4].map((start) => f.vector('f32x4', values.slice(start, start + 4)));

/** Harris's response over 7×7 gradients, or 0 if it is not positive. They are Sobel's, or ArrayFire's central differences. */
export function harrisAt(f: Routine, plane: Plane, { centre, stride }: Spot, convention: Convention): Value {
  const [xx, yy, xy] = range(3).map(() => productSum(f, plane));
  const firstSeven = constantEight(f, plane, [1, 1, 1, 1, 1, 1, 1, 0]).map((lanes) => lanes.ne(0));
  const corner = centre.sub((HARRIS_RADIUS + 1) * plane.pixelBytes);
  const isSobel = convention === 'paper';
  f.for(-HARRIS_RADIUS, HARRIS_RADIUS + 1, (y) => {
    const window = [-1, 0, 1].map((dy) => {
      const row = corner.add(y.add(dy).mul(stride));
      return range(3).map((column) => loadEight(f, plane, row, column));
    });
    /** `at` gives the pixel that is 0, 1 or 2 along the gradient, in line 0, 1 or 2 across it. */
    const gradient = (at: (along: number, line: number) => Value[]): Value[] =>
      firstSeven.map((mask, half) => {
        const [before, middle, after] = range(3).map((line) => at(2, line)[half].sub(at(0, line)[half]));
        return (isSobel ? before.add(after).add(middle.add(middle)) : middle).and(mask);
      });
    const across = gradient((along, line) => window[line][along]);
    const down = gradient((along, line) => window[along][line]);
    xx.add(across, across);
    yy.add(down, down);
    xy.add(across, down);
  });
  const [a, b, c] = [xx, yy, xy].map((sum) => sum.total());
  const response = a
    .mul(b)
    .sub(c.mul(c))
    .sub(a.add(b).mul(a.add(b)).mul(HARRIS_K))
    .mul(isSobel ? HARRIS_UNIT / SOBEL_GAIN ** 4 : HARRIS_UNIT)
    .to('f32');
  return response.gt(0).select(response, 0);
}

/** The first moments of the patch, along x and along y. Only a disc has moments that rotate with the image; ArrayFire takes a square. */
export function momentsAt(
  f: Routine,
  plane: Plane,
  { centre, stride }: Spot,
  convention: Convention,
): Value[] {
  const [alongX, alongY] = range(2).map(() => productSum(f, plane));
  const corner = centre.sub(PATCH_RADIUS * plane.pixelBytes);
  f.for(-PATCH_RADIUS, PATCH_RADIUS + 1, (y) => {
    const row = corner.add(y.mul(stride));
    const inLanes = (value: Value): Value =>
      plane.type === 'U8' ? f.of('i16x8', value) : f.of('f32x4', value.to('f32'));
    const height = inLanes(y);
    // The greatest square of a column in this row.
    const limit = inLanes(
      convention === 'paper' ? f.of('i32', DISC_SQUARE).sub(y.mul(y)) : f.of('i32', PATCH_RADIUS ** 2),
    );
    for (let start = 0; start < PATCH_SIDE; start += 8) {
      const columns = constantEight(
        f,
        plane,
        range(8).map((lane) => start + lane - PATCH_RADIUS),
      );
      const pixels = loadEight(f, plane, row, start).map((each, half) =>
        each.and(columns[half].mul(columns[half]).le(limit)),
      );
      alongX.add(pixels, columns);
      alongY.add(pixels, [height, height]);
    }
  });
  return [alongX.total(), alongY.total()];
}

let byFours: Float32Array | undefined;

/** The pattern for four pairs at a time: the x of their first points, the y, and the same of their second points. */
export function patternByFours(): Float32Array {
  byFours ??= new Float32Array(PATTERN).map((_, at) => PATTERN[(at & ~15) + 4 * (at & 3) + ((at >> 2) & 3)]);
  return byFours;
}

/** Stores at `output` a bit for each pair of the rotated pattern, which is set if its first point is the darker. */
export function compareAt(
  f: Routine,
  plane: Pick<Plane, 'type' | 'pixelBytes'>,
  { centre, stride }: Spot,
  rotation: Record<'cosine' | 'sine', Value>,
  pattern: Value,
  output: Value,
): void {
  const [cosine, sine] = [rotation.cosine, rotation.sine].map((value) => f.of('f32x4', value));
  const samples = (points: Value, offset: number): Value => {
    const [u, v] = [0, 16].map((more) => f.load('f32x4', points, offset + more));
    const [x, y] = [u.mul(cosine).sub(v.mul(sine)), u.mul(sine).add(v.mul(cosine))].map((each) =>
      each.round().to('i32x4'),
    );
    const addresses = y.mul(stride).add(x.mul(plane.pixelBytes)).add(centre);
    const type = plane.type === 'U8' ? 'u8x16' : 'f32x4';
    const lanes = range(4).reduce(
      (vector, lane) => f.loadLane(vector, (4 / plane.pixelBytes) * lane, addresses.lane(lane)),
      f.of(type, 0),
    );
    return plane.type === 'U8' ? lanes.as('i32x4') : lanes;
  };
  f.for(0, 4 * DESCRIPTOR_WORDS, (byte) => {
    const points = pattern.add(byte.mul(128));
    const [low, high] = [0, 64].map((offset) =>
      samples(points, offset)
        .lt(samples(points, offset + 32))
        .bitmask(),
    );
    f.store('u8', output.add(byte), high.shl(4).or(low));
  });
}
