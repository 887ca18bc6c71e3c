import { describe, expect, test } from 'vitest';
import { defineKernel, eachChannel, param, sum, weightByAlpha } from '../../src/index.js';
import { channelsOfColor, colorOption, sidesOf, sizeOption } from '../../src/kernels/declarations.js';
import { channelCount, fullScale } from '../../src/shape/format.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const here = useContext();
const row = (format, data) =>
  here.context.createImage({ width: data.length / channelCount(format), height: 1, format, data });
const kernelOf = (body, inputs = {}) =>
  defineKernel({
    name: 'lifted',
    inputs: { input: param.image(), ...inputs },
    outputs: { output: param.image() },
    validate: ({ input, output }) => ({ output: { format: output.description.format ?? input.format } }),
    ...body,
  });
const run = async (kernel, parameters, options = {}) =>
  list((await here.context.run(kernel, parameters, { border: 'replicate', ...options })).output);

describe('eachChannel', () => {
  const scaled = (alpha) =>
    kernelOf({
      pixel: ({ input }, { outputs: { output } }) => ({
        output: eachChannel(input, (channel) => channel.mul(1.5), { output, alpha }),
      }),
    });

  test.each([
    ['U8', 'U8', 'keep', [1, 3, 200], [2, 4, 255]],
    ['S16', 'F32', 'keep', [-3, 32767], [-4.5, 49150.5]],
    ['RGBX', 'RGBX', 'keep', [2, 4, 6, 8], [3, 6, 9, 12]],
    ['RGBA', 'RGBA', 'keep', [2, 4, 6, 8], [3, 6, 9, 8]],
    ['RGBA', 'RGBA', 'independent', [2, 4, 6, 8], [3, 6, 9, 12]],
    ['RGBA', 'RGBA16', 'keep', [2, 4, 200, 8], [3, 6, 300, 8 * 257]],
    ['RGBA16', 'RGBA', 'keep', [2, 4, 200, 1000], [3, 6, 255, 4]],
    ['RGBA', 'RGB', 'keep', [2, 4, 6, 8], [3, 6, 9]],
    ['RGB', 'RGBX', 'independent', [2, 4, 6], [3, 6, 9, 255]],
    ['U8', 'RGBA', 'keep', [2], [3, 3, 3, 255]],
  ])('takes %s to %s, with alpha %s', async (from, format, alpha, data, expected) => {
    expect(await run(scaled(alpha), { input: row(from, data), output: { format } })).toEqual(expected);
  });

  test.each([
    ['NV12', 6],
    ['IYUV', 6],
    ['UYVY', 8],
  ])('takes each plane of %s', async (format, length) => {
    const data = Array.from({ length }, (_, index) => 2 * index);
    const input = here.context.createImage({ width: 2, height: 2, format, data });
    expect(await run(scaled('keep'), { input })).toEqual(data.map((value) => value * 1.5));
  });

  const product = kernelOf(
    {
      pixel: ({ input, other }) => ({
        output: eachChannel([input, other], ([a, b], index) => a.mul(b).add(index)),
      }),
    },
    { other: param.image() },
  );

  test('uses a grey input for every channel', async () => {
    expect(await run(product, { input: row('RGB', [1, 2, 3]), other: row('U8', [10]) })).toEqual([
      10, 21, 32,
    ]);
  });

  test('refuses channels that do not match', () =>
    expectFailure(
      () => run(scaled('keep'), { input: row('RGB', [1, 2, 3]), output: { format: 'U8' } }),
      'ERROR_INVALID_FORMAT',
      /channels of RGB do not match those of U8/,
    ));
});

const meanOf = (channel) => sum([channel.at(-1, 0), channel, channel, channel.at(1, 0)]);
const blurred = (mean, alpha) =>
  kernelOf({ pixel: ({ input }) => ({ output: eachChannel(input, mean, { alpha }) }) });
const inIntegers = (channel) =>
  channel.elementType === 'F32' ? meanOf(channel).div(4) : meanOf(channel).add(2).shr(2);
const step = blurred(inIntegers, 'independent');
const composed = (roundsOnce) =>
  kernelOf({
    compose: (given, add, { border }) =>
      weightByAlpha(
        { ...given, add, border, roundsOnce },
        ({ input, output, add }) => add(step, { input, output }).output,
      ),
  });
const sampled = (alpha) =>
  kernelOf({
    pixel: ({ input }, { x }) => ({
      output: eachChannel(
        input,
        (channel) =>
          channel
            .sample(x.sub(0.25), 0)
            .toFloat()
            .add(channel.sample(x.add(0.25), 0))
            .div(2),
        { alpha },
      ),
    }),
  });
const inFloats = (channel) => meanOf(channel).mul(0.25);

describe.each([
  ['integers', blurred(inIntegers, 'weight'), step, TARGETS],
  ['floats', blurred(inFloats, 'weight'), blurred(inFloats, 'independent'), ['cpu']],
  ['samples', sampled('weight'), sampled('independent'), ['cpu'], 1 / 8],
  ['steps', composed(false), step, TARGETS],
  ['steps that round once', composed(true), step, ['cpu']],
])('weighting by alpha in %s', (name, kernel, plain, targets, side = 1 / 4) => {
  const cases = targets.flatMap((target) => ['RGBA', 'RGBA16'].map((format) => [format, target]));

  test.each(cases)('%s on the %s', async (format, target) => {
    const opaque = fullScale(format);
    const blur = (data, border = 'replicate') =>
      run(kernel, { input: row(format, data) }, { target, border });
    const noise = (alphaOf) =>
      Array.from({ length: 4 * 37 }, (_, at) =>
        at % 4 === 3 ? alphaOf(at) : (at ** 3 * 7919) % (opaque + 1),
      );
    const solid = noise(() => opaque);
    expect(await blur(solid)).toEqual(await run(plain, { input: row(format, solid) }, { target }));

    for (const alpha of [...(name.endsWith('once') ? [] : [0]), 1, 2, 127, opaque - 1, opaque]) {
      const constant = Array(3)
        .fill([1, opaque - 55, opaque, alpha])
        .flat();
      expect(await blur(constant)).toEqual(constant);
    }

    const white = [opaque, opaque, opaque];
    const [near, far] = [1 - side, side].map((share) => Math.round(share * opaque));
    expect(await blur([...white, opaque, 0, 0, 0, 0])).toEqual([...white, near, ...white, far]);

    const mixed = noise((at) => ((at * at * 31) % opaque) + 1);
    const outside = [9, 200, 30, 100];
    const found = await blur(mixed, { constant: outside });
    const errors = found.map((value, at) => {
      const taps = [side, 1 - 2 * side, side].map((weight, tap) => {
        const read = (channel) => mixed[(at & ~3) + 4 * (tap - 1) + channel] ?? outside[channel];
        return { weight: weight * read(3), value: read(at % 4) };
      });
      const alpha = taps.reduce((total, { weight }) => total + weight, 0);
      const wanted =
        at % 4 === 3 ? alpha : taps.reduce((total, tap) => total + tap.weight * tap.value, 0) / alpha;
      return Math.abs(value - wanted);
    });
    expect(Math.max(...errors)).toBeLessThan(0.6);
  });
});

describe('shared declarations', () => {
  test('a size is a number or both sides', () => {
    const { schema } = sizeOption(9, { isOdd: true });
    expect([3, { width: 1, height: 9 }].map((size) => sidesOf(schema.parse(size)))).toEqual([
      { width: 3, height: 3 },
      { width: 1, height: 9 },
    ]);
    for (const size of [0, 2, 11, 1.5, { width: 3 }, { width: 3, height: 4 }])
      expect(schema.safeParse(size).error?.issues[0].message).toMatch(/an odd number from 1 to 9/);
  });

  test.each([
    [7, 'RGBA', [7, 7, 7, 255]],
    [Uint8Array.of(1, 2, 3), 'RGBA16', [1, 2, 3, 65535]],
    ['#f008', 'RGBA', [255, 0, 0, 136]],
    ['#FF0080', 'RGB16', [65535, 0, 128 * 257]],
    ['#fff', 'F32', [1]],
    [-5, 'S16', [-5]],
  ])('the colour %s in %s', (color, format, expected) => {
    expect(channelsOfColor(colorOption.schema.parse(color), format, 'color')).toEqual(expected);
  });

  test.each([
    [[1, 2, 3], 'U8', /is grey/],
    [[1, 2, 3, 4], 'RGB', /no alpha/],
    [300, 'RGB', /only 0 to 255/],
  ])('%s is no colour of %s', (color, format, message) =>
    expectFailure(() => channelsOfColor(color, format, 'color'), 'ERROR_INVALID_VALUE', message),
  );

  test('a description survives the other modifiers', () => {
    const described = [
      param.image().describe('text').optional().like('input').anySize(),
      param.scalar('U8').describe('text').default(1),
      param.number().describe('text').default(1),
      param.number().describe('text').optional(),
      param.choice('a').default('a').describe('text'),
    ];
    expect(described.map(({ rules }) => rules.description)).toEqual(Array(5).fill('text'));
  });
});
