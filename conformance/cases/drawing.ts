// Conformance cases for `draw`.
import * as reference from '../reference/drawing.js';
import { featureSet, kernelCases, Random, SIZES, type Size, vx } from './tools.js';

const COLORS = {
  U8: [[200], [3]],
  RGB: [
    [255, 0, 9],
    [1, 2, 3],
  ],
  RGBX: [
    [255, 0, 9, 77],
    [1, 2, 3, 0],
  ],
  RGBA: [
    [255, 0, 9, 255],
    [1, 2, 3, 255],
  ],
  U16: [[60_000], [3]],
  S16: [[-30_000], [3]],
  F32: [[0.25], [-7]],
  RGB16: [
    [60_000, 0, 9],
    [1, 2, 3],
  ],
  RGBA16: [
    [60_000, 0, 9, 65_535],
    [1, 2, 3, 65_535],
  ],
  RGBF32: [
    [1, 0.5, 0],
    [2, 0, 0.25],
  ],
};

/** Some of them reach past the image. */
function figuresIn({ width, height }: Size, [first, second]: number[][]): reference.Figure[] {
  const random = new Random(`figures ${width} ${height}`);
  const point = () => ({
    x: (1.4 * random.number() - 0.2) * width,
    y: (1.4 * random.number() - 0.2) * height,
  });
  const box = () => ({ ...point(), width: 3 + random.integer(0, width), height: 3 + random.integer(0, 9) });
  return [
    { type: 'rectangle', box: box(), color: first, width: 1, fill: true },
    { type: 'circle', center: point(), radius: 4.3, color: second, width: 1, fill: true },
    { type: 'polyline', points: [point(), point(), point()], color: first, width: 2.5 },
    { type: 'rectangle', box: box(), color: second, width: 2 },
    { type: 'circle', center: point(), radius: 7.1, color: first, width: 3 },
  ];
}

export const drawing = featureSet('Everyday', [
  kernelCases(vx.draw, {
    vary: { size: SIZES, format: Object.keys(COLORS) as (keyof typeof COLORS)[] },
    parameters: ({ size, format }, random) => ({
      input: random.image(size, format),
      shapes: figuresIn(size, COLORS[format]),
    }),
    reference: ({ input, shapes }) => ({ output: reference.draw(input, shapes) }),
    softwareCases: 2,
  }),
]);
