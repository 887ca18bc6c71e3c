import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { difference } from '../../conformance/runner/compare.js';
import * as vx from '../../src/index.js';
import { encodeArray, readArray } from '../../src/io/index.js';
import { readArrays } from '../support/arrayfire.js';
import { dataPath, describeWithData } from '../support/data.js';
import { useContext } from '../support/pictures.js';

const here = useContext();
const files = (folder, pattern = /./) =>
  readdirSync(dataPath('arrayfire', folder)).filter((name) => pattern.test(name));
const tensor = ({ dims, data, isComplex }, type = 'F32') =>
  here.context.createTensor({
    dims,
    data,
    type: (isComplex ? type.replace('F', 'C') : type) as vx.TensorType,
  });
const run = async (kernel, parameters) =>
  ((await here.context.run(kernel, parameters)).output as vx.Tensor).read();
const expectNear = (name, found, { data }, tolerance = 0) =>
  expect(difference(found, data, tolerance), name).toBeUndefined();
const rangeOf = ({ data }) => data.reduce((a, b) => Math.max(a, b)) - data.reduce((a, b) => Math.min(a, b));

describeWithData("ArrayFire's signal files", () => {
  test.each(['F32', 'F64'])('transforms in %s', async (type) => {
    expect(files('signal')).toHaveLength(28);
    for (const name of files('signal')) {
      const { inputs, results } = readArrays('signal', name);
      const dims = /pad|trunc/.test(name) ? [16, 16] : undefined;
      const found = await run(vx[name.split('_')[0]], { input: tensor(inputs[0], type), dims, scale: 1 });
      // The modulus of the difference is then below 1e-3.
      expectNear(name, found, results[0], 7e-4);
    }
  });

  test.each(['F32', 'F64', 'S16', 'S32', 'U64'])('convolutions in %s', async (type) => {
    const names = files('convolve', /^(vector|rectangle|cuboid)/);
    expect(names).toHaveLength(24);
    for (const name of names) {
      const { inputs, results } = readArrays('convolve', name);
      const rank = 1 + ['vec', 'rec', 'cub'].indexOf(name.slice(0, 3));
      const [input, filter] = inputs.map((each) => tensor(each, type));
      const parameters = { input, filter, mode: name.includes('_same') ? 'same' : 'full' };
      expectNear(name, await run(vx[`convolve${rank}`], parameters), results[0]);
      expectNear(name, await run(vx[`fftConvolve${rank}`], parameters), results[0], 1e-2);
    }
    expect(files('convolve', /^separable/)).toHaveLength(8);
    for (const name of files('convolve', /^separable/)) {
      const { inputs, results } = readArrays('convolve', name);
      const [input, columnFilter, rowFilter] = inputs.map((each) => tensor(each, type));
      const mode = name.includes('_same') ? 'same' : 'full';
      expectNear(
        name,
        await run(vx.convolve2Separable, { input, columnFilter, rowFilter, mode }),
        results[0],
      );
    }
  });

  test('a batch of convolutions in three dimensions', async () => {
    const { inputs, results } = readArrays('convolve', 'conv3d_launch_bug.test');
    expectNear(
      'output',
      await run(vx.convolve3, { input: tensor(inputs[0]), filter: tensor(inputs[1]) }),
      results[0],
      1e-3,
    );
  });

  test.each(['vv', 'vm', 'mm'])('iir_%s', async (name) => {
    const { inputs, results } = readArrays('iir', `iir_${name}.test`);
    for (const type of ['F32', 'F64']) {
      const [a, b, input] = inputs.map((each) => tensor(each, type));
      expectNear(type, await run(vx.iir, { input, a, b }), results[0], 1e-2);
    }
  });

  const approximate = (inputs, method?) => {
    const [input, positions0, positions1] = inputs.map((each) => tensor(each));
    return run(positions1 ? vx.approx2 : vx.approx1, {
      input,
      positions0,
      method,
      ...(positions1 && { positions1 }),
    });
  };

  test.each([
    ['approx1', 5e-4],
    ['approx2', 1e-3],
  ])('%s, nearest and linear', async (name, tolerance) => {
    const { inputs, results } = readArrays('approx', `${name}.test`);
    for (const [index, method] of ['nearest', 'linear'].entries())
      expectNear(method, await approximate(inputs, method), results[index], tolerance);
  });

  test('splines', async () => {
    const line = readArrays('approx', 'approx1_cubic.test');
    const found = await approximate(line.inputs, 'spline');
    expectNear('between', found, line.results[0], 0.035 * rangeOf(line.results[0]));
    const atWhole = (values) => values.filter((_, at) => Number.isInteger(line.inputs[1].data[at]));
    expectNear('whole', atWhole(found), { data: atWhole(line.results[0].data) }, 1e-3);

    const { inputs, results } = readArrays('approx', 'approx2_cubic.test');
    const places = inputs[1].data;
    const grid = (pick) => ({
      dims: [151, 151],
      data: Array.from(results[0].data, (_, at) => places[pick(at)]),
    });
    const grids = [grid((at) => at % 151), grid((at) => Math.floor(at / 151))];
    expectNear(
      'plane',
      await approximate([inputs[0], ...grids], 'spline'),
      results[0],
      0.01 * rangeOf(results[0]),
    );
  });

  test.each(['approx1_pos2d', 'approx2_pos3d', 'approx2_unequal'])('%s is refused', (name) =>
    expect(approximate(readArrays('approx', `${name}.test`).inputs)).rejects.toMatchObject({
      status: 'VX_ERROR_INVALID_DIMENSION',
    }),
  );

  test('scans', async () => {
    const { inputs, results } = readArrays('scan', 'accum.test');
    for (const type of ['F32', 'F64', 'U8', 'S16', 'S32', 'S64'])
      for (const [dim, wanted] of results.entries())
        expectNear(`${type} ${dim}`, await run(vx.accum, { input: tensor(inputs[0], type), dim }), wanted);
    for (const dim of [0, 1]) {
      const big = readArrays('scan', `big${dim}.test`);
      expectNear(
        `big${dim}`,
        await run(vx.accum, { input: tensor(big.inputs[0], 'S32'), dim }),
        big.results[0],
      );
    }
  });

  test('array files are read, and written byte for byte', async () => {
    // biome-ignore format: a table
    const constants = {
      f32: [Math.fround(3.14)], f64: [3.14], c32: [3, 4.5], c64: [3, 4.5], b8: [1], s32: [11], u32: [12], u8: [13],
      s64: [15n], u64: [16n], s16: [17], u16: [18], s8: [19],
    };
    expect(files('arrayio')).toHaveLength(13);
    for (const [key, constant] of Object.entries(constants)) {
      const path = dataPath('arrayfire', 'arrayio', `${key}.arr`);
      const array = await readArray(here.context, path, key);
      expect(array.description).toEqual({ type: key.toUpperCase(), dims: [10, 10] });
      expect([...(await array.read())]).toEqual(new Array(100).fill(constant).flat());
      expect(Buffer.from(await encodeArray(key, array))).toEqual(readFileSync(path));
    }
  });
});
