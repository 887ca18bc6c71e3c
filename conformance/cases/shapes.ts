// Conformance cases for the kernels that find and measure shapes.
import * as reference from '../reference/shapes.js';
import { featureSet, kernelCases, type Picture, type Random, SIZES, type Size, vx } from './tools.js';

const MASKS = { format: ['U8', 'U1'], pattern: ['shapes', 'noise'] } as const;
/** The reference of the watershed is slow. */
const SMALL_SIZES = SIZES.filter(({ width, height }) => width * height < 1000);

function maskOf(random: Random, size: Size, format: 'U8' | 'U1', pattern: 'shapes' | 'noise'): Picture {
  const { pixels } = pattern === 'shapes' ? random.scene(size) : random.image(size);
  const level = (shade: number): number => (shade < 127 ? 0 : format === 'U1' ? 1 : shade - 126);
  return { ...size, format, pixels: pixels.map(level) };
}

/** Markers on a few pixels, which all differ in height. */
function markersOn(random: Random, heights: Picture, format: Picture['format']): Picture {
  const taken = new Set<number>();
  const labelOn = (height: number): number =>
    random.number() < 0.1 && !taken.has(height) && taken.add(height) ? random.integer(1, 200) : 0;
  return { ...heights, format, pixels: heights.pixels.map(labelOn) };
}

/** A quadrilateral with one corner near each of the image's, beside a speck. */
function pageOf(random: Random, size: Size): { input: Picture; corners: vx.Point[] } {
  const corners = [0, 1, 3, 2].map((corner) => ({
    x: random.integer(4, 14) + (corner & 1) * (size.width - 19),
    y: random.integer(4, 14) + (corner >> 1) * (size.height - 19),
  }));
  const pixels = Array.from({ length: size.width * size.height }, (_, index) => {
    const [x, y] = [index % size.width, Math.floor(index / size.width)];
    const isInside = corners.every((from, at) => {
      const to = corners[(at + 1) % 4];
      return (to.x - from.x) * (y - from.y) >= (to.y - from.y) * (x - from.x);
    });
    return Number(isInside || (x < 3 && y < 3));
  });
  return { input: { ...size, format: 'U8', pixels }, corners };
}

const pageCorners = new WeakMap<Picture, vx.Point[]>();

export const shapes = featureSet('Everyday', [
  kernelCases(vx.findContours, {
    vary: { size: SIZES, ...MASKS, mode: ['tree', 'external'], simplify: [true, false], minArea: [0, 2.5] },
    parameters: ({ size, format, pattern, ...options }, random) => ({
      input: maskOf(random, size, format, pattern),
      ...options,
    }),
    reference: ({ input, mode, simplify, minArea }) => ({
      contours: reference.findContours(input, mode, simplify, minArea),
    }),
    softwareCases: 2,
  }),
  kernelCases(vx.findQuadrilateral, {
    parameters(_, random) {
      const { input, corners } = pageOf(random, { width: 91, height: 70 });
      pageCorners.set(input, corners);
      return { input };
    },
    reference: ({ input }) => ({ corners: pageCorners.get(input), found: true }),
  }),
  kernelCases(vx.connectedComponents, {
    vary: { size: SIZES, ...MASKS, connectivity: [8, 4] },
    parameters: ({ size, format, pattern, connectivity }, random) => ({
      input: maskOf(random, size, format, pattern),
      connectivity,
    }),
    reference({ input, connectivity }) {
      const labels = reference.connectedComponents(input, connectivity);
      return { labels, components: reference.measureLabels(labels) };
    },
    tolerance: (_, output) => (output === 'labels' ? 0 : { relative: 1e-6 }),
    softwareCases: 2,
  }),
  kernelCases(vx.measureLabels, {
    vary: { size: SIZES },
    parameters({ size }, random) {
      const { pixels } = random.scene(size);
      return {
        labels: { ...size, format: 'S32', pixels: pixels.map((shade) => (shade >> 3) - 4) } as Picture,
      };
    },
    reference: ({ labels }) => ({ components: reference.measureLabels(labels) }),
    tolerance: { relative: 1e-6 },
    softwareCases: 1,
  }),
  kernelCases(vx.distanceTransform, {
    vary: { size: SIZES, ...MASKS, border: ['undefined', { constant: 0 }, 'mirror'] },
    parameters: ({ size, format, pattern }, random) => ({ input: maskOf(random, size, format, pattern) }),
    reference: ({ input }, { border }) => ({
      output: reference.distanceTransform(input, typeof border === 'object'),
    }),
    tolerance: { relative: 1e-6 },
    softwareCases: 2,
  }),
  kernelCases(vx.watershed, {
    vary: {
      size: SMALL_SIZES,
      format: ['U8', 'F32', 'S16', 'U16'],
      markerFormat: ['S32', 'U8', 'U16'],
      maskFormat: ['U8', 'none', 'U1'],
      connectivity: [4, 8],
    },
    parameters({ size, format, markerFormat, maskFormat, connectivity }, random) {
      const input = random.image(size, format, format === 'U8' ? [0, 20] : undefined);
      const mask = maskFormat === 'none' ? undefined : random.image(size, maskFormat);
      return { input, markers: markersOn(random, input, markerFormat), mask, connectivity };
    },
    reference: ({ input, markers, mask, connectivity }) => ({
      labels: reference.watershed(input, markers, mask, connectivity),
    }),
    softwareCases: 1,
  }),
]);
