// RGBA, RGB16, RGBA16 and RGBF32 as images, and in the pixel expressions of users' kernels.
import { describe, expect, test } from 'vitest';
import { generate, joinChannels, pixelAt, splitChannels } from '../../conformance/reference/picture.js';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { expectPixels, list, TARGETS, toImage, useContext } from '../support/pictures.js';

const here = useContext();
const FORMATS = [
  ['RGBA', Uint8Array, [1, 2, 255, 128]],
  ['RGB16', Uint16Array, [1, 300, 65_535]],
  ['RGBA16', Uint16Array, [1, 300, 65_535, 40_000]],
  ['RGBF32', Float32Array, [-0.5, 0.25, 1000]],
];

describe.each(FORMATS)('%s', (format, array, colour) => {
  const count = colour.length;

  test('is filled, mapped, and used in regions and pyramids', async () => {
    const { context } = here;
    const image = context.createImage({ width: 3, height: 2, format });
    image.region({ x: 1, y: 1, width: 2, height: 1 }).fill(colour);
    expect(await image.read()).toEqual(array.from([...Array(4 * count).fill(0), ...colour, ...colour]));
    const { data, stride, channels, unmap } = await image.map();
    expect([...data.subarray(stride + channels, stride + 2 * channels)]).toEqual(colour);
    unmap();
    const uniform = context.createUniformImage({ width: 2, height: 1, format, value: colour });
    expect(await list(uniform)).toEqual([...colour, ...colour]);
    const pyramid = context.createPyramid({ width: 8, height: 4, format, levels: 2, scale: 0.5 });
    expect((await pyramid.read())[1]).toEqual(new array(4 * 2 * count));
  });

  const shift = vx.defineKernel({
    name: 'shift',
    inputs: { input: vx.param.image() },
    outputs: { output: vx.param.image().like('input'), flipped: vx.param.image().like('input') },
    pixel: ({ input }, { x, y }) => ({
      output: colour.map((_, channel) => input.channel(channel).at(1, -1)),
      flipped: colour.map((_, channel) =>
        input.channel(channel).lookup(vx.constant(input.object.width - 1).sub(x), y),
      ),
    }),
  });

  test.each(TARGETS)('is read and written by an expression on the %s, inside a region', async (target) => {
    const { context } = here;
    for (const width of [1, 15, 17, 33]) {
      const picture = new Random(format).image({ width, height: 3 }, format);
      const parent = context.createImage({ width: width + 18, height: 3, format });
      parent.fill(170);
      const output = parent.region({ x: 1, y: 0, width, height: 3 });
      const { flipped } = await context.run(
        shift,
        { input: toImage(context, picture), output },
        { target, border: { constant: colour } },
      );
      const each = (like, pixel) =>
        joinChannels(
          splitChannels(picture).map((own, at) => generate(like, own.format, (x, y) => pixel(own, x, y, at))),
          format,
        );
      await expectPixels(
        parent,
        each(parent, (own, x, y, at) =>
          x < 1 || x > width ? 170 : pixelAt(own, x, y - 1, { constant: colour[at] }),
        ),
      );
      await expectPixels(
        flipped,
        each(picture, (own, x, y) => pixelAt(own, width - 1 - x, y, 'replicate')),
      );
    }
  });
});
