// Conformance cases for the detectors of edges and corners.
import { canny } from '../reference/detectors/canny.js';
import * as corners from '../reference/detectors/corners.js';
import { dog } from '../reference/detectors/windows.js';
import { generate } from '../reference/picture.js';
import { BORDERS, featureSet, kernelCases, type Picture, type Sample, SIZES, vx } from './tools.js';

type Corner = corners.Corner;

/** The references are slow, and most of the awkward sizes are too small to have corners. */
const SCENES = [
  { width: 45, height: 31 },
  { width: 1, height: 1 },
  { width: 8, height: 8 },
  { width: 17, height: 70 },
  { width: 129, height: 50 },
];

const float = (value: number): Sample<number> & { type: string } => ({ kind: 'scalar', type: 'F32', value });

/** What OpenVX's detectors give for `found`, of which `kept` fit. */
const keypointsOf = (found: Corner[], kept: Corner[]): object => ({
  corners: kept.map(({ x, y, score }) => ({ x, y, strength: score, trackingStatus: 1, scale: 0, error: 0 })),
  count: found.length,
});

const featuresOf = (kept: Corner[]): object => ({
  keypoints: kept.map((corner) => ({ ...corner, orientation: 0, size: 1 })),
});

/** A scene as an image, or as a tensor. In F32 it has fractions, though none that a sum would round. */
function dress(scene: Picture, form: string): Picture | Sample {
  const { width, height, pixels } = scene;
  if (form === 'tensor') return { kind: 'tensor', type: 'U8', dims: [width, height], value: pixels };
  return form === 'U8' ? scene : generate(scene, 'F32', (_x, _y, at) => pixels[at] * 0.75 - 20);
}

function undress(input: Picture | Sample): Picture {
  if (!('kind' in input)) return input;
  const [width, height] = input.dims as number[];
  return { width, height, format: 'U8', pixels: input.value as number[] };
}

const FORMS = ['F32', 'U8', 'tensor'] as const;

export const detectors = featureSet('Vision', [
  kernelCases(vx.cannyEdgeDetector, {
    vary: {
      size: [...SIZES.slice(0, -1), SCENES[4]],
      gradientSize: [3, 7, 5],
      norm: ['l1', 'l2'],
      format: ['U8', 'U1'],
      border: BORDERS,
    },
    parameters({ size, gradientSize, norm, format }, random) {
      // The lower threshold lets the noise in, which makes long and tangled weak edges.
      const gain = { 3: 1, 5: 10, 7: 120 }[gradientSize];
      const limits = { lower: gain * random.integer(0, 12), upper: gain * random.integer(100, 600) };
      const value = { ...limits, trueValue: format === 'U1' ? 1 : random.integer(9, 255), falseValue: 0 };
      const threshold = {
        kind: 'threshold',
        type: 'range',
        inputFormat: 'U8',
        outputFormat: format,
        value,
      } as const;
      return { input: random.scene(size), threshold, gradientSize, norm };
    },
    reference({ input, threshold: { value } }, variant) {
      const { pixels } = canny(input, { ...variant, ...value });
      return { output: generate(input, variant.format, (_x, _y, at) => pixels[at] * value.trueValue) };
    },
    softwareCases: 2,
  }),
  kernelCases(vx.fastCorners, {
    vary: { size: SCENES, nonMax: [true, false], capacity: [9999, 5], content: ['scene', 'image'] },
    parameters: ({ size, nonMax, capacity, content }, random) => ({
      input: random[content](size),
      threshold: float(random.integer(2, 120) / 2),
      nonMax,
      corners: { capacity },
    }),
    reference({ input, threshold, nonMax }, { capacity }) {
      const found = corners.fastCorners(input, threshold.value, nonMax);
      return keypointsOf(found, corners.strongest(found, capacity));
    },
    softwareCases: 1,
  }),
  kernelCases(vx.harrisCorners, {
    vary: { size: SCENES, gradientSize: [3, 5, 7], blockSize: [3, 5, 7], capacity: [999, 3] },
    parameters: ({ size, gradientSize, blockSize, capacity }, random) => ({
      input: random.scene(size),
      threshold: float(random.number(1e-6, 1e-4)),
      minDistance: float(random.integer(0, 12)),
      sensitivity: float(random.number(0.04, 0.15)),
      gradientSize,
      blockSize,
      corners: { capacity },
    }),
    reference({ input, threshold, minDistance, sensitivity }, variant) {
      const values = {
        threshold: threshold.value,
        minDistance: minDistance.value,
        sensitivity: sensitivity.value,
      };
      const found = corners.harrisCorners(input, { ...variant, ...values });
      return keypointsOf(found, found.slice(0, variant.capacity));
    },
    tolerance: { relative: 1e-3 },
    softwareCases: 1,
  }),
]);

/** Rounding may decide between scores that are closer than this. */
const SUSAN_DOUBT = 1e-4;

export const featureDetectors = featureSet('Features', [
  kernelCases(vx.dog, {
    vary: {
      size: SCENES,
      form: FORMS,
      radii: [
        [1, 2],
        [5, 0],
      ],
    },
    parameters: ({ size, form, radii: [radius1, radius2] }, random) => ({
      input: dress(random.image(size), form),
      radius1,
      radius2,
    }),
    reference: ({ input, radius1, radius2 }) => ({ output: dog(undress(input), radius1, radius2) }),
    tolerance: 2e-4,
    softwareCases: 1,
  }),
  kernelCases(vx.fast, {
    vary: {
      size: SCENES,
      form: FORMS,
      arcLength: [9, 12, 16],
      nonMax: [true, false],
      given: ['plain', 'scalar'],
      edge: [3, 6],
    },
    parameters: ({ size, form, arcLength, nonMax, given, edge }, random) => ({
      input: dress(random.image(size), form),
      threshold: given === 'plain' ? 20 : float(random.integer(0, 80) / 2),
      arcLength,
      nonMax,
      edge,
    }),
    reference({ input, threshold, arcLength, nonMax, edge }, { size }) {
      const limit = typeof threshold === 'number' ? threshold : threshold.value;
      const found = corners.fast(undress(input), limit, arcLength, nonMax, edge);
      return featuresOf(corners.strongest(found, Math.ceil(0.05 * size.width * size.height)));
    },
    softwareCases: 1,
  }),
  kernelCases(vx.harris, {
    vary: {
      size: SCENES,
      form: FORMS,
      window: [
        { sigma: 1, blockSize: 0 },
        { sigma: 0, blockSize: 3 },
        { sigma: 2, blockSize: 7 },
      ],
      maxCorners: [500, 4, 0],
    },
    parameters: ({ size, form, window, maxCorners }, random) => ({
      input: dress(random.scene(size), form),
      minResponse: float(random.number(1e3, 1e5)),
      k: float(random.number(0.02, 0.1)),
      ...window,
      maxCorners,
    }),
    reference({ input, minResponse, sigma, blockSize, k, maxCorners }) {
      const found = corners.harris(undress(input), minResponse.value, sigma, blockSize, k.value);
      return featuresOf(found.slice(0, maxCorners || undefined));
    },
    tolerance: { relative: 1e-3 },
    softwareCases: 1,
  }),
  kernelCases(vx.susan, {
    vary: { size: SCENES, form: FORMS, radius: [2, 3, 4, 6], edge: [3, 0] },
    parameters: ({ size, form, radius, edge }, random) => ({
      input: dress(random.scene(size), form),
      radius,
      differenceThreshold: float(random.integer(4, 40)),
      geometricThreshold: float(1.5 * radius ** 2),
      featureRatio: 1,
      edge,
    }),
    check({ keypoints }: { keypoints: Sample<Corner[]> }, parameters) {
      const { input, radius, differenceThreshold, geometricThreshold, edge } = parameters;
      const scores = corners.susanScores(
        undress(input),
        radius,
        differenceThreshold.value,
        geometricThreshold.value,
      );
      const [certain, possible] = [SUSAN_DOUBT, -SUSAN_DOUBT].map((doubt) =>
        corners.peaks(scores, doubt, Math.max(edge + 1, radius), (score, other) => score > other + doubt),
      );
      const firstNotIn = (list: Corner[], others: Corner[]): Corner | undefined =>
        list.find(
          (a) => !others.some((b) => a.x === b.x && a.y === b.y && Math.abs(a.score - b.score) < SUSAN_DOUBT),
        );
      const wrong = firstNotIn(certain, keypoints.value) ?? firstNotIn(keypoints.value, possible);
      return wrong && `the corner ${JSON.stringify(wrong)} is missing, false, or has another score`;
    },
    softwareCases: 1,
  }),
]);
