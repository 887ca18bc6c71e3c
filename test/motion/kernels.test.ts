// The kernels of motion on photographs, at the edges of their inputs, and with mistaken parameters.

import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { image } from '../../src/plot/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const SIZE = { width: 160, height: 120 };
const sinc = (x) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** Gives a part of a photograph, moved by any amount with Lanczos's interpolation. */
async function camera(context, format = 'U8') {
  const photo = await readImage(context, 'examples/photos/coffee.png', { format });
  const [data, width, channels] = [await photo.read(), photo.width, format === 'U8' ? 1 : 3];
  const taps = (shift) => {
    const all = [-2, -1, 0, 1, 2, 3].map((tap) => Math.floor(-shift) + tap);
    const weights = all.map((offset) => sinc(offset + shift) * sinc((offset + shift) / 3));
    return all.map((offset, at) => ({ offset, weight: weights[at] / weights.reduce((a, b) => a + b) }));
  };
  return (dx = 0, dy = 0) => {
    const [across, down] = [taps(dx), taps(dy)];
    const pixels = new Uint8ClampedArray(SIZE.width * SIZE.height * channels).map((_, at) => {
      const [row, element] = [Math.floor(at / (SIZE.width * channels)), at % (SIZE.width * channels)];
      const start = ((row + 190) * width + 290) * channels + element;
      let sum = 0;
      for (const y of down)
        for (const x of across)
          sum += x.weight * y.weight * data[start + (y.offset * width + x.offset) * channels];
      return sum;
    });
    return context.createImage({ ...SIZE, format, data: new Uint8Array(pixels) });
  };
}

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const missesOf = (from, to, dx, dy) =>
  from.map(({ x, y }, at) => Math.hypot(to[at].x - x - dx, to[at].y - y - dy));
const isClear = ({ x, y }) => Math.min(x, y, SIZE.width - x, SIZE.height - y) > 16;

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });
  const cornersOf = async (input) =>
    (await here.context.run(vx.goodFeatures, { input, minDistance: 5 })).points.read();
  const track = async (parameters) => {
    using outputs = await here.context.run(vx.trackPoints, parameters);
    return {
      tracked: await outputs.tracked.read(),
      found: await outputs.found.read(),
      errors: await outputs.errors.read(),
    };
  };

  test('a shifted colour photograph is tracked within 0.05 px', async () => {
    const shot = await camera(here.context, 'RGB');
    const previous = shot();
    const points = (await cornersOf(previous)).filter(isClear);
    expect(points.length).toBeGreaterThan(20);
    const { tracked, found } = await track({ previous, next: shot(5.3, -2.6), points });
    expect(found).not.toContain(false);
    expect(mean(missesOf(points, tracked, 5.3, -2.6))).toBeLessThan(0.05);
  });

  test.runIf(target === 'gpu')(
    'each point has a workgroup, and a new window needs no new shader',
    async () => {
      const previous = here.context.createImage({ ...SIZE, format: 'U8' });
      using counter = countGpu(here.context.device);
      const countsOf = async (length, window) => {
        await track({
          previous,
          next: previous,
          points: Array(length).fill({ x: 9, y: 9 }),
          window,
          levels: 1,
        });
        return counter.take();
      };
      await countsOf(64, 21);
      expect(await countsOf(128, 9)).toMatchObject({ dispatches: 1, workgroups: 128, shaderModules: 0 });
    },
  );

  test('a point that moves 0.3 px a frame for ten frames moves 3 px', async () => {
    const shot = await camera(here.context);
    const frames = Array.from({ length: 11 }, (_, time) => shot(0.3 * time));
    const first = (await cornersOf(frames[0])).filter(isClear);
    let points = first;
    for (let time = 1; time <= 10; time++)
      points = (await track({ previous: frames[time - 1], next: frames[time], points })).tracked;
    // A few corners lie on sharp slanting edges, and slide along them as they do in OpenCV.
    const misses = missesOf(first, points, 3, 0).sort((a, b) => a - b);
    expect(misses[Math.floor(0.9 * misses.length)]).toBeLessThan(0.05);
  });

  test('just the points that leave the image are not found', async () => {
    const shot = await camera(here.context);
    const previous = shot();
    const points = await cornersOf(previous);
    for (const [dx, dy] of [
      [-9, 6],
      [12, -7],
    ]) {
      const { found } = await track({ previous, next: shot(dx, dy), points });
      const stays = points.map(
        ({ x, y }) => x + dx >= 0 && x + dx < SIZE.width && y + dy >= 0 && y + dy < SIZE.height,
      );
      expect(stays).toContain(false);
      expect(found).toEqual(stays);
    }
  });

  test('points at NaN or infinity are not found, and no points give empty lists', async () => {
    const previous = (await camera(here.context))();
    const points = [
      { x: Number.NaN, y: 50 },
      { x: 50, y: -Infinity },
      { x: 1e30, y: 1e30 },
    ];
    expect(await track({ previous, next: previous, points })).toMatchObject({
      found: [false, false, false],
      errors: [0, 0, 0],
    });
    expect(await track({ previous, next: previous, points: [] })).toEqual({
      tracked: [],
      found: [],
      errors: [],
    });
  });

  /** The outputs of a node for frames of one row. */
  async function learn(kernel, parameters, format, frames) {
    const graph = here.context.createGraph();
    const input = here.context.createImage({
      width: frames[0].length / (/^RGB[XA]/.test(format) ? 4 : 1),
      height: 1,
      format,
    });
    const output = graph.keep(kernel(graph, { input, ...parameters }));
    const outputs = [];
    for await (const result of graph.stream(frames)) outputs.push([...result.get(output)]);
    return outputs;
  }

  test('140 averaged into 100 at a rate of 0.02 gets there', async () => {
    const frames = [[100], ...Array(250).fill([140])];
    const outputs = await learn(vx.runningAverage, { rate: 0.02, output: { format: 'U8' } }, 'U8', frames);
    expect([outputs[0], outputs[1], outputs.at(-1)]).toEqual([[100], [101], [140]]);
  });

  test("an average in the input's format has the latest alpha", async () => {
    const frames = [
      [0, 10, 255, 7],
      [100, 20, 255, 200],
    ];
    const outputs = await learn(vx.runningAverage, { rate: 0.5, output: { format: 'RGBA' } }, 'RGBA', frames);
    expect(outputs[1]).toEqual([50, 15, 255, 200]);
  });

  test('a NaN or an infinity spoils neither an average nor a background', async () => {
    const frames = [
      [0.5, Number.NaN],
      [0.5, 0.25],
      [Number.NaN, Infinity],
      [0.5, 0.25],
      [0.5, 0.25],
    ];
    expect((await learn(vx.runningAverage, { rate: 0.5 }, 'F32', frames)).slice(1)).toEqual(
      Array(4).fill([0.5, 0.25]),
    );
    const masks = await learn(vx.subtractBackground, { output: { format: 'U1' } }, 'F32', frames);
    expect(masks.map(([bits]) => bits)).toEqual([0b11, 0b10, 0b11, 0, 0]);
  });
});

describe('on the CPU', () => {
  const here = useContext({ target: 'cpu', threads: 2 });
  const blank = (format = 'U8', size = SIZE) => here.context.createImage({ ...size, format });

  test('pyramids give what images give, and floats of any scale much the same', async () => {
    const { context } = here;
    const shot = await camera(context);
    const frames = [shot(), shot(7.4, 3.2)];
    const points = (await (await context.run(vx.goodFeatures, { input: frames[0] })).points.read()).filter(
      isClear,
    );
    const track = async (change) => {
      const [previous, next] = await Promise.all(frames.map(change));
      return (await context.run(vx.trackPoints, { previous, next, points })).tracked.read();
    };
    const pyramidOf = (output) => async (input) =>
      (await context.run(vx.gaussianPyramid, { input, output }, { border: 'mirror' })).output;
    const floats = async (input) =>
      context.createImage({
        ...SIZE,
        format: 'F32',
        data: Float32Array.from(await input.read(), (value) => 3 * value - 99),
      });
    const plain = await track((frame) => frame);
    expect(await track(pyramidOf({ levels: 3 }))).toEqual(plain);
    expect(await track((frame, at) => (at ? frame : pyramidOf({ levels: 3 })(frame)))).toEqual(plain);
    for (const change of [pyramidOf({ levels: 6, scale: 0.75 }), floats])
      expect(mean(missesOf(plain, await track(change), 0, 0))).toBeLessThan(0.02);
  });

  test('lists follow the frames with no verify(), are the same on one thread, and say when they overflow', async () => {
    const run = async (context) => {
      const previous = await readImage(context, 'examples/photos/camera.png');
      const next = (await context.run(vx.box3x3, { input: previous })).output;
      const graph = context.createGraph();
      const quality = context.createScalar('F32', 0.01);
      const points = graph.keep(vx.goodFeatures(graph, { input: previous, quality, maxCorners: 300 }));
      const few = graph.keep(vx.goodFeatures(graph, { input: previous, quality, points: { capacity: 50 } }));
      const node = vx.trackPoints(graph, { previous, next, points, errors: { capacity: 50 } });
      const lists = [points, few, graph.keep(node.tracked), graph.keep(node.errors)];
      const flow = graph.keep(vx.denseFlow(graph, { previous, next }).flowX);
      const results = [];
      for (const value of [0.01, 0.5]) {
        quality.write(value);
        await graph.process();
        expect(lists.map(({ overflowed }) => overflowed)).toEqual([false, value < 0.5, false, value < 0.5]);
        results.push(await Promise.all(lists.map((each) => each.read())));
        expect(graph.isVerified).toBe(true);
      }
      return { results, flow: Buffer.from(await flow.readBytes()).toString('base64') };
    };
    using single = await vx.createContext({ target: 'cpu', threads: 1 });
    const [found, wanted] = [await run(here.context), await run(single)];
    expect(found.results).toEqual(wanted.results);
    expect(found.flow === wanted.flow).toBe(true);
    const [many, some] = found.results;
    expect(many.map(({ length }) => length)).toEqual([300, 50, 300, 50]);
    expect(some[2].length).toBeLessThan(50);
    expect(some[0]).toEqual(many[0].slice(0, some[2].length));
  });

  test.each([
    [1, 1],
    [2, 40],
    [33, 3],
    [97, 71],
  ])('a flat image of %d×%d has no corners, tracks or flow', async (width, height) => {
    for (const format of ['U8', 'RGBF32']) {
      const input = blank(format, { width, height });
      // What lies past the end of a row must not count, whatever was left there.
      here.context
        .createImage({
          width: 900,
          height: 900,
          format: 'F32',
          data: new Float32Array(810_000).fill(Number.NaN),
        })
        .release();
      const frames = { previous: input, next: input };
      expect(await list((await here.context.run(vx.goodFeatures, { input })).points)).toEqual([]);
      expect(
        await list((await here.context.run(vx.trackPoints, { ...frames, points: [{ x: 0, y: 0 }] })).found),
      ).toEqual([false]);
      expect(
        (await list((await here.context.run(vx.denseFlow, frames)).flowY)).every((value) => value === 0),
      ).toBe(true);
    }
  });

  test('a NaN in a frame takes away only the corners and the flow near it', async () => {
    const { context } = here;
    const shot = await camera(context);
    const [previous, next] = await Promise.all(
      [shot(), shot(2, 1)].map(async (frame) =>
        context.createImage({
          ...SIZE,
          format: 'F32',
          data: Float32Array.from(await frame.read())
            .fill(Number.NaN, 0, 2)
            .fill(Infinity, 2, 3),
        }),
      ),
    );
    expect((await context.run(vx.goodFeatures, { input: previous })).points.length).toBeGreaterThan(20);
    expect(mean(await list((await context.run(vx.denseFlow, { previous, next })).flowX))).toBeCloseTo(2, 1);
  });

  test('a plot has arrows for the points that were found', async () => {
    const { context } = here;
    const shot = await camera(context);
    const previous = shot();
    const points = [
      ...(await list((await context.run(vx.goodFeatures, { input: previous, maxCorners: 3 })).points)),
      { x: 2, y: 60 },
    ];
    const { tracked, found } = await context.run(vx.trackPoints, { previous, next: shot(-8, 0), points });
    const svgOf = async (flow) => (await image(previous, { flow })).toSvg();
    const kept = { from: points.slice(0, 3), to: (await tracked.read()).slice(0, 3) };
    expect(await svgOf({ from: points, to: tracked, found })).toBe(await svgOf(kept));
    expect(await svgOf({ from: points, to: tracked })).not.toBe(await svgOf(kept));
  });

  test.each([
    [
      vx.goodFeatures,
      () => ({ input: blank(), quality: 1.5 }),
      'VALUE',
      /'quality' is 1.5, but must be from 0 to 1/,
    ],
    [
      vx.goodFeatures,
      () => ({ input: blank(), minDistance: -1 }),
      'VALUE',
      /'minDistance' is -1, but must be 0 or more/,
    ],
    [vx.subtractBackground, () => ({ input: blank(), history: 0 }), 'VALUE', /'history' is 0/],
    [
      vx.runningAverage,
      () => ({ input: blank('RGB'), rate: 1, output: { format: 'F32' } }),
      'FORMAT',
      /RGBF32/,
    ],
    [
      vx.denseFlow,
      () => ({ previous: blank(), next: blank('RGB') }),
      'FORMAT',
      /'next' is RGB, but must be U8/,
    ],
    [
      vx.trackPoints,
      () => ({ previous: blank('NV12'), next: blank('NV12'), points: [] }),
      'FORMAT',
      /colorConvert/,
    ],
    [
      vx.trackPoints,
      () => ({ previous: blank(), next: blank('RGB'), points: [] }),
      'FORMAT',
      /format of 'next' is RGB/,
    ],
    [
      vx.trackPoints,
      () => ({ previous: blank(), next: blank(), points: [], window: 51 }),
      'VALUE',
      /window.*32/,
    ],
    [
      vx.trackPoints,
      () => ({ previous: blank(), next: here.context.createScalar('U8', 0), points: [] }),
      'TYPE',
      /'next' is the scalar.*an image or a pyramid/,
    ],
  ])('a mistake is named (%#)', (kernel, parameters, status, message) =>
    expectFailure(() => here.context.run(kernel, parameters()), `ERROR_INVALID_${status}`, message),
  );
});
