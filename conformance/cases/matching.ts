// Conformance cases for features and their matching.
import { PATTERN } from '../../src/kernels/features/orb/pattern.js';
import type { Described, Feature } from '../reference/features/grey.js';
import {
  byDistance,
  type Metric,
  matchFeatures,
  type Point,
  project,
  vectorsOf,
} from '../reference/features/matching.js';
import { orientedFeatures } from '../reference/features/orb.js';
import { scaleInvariantFeatures } from '../reference/features/sift.js';
import {
  difference,
  expectRefusal,
  expectSame,
  featureSet,
  kernelCases,
  Random,
  rule,
  type Sample,
  toObject,
  vx,
} from './tools.js';

type Found = { keypoints: Sample<Feature[]>; descriptors: Sample<ArrayLike<number>> };
type Vectors = { type: string; dims: readonly number[]; value: number[] };

/** The share of keypoints that may differ, since floats can tip a threshold or a tie the other way. */
const SPARE = 0.05;

/** What is wrong with keypoints and their descriptors. `turn` is a whole one in the unit of their orientations. */
function compareFeatures(
  found: Found,
  wanted: Described[],
  turn: number,
  metric: Metric,
  farthest: number,
): string | undefined {
  const keypoints = found.keypoints.value;
  const { length } = wanted[0]?.descriptor ?? [];
  if (wanted.length < 3) return `The scene has only ${wanted.length} keypoints, which checks too little.`;
  if (found.descriptors.value.length !== keypoints.length * length)
    return 'There is not one descriptor for each keypoint.';
  if (keypoints.some(({ score }, at) => score > (keypoints[at - 1]?.score ?? score)))
    return 'The strongest do not come first.';
  const descriptors = vectorsOf(Array.from(found.descriptors.value), [length, keypoints.length], 0);
  const isFound = ({ keypoint: { orientation, ...rest }, descriptor }: Described): boolean =>
    keypoints.some(
      (keypoint, at) =>
        !difference(keypoint, rest, { relative: 2e-3 }) &&
        Math.cos((2 * Math.PI * (keypoint.orientation - orientation)) / turn) > Math.cos(0.01) &&
        byDistance(descriptor, [descriptors[at]], metric)[0].distance <= farthest,
    );
  const shared = wanted.filter(isFound).length;
  if (shared >= (1 - SPARE) * Math.max(wanted.length, keypoints.length)) return undefined;
  return `It found ${keypoints.length} keypoints and should have found ${wanted.length}, but only ${shared} agree.`;
}

const SIFT_SETTINGS = {
  single: { doubleInput: false, layers: 2, initialSigma: 1.2 },
  usual: {},
  fine: { doubleInput: false, layers: 4, contrastThreshold: 0.1, edgeThreshold: 6, intensityScale: 1 / 128 },
};

const scaleInvariant = (name: 'sift' | 'gloh') =>
  kernelCases(vx[name], {
    vary: {
      settings: name === 'sift' ? (['single', 'usual', 'fine'] as const) : (['single'] as const),
      format: ['U8', 'F32'],
    },
    where: ({ settings, format }) =>
      settings === 'single' || format === (settings === 'usual' ? 'U8' : 'F32'),
    parameters: ({ settings, format }, random) => ({
      input: random.scene(
        settings === 'single' ? { width: 131, height: 40 } : { width: 53, height: 75 },
        format,
      ),
      ...SIFT_SETTINGS[settings],
    }),
    check: (found: Found, { input, ...options }) =>
      compareFeatures(found, scaleInvariantFeatures(name, input, options), 360, 'ssd', 36),
    softwareCases: 1,
  });

function neighbours(query: Vectors, database: Vectors, dim: number, count: number, metric: Metric): object {
  const most = /^F|64/.test(query.type) ? Infinity : query.type.startsWith('U') ? 2 ** 32 - 1 : 2 ** 31 - 1;
  const [queries, others] = [query, database].map(({ value, dims }) => vectorsOf(value, dims, dim));
  const nearest = queries.flatMap((vector) => byDistance(vector, others, metric, most).slice(0, count));
  return { indices: nearest.map(({ index }) => index), distances: nearest.map(({ distance }) => distance) };
}

/** The length of the vectors, and how many the query and the database have. */
const SEARCHES = [
  [37, 11, 45],
  [1, 1, 3],
  [8, 33, 70],
];

function searchOf(
  [length, queries, entries]: readonly number[],
  type: string,
  dim: number,
  random: Random,
): { query: Sample & Vectors; database: Sample & Vectors; dim: number } {
  const bounds = type.endsWith('64') ? ([0, 2 ** 20] as const) : undefined;
  const [query, database] = [queries, entries].map((count) =>
    random.tensor(dim === 0 ? [length, count] : [count, length], type, bounds),
  );
  return { query, database, dim };
}

const pointList = (value: Point[]): Sample<Point[]> => ({
  kind: 'array',
  type: 'pointF32',
  capacity: value.length,
  value,
});
const TILT = [0.8, 0.3, 2e-4, -0.35, 0.75, -1e-4, 120, -40, 1];

export const matching = featureSet('Features', [
  scaleInvariant('sift'),
  scaleInvariant('gloh'),
  kernelCases(vx.orb, {
    vary: { blur: [false, true], format: ['U8', 'F32'], convention: ['paper', 'arrayfire'] },
    parameters: ({ blur, format, convention }, random) => ({
      convention,
      input: random.scene({ width: 117, height: 85 }, format),
      ...(blur ? { blur, scale: 1.2, levels: 8, maxFeatures: 25, threshold: 12 } : {}),
    }),
    check: (found: Found, { input, ...options }) =>
      compareFeatures(
        found,
        orientedFeatures(input, input.format === 'U8', PATTERN, options),
        2 * Math.PI,
        'hamming',
        4,
      ),
    softwareCases: 1,
  }),
  kernelCases(vx.nearestNeighbour, {
    vary: {
      size: SEARCHES,
      type: ['F32', 'S16', 'U32', 'U8', 'S8', 'U16', 'S32', 'F64', 'S64', 'U64'],
      metric: ['ssd', 'sad'],
      dim: [0, 1],
      count: [3, 1],
    },
    parameters: ({ size, type, metric, dim, count }, random) => ({
      ...searchOf(size, type, dim, random),
      metric,
      count,
    }),
    reference: ({ query, database, dim, count, metric }) => neighbours(query, database, dim, count, metric),
    tolerance: ({ type }, output) =>
      type.startsWith('F') && output === 'distances' ? { relative: 1e-6 } : 0,
  }),
  kernelCases(vx.hammingMatcher, {
    vary: { size: SEARCHES, type: ['U32', 'U8', 'U16', 'U64'], dim: [0, 1], count: [2, 1] },
    parameters: ({ size, type, dim, count }, random) => ({
      ...searchOf(size, type, dim, random),
      ...(type === 'U64' && {
        database: random.tensor(dim === 0 ? [size[0], size[2]] : [size[2], size[0]], type),
      }),
      count,
    }),
    reference: ({ query, database, dim, count }) => neighbours(query, database, dim, count, 'hamming'),
    softwareCases: 2,
  }),
  kernelCases(vx.matchFeatures, {
    vary: { type: ['F32', 'U32'], crossCheck: [true, false], ratio: [0.9, 1], most: [30, 1] },
    parameters({ type, crossCheck, ratio, most }, random) {
      const [a, b] = [30, most].map((capacity) => {
        const count = random.integer(capacity >> 1, capacity);
        const value = Array.from(
          { length: count },
          () => ({ x: random.integer(0, 999), y: random.integer(0, 999) }) as Feature,
        );
        const vectors = {
          kind: 'tensor',
          type,
          dims: [4, capacity],
          isList: true,
          value: random.values(type, 4 * count),
        };
        return { points: { kind: 'array', type: 'feature', capacity, value }, vectors };
      });
      return {
        keypointsA: a.points,
        descriptorsA: a.vectors,
        keypointsB: b.points,
        descriptorsB: b.vectors,
        ratio,
        crossCheck,
      };
    },
    reference(parameters, { type, ratio, crossCheck }) {
      const sides = (['A', 'B'] as const).map((side) => {
        const keypoints = parameters[`keypoints${side}`].value;
        return {
          keypoints,
          descriptors: vectorsOf(parameters[`descriptors${side}`].value, [4, keypoints.length], 0),
        };
      });
      return matchFeatures(sides, type === 'F32' ? 'ssd' : 'hamming', ratio, crossCheck);
    },
    softwareCases: 1,
  }),
  kernelCases(vx.homography, {
    vary: { method: ['ransac', 'lmeds'], count: [200, 4, 12], type: ['F32', 'F64'] },
    parameters({ method, count, type }, random) {
      const from = Array.from({ length: count }, (_, at) => ({
        x: random.integer(0, 300) + 500 * (at & 1),
        y: random.integer(0, 200) + 200 * (at & 2),
      }));
      // After the first four, every third pair is far off.
      const to = from.map((point, at) =>
        project(
          TILT,
          at > 3 && at % 3 === 0
            ? { x: point.x + random.integer(20, 300), y: random.integer(0, 600) }
            : point,
        ),
      );
      return { from: pointList(from), to: pointList(to), method, matrix: { type } };
    },
    reference({ from }) {
      const inliers = from.value.map((_, at) => at <= 3 || at % 3 !== 0);
      return { matrix: TILT, inliers, inlierCount: inliers.filter(Boolean).length };
    },
    tolerance: (_, output) => (output === 'matrix' ? { relative: 1e-4 } : 0),
    softwareCases: 1,
  }),
  rule(
    'orb and sift find nothing in a flat or tiny image, so nothing matches and a homography needs 4 pairs',
    async (context) => {
      const flat = { width: 46, height: 45, format: 'U8', pixels: new Array(46 * 45).fill(90) } as const;
      const tiny = new Random('tiny').image({ width: 8, height: 8 });
      for (const [detector, picture] of [
        [vx.orb, flat],
        [vx.orb, tiny],
        [vx.sift, tiny],
      ] as const) {
        const graph = context.createGraph();
        const { keypoints, descriptors } = (detector as typeof vx.orb)(graph, {
          input: toObject(context, picture),
        });
        const { from, to } = vx.matchFeatures(graph, {
          keypointsA: keypoints,
          descriptorsA: descriptors,
          keypointsB: keypoints,
          descriptorsB: descriptors,
        });
        for (const object of [keypoints, descriptors, from, vx.homography(graph, { from, to }).matrix])
          graph.keep(object);
        await expectRefusal('The homography', 'VX_ERROR_NOT_SUFFICIENT', () => graph.process());
        for (const object of [keypoints, descriptors, from])
          await expectSame(`The ${object.label}`, object, []);
      }
    },
  ),
]);
