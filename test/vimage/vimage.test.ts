import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, useContext } from '../support/pictures.js';

const holder = useContext({ target: 'cpu' });
const image = (format, data, width = data.length) =>
  holder.context.createImage({ width, height: 1, format, data });
const SWAP = { entries: [2, 2], outputChannels: 2, data: [0, 0, 65_535, 0, 0, 65_535, 65_535, 65_535] };

test('a spiral that fills an 8K image is flooded in place, with under half a byte a pixel besides', async () => {
  const [width, height] = [7680, 4320];
  const data = new Uint8Array(width * height);
  let [x, y] = [0, 0];
  // Each wall is two shorter than the last that ran the same way.
  for (
    let turn = 0, length = width - 1;
    length > 0;
    length = (++turn % 2 ? height : width) - 1 - 2 * ((turn - 1) >> 1)
  ) {
    for (let step = 0; step < length; step++) {
      data[y * width + x] = 1;
      x += [1, 0, -1, 0][turn % 4];
      y += [0, 1, 0, -1][turn % 4];
    }
  }
  const input = holder.context.createImage({ width, height, format: 'U8', data });
  const graph = holder.context.createGraph();
  vx.floodFill(graph, { input, seed: { x: 0, y: 0 }, value: 3, output: input });
  await graph.process();
  expect(holder.context.stats.cpuBytes).toBeLessThan(1.5 * width * height);
  expect(data.subarray(2000 * width, 2000 * width + 4)).toEqual(Uint8Array.of(1, 0, 1, 0));
  expect(
    Buffer.compare(
      await input.read(),
      data.map((value) => 3 * value),
    ),
  ).toBe(0);
});

test('every byte comes back from 16Q12', async () => {
  const bytes = Array.from({ length: 256 }, (_, value) => value);
  const { output: input } = await holder.context.run(vx.to16Q12, { input: image('U8', bytes) });
  expect((await input.read())[255]).toBe(4096);
  expect(await list((await holder.context.run(vx.from16Q12, { input })).output)).toEqual(bytes);
});

test('the planes of a lookup are objects or descriptions, fuse with their neighbours, and survive a graph file', async () => {
  const { context } = holder;
  const graph = context.createGraph();
  const table = context.createMultidimensionalTable({ ...SWAP, name: 'table' });
  const inputs = ['a', 'b'].map(
    (name) => vx.to16Q12(graph, { input: Object.assign(image('U8', [0, 0]), { name }) }).output,
  );
  const given = Object.assign(image('S16', [0, 0]), { name: 'given' });
  const { outputs } = vx.multidimensionalLookup(graph, { inputs, table, outputs: [given, {}] });
  graph.keep(vx.from16Q12(graph, { input: outputs[1] }).output).name = 'bytes';
  const loaded = context.loadGraph(JSON.stringify(graph));
  loaded.inputs.a.write([10, 20]);
  loaded.inputs.b.write([0, 255]);
  await loaded.process();
  expect([await list(loaded.outputs.given), await list(loaded.outputs.bytes)]).toEqual([
    [0, 4096],
    [10, 20],
  ]);
  expect(loaded.explain().stages).toHaveLength(1);
});

test('a lookup clamps its inputs, and takes NaN as 0', async () => {
  const inputs = [image('F32', [-3, 7, NaN, Infinity]), image('S16', [0, 0, 0, 0])];
  const { outputs } = await holder.context.run(vx.multidimensionalLookup, { inputs, table: SWAP });
  expect(await list(outputs[1])).toEqual([0, 1, 0, 1]);
});

test('a lookup reaches the far corner of a table of more than 65,535 points', async () => {
  const data = new Uint16Array(3 * 65 ** 3).fill(65_535, -3);
  const table = { entries: [65, 65, 65], outputChannels: 3, data };
  const { output } = await holder.context.run(vx.colorLookup, {
    input: image('RGB', [255, 255, 255, 255, 255, 0], 2),
    table,
  });
  expect(await list(output)).toEqual([255, 255, 255, 0, 0, 0]);
});

const one = { columns: 1, rows: 1, coefficients: Int16Array.of(1) };
const filter = (more) => () => ({
  input: image('RGBX', [1, 2, 3, 4], 1),
  kernels: [one, one, one, one],
  ...more,
});
const fill = (more) => () => ({ input: image('U8', [0]), seed: { x: 0, y: 0 }, value: 1, ...more });
const lookUp =
  (inputs, table = SWAP) =>
  () => ({ inputs: inputs(), table });

test.each([
  ['floodFill', fill({ value: 256 }), 'VALUE', /'value' is 256, but must be one number up to 255/],
  ['floodFill', fill({ value: [1, 2, 3, 4] }), 'VALUE', /for each channel of U8/],
  [
    'floodFill',
    fill({ seed: { x: 1, y: 0 } }),
    'VALUE',
    /'seed' is \(1, 0\), but must lie inside the image, which is 1×1/,
  ],
  ['convolveMultiKernel', filter({ kernels: [one] }), 'VALUE', /a list of 4/],
  [
    'convolveMultiKernel',
    filter({ kernels: [one, one, one, { ...one, rows: 2 }] }),
    'VALUE',
    /3.rows is 2, but must be odd/,
  ],
  [
    'convolveMultiKernel',
    filter({ kernels: [one, one, one, { ...one, rows: 3 }] }),
    'DIMENSION',
    /Kernel 3 is 1×3, but must be 1×1/,
  ],
  [
    'convolveMultiKernel',
    filter({ kernels: [one, { ...one, coefficients: [] }, one, one] }),
    'DIMENSION',
    /has 0 coefficients/,
  ],
  [
    'convolveMultiKernel',
    filter({
      kernels: new Array(4).fill({ columns: 17, rows: 17, coefficients: new Int16Array(289).fill(32_767) }),
    }),
    'VALUE',
    /past 32 bits/,
  ],
  ['convolveMultiKernel', filter({ divisors: [1, 2] }), 'VALUE', /one for each channel/],
  ['convolveMultiKernel', filter({ offset: { x: 1, y: 0 } }), 'DIMENSION', /does not lie inside 'input'/],
  [
    'multidimensionalLookup',
    lookUp(() => [image('F32', [0])]),
    'DIMENSION',
    /takes 2 channels to 2, but the node has 1 going in/,
  ],
  [
    'multidimensionalLookup',
    lookUp(() => [image('F32', [0]), image('F32', [0, 0])]),
    'DIMENSION',
    /must have the size of/,
  ],
  ['multidimensionalLookup', lookUp(() => [image('F32', [0]), 3]), 'TYPE', /Found 3/],
  ['multidimensionalLookup', lookUp(() => image('F32', [0])), 'TYPE', /needs to be a list/],
  [
    'multidimensionalLookup',
    lookUp(() => [], { ...SWAP, entries: [2, 256] }),
    'PARAMETERS',
    /entries.1 is 256/,
  ],
  [
    'multidimensionalLookup',
    lookUp(() => [], { ...SWAP, domain: [[0, 1]] }),
    'DIMENSION',
    /2 axes, but its domain has 1/,
  ],
  [
    'colorLookup',
    () => ({ input: image('RGB', [0, 0, 0], 1), table: SWAP }),
    'DIMENSION',
    /takes 2 channels to 2/,
  ],
])('%s refuses what cannot work, and leaves nothing behind (%#)', async (name, make, status, message) => {
  const { context } = holder;
  const parameters = make();
  await expectFailure(() => context.run(vx[name], parameters), `ERROR_INVALID_${status}`, message);
  for (const object of context.references()) object.release();
  expect(context.stats).toMatchObject({ references: 0, cpuBytes: 0 });
});
