import { describe, expect, test } from 'vitest';
import * as reference from '../../conformance/reference/index.js';
import * as vx from '../../src/index.js';
import { expectPixels, list, TARGETS, toImage, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });

  test('a short array keeps the first locations and says that it overflowed', async () => {
    const input = here.context.createUniformImage({ width: 5, height: 4, format: 'U8', value: 7 });
    const { minLocations, minCount } = await here.context.run(vx.minMaxLoc, {
      input,
      minLocations: { capacity: 2 },
    });
    expect([await minLocations.read(), minLocations.overflowed, minCount.value]).toEqual([
      [
        { x: 0, y: 0 },
        { x: 1, y: 0 },
      ],
      true,
      20,
    ]);
  });

  test('the mean of 4200×4200 pixels of 255 is exactly 255', async () => {
    const input = here.context.createUniformImage({ width: 4200, height: 4200, format: 'U8', value: 255 });
    const { mean, stdDev } = await here.context.run(vx.meanStdDev, { input });
    expect([mean.value, stdDev.value]).toEqual([255, 0]);
  });

  test('the box filter of every constant is that constant', async () => {
    const input = here.context.createImage({ width: 3, height: 3, format: 'U8' });
    for (let value = 0; value < 256; value++) {
      input.fill(value);
      expect(await list((await here.context.run(vx.box3x3, { input })).output)).toEqual(
        new Array(9).fill(value),
      );
    }
  });

  test('the largest convolution does not overflow', async () => {
    const picture = { width: 17, height: 16, format: 'U8', pixels: new Array(272).fill(255) };
    for (const value of [32767, -32768]) {
      const contents = { columns: 15, rows: 15, coefficients: new Array(225).fill(value), scale: 2 ** 17 };
      const convolution = here.context.createConvolution(contents);
      const { output } = await here.context.run(vx.convolve, {
        input: toImage(here.context, picture),
        convolution,
        output: { format: 'S16' },
      });
      await expectPixels(output, reference.convolve(picture, contents, 'replicate', 'S16'));
    }
  });

  test('magnitude rounds exactly beside every half', async () => {
    // k² + j² lies nearest to (k + ½)² where j is about √k.
    const ks = Array.from({ length: 32768 }, (_, k) => k);
    const picture = (pixels) => ({ width: 32768, height: 2, format: 'S16', pixels });
    const [x, y] = [
      picture([...ks, ...ks]),
      picture([0, 1].flatMap((more) => ks.map((k) => Math.floor(Math.sqrt(k)) + more))),
    ];
    const { output } = await here.context.run(vx.magnitude, {
      gradientX: toImage(here.context, x),
      gradientY: toImage(here.context, y),
    });
    await expectPixels(output, reference.magnitude(x, y));
  });
});
