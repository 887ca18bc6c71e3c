// The forms that kernels take for bytes give what their general forms, or their formulas, give.
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const image = (format, width, height, valueAt, channels = 1) =>
  here.context.createImage({
    width,
    height,
    format,
    data: Array.from({ length: width * height * channels }, (_, at) => valueAt(at)),
  });
const noise = (at) => Math.imul(at * at + 7, 0x9e3779b1) >>> 24;
const outputOf = async (kernel, parameters, options) =>
  list((await here.context.run(kernel, parameters, options)).output);

test.each([
  [3, 0.1, 'replicate'],
  [5, 20, 'mirror'],
  [5, 300, { constant: 250 }],
  [11, 34, 'replicate'],
])(
  'bilateralFilter of diameter %s and sigma %s is the same by pairs of neighbours',
  async (diameter, sigmaValues, border) => {
    const input = image('U8', 37, 23, (at) => (at % 37 < 20 ? noise(at) : 100 + (noise(at) >> 3)));
    const channel = here.context.createTensor({ type: 'U8', dims: [1, 37, 23], data: await input.read() });
    const [paired, single] = await Promise.all(
      [input, channel].map((each) =>
        outputOf(vx.bilateralFilter, { input: each, diameter, sigmaValues }, { border }),
      ),
    );
    expect(paired).toEqual(single);
  },
);

test.each([
  [0, 255],
  [200, 17],
])('normalize to %s and %s gives the nearest byte for every span of bytes', async (lower, upper) => {
  const [bottom, top] = [Math.min(lower, upper), Math.max(lower, upper)];
  for (let span = 1; span < 256; span++) {
    using input = image('U8', 256, 1, (at) => 255 - span + Math.min(at, span));
    const found = await outputOf(vx.normalize, { input, lower, upper });
    const errors = found.map((value, at) =>
      Math.abs(value - bottom - ((top - bottom) * Math.min(at, span)) / span),
    );
    expect(Math.max(...errors)).toBeLessThanOrEqual(0.5);
  }
});

test('every grey is neutral in L*a*b*, from black to white', async () => {
  const input = image('RGB', 256, 1, (at) => Math.floor(at / 3), 3);
  const lab = await outputOf(vx.toColorModel, { input, model: 'lab' });
  expect(new Set(lab.filter((_, at) => at % 3))).toEqual(new Set([128]));
  expect([lab[0], lab.at(-3)]).toEqual([0, 255]);
});

test('magnitude is exact on both sides of the length at which it corrects its roots', async () => {
  const [across, down] = [(at) => 1900 + (at >> 3), (at) => noise(at) * (at % 3)];
  const [gradientX, gradientY] = [across, down].map((valueAt) => image('S16', 2400, 1, valueAt));
  const found = await outputOf(vx.magnitude, { gradientX, gradientY });
  expect(found).toEqual(found.map((_, at) => Math.round(Math.sqrt(across(at) ** 2 + down(at) ** 2))));
});
