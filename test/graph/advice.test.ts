import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const image = (format, width = 8) => here.context.createImage({ width, height: 8, format });
const grey = (others) => () => ({ input: image('U8'), ...others });

test.each([
  ['equalizeHist', () => ({ input: image('RGB') }), /grey with colorConvert\.$/],
  ['cannyEdgeDetector', () => ({ input: image('IYUV'), threshold: { lower: 1, upper: 2 } }), /colorConvert/],
  ['sift', () => ({ input: image('NV12') }), /grey with colorConvert\.$/],
  [
    'convolveMultiKernel',
    () => ({ input: image('RGB'), kernels: Array(4).fill({ columns: 1, rows: 1, coefficients: [1] }) }),
    /colorConvert.*'RGBX'/,
  ],
  ['equalizeHist', () => ({ input: image('S16') }), /with convertDepth/],
  ['equalizeHist', () => ({ input: image('F32') }), /with adjust or normalize/],
  ['not', () => ({ input: image('U8'), output: image('NV12') }), /must be U8, U1, .* or RGBA16\.$/],
  ['add', () => ({ a: image('U8'), b: image('U8', 4) }), /scaleImage/],
  ['add', () => ({ a: image('U8'), b: 5 }), /createUniformImage/],
  ['not', () => ({ input: new Uint8Array(4) }), /createImage/],
  ['not', () => ({ input: 'photo.png' }), /readImage/],
  ['not', () => ({ input: { output: image('U8') } }), /result\.output/],
  ['laplacianReconstruct', grey({ laplacian: [] }), /createPyramid/],
  ['box3x3', grey({ border: 'mirror' }), /box3x3\(graph, parameters, \{ border \}\)/],
  ['box3x3', grey({ target: 'cpu' }), /parameters, \{ target \}/],
  ['box3x3', grey({ name: 'blur' }), /parameters, \{ name \}/],
  ['scaleImage', grey({ width: 4 }), /output: \{ width, height \}/],
  ['colorConvert', grey({ format: 'RGB' }), /output: \{ format \}/],
  ['colorConvert', grey({ output: 'RGB' }), /\{ format: 'RGB' \}/],
  ['cannyEdgeDetector', grey({ lower: 1, upper: 2 }), /threshold: \{ lower, upper \}/],
  ['cannyEdgeDetector', grey({ threshold: 5 }), /Give \{ lower, upper \}/],
  ['cannyEdgeDetector', grey({ threshold: [1, 2] }), /\{ lower: 50, upper: 100 \}/],
  ['warpAffine', grey({ matrix: [1, 0, 0, 0, 1, 0] }), /flat list of 6 values.*list of rows/],
  ['warpAffine', grey({ matrix: { columns: 3, rows: 2, data: [1, 0, 0, 0, 1, 0] } }), /Transpose/],
  ['convolve', grey({ convolution: [1, 2, 1] }), /flat list of 3 values/],
  ['convolve', grey({ convolution: new Array(9).fill(1 / 9) }), /\{ coefficients, scale \}.*convolve2/],
])('a mistake in the arguments of %s names its fix (%#)', (kernel, parameters, fix) =>
  expect(here.context.run(vx[kernel], parameters())).rejects.toThrow(fix),
);

test('the conversion that is advised works', async () => {
  const { context } = here;
  const input = context.createImage({ width: 1, height: 1, format: 'F32', data: [7] });
  const output = context.createImage({ width: 1, height: 1, format: 'U8' });
  await context.run(vx.adjust, { input, output });
  expect(await list(output)).toEqual([7]);
});

test.each([{ columns: 2 }, { rows: 3 }])('one side, %o, gives a flat list its shape', async (size) => {
  const input = here.context.createImage({ width: 2, height: 1, format: 'U8', data: [1, 2] });
  const matrix = { ...size, data: [-1, 0, 0, 1, 1, 0] };
  expect(await list((await here.context.run(vx.warpAffine, { input, matrix })).output)).toEqual([2, 1]);
});
