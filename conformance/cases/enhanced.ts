// Conformance cases for OpenVX's enhanced vision kernels and template matching.
import type { Item } from '../../src/data/item.js';
import * as reference from '../reference/enhanced.js';
import {
  BORDERS,
  featureSet,
  kernelCases,
  type Picture,
  type Random,
  type Sample,
  SIZES,
  vx,
} from './tools.js';

const SMALL_SIZES = SIZES.slice(0, -1);
const CONVENTIONS = ['specification', 'sample'] as const;

type Line = Item<'line'>;
const fieldsOf = ({ startX, startY, endX, endY }: Line): number[] => [startX, startY, endX, endY];

/** A level, an upright and a falling segment that lie apart, each with a gap of two, and a stroke that is too short. */
function drawSegments(format: 'U8' | 'U1', random: Random): Picture {
  const [width, height] = [83, 64];
  const pixels = new Array<number>(width * height).fill(0);
  const strokes = [
    [2, random.integer(0, 5), 1, 0, 60],
    [random.integer(76, 82), 8, 0, 1, 50],
    [random.integer(5, 20), 14, 1, 1, 45],
    [2, 62, 1, 0, 12],
  ];
  for (const [x, y, dx, dy, length] of strokes)
    for (let step = 0; step <= length; step++)
      if (step !== 20 && step !== 21)
        pixels[(y + step * dy) * width + x + step * dx] = format === 'U1' ? 1 : random.integer(1, 255);
  return { width, height, format, pixels };
}

/** What is wrong with a line, unless it is the whole of a segment that was drawn. */
function faultOf(line: Line, { width, height, pixels }: Picture): string | undefined {
  const [dx, dy] = [Math.sign(line.endX - line.startX), Math.sign(line.endY - line.startY)];
  const length = Math.max(line.endX - line.startX, line.endY - line.startY);
  const isSet = (step: number): boolean => {
    const [x, y] = [line.startX + step * dx, line.startY + step * dy];
    return x >= 0 && x < width && y < height && pixels[y * width + x] > 0;
  };
  const isWhole =
    isSet(0) && isSet(length) && !isSet(-1) && !isSet(length + 1) && [45, 50, 60].includes(length);
  return isWhole ? undefined : `The line ${fieldsOf(line).join(' ')} is not one of the segments.`;
}

export const enhanced = featureSet('Enhanced Vision', [
  ...(['min', 'max'] as const).map((side) =>
    kernelCases(vx[side], {
      vary: { size: SIZES, format: ['S16', 'U8'] },
      parameters: ({ size, format }, random) => ({
        a: random.image(size, format),
        b: random.image(size, format),
      }),
      reference: ({ a, b }) => ({ output: reference.extreme(side, a, b) }),
      softwareCases: 1,
    }),
  ),
  kernelCases(vx.nonMaxSuppression, {
    vary: {
      size: SMALL_SIZES,
      format: ['S16', 'U8'],
      mask: ['U1', 'none', 'U8'],
      windowSize: [3, 7, 1],
      border: BORDERS,
    },
    parameters: ({ size, format, mask, windowSize }, random) => ({
      input: random.image(size, format, format === 'U8' ? [70, 80] : undefined),
      mask: mask === 'none' ? undefined : random.image(size, mask, [0, 1]),
      windowSize,
    }),
    reference: ({ input, mask, windowSize }, { border }) => ({
      output: reference.nonMaxSuppression(input, mask, windowSize, border),
    }),
    softwareCases: 2,
  }),
  kernelCases(vx.lbp, {
    vary: { size: SMALL_SIZES, pattern: ['uniform', 'modified', 'standard'], side: [3, 5], border: BORDERS },
    where: ({ pattern, side }) => pattern !== 'modified' || side === 5,
    parameters: ({ size, pattern, side }, random) => ({ input: random.image(size), pattern, size: side }),
    reference: ({ input, pattern, size }, { border }) => ({
      output: reference.lbp(input, pattern, size, border),
    }),
    softwareCases: 2,
  }),
  kernelCases(vx.bilateralFilter, {
    vary: {
      size: [
        [19, 6],
        [1, 1],
        [3, 17],
      ],
      pixel: [['U8'], ['Q78', 2], ['U8', 3], ['S16'], ['S16', 3], ['U8', 1]],
      diameter: [5, 3, 9],
      border: BORDERS,
    },
    where: ({ pixel, diameter, border }) => diameter < 9 || (pixel.length === 1 && border === 'replicate'),
    parameters: ({ size, pixel: [type, ...channels], diameter }, random) => ({
      input: random.tensor([...channels, ...size], type, type === 'U8' ? [40, 110] : [-40, 90]),
      diameter,
      sigmaSpace: diameter / 2,
      sigmaValues: 18,
    }),
    reference: ({ input, ...options }, { border }) => ({
      output: reference.bilateralFilter(input, options, border),
    }),
    // The reference is not rounded.
    tolerance: 0.52,
    softwareCases: 2,
  }),
  kernelCases(vx.matchTemplate, {
    vary: {
      size: [
        [41, 9, 19, 3],
        [4, 4, 4, 4],
        [35, 3, 1, 1],
        [150, 40, 34, 2],
      ],
      method: ['l2', 'ccorrNorm', 'l2Norm', 'l1', 'hamming', 'ccorr'],
    },
    parameters: ({ size: [width, height, ...inner], method }, random) => ({
      input: random.image({ width, height }),
      template: random.image({ width: inner[0], height: inner[1] }),
      method,
    }),
    reference: ({ input, template, method }) => ({
      output: reference.matchTemplate(input, template, method),
    }),
    tolerance: ({ method }) => (method.endsWith('Norm') ? 1 : 0),
  }),
  kernelCases(vx.hogCells, {
    vary: {
      size: [SIZES[0], SIZES[5], { width: 130, height: 67 }],
      cell: [
        [4, 3],
        [8, 8],
        [1, 1],
      ],
      binCount: [9, 8, 1],
      convention: CONVENTIONS,
    },
    parameters: ({ size, cell: [cellWidth, cellHeight], binCount, convention }, random) => ({
      input: random.image(size),
      cellWidth,
      cellHeight,
      binCount,
      convention,
    }),
    reference: ({ input, ...options }) => reference.hogCells(input, options),
    // The reference is not rounded, and each vote is to the nearest sixteenth.
    tolerance: ({ cell, convention }) => (convention === 'sample' ? 0 : 0.5 + (cell[0] * cell[1]) / 32),
    softwareCases: 2,
  }),
  kernelCases(vx.hogFeatures, {
    vary: {
      shape: [
        { dims: [21, 6, 3], cell: [4, 4], block: [8, 4, 4], window: [16, 12, 4] },
        { dims: [9, 17, 9], cell: [8, 8], block: [16, 16, 8], window: [64, 128, 8] },
        { dims: [11, 13, 2], cell: [4, 2], block: [4, 6, 8], window: [12, 14, 12] },
      ],
      convention: CONVENTIONS,
      hasMagnitudes: [true, false],
      threshold: [0.2, 0],
    },
    parameters: ({ shape: { dims, cell, block, window }, convention, hasMagnitudes, threshold }, random) => ({
      magnitudes: hasMagnitudes
        ? random.tensor(dims.slice(0, 2), 'S16', [convention === 'sample' ? 50 : 0, 200])
        : undefined,
      bins: random.tensor(dims, 'S16', [0, 120]),
      threshold: { kind: 'scalar', type: 'F32', value: threshold * random.integer(1, 2) },
      cellWidth: cell[0],
      cellHeight: cell[1],
      blockWidth: block[0],
      blockHeight: block[1],
      blockStride: block[2],
      windowWidth: window[0],
      windowHeight: window[1],
      windowStride: window[2],
      convention,
    }),
    reference: ({ magnitudes, bins, threshold, ...windows }) => ({
      features: reference.hogFeatures(magnitudes, bins, threshold.value, windows),
    }),
    tolerance: ({ convention }) => (convention === 'sample' ? 1.01 : 0.51),
    softwareCases: 1,
  }),
  kernelCases(vx.houghLinesP, {
    vary: { format: ['U8', 'U1'], thetaMin: [0, 1], capacity: [8, 1] },
    parameters: ({ format, thetaMin, capacity }, random) => ({
      input: drawSegments(format, random),
      theta: Math.PI / 4,
      thetaMin: (thetaMin * Math.PI) / 4,
      thetaMax: (3 * Math.PI) / 4,
      threshold: 10,
      lineLength: 20,
      lineGap: 2,
      lines: { capacity },
    }),
    reference: (_, { thetaMin }) => ({ lineCount: 3 - thetaMin }),
    check({ lines: { value } }: { lines: Sample<Line[]> }, { input }, { thetaMin, capacity }) {
      const distinct = new Set(value.map((line) => fieldsOf(line).join())).size;
      if (distinct !== Math.min(capacity, 3 - thetaMin)) return `It found ${distinct} different lines.`;
      return value.map((line) => faultOf(line, input)).find(Boolean);
    },
    softwareCases: 2,
  }),
]);

export const templates = featureSet('Features', [
  kernelCases(vx.templateDistance, {
    vary: {
      size: [
        [
          [35, 5, 2],
          [3, 4],
        ],
        [
          [3, 2],
          [4, 3],
        ],
        [
          [70, 9],
          [37, 1],
        ],
      ],
      metric: ['zncc', 'lsad', 'ssd', 'sad', 'zsad', 'zssd', 'lssd', 'ncc'],
      type: ['F32', 'U8', 'F64', 'S16'],
    },
    parameters: ({ size, metric, type }, random) => ({
      input: random.tensor(size[0], type, [0, 255]),
      template: random.tensor(size[1], type, [0, 255]),
      metric,
    }),
    reference: ({ input, template, metric }) => ({
      output: reference.templateDistance(input, template, metric),
    }),
    tolerance: ({ type }) => ({ ofLargest: type === 'F64' ? 1e-13 : 1e-5 }),
  }),
]);
