import { describe, expect, test } from 'vitest';
import { canny } from '../../conformance/reference/detectors/canny.js';
import { generate } from '../../conformance/reference/picture.js';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { expectFailure, expectPixels, list, TARGETS, toImage, useContext } from '../support/pictures.js';

const here = useContext({ threads: 3 });

const scene = (width, height) => new Random('detectors').scene({ width, height });
const drawn = (width, height, pixel) => generate({ width, height }, 'U8', pixel);
const blank = (width, height) => here.context.createImage({ width, height, format: 'U8' });

const DETECTORS = ['fastCorners', 'harrisCorners', 'fast', 'harris', 'susan'];
const listName = (name) => (name.endsWith('Corners') ? 'corners' : 'keypoints');

async function detect(name, picture, capacity, context = here.context) {
  const parameters = { input: toImage(context, picture), [listName(name)]: { capacity } };
  const found = (
    await context.run(vx[name], name === 'harris' ? { ...parameters, maxCorners: 0 } : parameters)
  )[listName(name)];
  return { items: await found.read(), overflowed: found.overflowed };
}

describe('fusion', () => {
  test.each([
    ['cannyEdgeDetector', { threshold: { lower: 40, upper: 100 } }, 'output', 2],
    ['harrisCorners', {}, 'corners', 6],
    ['fastCorners', {}, 'corners', 3],
    ['susan', {}, 'keypoints', 6],
  ])('grey, a blur and the dense part of %s are one pass', async (name, parameters, output, bytes) => {
    const graph = here.context.createGraph();
    const input = here.context.createImage({ width: 256, height: 4096, format: 'RGB' });
    const grey = vx.colorConvert(graph, { input, output: { format: 'U8' } });
    const blur = vx.gaussian3x3(graph, { input: grey.output });
    const detector = vx[name](graph, { input: blur.output, ...parameters });
    graph.keep(detector[output]);
    await graph.verify();
    const { stages, scratchBytes } = graph.explain();
    expect(stages[0].nodes).toEqual([grey.name, blur.name, detector.name]);
    // Only the marks or scores and their lists are stored. Any other image would be one more byte a pixel.
    expect(Math.floor(scratchBytes / (input.width * input.height))).toBe(bytes);
  });
});

describe('cannyEdgeDetector', () => {
  test.each(TARGETS)('follows a weak edge that winds through every strip, on the %s', async (target) => {
    // A comb whose teeth join above and below in turn, with one bright end; and a faint island.
    const [width, height] = target === 'cpu' ? [600, 400] : [60, 40];
    const picture = drawn(width, height, (x, y) => {
      const [tooth, isInRows] = [Math.floor(x / 10), y > 3 && y < height - 4];
      if (x >= width - 20) return isInRows && x > width - 12 && x < width - 4 ? 20 : 0;
      const isJoint = tooth % 2 ? y < 9 : y > height - 10;
      return isInRows && (x % 10 < 5 || isJoint) ? 20 + Math.max(0, 12 - x - y) * 4 : 0;
    });
    const threshold = { lower: 10, upper: 150 };
    const parameters = { input: toImage(here.context, picture), threshold, output: { format: 'U1' } };
    const { output } = await here.context.run(vx.cannyEdgeDetector, parameters, { target });
    const edges = canny(picture, { ...threshold, gradientSize: 3, norm: 'l1', border: 'replicate' });
    const rightmost = edges.pixels.reduce((most, edge, at) => Math.max(most, edge * (at % width)), 0);
    expect(Math.abs(rightmost - (width - 20))).toBeLessThan(3);
    await expectPixels(output, edges);
  });

  test('needs two limits', () =>
    expectFailure(
      () => here.context.run(vx.cannyEdgeDetector, { input: blank(9, 9), threshold: 50 }),
      'ERROR_INVALID_TYPE',
      /'threshold' is binary, but must be range/,
    ));
});

describe.each(DETECTORS)('%s', (name) => {
  test('finds corners all over 800×400 and its transpose, in the same order on any number of threads', async () => {
    const wide = scene(800, 400);
    using single = await vx.createContext({ threads: 1 });
    for (const picture of [wide, drawn(400, 800, (x, y) => wide.pixels[x * 800 + y])]) {
      const { items, overflowed } = await detect(name, picture, 50_000);
      const tiles = new Set(items.map(({ x, y }) => `${Math.floor(x / 100)} ${Math.floor(y / 100)}`));
      expect([tiles.size, overflowed]).toEqual([32, false]);
      expect((await detect(name, picture, 50_000, single)).items).toEqual(items);
    }
  });

  test('a list that overflows says so, and keeps the strongest', async () => {
    const [all, few] = [await detect(name, scene(99, 99), 9999), await detect(name, scene(99, 99), 7)];
    const strengths = ({ items }) =>
      items.map(({ score, strength }) => score ?? strength).sort((a, b) => b - a);
    expect([all.overflowed, few.overflowed]).toEqual([false, true]);
    expect(strengths(few)).toEqual(strengths(all).slice(0, 7));
  });

  test('finds nothing in a flat image', async () => {
    expect(
      await detect(
        name,
        drawn(40, 40, () => 200),
        9,
      ),
    ).toEqual({ items: [], overflowed: false });
  });
});

test.each([
  ['harris', { sigma: 10, minResponse: 0 }],
  ['susan', { radius: 9, geometricThreshold: 100 }],
])('%s finds the corners of a square with its widest window', async (name, options) => {
  const square = drawn(160, 160, (x, y) => (Math.min(x, y) >= 45 && Math.max(x, y) < 115 ? 200 : 0));
  const { keypoints } = await here.context.run(vx[name], {
    input: toImage(here.context, square),
    ...options,
  });
  const places = (await keypoints.read()).map(({ x, y }) =>
    [x, y].map((place) => Math.round((place - 45) / 70) + 0),
  );
  expect(places.map(String).sort()).toEqual(['0,0', '0,1', '1,0', '1,1']);
});

describe('refusals', () => {
  test('a tensor of three dimensions is no picture', () =>
    expectFailure(
      () => here.context.run(vx.fast, { input: here.context.createTensor({ type: 'U8', dims: [9, 9, 2] }) }),
      'ERROR_INVALID_DIMENSION',
      /\[9, 9, 2\], but must have two/,
    ));

  test.each([{ sigma: 0.2 }, { blockSize: 4 }])('harris has no window for %o', (options) =>
    expectFailure(
      () => here.context.run(vx.harris, { input: blank(9, 9), ...options }),
      'ERROR_INVALID_VALUE',
      /odd blockSize/,
    ),
  );

  test('optical flow needs pyramids that are alike', () => {
    const [oldImages, newImages] = [2, 3].map((levels) =>
      here.context.createPyramid({ levels, scale: 0.5, width: 32, height: 32, format: 'U8' }),
    );
    return expectFailure(
      () => here.context.run(vx.opticalFlowPyrLK, { oldImages, newImages, oldPoints: [{ x: 1, y: 1 }] }),
      'ERROR_INVALID_DIMENSION',
      /levels of 'newImages' is 3, but must be 2/,
    );
  });
});

test('optical flow follows points at the very edges, and any number of them, alike on each target', async () => {
  const { context } = here;
  const texture = scene(60, 40);
  const track = async (target) => {
    const graph = context.createGraph();
    const [oldImages, newImages] = [0, 1].map((shift) => {
      const input = toImage(
        context,
        drawn(50, 40, (x, y) => texture.pixels[y * 60 + x + shift]),
      );
      return vx.gaussianPyramid(graph, { input, output: { levels: 1, scale: 0.5 } }, { target: 'cpu' })
        .output;
    });
    const oldPoints = context.createArray({ type: 'keypoint', capacity: 2000 });
    const newPoints = graph.keep(
      vx.opticalFlowPyrLK(graph, { oldImages, newImages, oldPoints }, { target }).newPoints,
    );
    await graph.process();
    expect(await newPoints.read()).toEqual([]);
    oldPoints.write(Array.from({ length: 2000 }, (_, at) => ({ x: at % 50, y: Math.floor(at / 50) })));
    await graph.process();
    return newPoints.read();
  };
  const points = await track('cpu');
  const right = points.filter(({ x, y, trackingStatus }, at) => trackingStatus && y * 50 + x === at - 1);
  expect(right.length).toBeGreaterThan(0.9 * 2000);
  expect(await track(TARGETS.at(-1))).toEqual(points);
});

test('the histogram and the integral of 4200×4200 pixels of 255 are exact, but for the wrap at 32 bits', async () => {
  const side = 4200;
  const input = here.context.createImage({
    width: side,
    height: side,
    format: 'U8',
    data: new Uint8Array(side ** 2).fill(255),
  });
  expect((await list((await here.context.run(vx.histogram, { input })).output))[255]).toBe(side ** 2);
  const { output } = await here.context.run(vx.integralImage, { input });
  const column = await list(output.region({ x: side - 1, y: 0, width: 1, height: side }));
  expect(column).toEqual(column.map((_, y) => (255 * side * (y + 1)) % 2 ** 32));
});
