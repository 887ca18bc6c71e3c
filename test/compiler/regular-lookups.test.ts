import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, noise, property, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });

/** Each gives a coordinate from the pixel's own and an offset, as an expression and as a number. */
const LINES = {
  0.5: [
    [(at, by) => at.shr(1).add(by), (at, by) => (at >> 1) + by],
    [(at, by) => at.sub(by).shr(1), (at, by) => (at - by) >> 1],
  ],
  1: [[(at, by) => at.add(by), (at, by) => at + by]],
  2: [
    [(at, by) => at.mul(2).add(by), (at, by) => 2 * at + by],
    [(at, by) => at.shl(1).add(by).shr(1), (at, by) => (2 * at + by) >> 1],
  ],
  3: [[(at, by) => at.add(by).mul(3), (at, by) => 3 * (at + by)]],
  4: [[(at, by) => at.mul(4).sub(by), (at, by) => 4 * at - by]],
};
const CHANNELS = { U8: 1, S16: 1, F32: 1, RGB: 3, RGBX: 4 };

const axis = (sides) =>
  fc.record({
    side: fc.constantFrom(...sides),
    step: fc.constantFrom(0.5, 0.5, 1, 2, 2, 3, 4),
    form: fc.nat(1),
    spare: fc.constantFrom(0, 0, 0, -1, 1, -2, 5),
  });
const offset = fc.integer({ min: -3, max: 3 });

test('a lookup that follows the pixel is clamped to the image, whatever the sizes and the border', async () => {
  const cases = fc.record({
    across: axis([1, 2, 15, 16, 17, 33, 48, 71]),
    down: axis([1, 2, 3, 8, 13]),
    taps: fc.array(fc.tuple(offset, offset), { minLength: 1, maxLength: 3 }),
    format: fc.constantFrom(...Object.keys(CHANNELS)),
    isFollowed: fc.boolean(),
  });
  await property(150, cases, async ({ across, down, taps, format, isFollowed }) => {
    const [width, height] = [across, down].map(({ side, step, spare }) =>
      Math.max(1, Math.ceil(side * step) + spare),
    );
    const [[buildX, column], [buildY, row]] = [across, down].map(
      ({ step, form }) => LINES[step][form] ?? LINES[step][0],
    );
    const channels = CHANNELS[format];
    const { pixels } = noise({ width: width * channels, height }, format === 'S16' ? 'S16' : 'U8');
    const kernel = vx.defineKernel({
      name: 'test',
      inputs: { input: vx.param.image(format).anySize() },
      outputs: { output: vx.param.image('F32').anySize() },
      pixel({ input }, { x, y }) {
        const source = channels > 1 ? input.channel(1) : input;
        const total = vx.sum(taps.map(([dx, dy]) => source.lookup(buildX(x, dx), buildY(y, dy))));
        return {
          output: x
            .and(1)
            .eq(y.and(1))
            .select(total.add(y.and(1)), total.mul(2)),
        };
      },
    });
    const graph = here.context.createGraph();
    const input = here.context.createImage({ width, height, format, data: pixels });
    const size = { width: across.side, height: down.side };
    const { output } = kernel(graph, { input, output: size }, { border: { constant: 7 } });
    // A stencil after it makes its pass run an odd number of rows ahead.
    const last = graph.keep(
      isFollowed ? vx.dilate3x3(graph, { input: output }, { border: 'replicate' }).output : output,
    );
    graph.keep(output);
    await graph.process();
    const inside = (value, side) => Math.max(0, Math.min(side - 1, value));
    const wanted = Array.from({ length: size.width * size.height }, (_, at) => {
      const [x, y] = [at % size.width, Math.floor(at / size.width)];
      const total = taps
        .map(([dx, dy]) => inside(row(y, dy), height) * width + inside(column(x, dx), width))
        .reduce((sum, pixel) => sum + pixels[pixel * channels + Number(channels > 1)], 0);
      return x % 2 === y % 2 ? total + (y % 2) : 2 * total;
    });
    expect(await list(output)).toEqual(wanted);
    expect(Math.max(...(await list(last)))).toBe(Math.max(...wanted));
  });
});

test('the lookups of a pyramid are plain loads', async () => {
  const watOf = async (coordinate, side) => {
    const kernel = vx.defineKernel({
      name: 'test',
      inputs: { input: vx.param.image('F32').anySize() },
      outputs: { output: vx.param.image('F32').anySize() },
      pixel: ({ input }, { x, y }) => ({ output: input.lookup(coordinate(x), coordinate(y)) }),
    });
    const graph = here.context.createGraph();
    const input = here.context.createImage({ width: 41, height: 41, format: 'F32' });
    graph.keep(kernel(graph, { input, output: { width: side, height: side } }).output);
    await graph.verify();
    return graph.explain({ code: true }).stages[0].wat;
  };
  expect(await watOf((at) => at.mul(2).sub(1), 21)).not.toMatch('extract_lane');
  expect(await watOf((at) => at.add(1).shr(1), 82)).not.toMatch('extract_lane');
  expect(await watOf((at) => at.mul(at), 41)).toMatch('extract_lane');
});
