// Uses of kernels that would take one invocation more than 65,535 turns of its loops, if their work were not divided.
// lavapipe ends a shader's loops there with no error, and real hardware has a watchdog.
import { Random } from '../../../conformance/runner/random.js';

const LONG = 70_000;
const filled = (length, value) => Array.from({ length }, (_, index) => value(index));
const noise = (width, height, format = 'U8') =>
  new Random(`${width} ${height}`).image({ width, height }, format);
const drawn = (width, height, value) => ({
  width,
  height,
  format: 'U8',
  pixels: filled(width * height, (at) => value(at % width, Math.floor(at / width))),
});
const tensor = (dims, type = 'F32', value = (at) => (at * 7) % 5) => ({
  kind: 'tensor',
  type,
  dims,
  value: filled(
    dims.reduce((a, b) => a * b),
    value,
  ),
});
const ones = (length) => tensor([length], 'F32', () => 1);
const square = (side) => filled(side, () => filled(side, () => 1 / side ** 2));
/** One line that winds to and fro over the whole image. */
const serpentine = () => drawn(400, 400, (x, y) => (y % 2 === 0 || x === (y % 4 === 1 ? 399 : 0) ? 255 : 0));
const lastIsNearest = (type) => ({
  query: tensor([4, 1], type, () => 9),
  database: tensor([4, LONG], type, (at) => (at < 4 * (LONG - 1) ? 0 : 9)),
});
const NEAR = { ofLargest: 1e-3 };

/** The kernel, a function that gives its parameters, how far the targets may differ, and a check of the results. */
export const LONG_LOOPS = [
  [
    'iir',
    () => ({ input: ones(100_000), b: ones(1), a: tensor([2], 'F32', (at) => 1 - 2 * at) }),
    0,
    ({ output }) => output.value.at(-1) === 100_000,
  ],
  [
    'iir',
    () => ({ input: tensor([400]), b: ones(1), a: tensor([300], 'F32', (at) => (at > 0 ? 1e-3 : 1)) }),
    NEAR,
  ],
  ['accum', () => ({ input: tensor([200_000], 'S32') })],
  ['convolve1', () => ({ input: tensor([8]), filter: tensor([LONG]), domain: 'spatial' })],
  ['fft', () => ({ input: { ...tensor([2 * 65_537]), type: 'C32', dims: [65_537] } }), NEAR],
  ['tensorMatrixMultiply', () => ({ a: tensor([LONG, 2]), b: tensor([2, LONG]) })],
  [
    'sparseMultiply',
    (context) => ({
      a: context.createSparse({
        type: 'F32',
        rows: 1,
        columns: LONG,
        storage: 'csr',
        values: ones(LONG).value,
        rowIndices: [0, LONG],
        columnIndices: filled(LONG, (at) => at),
      }),
      b: tensor([LONG]),
    }),
  ],
  ['nearestNeighbour', () => lastIsNearest('F32')],
  ['hammingMatcher', () => lastIsNearest('U8')],
  [
    'houghLinesP',
    () => ({
      input: drawn(200, 300, (_, y) => (y % 2 ? 255 : 0)),
      threshold: 50,
      lineLength: 100,
      lineGap: 0,
    }),
    0,
    ({ lines }) => lines.value.length >= 149,
  ],
  ['matchTemplate', () => ({ input: noise(257, 256), template: noise(255, 256), method: 'l1' }), 1],
  ['connectedComponents', () => ({ input: serpentine() }), 0.01],
  ['connectedComponents', () => ({ input: drawn(65_535, 2, () => 255) }), 0.01],
  ['distanceTransform', () => ({ input: drawn(16_000, 2, (x) => (x > 0 ? 255 : 0)) }), 0.01],
  ['integralImage', () => ({ input: noise(65_535, 2) })],
  ['integralImage', () => ({ input: noise(2, 65_535) })],
  ['histogram', () => ({ input: noise(65_535, 4) })],
  ['meanStdDev', () => ({ input: noise(1, 65_535) }), 0.01],
  ['minMaxLoc', () => ({ input: drawn(1, 65_535, (_, y) => (y === 65_534 ? 0 : y === 65_533 ? 9 : 5)) })],
  ['hogCells', () => ({ input: noise(256, 256), cellWidth: 256, cellHeight: 256 }), 1],
  ['clahe', () => ({ input: noise(300, 300, 'U16'), tiles: 1 }), 1],
  ['filter', () => ({ input: noise(8, 2), weights: square(121) }), 1],
  ['filter', () => ({ input: noise(8, 2), weights: square(131) }), 1],
  ['medianBlur', () => ({ input: noise(9, 70), size: 255 })],
  ['medianBlur', () => ({ input: noise(9, 3, 'U16'), size: 61 })],
  [
    'convolveMultiKernel',
    () => ({
      input: noise(3, 2, 'RGBX'),
      kernels: filled(4, () => ({ columns: 255, rows: 255, coefficients: filled(255 ** 2, () => 1) })),
      divisors: filled(4, () => 255 ** 2),
    }),
  ],
  ['scaleImage', () => ({ input: noise(400, 400), interpolation: 'area', output: { width: 1, height: 1 } })],
  ['resize', () => ({ input: noise(400, 400), width: 1, height: 1, method: 'lanczos' }), 1],
  ['resize', () => ({ input: noise(60_000, 1), width: 4, height: 1, method: 'lanczos' }), 1],
];
