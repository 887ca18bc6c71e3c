import { describe, expect, test } from 'vitest';
import { create } from 'webgpu';
import * as vx from '../../src/index.js';
import { expectFailure, TARGETS, useContext } from '../support/pictures.js';

const { param } = vx;

describe.runIf(TARGETS.includes('gpu'))('WGSL kernels', () => {
  const here = useContext({ target: 'gpu' });
  const instance = TARGETS.includes('gpu') && create([]);

  /** The first pixel that `pixel` gives for the row 100, 7, and the warnings. */
  async function run(declared, given, pixel, before = '') {
    const { context } = here;
    const warnings = [];
    context.on('log', ({ message }) => warnings.push(message));
    const kernel = vx.defineKernel({
      name: 'mine',
      inputs: { input: param.image('U8'), ...declared },
      outputs: { output: param.image('S32') },
      wgsl: `${before} fn main(x: i32, y: i32) { output_set(x, y, ${pixel}); }`,
    });
    const input = context.createImage({ width: 2, height: 1, format: 'U8', data: [100, 7] });
    const { output } = await context.run(kernel, { input, ...given });
    return [(await output.read())[0], ...warnings];
  }

  test.each([
    [param.number(), 3, 150],
    [param.number(), -3, -150],
    [param.number(), 2.5, 125],
    [param.choice(0.5, 3), 3, 150],
    [param.integer(0, 9), 3, 100],
    [param.choice(1, 3), 3, 100],
  ])("an option's type follows its declaration (%#)", async (gain, value, wanted) => {
    expect(await run({ gain }, { gain: value }, 'i32(f32(input_at(x, y)) * (gain / 2))')).toEqual([wanted]);
  });

  test.each([1e20, 1e21])('a whole number past the range of an integer, %s, is a float', async (big) => {
    expect(await run({ big: param.number() }, { big }, 'i32(big > 1e19)')).toEqual([1]);
  });

  test('a whole number that is used as an integer compiles with a warning, and the others stay floats', async () => {
    const declared = { shift: param.number(), gain: param.number() };
    const pixel = 'i32(f32(input_at(x + shift, y)) * (gain / 2))';
    expect(await run(declared, { shift: 1, gain: 3 }, pixel)).toEqual([
      10,
      expect.stringMatching(/'shift' as an integer.*param\.integer/),
    ]);
    await expectFailure(
      () => run(declared, { shift: 0.5, gain: 3 }, pixel),
      'ERROR_INVALID_MODULE',
      /x \+ shift/,
    );
  });

  test.each([
    'max',
    'min',
    'clamp',
    'filter',
    'target',
    'bitcast',
    'select',
    'read',
    'main',
    'input_at',
    'step',
  ])('an option may be called %s', async (name) => {
    const pixel = `max(min(input_at(x, y), 200), 0) + ${name}`;
    expect(await run({ [name]: param.integer(0, 9) }, { [name]: 5 }, pixel)).toEqual([105]);
  });

  test.each(['loop', 'if', 'i32', 'array'])('an option called %s is reached by its prefix', async (name) => {
    const pixel = `i32(input_at(x, y)) + vx_option_${name}`;
    expect(await run({ [name]: param.integer(0, 9) }, { [name]: 5 }, pixel)).toEqual([105]);
  });

  test('members, swizzles and local names are not the option', async () => {
    const before = 'struct Pair { r: i32, all: array<i32, r> } fn twice(r: i32) -> i32 { return 2 * r; }';
    const pixel = 'Pair(10, array(1, 2)).r + vec2(100, 0).r + twice(500) + r';
    expect(await run({ r: param.integer(0, 9) }, { r: 2 }, pixel, before)).toEqual([1112]);
  });

  test.each([
    ['table', { tables: { numbers: new Float32Array(2 ** 25 + 1) } }],
    ['scratch buffer', { scratch: { numbers: { type: 'F32', width: 2 ** 25 + 1 } } }],
  ])("a %s past the device's limit puts the step on the CPU", async (_, plan) => {
    const device = await (await instance.requestAdapter()).requestDevice();
    using context = await vx.createContext({ target: 'gpu', device });
    const kernel = vx.defineKernel({
      name: 'large',
      inputs: {},
      outputs: { output: param.scalar('S32') },
      wgsl: 'fn main(x: i32, y: i32) { output_set(1); }',
      dispatch: () => ({ calls: [{ entry: 'main', width: 1 }], ...plan }),
      run() {},
    });
    const graph = context.createGraph();
    graph.keep(kernel(graph, {}).output);
    await graph.verify();
    expect(graph.explain().stages).toMatchObject([{ target: 'cpu' }]);
    expect(JSON.stringify(graph.explain())).toMatch(/134217732 bytes.*limit of 134217728/);
  });
});
