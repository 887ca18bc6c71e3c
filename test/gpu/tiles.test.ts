// The tiled shaders of shapes and features, at sizes that span several tiles and are no multiple of one.

import { afterAll, describe, expect, test } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { TARGETS } from '../support/pictures.js';

const context = await vx.createContext({ target: TARGETS.at(-1) });
afterAll(() => context.release());

const random = new Random('tiles');
const valuesOf = (width, height, value) =>
  Array.from({ length: width * height }, (_, at) => value(at % width, Math.floor(at / width)));
const image = (width, height, value = (_x, _y) => random.integer(0, 255), format = 'U8') =>
  context.createImage({ width, height, format, data: valuesOf(width, height, value) });
const vectors = (length, count) =>
  context.createTensor({
    type: 'U8',
    dims: [length, count],
    data: valuesOf(length, count, () => random.integer(0, 3)),
  });
const isOnSnake = (x, y) => x % 2 === 0 || y === (x % 4 === 1 ? 0 : 36);
const numbersIn = (value) => (typeof value === 'object' ? Object.values(value).flatMap(numbersIn) : [value]);

async function run(name, parameters, target) {
  const graph = context.createGraph();
  const node = vx[name](graph, parameters, { target });
  const outputs = Object.keys(vx[name].definition.outputs).map((output) => graph.keep(node[output]));
  await graph.process();
  return { results: await Promise.all(outputs.map((output) => output.read())), ...(await graph.explain()) };
}

describe.runIf(TARGETS.includes('gpu'))('on the GPU', () => {
  test.each([
    ['connectedComponents', 'noise', () => ({ input: image(75, 70, () => Number(random.number() < 0.45)) })],
    ['connectedComponents', 'a snake', () => ({ input: image(71, 37, (x, y) => Number(isOnSnake(x, y))) })],
    ['measureLabels', 'labels that share slots', () => ({ labels: image(45, 37, undefined, 'S32') })],
    ['cannyEdgeDetector', 'noise', () => ({ input: image(75, 41), threshold: { lower: 100, upper: 1200 } })],
    ['distanceTransform', 'a long column', () => ({ input: image(1, 99, (_, y) => Number(y !== 40)) })],
    ['distanceTransform', 'a long row', () => ({ input: image(1100, 1, (x) => Number(x % 700 !== 3)) })],
    ['hogCells', 'several workgroups', () => ({ input: image(150, 17) })],
    ['matchTemplate', 'four chunks', () => ({ input: image(55, 27), template: image(19, 17) })],
    [
      'hammingMatcher',
      'ties in four slices',
      () => ({ query: vectors(35, 11), database: vectors(35, 101), count: 40 }),
    ],
  ])('%s of %s is what the CPU gives', async (name, _, create) => {
    const parameters = create();
    const [cpu, gpu] = [await run(name, parameters, 'cpu'), await run(name, parameters, 'gpu')];
    expect(gpu.stages.filter(({ target }) => target !== 'gpu')).toEqual([]);
    const [found, wanted] = [gpu, cpu].map(({ results }) => numbersIn(results));
    expect(found).toHaveLength(wanted.length);
    expect(wanted.filter((value, at) => !(Math.abs(value - found[at]) < 1e-4))).toEqual([]);
  });

  test.each([
    // One workgroup sums the template, and each of the others takes 32 × 8 windows.
    ['matchTemplate', () => ({ input: image(55, 27), template: image(19, 17) }), 2, 1 + 2 * 2],
    // Each compares 8 queries with 32 vectors, and one more merges their 11 × 4 results.
    ['hammingMatcher', () => ({ query: vectors(35, 11), database: vectors(35, 101) }), 2, 2 * 4 + 1],
  ])('%s takes the dispatches and workgroups of its tiles', async (name, create, dispatches, workgroups) => {
    using counter = countGpu(context.device);
    await run(name, create(), 'gpu');
    expect(counter.take()).toMatchObject({ dispatches, workgroups });
  });

  test.each([
    [
      'matchTemplate',
      () => ({ input: image(251, 250), template: image(250, 250) }),
      /more pixels than a shader/,
    ],
    ['hammingMatcher', () => ({ query: vectors(40_000, 1), database: vectors(40_000, 1) }), /too long/],
    ['houghLinesP', () => ({ input: image(9, 9) }), /no WGSL/],
  ])('%s leaves a loop that a driver would cut short to the CPU', async (name, create, reason) => {
    const { stages } = await run(name, create(), 'gpu');
    expect(stages.at(-1)).toMatchObject({ target: 'cpu', reason: expect.stringMatching(reason) });
  });
});
