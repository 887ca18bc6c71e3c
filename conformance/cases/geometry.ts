// Conformance cases for OpenVX's warps and scaling.
import * as reference from '../reference/geometry.js';
import { generate } from '../reference/picture.js';
import {
  BORDERS,
  expectSame,
  featureSet,
  kernelCases,
  type Picture,
  Random,
  rule,
  SIZES,
  type Size,
  toObject,
  vx,
} from './tools.js';

const FORMATS = ['U8', 'U1', 'RGB'] as const;
const INTERPOLATIONS = ['bilinear', 'nearest'] as const;
const WARPS = { size: SIZES, interpolation: INTERPOLATIONS, format: FORMATS, border: BORDERS };

const scaled = ({ width, height }: Size, [across, down]: readonly number[]): Size => ({
  width: Math.ceil(width * across),
  height: Math.ceil(height * down),
});

const isQuick = ({ size, format }: { size: Size; format: string }): boolean =>
  size.width < 100 || format === 'U8';

/** The border as a U1 image has it. */
const borderFor = (input: Picture, border: (typeof BORDERS)[number]): typeof border =>
  input.format === 'U1' && typeof border === 'object' ? { constant: 1 } : border;

/** Sixty-fourths are held exactly at every step, so the results must be exact too. */
const sixtyFourths = (random: Random, least: number, most: number): number =>
  random.integer(64 * least, 64 * most) / 64;

const matrixOf = (columns: number, value: number[]) => ({
  kind: 'matrix',
  type: 'F32',
  columns,
  rows: 3,
  value,
});

export const geometry = featureSet('Vision', [
  kernelCases(vx.scaleImage, {
    vary: {
      size: SIZES,
      factors: [
        [0.7, 1.3],
        [2, 2],
        [0.5, 0.5],
        [1, 1],
        [2.9, 0.4],
        [0.21, 0.11],
        [0.03, 1],
      ],
      interpolation: [...INTERPOLATIONS, 'area'],
      format: ['U8', 'RGB'],
      border: BORDERS.slice(0, 3),
    },
    where: (variant) => isQuick(variant) && (variant.size.width < 100 || variant.factors[0] < 1),
    parameters({ size, factors, interpolation, format }, random) {
      const input = random.image(factors[0] === 0.5 ? scaled(size, [2, 2]) : size, format);
      return { input, interpolation, output: scaled(input, factors) };
    },
    reference: ({ input, output }, { interpolation, border }) => ({
      output: reference.scaleImage(input, output, interpolation, border),
    }),
    // Colour that is halved by area is rounded after each side.
    tolerance: ({ interpolation, factors, format }) =>
      Number(
        (interpolation !== 'nearest' && factors[0] !== factors[1]) ||
          (interpolation === 'area' && format === 'RGB' && factors[0] === 0.5),
      ),
  }),
  kernelCases(vx.scaleImage, {
    vary: {
      size: SIZES.slice(0, -1),
      format: ['U1'],
      factor: [0.25, 2],
      interpolation: [...INTERPOLATIONS, 'area'],
      border: BORDERS,
    },
    parameters({ size, factor, interpolation }, random) {
      const input = random.image(scaled(size, factor < 1 ? [4, 4] : [1, 1]), 'U1');
      return { input, interpolation, output: scaled(input, [factor, factor]) };
    },
    reference: ({ input, output }, { interpolation, border }) => ({
      output: reference.scaleImage(input, output, interpolation, borderFor(input, border)),
    }),
    softwareCases: 1,
  }),
  kernelCases(vx.warpAffine, {
    vary: WARPS,
    where: isQuick,
    parameters: ({ size, interpolation, format }, random) => ({
      input: random.image(size, format),
      matrix: matrixOf(
        2,
        [1, 1, 1, 1, 4, 4].map((reach) => sixtyFourths(random, -reach / 2, reach)),
      ),
      interpolation,
      output: scaled(size, [1.2, 0.9]),
    }),
    reference({ input, matrix: { value: m }, output }, { interpolation, border }) {
      const source = (x: number, y: number): number[] =>
        [0, 1].map((axis) => m[axis] * x + m[2 + axis] * y + m[4 + axis]);
      return { output: reference.warp(input, output, source, interpolation, borderFor(input, border)) };
    },
  }),
  kernelCases(vx.warpPerspective, {
    vary: { ...WARPS, format: ['U8', 'RGB'], isTilted: [true, false] },
    where: (variant) => isQuick(variant) && (variant.interpolation === 'bilinear' || !variant.isTilted),
    parameters({ size, interpolation, format, isTilted }, random) {
      const [x, y, constant] = [1, 1, 4].map((reach) =>
        [0, 1].map(() => sixtyFourths(random, -reach / 2, reach)),
      );
      const tilt = (): number => (isTilted ? random.number(0, 0.02) : 0);
      return {
        input: random.image(size, format),
        matrix: matrixOf(3, [...x, tilt(), ...y, tilt(), ...constant, 0.5]),
        interpolation,
      };
    },
    reference({ input, matrix: { value: m } }, { size, interpolation, border }) {
      const source = (x: number, y: number): number[] => {
        const [u, v, z] = [0, 1, 2].map((axis) => m[axis] * x + m[3 + axis] * y + m[6 + axis]);
        return [u / z, v / z];
      };
      return { output: reference.warp(input, size, source, interpolation, border) };
    },
    tolerance: ({ isTilted }) => Number(isTilted),
    softwareCases: 2,
  }),
  kernelCases(vx.remap, {
    vary: WARPS,
    where: isQuick,
    parameters({ size, interpolation, format }, random) {
      const { width, height } = scaled(size, [0.8, 1.5]);
      const value = Array.from({ length: 2 * width * height }, (_, at) =>
        sixtyFourths(random, -3, (at % 2 ? size.height : size.width) + 3),
      );
      const table = {
        kind: 'remap',
        sourceWidth: size.width,
        sourceHeight: size.height,
        width,
        height,
        value,
      };
      return { input: random.image(size, format), table, interpolation };
    },
    reference({ input, table: { width, height, value } }, { interpolation, border }) {
      const source = (x: number, y: number): number[] =>
        value.slice(2 * (y * width + x), 2 * (y * width + x + 1));
      return {
        output: reference.warp(input, { width, height }, source, interpolation, borderFor(input, border)),
      };
    },
    softwareCases: 2,
  }),
  rule('a warp that samples far away or nowhere gives the border', async (context) => {
    const picture = new Random('far').image({ width: 19, height: 3 });
    const input = toObject(context, picture);
    const graph = context.createGraph();
    const [affine, perspective] = [2, 3].map((columns) =>
      context.createMatrix({ type: 'F32', columns, rows: 3 }),
    );
    const options = { border: { constant: 9 } };
    const outputs = [
      vx.warpAffine(graph, { input, matrix: affine }, options),
      vx.warpPerspective(graph, { input, matrix: perspective }, options),
    ].map(({ output }) => graph.keep(output));
    for (const far of [-1200, 1e30, Number.NaN, Number.NEGATIVE_INFINITY]) {
      affine.write([far, 0, far < 0 ? 0 : -far, 1, far, 0]);
      perspective.write(far === -1200 ? [1, 0, 0, 0, 1, 0, 0, 0, 0] : [1, 0, 0, 0, 1, 0, 0, far, 1]);
      await graph.process();
      for (const output of outputs)
        await expectSame(`the output for ${far}`, output, {
          ...picture,
          pixels: picture.pixels.map(() => 9),
        });
    }
  }),
  rule("a warp's constant border stands for what is outside the valid region", async (context) => {
    const picture = new Random('invalid').image({ width: 19, height: 6 });
    const input = toObject(context, picture);
    input.validRegion = { x: 2, y: 1, width: 16, height: 3 };
    const border = { constant: 200 };
    const masked = generate(picture, 'U8', (x, y, at) =>
      x < 2 || x > 17 || y < 1 || y > 3 ? 200 : picture.pixels[at],
    );
    const matrix = { columns: 2, rows: 3, data: [1, 0, 0, 1, 0.25, -0.75] };
    for (const interpolation of INTERPOLATIONS) {
      const { output } = await context.run(vx.warpAffine, { input, matrix, interpolation }, { border });
      await expectSame(
        interpolation,
        output,
        reference.warp(masked, picture, (x, y) => [x + 0.25, y - 0.75], interpolation, border),
      );
    }
  }),
  rule('scaling scales the valid region, and a warp resets it', async (context) => {
    const input = context.createImage({ width: 16, height: 8, format: 'U8' });
    input.validRegion = { x: 3, y: 2, width: 10, height: 6 };
    const { output } = await context.run(vx.scaleImage, {
      input,
      interpolation: 'area',
      output: { width: 8, height: 4 },
    });
    await expectSame('the scaled region', output.validRegion, { x: 2, y: 1, width: 4, height: 3 });
    const warped = await context.run(vx.warpAffine, {
      input,
      matrix: [
        [1, 0],
        [0, 1],
        [0, 0],
      ],
      interpolation: 'nearest',
    });
    await expectSame('the warped region', warped.output.validRegion, { x: 0, y: 0, width: 16, height: 8 });
  }),
]);
