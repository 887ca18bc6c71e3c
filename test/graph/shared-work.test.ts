// What one size leaves behind for the next, a trace and a fused stage, gives the code and results of starting afresh.
import { expect, test, vi } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { Sampler } from '../../src/nodes/sampler.js';

const SHEAR = [
  [1, 0.1],
  [0.2, 1],
  [3, 4],
];

/** Each is a kernel, the format of its images, and its parameters from a maker of such images and from the round. */
const USES = [
  ['gaussian3x3', 'U8', (image) => ({ input: image() })],
  ['meanStdDev', 'U8', (image) => ({ input: image() })],
  ['subtract', 'U8', (image, round) => ((a) => ({ a, b: round === 1 ? a : image() }))(image())],
  [
    'colorConvert',
    'NV12',
    (image, round) => ({
      input: Object.assign(image(), { colorSpace: round === 1 ? 'bt601-625' : 'bt709' }),
      output: { format: 'RGB' },
    }),
  ],
  ['colorConvert', 'YUYV', (image) => ({ input: image(), output: { format: 'RGBX' } })],
  ...['U8', 'U1', 'RGBX'].map((format) => [
    'warpAffine',
    format,
    (image, round) => ({ input: image(), matrix: SHEAR, output: { width: 40 + round, height: 30 } }),
  ]),
  ['scaleImage', 'U8', (image, round) => ({ input: image(), output: { width: 45 + round, height: 35 } })],
  [
    'cannyEdgeDetector',
    'U8',
    (image, round) => ({ input: image(), threshold: { lower: 100 + round, upper: 400 } }),
  ],
  ['fast', 'U8', (image, round) => ({ input: image(), threshold: round === 1 ? 20.5 : 20 })],
  ['orb', 'U8', (image) => ({ input: image(), blur: true, levels: 2 })],
];
const SIZES = [
  { width: 90, height: 70 },
  { width: 112, height: 86 },
  { width: 74, height: 100 },
];

/** The bytes of the outputs of each use, at the size of `round`. */
async function resultsOf(library, round) {
  using context = await library.createContext({ target: 'cpu', threads: 1 });
  const random = new Random(`round ${round}`);
  const results = [];
  for (const [name, format, parameters] of USES) {
    const image = () => {
      const made = context.createImage({ ...SIZES[round], format });
      made.writeBytes(made.toBytes().map(() => random.integer(0, 255)));
      return made;
    };
    const outputs = await context.run(library[name], parameters(image, round), { border: { constant: 1 } });
    for (const output of Object.values(outputs))
      results.push([name, Buffer.from(await output.readBytes()).toString('hex')]);
  }
  return results;
}

test('a new size gives what it gives in a new process', async () => {
  await resultsOf(vx, 0);
  for (const round of [1, 2]) {
    vi.resetModules();
    expect(await resultsOf(vx, round)).toEqual(await resultsOf(await import('../../src/index.js'), round));
  }
});

test.each([
  ['gaussian3x3', { border: 'mirror' }],
  ['median3x3', {}],
])('%s is traced once for all sizes', async (name, options) => {
  using context = await vx.createContext({ target: 'cpu', threads: 1 });
  const run = (size) =>
    context.run(vx[name], { input: context.createImage({ ...size, format: 'U8' }) }, options);
  using reads = vi.spyOn(Sampler.prototype, 'at');
  await run(SIZES[0]);
  expect(reads).toHaveBeenCalled();
  reads.mockClear();
  for (const size of SIZES.slice(1)) await run(size);
  expect(reads).not.toHaveBeenCalled();
});
