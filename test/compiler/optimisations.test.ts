import { expect, test, vi } from 'vitest';
import { compile } from 'watr';
import * as vx from '../../src/index.js';
import { useContext } from '../support/pictures.js';

const here = useContext({ threads: 2 });
const invert = vx.defineKernel({
  name: 'invert',
  inputs: { input: vx.param.image('U8') },
  outputs: { output: vx.param.image('U8') },
  pixel: ({ input }) => ({ output: input.xor(255) }),
});

async function planOf(kernels, { width = 64, height = 64, fuse = true } = {}) {
  const graph = here.context.createGraph({ fuse });
  const first = here.context.createImage({ width, height, format: 'U8' });
  graph.keep(kernels.reduce((input, kernel) => kernel(graph, { input }).output, first));
  await graph.verify();
  return graph.explain({ code: true });
}

test('a chain is one stage, or one stage a node without fusion', async () => {
  const chain = [vx.gaussian3x3, vx.box3x3, invert, vx.median3x3];
  const names = ['gaussian3x3', 'box3x3', 'invert', 'median3x3'];
  expect((await planOf(chain)).stages).toMatchObject([{ nodes: names, target: 'cpu' }]);
  expect((await planOf(chain, { fuse: false })).stages.map(({ nodes }) => nodes)).toEqual(
    names.map((name) => [name]),
  );
});

test("a user's expression compiles to the same code as a built-in one", async () => {
  const [own, builtIn] = [await planOf([vx.box3x3, invert]), await planOf([vx.box3x3, vx.not])];
  expect(own.stages[0].wat).toBe(builtIn.stages[0].wat);
});

test('lanes are as narrow as the ranges allow', async () => {
  const [median, box] = [
    (await planOf([vx.median3x3])).stages[0].wat,
    (await planOf([vx.box3x3])).stages[0].wat,
  ];
  expect(median).toMatch('i8x16.min_u');
  expect(median).not.toMatch(/i16x8|i32x4/);
  expect(box).toMatch('i16x8.q15mulr_sat_s');
  expect(box).not.toMatch(/i32x4|div/);
});

test('a threshold on a magnitude needs no root', async () => {
  const edge = (graph, { input }) => {
    const { gradientX, gradientY } = vx.sobel3x3(graph, { input });
    const bytes = vx.convertDepth(graph, { input: vx.magnitude(graph, { gradientX, gradientY }).output });
    return vx.threshold(graph, { input: bytes.output, threshold: 50 });
  };
  const { stages } = await planOf([edge]);
  expect(stages).toHaveLength(1);
  expect(stages[0].wat).toMatch('dot_i16x8_s');
  expect(stages[0].wat).not.toMatch('sqrt');
});

test('a fused 8K chain stores no intermediate, and a long one only two', async () => {
  const size = { width: 7680, height: 4320 };
  expect(
    (await planOf([vx.gaussian3x3, vx.box3x3, vx.median3x3, vx.erode3x3], size)).scratchBytes,
  ).toBeLessThan(0.05 * 7680 * 4320);
  const long = await planOf(new Array(100).fill(vx.box3x3), { width: 2048, height: 2048 });
  expect(long.stages.length).toBeGreaterThan(5);
  expect(long.scratchBytes).toBeLessThan(2.5 * 2048 * 2048);
});

test('code is compiled once for all sizes, and its text is a valid module', async () => {
  const { stages } = await planOf([vx.dilate3x3, vx.gaussian3x3]);
  expect(WebAssembly.validate(compile(stages[0].wat))).toBe(true);
  const compiles = vi.spyOn(WebAssembly, 'Module');
  await planOf([vx.dilate3x3, vx.gaussian3x3], { width: 333, height: 77 });
  expect(compiles).not.toHaveBeenCalled();
  compiles.mockRestore();
});

async function irOf(pixel, outputs = { output: vx.param.image('F32') }) {
  const inputs = { a: vx.param.image('U8'), b: vx.param.image('U8') };
  const graph = here.context.createGraph();
  const [a, b] = [0, 1].map(() => here.context.createImage({ width: 64, height: 64, format: 'U8' }));
  const node = vx.defineKernel({ name: 'test', inputs, outputs, pixel })(graph, { a, b });
  for (const name of Object.keys(outputs)) graph.keep(node[name]);
  await graph.verify();
  return graph.explain({ code: true }).stages[0].ir;
}

test('a value that a ring holds is not computed again', async () => {
  const ir = await irOf(({ a, b }, { around }) => {
    const value = a.mul(b).toFloat().sqrt().add(1.5);
    return { output: value.sub(around(value, { horizontal: [1, 2, 1] }).sum()) };
  });
  expect(ir.match(/sqrt/g)).toHaveLength(1);
});

test('long outputs that have nothing in common get a pass each', async () => {
  const outputs = { first: vx.param.image('F32'), second: vx.param.image('F32') };
  const long = (input) => vx.sum(input.window(7).flat());
  const passesOf = async (pixel) => (await irOf(pixel, outputs)).match(/pass \d/g).length;
  expect(await passesOf(({ a, b }) => ({ first: long(a), second: long(b) }))).toBe(2);
  expect(await passesOf(({ a, b }) => ({ first: long(a), second: long(a).mul(b) }))).toBe(1);
});

test('the minimum and maximum of floats treat NaN and the two zeros as Math does', async () => {
  const values = [Number.NaN, 0, -0, 1.5, -1.5, Infinity, -Infinity];
  const size = { width: values.length, height: values.length, format: 'F32' };
  const left = values.flatMap(() => values);
  const right = values.flatMap((value) => values.map(() => value));
  const [a, b] = [left, right].map((data) => here.context.createImage({ ...size, data }));
  for (const op of ['min', 'max']) {
    for (const bound of [undefined, 0, 1.5]) {
      const kernel = vx.defineKernel({
        name: 'test',
        inputs: { a: vx.param.image('F32'), b: vx.param.image('F32') },
        outputs: { output: vx.param.image('F32') },
        pixel: ({ a, b }) => ({ output: a[op](bound ?? b) }),
      });
      const { output } = await here.context.run(kernel, { a, b });
      expect([...(await output.read())]).toEqual(
        left.map((value, at) => Math[op](value, bound ?? right[at])),
      );
    }
  }
});
