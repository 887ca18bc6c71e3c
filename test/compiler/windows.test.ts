// Windows that a loop folds. random-graphs.test.ts compares small ones with an interpreter, among other operations.
import { describe, expect, test, vi } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import { colorConvert, constant, defineKernel, eachChannel, param } from '../../src/index.js';
import { TARGETS, useContext } from '../support/pictures.js';

const holder = useContext({ threads: 3 });
const CHANNELS = { RGB: 3, RGBX: 4, RGB16: 3, RGBF32: 3 };

const kernelOf = (body, format?) =>
  defineKernel({
    name: 'windowed',
    inputs: { input: param.image() },
    outputs: { output: format ? param.image(format) : param.image().like('input') },
    pixel: ({ input }, tools) => ({
      output: eachChannel(input, (channel) => body(channel, tools), { output: tools.outputs.output }),
    }),
  });

function noise(format, width, height) {
  const random = new Random(`${format} ${width}`);
  const data = Array.from({ length: width * height * (CHANNELS[format] ?? 1) }, () => random.integer(0, 255));
  return { format, width, height, data };
}

/** The values of the cells of a box around each element. */
function reference({ format, width, height, data }, box, border, reduce) {
  const channels = CHANNELS[format] ?? 1;
  const inside = (index, size) => {
    if (border !== 'mirror' || size === 1) return Math.min(Math.max(index, 0), size - 1);
    const phase = Math.abs(index) % (2 * size - 2);
    return phase < size ? phase : 2 * size - 2 - phase;
  };
  return data.map((_, at) => {
    const [x, y] = [Math.floor(at / channels) % width, Math.floor(at / channels / width)];
    const values = [];
    for (let row = y - (box.height >> 1), down = 0; down < box.height; row++, down++) {
      for (let column = x - (box.width >> 1), across = 0; across < box.width; column++, across++) {
        const isOutside = column < 0 || row < 0 || column >= width || row >= height;
        const element = (inside(row, height) * width + inside(column, width)) * channels + (at % channels);
        values.push(
          isOutside && border.constant
            ? ([border.constant].flat().at(at % channels) ?? border.constant)
            : data[element],
        );
      }
    }
    return reduce(values);
  });
}

async function run(kernel, picture, options = {}) {
  using input = holder.context.createImage(picture);
  using result = await holder.context.run(kernel, { input }, options);
  return [...(await result.output.read())];
}

const total = (values) => values.reduce((a, b) => a + b);

describe.each(TARGETS)('on the %s', (target) => {
  const cases = [
    ['U8', 37, 9, { width: 801, height: 2 }, 'mirror'],
    ['RGB', 21, 40, { width: 4, height: 101 }, { constant: 9 }],
    ['F32', 1, 1, { width: 23, height: 6 }, 'replicate'],
    ['RGBX', 19, 7, { width: 18, height: 5 }, 'mirror'],
    ['RGB16', 19, 7, { width: 66, height: 3 }, 'replicate'],
    ['RGBF32', 19, 17, { width: 13, height: 7 }, { constant: [1, 2, 3] }],
    ['U8', 200, 330, { width: 5, height: 12 }, 'mirror'],
  ].slice(0, target === 'gpu' ? 3 : undefined);

  test.each(cases)(
    'boxes and weights over %s of %i×%i: %j, %j',
    async (format, width, height, box, border) => {
      const picture = noise(format, width, height);
      const ramp = (length) => Array.from({ length }, (_, index) => 1 + (index % 3));
      const [horizontal, vertical] = [ramp(box.width), ramp(box.height)];
      const kernel = kernelOf((channel, { around }) => {
        const window = around(channel, box);
        const weighted = around(around(channel, { vertical }).sum(), { horizontal }).sum();
        const all = window.sum().add(window.max()).sub(window.min()).sub(weighted);
        return (all.term.type === 'float' ? all.saturate('S32') : all).wrap('U8');
      });
      const wanted = reference(picture, box, border, (values) => {
        const weighted = values.map(
          (value, at) => value * horizontal[at % box.width] * vertical[Math.floor(at / box.width)],
        );
        return (total(values) + Math.max(...values) - Math.min(...values) - total(weighted)) & 255;
      });
      expect(await run(kernel, picture, { border, target })).toEqual(wanted);
    },
  );

  test.each([
    [
      'a count',
      (total, pixel, own) => total.add(pixel.lt(own).select(1, 0)),
      (all) => all.filter((each) => each < all[17]).length,
    ],
    ['a limited count', (total) => total.min(300).add(20), () => 320],
    ['a float', (total, pixel) => total.add(pixel.mul(0.5)), (all) => total(all) / 2],
    [
      'a signed total',
      (total, pixel) => total.sub(1).max(pixel),
      (all) => all.reduce((a, b) => Math.max(a - 1, b), 0),
    ],
  ])('a fold finds the type of %s', async (_, step, reduce) => {
    const [picture, box] = [noise('U8', 20, 6), { width: 7, height: 5 }];
    const kernel = kernelOf(
      (own, { around }) => around(own, box).fold(0, (total, pixel) => step(total, pixel, own)),
      'F32',
    );
    expect(await run(kernel, picture, { border: 'mirror', target })).toEqual(
      reference(picture, box, 'mirror', reduce),
    );
  });
});

async function explain(build, format = 'U8') {
  using graph = holder.context.createGraph();
  using input = holder.context.createImage({ width: 640, height: 480, format });
  const output = graph.keep(build(graph, input));
  await graph.verify();
  return { ...graph.explain({ code: true }), validRegion: output.validRegion };
}

const opening = (size) => kernelOf((own, { around }) => around(around(own, size).min(), size).max());

test('windows fuse with their neighbours, and eat into the valid region', async () => {
  const { stages, validRegion } = await explain((graph, input) => {
    const grey = colorConvert(graph, { input, output: { format: 'U8' } }).output;
    return opening(31)(graph, { input: opening({ width: 11, height: 5 })(graph, { input: grey }).output })
      .output;
  }, 'RGBX');
  expect(stages).toHaveLength(1);
  expect(stages[0].ir).toContain('sliding max of 31 taps, reach (15, 0)');
  expect(validRegion).toEqual({ x: 40, y: 34, width: 560, height: 412 });
});

test('a colour filter works on the interleaved row', async () => {
  const { stages } = await explain((graph, input) => opening(15)(graph, { input }).output, 'RGB');
  expect(stages[0].ir).toContain('stage 1920×480, 3 channels interleaved');
});

test('rows that are made in pairs slide one at a time', async () => {
  const { context } = holder;
  const results = [];
  for (const fuse of [true, false]) {
    using graph = context.createGraph({ fuse });
    using input = context.createImage({ ...noise('U8', 130, 450), height: 300, format: 'NV12' });
    const colour = colorConvert(graph, { input, output: { format: 'RGB' } }).output;
    const mean = kernelOf((own, { around }) => around(own.at(0, 1), 10).sum().div(100));
    const output = graph.keep(opening(9)(graph, { input: mean(graph, { input: colour }).output }).output);
    await graph.process();
    results.push(Buffer.from(await output.read()));
  }
  expect(results[0].equals(results[1])).toBe(true);
});

test('other sizes and weights need no new code', async () => {
  const picture = noise('U8', 40, 30);
  const kernel = (radius) => {
    const bell = Array.from({ length: 2 * radius + 1 }, (_, at) => 1 / (2.5 + Math.abs(at - radius)));
    return kernelOf((own, { around }) => {
      const blurred = around(around(own, { vertical: bell }).sum(), { horizontal: bell }).sum();
      return around(blurred.saturate('U8'), radius + 1).min();
    });
  };
  await run(kernel(2), picture, { border: 'mirror' });
  const construct = vi.spyOn(WebAssembly, 'Module');
  for (const radius of [1, 7, 64, 400]) await run(kernel(radius), picture, { border: 'mirror' });
  expect(construct).not.toHaveBeenCalled();
  construct.mockRestore();
});

test.each([
  [(own, { around }) => around(own, 0).sum(), /The window.*width/],
  [(own, { around }) => around(own, 5000).sum(), /2047/],
  [(own, { around }) => around(own, { horizontal: [1, Number.NaN] }).sum(), /The window.*horizontal/],
  [(own, { around }) => around(own, { weights: [[1, 2], [3]] }).sum(), /as long as the first/],
  [
    (own, { around }) => around(own, { width: 3, height: 3, anchor: { x: 3, y: 0 } }).sum(),
    /outside its window/,
  ],
  [(own, { around }) => around(own, { weights: [[0]] }).min(), /not 0/],
  [(own, { around }) => around(own.gt(1), 3).sum(), /cannot take a condition/],
  [(own, { around }) => around(own, 1000).fold(0, (total) => total), /too large/],
  [(own, { around }) => around(own, 3).fold(1, (total, pixel) => total.mul(pixel)), /outgrow 32 bits/],
  [(own, { around }) => around(own, 3).fold(0, (_, pixel) => around(pixel, 3).min()), /inside a fold/],
  [(own, { around, x }) => around(own.add(x), 3).min(), /constant border/],
  [
    (own, { around }) => {
      const leaked = [constant(0)];
      around(own, 3).fold(0, (_, pixel) => leaked.unshift(pixel) && pixel);
      return leaked[0];
    },
    /no value outside/,
  ],
])('a mistaken window is refused (%#)', async (body, message) => {
  await expect(run(kernelOf(body), noise('U8', 4, 4), { border: { constant: 1 } })).rejects.toThrow(message);
});
