import { expect, test } from 'vitest';
import { project } from '../../conformance/reference/features/matching.js';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { expectFailure, list, toImage, useContext } from '../support/pictures.js';

const holder = useContext({ target: 'cpu', threads: 3 });
const photo = (context) => readImage(context, 'examples/photos/coffee.png', { format: 'U8' });
const DETECTORS = { sift: {}, orb: { maxFeatures: 1000, levels: 8, scale: 1.2 } };
/** From a copy that is turned by 25°, scaled by 0.85 and tilted, back to the photograph. */
const BACK = [1.066, -0.497, 6e-5, 0.497, 1.066, -4e-5, -119, 136, 1];
const SQUARE = [
  { x: 0, y: 0 },
  { x: 9, y: 0 },
  { x: 9, y: 9 },
  { x: 0, y: 9 },
];

async function register(context, name) {
  const graph = context.createGraph();
  const input = await photo(context);
  const copy = vx.warpPerspective(graph, { input, matrix: BACK, interpolation: 'bilinear' }).output;
  const [a, b] = [copy, input].map((each) => vx[name](graph, { input: each, ...DETECTORS[name] }));
  const { from, to } = vx.matchFeatures(graph, {
    keypointsA: a.keypoints,
    descriptorsA: a.descriptors,
    keypointsB: b.keypoints,
    descriptorsB: b.descriptors,
  });
  const { matrix, inliers } = vx.homography(graph, { from, to });
  const kept = [matrix, inliers, a.keypoints, a.descriptors].map((object) => graph.keep(object));
  await graph.process();
  return Promise.all(kept.map((object) => object.read()));
}

test.each([
  ['sift', 0.3],
  ['orb', 1.5],
])('%s registers a photograph within %d px, the same on any number of threads', async (name, most) => {
  const results = await register(holder.context, name);
  const errors = SQUARE.map(({ x, y }) => {
    const [found, wanted] = [results[0], BACK].map((matrix) =>
      project(matrix, { x: (600 * x) / 9, y: (400 * y) / 9 }),
    );
    return Math.hypot(found.x - wanted.x, found.y - wanted.y);
  });
  expect(errors.reduce((a, b) => a + b) / 4).toBeLessThan(most);
  using single = await vx.createContext({ target: 'cpu', threads: 1 });
  expect(JSON.stringify(await register(single, name)) === JSON.stringify(results)).toBe(true);
});

test.each(['sift', 'orb'])('%s finds features all over a wide picture and a tall one', async (name) => {
  for (const size of [
    { width: 800, height: 400 },
    { width: 400, height: 800 },
  ]) {
    const input = toImage(holder.context, new Random('wide').scene(size));
    const { keypoints } = await holder.context.run(vx[name], {
      input,
      ...(name === 'sift' && { doubleInput: false }),
    });
    const tiles = new Set(
      (await keypoints.read()).map(({ x, y }) => `${Math.floor(x / 200)} ${Math.floor(y / 200)}`),
    );
    expect(tiles.size).toBe(8);
  }
});

test.each(['sift', 'orb'])(
  'a short list of %s says that it overflowed, keeps the strongest, and empties for a flat frame',
  async (name) => {
    const { context } = holder;
    const input = toImage(context, new Random('short').scene({ width: 160, height: 120 }));
    const graph = context.createGraph();
    const [all, few] = [{}, { keypoints: { capacity: 7 } }].map((room) =>
      vx[name](graph, { input, ...room }),
    );
    const nearest = vx.nearestNeighbour(graph, { query: few.descriptors, database: all.descriptors });
    for (const object of [all.keypoints, all.descriptors, few.keypoints, few.descriptors, nearest.indices])
      graph.keep(object);
    await graph.process();
    expect([all.keypoints.overflowed, few.keypoints.overflowed]).toEqual([false, true]);
    expect(await few.keypoints.read()).toEqual((await all.keypoints.read()).slice(0, 7));
    expect(await list(nearest.indices)).toEqual([0, 1, 2, 3, 4, 5, 6]);
    input.fill(90);
    await graph.process();
    expect([
      few.keypoints.length,
      few.keypoints.overflowed,
      few.descriptors.count,
      nearest.indices.count,
    ]).toEqual([0, false, 0, 0]);
    expect(await list(few.descriptors.region({ start: [0, 0], end: [2, 1] }))).toEqual([0, 0]);
  },
);

test.each(['sift', 'gloh', 'orb'])(
  '%s takes NaNs and infinities without harm to the rest of the picture',
  async (name) => {
    const scene = new Random('holes').scene({ width: 240, height: 90 }, 'F32');
    const pixels = scene.pixels.map((value, at) =>
      at % 240 < 50 && at % 97 === 0 ? [NaN, Infinity, -Infinity][at % 3] : value,
    );
    const { keypoints, descriptors } = await holder.context.run(vx[name], {
      input: toImage(holder.context, { ...scene, pixels }),
    });
    expect(keypoints.length).toBeGreaterThan(10);
    expect(
      [...(await keypoints.read()).flatMap(Object.values), ...(await descriptors.read())].every(
        Number.isFinite,
      ),
    ).toBe(true);
  },
);

test('a list with fewer vectors than are asked for marks the missing neighbours', async () => {
  const database = holder.context.createTensor({ type: 'F32', dims: [1, 5], isList: true, data: [4] });
  const { indices, distances } = await holder.context.run(vx.nearestNeighbour, {
    query: [1],
    database,
    count: 2,
  });
  expect([await list(indices), await list(distances)]).toEqual([
    [0, 2 ** 32 - 1],
    [9, Infinity],
  ]);
});

test('a homography ignores points that are not finite', async () => {
  const from = [...SQUARE, { x: 3, y: 5 }, { x: NaN, y: 1 }, { x: 2, y: Infinity }];
  const { matrix, inlierCount } = await holder.context.run(vx.homography, {
    from,
    to: from.map(({ x, y }) => ({ x: x + 2, y })),
  });
  expect([
    inlierCount.value,
    ...(await list(matrix)).map((value) => Math.round(1e4 * value) / 1e4 + 0),
  ]).toEqual([5, 1, 0, 0, 0, 1, 0, 2, 0, 1]);
});

const line = [0, 1, 2, 3, 4].map((x) => ({ x, y: 2 * x }));
const vectors = (dims, type = 'F32') => ({
  type,
  dims,
  data: new Array(dims.reduce((a, b) => a * b)).fill(0),
});
const features = (count, length) => ({
  keypointsA: SQUARE,
  descriptorsA: vectors([2, count]),
  keypointsB: SQUARE,
  descriptorsB: vectors([length, 4]),
});

test.each([
  [
    'homography',
    { from: SQUARE.slice(1), to: SQUARE.slice(1) },
    'NOT_SUFFICIENT',
    /needs 4 pairs of points, but there are 3/,
  ],
  ['homography', { from: line, to: line }, 'NOT_SUFFICIENT', /no three on a line/],
  ['homography', { from: SQUARE, to: line }, 'INVALID_DIMENSION', /'from' has 4 points and 'to' has 5/],
  [
    'nearestNeighbour',
    { query: vectors([2, 3]), database: vectors([3, 3]) },
    'INVALID_DIMENSION',
    /have 2 numbers .* have 3/,
  ],
  [
    'nearestNeighbour',
    { query: [1], database: vectors([1, 3]), count: 4 },
    'INVALID_DIMENSION',
    /only 3 vectors/,
  ],
  [
    'nearestNeighbour',
    { query: vectors([1, 2, 2]), database: [1] },
    'INVALID_DIMENSION',
    /at most two dimensions/,
  ],
  [
    'nearestNeighbour',
    { query: [1], database: [1], metric: 'hamming' },
    'INVALID_TYPE',
    /needs unsigned integers/,
  ],
  ['matchFeatures', features(4, 3), 'INVALID_DIMENSION', /Describe both images in one way/],
  ['matchFeatures', features(5, 2), 'INVALID_DIMENSION', /4 keypoints, but 'descriptorsA' has 5/],
  ['sift', { input: vectors([4, 4, 2]) }, 'INVALID_DIMENSION', /must have two/],
  ['orb', { input: vectors([4, 4, 2]) }, 'INVALID_DIMENSION', /must have two/],
])('%s refuses what cannot work (%#)', async (name, parameters, status, message) => {
  await expectFailure(() => holder.context.run(vx[name], parameters), `ERROR_${status}`, message);
});
