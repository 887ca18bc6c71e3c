// Flow is checked on frames that are drawn from a formula and moved by a known amount, and the rest against references.
import * as reference from '../reference/motion.js';
import { generate, joinChannels } from '../reference/picture.js';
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

/** The white of each format, and its channels. */
const FORMATS = {
  U8: [255, 1],
  RGBA: [255, 4],
  F32: [1, 1],
  RGB: [255, 3],
  RGBX: [255, 4],
  U16: [65_535, 1],
  S16: [32_767, 1],
  RGB16: [65_535, 3],
  RGBA16: [65_535, 4],
  RGBF32: [1, 3],
} as const;
type Format = keyof typeof FORMATS;
const formats = Object.keys(FORMATS) as Format[];

/** An image whose channels have the 8-bit levels that `level` gives. */
function draw(size: Size, format: Format, level: (x: number, y: number, channel: number) => number): Picture {
  const [white, count] = FORMATS[format];
  const round = white === 1 ? Math.fround : Math.round;
  const channels = Array.from({ length: count }, (_, channel) =>
    generate({ ...size, format, pixels: [] }, 'F32', (x, y) => round((level(x, y, channel) * white) / 255)),
  );
  return joinChannels(channels, format);
}

const FRAME = { width: 97, height: 71 };

/** Ripples of three lengths, moved by `motion`, and flat to the right of `texturedWidth`. */
function ripples(
  format: Format,
  phase: number,
  motion: readonly number[],
  texturedWidth = Infinity,
): Picture {
  return draw(FRAME, format, (column, row) => {
    const [x, y] = [column - motion[0], row - motion[1]];
    const waves = 45 * Math.sin(x / 4 + phase) + 45 * Math.sin(y / 4.5 - phase) + 30 * Math.sin((x - y) / 7);
    return 128 + waves * Math.max(0, Math.min(1, (texturedWidth - x) / 8));
  });
}

const MOTION = [-2.6, 1.3];
const pointList = (value: reference.Point[]): Sample<reference.Point[]> => ({
  kind: 'array',
  type: 'pointF32',
  capacity: 50,
  value,
});

/** Points that must be lost: on the flat part, outside the image, and about to leave it. */
const HOPELESS = [
  { x: 92, y: 30 },
  { x: -3, y: 20 },
  { x: 30, y: 2 ** 30 },
  { x: 1, y: 40 },
  { x: 30, y: 70 },
];

interface Tracks {
  readonly tracked: Sample<reference.Point[]>;
  readonly found: Sample<boolean[]>;
  readonly errors: Sample<number[]>;
}

function judgeTracks(
  { tracked, found, errors }: Tracks,
  points: reference.Point[],
  white: number,
): string | undefined {
  if ([tracked, found, errors].some(({ value }) => value.length !== points.length))
    return `Each list should have ${points.length} items.`;
  const index = points.findIndex(({ x, y }, at) => {
    if (at < HOPELESS.length) return found.value[at] || errors.value[at] !== 0;
    const miss = Math.hypot(tracked.value[at].x - x - MOTION[0], tracked.value[at].y - y - MOTION[1]);
    const error = (errors.value[at] * 255) / white;
    return !(found.value[at] && miss < 0.1 && error > 0.1 && error < 1);
  });
  if (index < 0) return undefined;
  return `The point ${JSON.stringify(points[index])} gives ${JSON.stringify([tracked, found, errors].map(({ value }) => value[index]))}.`;
}

const maskFor = (size: Size, format: 'U8' | 'U1' | 'none', random: Random): { mask?: Picture } =>
  format === 'none' ? {} : { mask: random.image(size, format, [0, format === 'U8' ? 2 : 1]) };

export const motion = featureSet('Everyday', [
  kernelCases(vx.goodFeatures, {
    vary: {
      size: [{ width: 70, height: 45 }, ...SIZES.slice(0, 3)],
      format: formats,
      options: [
        { maxCorners: 12, quality: 0.01, minDistance: 8, mask: 'none' },
        { maxCorners: 500, quality: 0.1, minDistance: 0, mask: 'U8' },
        { maxCorners: 0, quality: 0.02, minDistance: 3.5, mask: 'U1' },
      ],
    },
    parameters({ size, format, options }, random) {
      // Equal channels have the same brightness by any weights.
      const { pixels } = random.scene(size);
      const { mask, ...levels } = options;
      const input = draw(size, format, (x, y) => pixels[y * size.width + x]);
      return { input, ...levels, ...maskFor(size, mask, random) };
    },
    reference({ input, ...options }, { format }) {
      const grey = generate(input, 'F32', (_x, _y, at) => input.pixels[at * FORMATS[format][1]]);
      return { points: reference.goodFeatures(grey, options) };
    },
    softwareCases: 2,
  }),

  kernelCases(vx.trackPoints, {
    vary: { format: formats, window: [21, 12] },
    parameters({ format, window }, random) {
      const phase = random.number(0, 6);
      const findable = Array.from({ length: random.integer(20, 40) }, () => ({
        x: Math.fround(random.number(6, 46)),
        y: Math.fround(random.number(3, 65)),
      }));
      const [previous, next] = [[0, 0], MOTION].map((each) => ripples(format, phase, each, 64));
      return { previous, next, points: pointList([...HOPELESS, ...findable]), window, levels: 2 };
    },
    check: (found: Tracks, { points }, { format }) => judgeTracks(found, points.value, FORMATS[format][0]),
    softwareCases: 1,
  }),

  kernelCases(vx.denseFlow, {
    vary: { format: formats },
    parameters({ format }, random) {
      const phase = random.number(0, 6);
      return { previous: ripples(format, phase, [0, 0]), next: ripples(format, phase, MOTION) };
    },
    check({ flowX, flowY }: Record<'flowX' | 'flowY', Picture>) {
      const misses = flowX.pixels.map((x, at) => Math.hypot(x - MOTION[0], flowY.pixels[at] - MOTION[1]));
      const [mean, most] = [misses.reduce((a, b) => a + b) / misses.length, Math.max(...misses)];
      return mean < 0.05 && most < 1
        ? undefined
        : `The flow is out by ${mean} on average, and by up to ${most}.`;
    },
    softwareCases: 1,
  }),

  kernelCases(vx.runningAverage, {
    vary: { size: SIZES.slice(0, 7), format: formats, mask: ['none', 'U8', 'U1'] },
    runs: 3,
    parameters: ({ size, format, mask }, random) => ({
      input: random.image(size, format),
      rate: 0.3,
      ...maskFor(size, mask, random),
    }),
    reference: (last, _, earlier) => ({ output: reference.runningAverage([...earlier, last], last.rate) }),
    tolerance: { ofLargest: 1e-6 },
  }),

  kernelCases(vx.subtractBackground, {
    vary: { size: SIZES.slice(0, 4), format: formats, history: [500, 7] },
    where: ({ format, history }) => history === 500 || formats.indexOf(format) < 3,
    runs: 16,
    parameters({ size, format, history }, random) {
      // Each pixel flickers between more colours than it has components for, the first of them most often.
      const states = Array.from({ length: size.width * size.height }, () =>
        Math.floor(8 * random.number() ** 3),
      );
      const level = (x: number, y: number, channel: number): number =>
        10 + 30 * ((states[y * size.width + x] + x + channel) % 8) + random.number(-6, 6);
      return { input: draw(size, format, level), history, threshold: 12 };
    },
    check({ output }: { output: Picture }, last, { format }, earlier) {
      const frames = [...earlier, last].map(({ input }) => input);
      // In the sixth and the eleventh frame, weights can add up to exactly 0.9, and either answer is right.
      const [pixels, others] = [0.9 - 1e-6, 0.9 + 1e-6].map(
        (share) =>
          reference.subtractBackground(frames, FORMATS[format][0], last.history, last.threshold, share)
            .pixels,
      );
      // The reference computes in doubles, and so may decide a near tie the other way.
      const wrong = output.pixels.filter((pixel, at) => pixel !== pixels[at] && pixel !== others[at]).length;
      return wrong <= pixels.length / 200
        ? undefined
        : `${wrong} of ${pixels.length} pixels of the mask are wrong.`;
    },
  }),
]);
