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
