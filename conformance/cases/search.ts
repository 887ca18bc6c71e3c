// Conformance cases for the kernels that search an image.
import { generate, splitChannels } from '../reference/picture.js';
import * as reference from '../reference/search.js';
import { floodFill } from '../reference/vimage.js';
import {
  featureSet,
  kernelCases,
  type Picture,
  type Random,
  type Sample,
  SIZES,
  type Size,
  vx,
} from './tools.js';

const FORMATS = ['RGB', 'F32', 'U8', 'S16', 'U16', 'RGBX', 'RGBA', 'RGB16', 'RGBA16', 'RGBF32'] as const;
const scalar = (value: number): Sample<number> => ({ kind: 'scalar', type: 'F32', value });

/** Two discs, one light and one dark, under a little noise. */
const DISCS = [
  { x: 24.3, y: 30.6, radius: 15.2, contrast: 70 },
  { x: 66.5, y: 24.1, radius: 9.4, contrast: -50 },
];

function discs(format: Picture['format'], random: Random): Picture {
  const gain = { U16: 200, F32: 1 / 256 }[format as string] ?? 1;
  return generate({ width: 91, height: 57, format, pixels: [] }, format, (x, y) => {
    const shades = DISCS.map(
      (disc) =>
        disc.contrast * Math.min(1, Math.max(0, disc.radius + 0.5 - Math.hypot(x - disc.x, y - disc.y))),
    );
    return gain * Math.round(shades.reduce((a, b) => a + b, 120 + random.integer(-6, 6)));
  });
}

/** Scattered pixels and one row of them. */
function edges(size: Size, format: 'U8' | 'U1', random: Random): Picture {
  const row = random.integer(0, size.height - 1);
  return generate({ ...size, format, pixels: [] }, format, (_, y) =>
    y === row || random.number() < 0.05 ? random.integer(1, format === 'U8' ? 255 : 1) : 0,
  );
}

export const search = featureSet('Everyday', [
  kernelCases(vx.findTemplate, {
    vary: {
      format: FORMATS,
      template: [
        { width: 25, height: 19 },
        { width: 4, height: 3 },
      ],
      method: ['zncc', 'ssd', 'ncc'],
      mask: ['no', 'U1', 'U8'],
    },
    parameters({ format, template, method, mask }, random) {
      const size = { width: template.width + 17, height: template.height + 4 };
      const flags = mask === 'no' ? undefined : random.image(template, mask);
      const shape = flags && { ...flags, pixels: flags.pixels.with(0, 1).with(1, 1).with(2, 1) };
      return {
        input: random.image(size, format),
        template: random.image(template, format),
        method,
        mask: shape,
        count: 4,
      };
    },
    reference({ input, template, method, mask, count }) {
      const scores = reference.templateScores(input, template, method, mask);
      return { scores, matches: reference.bestMatches(scores, template, method, count) };
    },
    tolerance: { absolute: 1e-5, relative: 1e-5 },
  }),
  kernelCases(vx.houghLines, {
    vary: {
      size: SIZES.slice(0, 7),
      format: ['U8', 'U1'],
      steps: [
        [1, 45],
        [2, 7],
        [0.5, 18],
      ],
    },
    parameters: ({ size, format, steps: [rho, angles] }, random) => ({
      input: edges(size, format, random),
      rho,
      // Just off a whole share of π, where a vote would lie exactly between two cells.
      theta: 3.14 / angles,
      threshold: scalar(random.integer(0, 4)),
    }),
    reference: ({ input, rho, theta, threshold }) => ({
      lines: reference.houghLines(input, rho, theta, threshold.value),
    }),
    tolerance: 1e-6,
    softwareCases: 2,
  }),
  kernelCases(vx.houghCircles, {
    vary: { format: ['U8', 'F32', 'U16', 'S16'] },
    parameters: ({ format }, random) => ({ input: discs(format, random), minRadius: 5, maxRadius: 25 }),
    check({ circles: { value } }: { circles: Sample<(typeof DISCS)[number][]> }) {
      const isFound = (disc: (typeof DISCS)[number]): boolean =>
        value.some(({ x, y, radius }) => Math.hypot(x - disc.x, y - disc.y, radius - disc.radius) < 0.3);
      return value.length === DISCS.length && DISCS.every(isFound)
        ? undefined
        : `It found ${JSON.stringify(value)}.`;
    },
    softwareCases: 1,
  }),
  kernelCases(vx.floodFill, {
    vary: { format: FORMATS, size: SIZES.slice(0, 3), inPlace: [false, true] },
    parameters({ format, size, inPlace }, random) {
      const input = random.image(size, format, [10, 20]);
      const channels = splitChannels(input).length;
      return {
        input,
        seed: { kind: 'scalar', type: 'point', value: { x: random.integer(0, size.width - 1), y: 0 } },
        value: [7, 99, 3, 200].slice(0, channels),
        tolerance: scalar(random.integer(4, 6) + channels / 2),
        ...(inPlace && { output: input }),
      };
    },
    reference: ({ input, seed, value, tolerance }) => floodFill(input, seed.value, value, 4, tolerance.value),
    softwareCases: 2,
  }),
]);
