import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { project } from '../../conformance/reference/features/matching.js';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { expectFailure, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu', threads: 2 });
/** From test/oracles/orb.py: for each image and view, the matrix from the view back to the image, and OpenCV's right matches. */
const CASES = JSON.parse(readFileSync('test/oracles/orb.json', 'utf8'));

/** A photograph, or its detail of 64×64 at (x, y) repeated 6×6 times over a faint copy of the whole. */
async function imageOf({ photo, detail }) {
  const image = await readImage(here.context, `examples/photos/${photo}`, { format: 'U8' });
  if (!detail) return image;
  const [pixels, { width }] = [await image.read(), image];
  const data = Uint8Array.from({ length: 384 * 384 }, (_, at) => {
    const [x, y] = [at % 384, Math.floor(at / 384)];
    return (7 * pixels[(detail[1] + (y % 64)) * width + detail[0] + (x % 64)] + pixels[y * width + x]) >> 3;
  });
  return here.context.createImage({ width: 384, height: 384, format: 'U8', data });
}

test("ORB gets OpenCV's right matches on photographs and repeating textures, rotated and scaled", async () => {
  const ratios = [];
  for (const { back, right, ...source } of CASES) {
    using graph = here.context.createGraph();
    using input = await imageOf(source);
    const view = vx.warpPerspective(graph, { input, matrix: back });
    const [a, b] = [input, view].map((each) =>
      vx.orb(graph, { input: each, maxFeatures: 1000, levels: 8, scale: 1.2, blur: true }),
    );
    const { from, to } = vx.matchFeatures(graph, {
      keypointsA: a.keypoints,
      descriptorsA: a.descriptors,
      keypointsB: b.keypoints,
      descriptorsB: b.descriptors,
      ratio: 0.8,
    });
    const kept = [from, to].map((list) => graph.keep(list));
    await graph.process();
    const [sources, targets] = await Promise.all(kept.map((list) => list.read()));
    const isRight = ({ x, y }, at) => {
      const found = project(back, targets[at]);
      return Math.hypot(found.x - x, found.y - y) <= 3;
    };
    ratios.push(sources.filter(isRight).length / right);
  }
  expect(Math.min(...ratios)).toBeGreaterThan(0.8);
  expect(ratios.reduce((a, b) => a + b) / ratios.length).toBeGreaterThan(0.95);
});

function pairsOf(count, partner) {
  const random = new Random(`pairs ${count}`);
  const next = () => random.number();
  const from = Array.from({ length: count }, () => ({ x: 500 * next(), y: 500 * next() }));
  return { from, to: from.map((point, at) => partner(point, at, next)) };
}

const nearOnePoint = (next) => ({ x: 200 + 2 * next(), y: 100 + 2 * next() });

test('homography passes over a model that folds more pairs onto one point than the true one explains', async () => {
  const pairs = pairsOf(100, ({ x, y }, at, next) =>
    at < 40 ? { x: 0.8 * x + 30, y: 0.8 * y - 5 } : nearOnePoint(next),
  );
  const { matrix, inlierCount } = await here.context.run(vx.homography, pairs);
  const { x, y } = project(await matrix.read(), { x: 500, y: 500 });
  expect([Math.round(x), Math.round(y), inlierCount.value]).toEqual([430, 395, 40]);
});

test.each(['ransac', 'lmeds'])('%s finds no homography for pairs that all fold', async (method) => {
  const folded = pairsOf(50, (_, __, next) => nearOnePoint(next));
  await expectFailure(
    () => here.context.run(vx.homography, { ...folded, method }),
    'ERROR_NOT_SUFFICIENT',
    /folding/,
  );
});

test('a true reduction to a thousandth is no fold', async () => {
  const { inlierCount } = await here.context.run(
    vx.homography,
    pairsOf(50, ({ x, y }) => ({ x: x / 1000, y: y / 1000 })),
  );
  expect(inlierCount.value).toBe(50);
});

test.each(['U8', 'F32'])(
  'ORB describes a corner of %s alike whether it blurs patches or whole levels',
  async (format) => {
    const random = new Random(`blurred ${format}`);
    const data = Array.from(
      { length: 131 * 97 },
      () => Math.floor(256 * random.number()) + (format === 'U8' ? 0 : 0.1),
    );
    using input = here.context.createImage({ width: 131, height: 97, format, data });
    // This convention ranks all corners, so the strongest are the same whatever their number.
    const describe = async (maxFeatures) => {
      using found = await here.context.run(vx.orb, {
        input,
        maxFeatures,
        levels: 1,
        blur: true,
        convention: 'arrayfire',
      });
      return await found.descriptors.read();
    };
    const [few, many] = [await describe(12), await describe(400)];
    expect(few).toHaveLength(12 * 8);
    expect(few).toEqual(many.subarray(0, few.length));
  },
);
