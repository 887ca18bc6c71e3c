import { expect, test } from 'vitest';
import { project } from '../../conformance/reference/features/matching.js';
import * as vx from '../../src/index.js';
import { readArrays, readFeatures, readGrey } from '../support/arrayfire.js';
import { describeWithData } from '../support/data.js';
import { list, useContext } from '../support/pictures.js';

const holder = useContext({ target: 'cpu' });
const ORB = { scale: 1.2, levels: 8, blur: true };
const THEIR_ORB = { ...ORB, convention: 'arrayfire' };

async function pictureOf(path, format = 'F32') {
  const { data, ...size } = await readGrey(path);
  return holder.context.createImage({
    ...size,
    format,
    data: format === 'U8' ? Uint8Array.from(data) : data,
  });
}

/** Within 1.5 pixels, and a third of an octave. */
const isAlike = (a, b) =>
  Math.hypot(a.x - b.x, a.y - b.y) <= 1.5 && Math.abs(Math.log2(a.size / b.size)) <= 1 / 3;

describeWithData("ArrayFire's features", () => {
  test.each([
    ['sift', 'man', {}, 'F32'],
    ['sift', 'man', {}, 'U8'],
    ['sift', 'man_2layers', { layers: 2 }, 'F32'],
    ['sift', 'man_contrast005', { contrastThreshold: 0.05 }, 'F32'],
    ['sift', 'man_edge5', { edgeThreshold: 5 }, 'F32'],
    ['sift', 'man_initsigma18', { initialSigma: 1.8 }, 'F32'],
    ['sift', 'man_nodoubleinput', { doubleInput: false }, 'F32'],
    ['gloh', 'man', {}, 'F32'],
    ['orb', 'lena', THEIR_ORB, 'F32'],
    ['orb', 'lena', THEIR_ORB, 'U8'],
    ['orb', 'square', THEIR_ORB, 'F32'],
  ])('%s finds and describes nearly all of %s (%o, %s)', async (name, file, options, format) => {
    const { context } = holder;
    const theirs = readFeatures(name, `${file}.test`);
    const found = await context.run(vx[name], { input: await pictureOf(theirs.picture, format), ...options });
    const ours = await found.keypoints.read();
    const { type, dims } = found.descriptors;
    const query = context.createTensor({
      type,
      dims: [dims[0], theirs.keypoints.length],
      data: theirs.descriptors.flat(),
    });
    const metric = name === 'orb' ? 'hamming' : 'ssd';
    const count = 16;
    const nearest = await context.run(vx.nearestNeighbour, {
      query,
      database: found.descriptors,
      metric,
      count,
    });
    const [indices, distances] = [await list(nearest.indices), await list(nearest.distances)];
    // The corners of the square look the same, so several may be nearest.
    const nearestTo = (at) =>
      indices
        .slice(count * at, count * (at + 1))
        .filter((_, rank) => distances[count * at + rank] === distances[count * at]);
    const share = (holds) => theirs.keypoints.filter(holds).length / theirs.keypoints.length;
    const shares = {
      found: share((keypoint) => ours.some((each) => isAlike(each, keypoint))),
      described: share((keypoint, at) => nearestTo(at).some((index) => isAlike(ours[index], keypoint))),
    };
    expect(Math.min(shares.found, shares.described)).toBeGreaterThanOrEqual(0.85);
    expect(ours.length).toBeLessThan(1.15 * theirs.keypoints.length);
  });

  const searches = [0, 1].flatMap((dim) => [
    ['hamming', `hamming_500_5000_dim${dim}_u8`, 'hamming', 'U8', dim],
    ['hamming', `hamming_500_5000_dim${dim}_u32`, 'hamming', 'U32', dim],
    ...['sad', 'ssd'].flatMap((metric) => [
      ['nearest_neighbour', `${metric}_100_1000_dim${dim}`, metric, dim ? 'U8' : 'F64', dim],
      ['nearest_neighbour', `${metric}_500_5000_dim${dim}`, metric, dim ? 'S32' : 'F32', dim],
    ]),
  ]);
  test.each(searches)('the matchers meet %s/%s', async (folder, file, metric, type, dim) => {
    const { inputs, results } = readArrays(folder, `${file}.test`);
    const [query, database] = inputs.map(({ dims, data }) =>
      holder.context.createTensor({ type, dims, data }),
    );
    const { indices, distances } = await (metric === 'hamming'
      ? holder.context.run(vx.hammingMatcher, { query, database, dim })
      : holder.context.run(vx.nearestNeighbour, { query, database, dim, metric }));
    expect(await list(distances)).toEqual([...results[1].data]);
    expect(await list(indices)).toEqual(
      [...results[0].data].map((index) => index - Number(metric !== 'hamming')),
    );
  });

  test.each([
    ['as it is', [1, 0, 0, 0, 1, 0, 0, 0, 1], ({ width, height }) => ({ width, height })],
    [
      'enlarged',
      [2, 0, 0, 0, 2, 0, 0, 0, 3],
      ({ width, height }) => ({ width: 1.5 * width, height: 1.5 * height }),
    ],
    ['turned', [0, 1, 0, -1, 0, 0, 375, 0, 1], ({ width, height }) => ({ width: height, height: width })],
  ])('a copy of tux %s is registered by ORB', async (_, back, sizeOf) => {
    const input = await pictureOf(readFeatures('homography', 'tux.test').picture, 'U8');
    const graph = holder.context.createGraph();
    const copy = vx.warpPerspective(graph, { input, matrix: back, output: sizeOf(input) }).output;
    const [a, b] = [input, copy].map((each) => vx.orb(graph, { input: each, maxFeatures: 2000, ...ORB }));
    const { from, to } = vx.matchFeatures(graph, {
      keypointsA: a.keypoints,
      descriptorsA: a.descriptors,
      keypointsB: b.keypoints,
      descriptorsB: b.descriptors,
    });
    const matrix = graph.keep(vx.homography(graph, { from, to }).matrix);
    await graph.process();
    const corner = { x: input.width, y: input.height };
    const { x, y } = project(back, project(await matrix.read(), corner));
    expect(Math.hypot(x - corner.x, y - corner.y)).toBeLessThan(1.5);
  });
});
