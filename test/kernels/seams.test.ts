// Where one family of kernels meets another, and mistakes that several of them must treat alike.
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });
const image = (format, side = 16, data = undefined) =>
  here.context.createImage({ width: side, height: side, format, data });
const run = (kernel, parameters) => here.context.run(kernel, parameters);
const drawn = async (shape) => list((await run(vx.draw, { input: image('U8'), shapes: [shape] })).output);
const [from, to] = [
  { x: 3, y: 4 },
  { x: 12, y: 9 },
];

test.each([
  ['circle', { center: from, radius: 5 }],
  ['polygon', { points: [from, to, { x: 2, y: 13 }] }],
  ['rectangle', { box: { ...from, width: 8, height: 6 } }],
  ['line', { from, to }],
])('a %s with no type has the width that it asks for', async (type, fields) => {
  const wide = await drawn({ ...fields, width: 3 });
  expect(wide).toEqual(await drawn({ type, ...fields, width: 3 }));
  expect(wide).not.toEqual(await drawn(fields));
});

test('a match says where to composite', async () => {
  const foreground = image('RGBA', 1, [9, 9, 9, 255]);
  const at = { x: 1, y: 1, width: 1, height: 1, score: 1 };
  const { output } = await run(vx.composite, { foreground, background: image('RGB', 2), at });
  expect(await list(output)).toEqual([...Array(9).fill(0), 9, 9, 9]);
});

test.each([
  ['unsharpMask', 'amount', () => ({ sigma: 1 })],
  ['adaptiveThreshold', 'offset', () => ({ size: 3 })],
  ['houghLines', 'threshold', () => ({})],
  ['findTemplate', 'threshold', () => ({ template: image('U8', 2) })],
])('%s refuses NaN as its %s', (kernel, name, others) =>
  expectFailure(
    () => run(vx[kernel], { input: image('U8'), ...others(), [name]: NaN }),
    'ERROR_INVALID_VALUE',
    RegExp(`'${name}' is NaN`),
  ),
);

test('a result that is too large is named', () =>
  expectFailure(
    () => run(vx.resize, { input: image('RGB'), width: 65_535 }),
    'ERROR_NO_MEMORY',
    /The image \(RGB 65535×65535\)/,
  ));

test('labels and averages convert as the errors advise', async () => {
  const [labels, average] = [image('S32', 1, [300]), image('RGBF32', 1, [10, 20, 30])];
  await expect(run(vx.resize, { input: labels, width: 2 })).rejects.toThrow(/adjust.*'U16'/);
  await expect(run(vx.absDiff, { a: image('RGB', 1), b: average })).rejects.toThrow(/adjust.*'RGB'/);
  expect(await list((await run(vx.adjust, { input: labels, output: { format: 'U16' } })).output)).toEqual([
    300,
  ]);
  expect(await list((await run(vx.adjust, { input: average, output: { format: 'RGB' } })).output)).toEqual([
    10, 20, 30,
  ]);
});

test('an image that is given for a tensor output is the result of run()', async () => {
  const { output } = await run(vx.tensorCast, { input: image('S32', 1, [7]), output: image('U16', 1) });
  expect(await list(output)).toEqual([7]);
});

test('an object in place of its contents is to be read first', async () => {
  const corners = [from, to, { x: 2, y: 13 }, { x: 20, y: 30 }];
  const { transform } = await run(vx.homography, { from: corners, to: corners });
  expect(() => vx.transformPoints(transform, corners)).toThrow(/read\(\) first/);
});

test('eachChannel refuses an option that it does not have', () => {
  const kernel = vx.defineKernel({
    name: 'same',
    inputs: { input: vx.param.image('U8') },
    outputs: { output: vx.param.image('U8') },
    pixel: ({ input }) => ({ output: vx.eachChannel(input, (channel) => channel, { alfa: 'keep' }) }),
  });
  return expect(run(kernel, { input: image('U8') })).rejects.toThrow(/no option 'alfa'.*'alpha'/);
});

test('a drawing in a graph file needs no capacity', async () => {
  const file = {
    version: 1,
    inputs: ['input', 'shapes'],
    outputs: ['output'],
    objects: { shapes: { kind: 'drawing' } },
    nodes: [{ kernel: 'draw', parameters: { input: 'input', shapes: 'shapes', output: 'output' } }],
  };
  const graph = here.context.loadGraph(file, { objects: { input: image('U8', 2) } });
  graph.inputs.shapes.write([{ x: 1, y: 0, width: 1, height: 1 }]);
  await graph.process();
  expect(await list(graph.outputs.output)).toEqual([0, 255, 0, 0]);
});
