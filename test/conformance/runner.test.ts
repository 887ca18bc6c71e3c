import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import * as families from '../../conformance/cases/index.js';
import { BORDERS, formatReport, kernelCases, runConformance, SIZES } from '../../conformance/index.js';
import { difference } from '../../conformance/runner/compare.js';
import { chooseVariants } from '../../conformance/runner/variants.js';
import { defineKernel, param } from '../../src/index.js';
import * as kernels from '../../src/kernels/index.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { expectFailure, TARGETS } from '../support/pictures.js';

const file = useFolder();
const COLOUR = { width: 2, height: 2, format: 'NV21', pixels: [1, 2, 3, 4, 5, 6] };
const grey = param.image('U8');

test('every kernel has cases', () => {
  const checked = Object.values(families).flatMap((all) => all.map(({ name }) => name));
  const names = Object.values(kernels).map(({ definition }) => definition.name);
  expect(names.filter((name) => !checked.includes(name))).toEqual([]);
});

/** The report on a kernel that should copy its input. */
function judgeCopy(body, how = {}, target = 'cpu') {
  const copy = defineKernel({ name: 'copy', inputs: { input: grey }, outputs: { output: grey }, ...body });
  const cases = kernelCases(copy, {
    vary: { size: SIZES.slice(0, 2) },
    parameters: ({ size }, random) => ({ input: random.image(size, 'U8', [1, 99]) }),
    reference: ({ input }) => ({ output: input }),
    ...how,
  });
  return runConformance({ target, cases: [cases] });
}

function copyRows({ input, output }) {
  for (let y = 0; y < input.height; y++)
    for (let x = 0; x < input.width; x++)
      output.data[y * output.stride + x] = input.data[y * input.stride + x];
}
const offByOne = {
  pixel: ({ input }, { x, y }) => ({ output: x.eq(20).and(y.gt(3)).select(input.xor(1), input) }),
};

test.each(TARGETS)('a broken kernel fails on the %s, at its first wrong pixel', async (target) => {
  const report = await judgeCopy(offByOne, {}, target);
  expect(report).toMatchObject({
    passed: false,
    tallies: [{ set: 'User', target, passed: 1, failed: 1, fellBack: 0 }],
  });
  expect(formatReport(report)).toMatch(
    /copy \(size 37×11\)\n {2}'output' at pixel \(20, 4\) is \d+, but should be \d+ \(7 of 407 differ\).*User +1\/2 FAILED/s,
  );
});

test.each([
  [
    'keeps its first result',
    { setup: () => ({ runs: 0 }), run: (views, { state }) => state.runs++ || copyRows(views) },
    /second run/,
  ],
  [
    'spills out of a region',
    { run: (views) => [copyRows(views), views.output.data.set([0], views.input.width)] },
    /around 'output' at pixel \(18, 1\) is 0/,
  ],
  [
    'changes its input',
    { run: (views) => [copyRows(views), views.input.data.fill(0, 0, 1)] },
    /'input', an input, at pixel \(0, 0\)/,
  ],
  [
    'makes the wrong format',
    { outputs: { output: param.image('S16') }, pixel: ({ input }) => ({ output: input }) },
    /is S16 37×11, but should be U8/,
  ],
])('a kernel that %s fails', async (_, body, message) => {
  expect((await judgeCopy(body)).failures[0].message).toMatch(message);
});

test('a tolerance, a check and a mistaken reference are each heeded', async () => {
  expect((await judgeCopy(offByOne, { tolerance: 1 })).passed).toBe(true);
  const checked = await judgeCopy(
    { run: copyRows },
    { check: ({ output }) => `It is ${output.width} wide.` },
  );
  expect(checked.failures.map(({ message }) => message)).toEqual(['It is 37 wide.', 'It is 17 wide.']);
  const unnamed = await judgeCopy(offByOne, { reference: ({ input }) => input });
  expect(unnamed.failures[0].message).toMatch('by name, as in { output }');
  await expectFailure(
    () => judgeCopy(offByOne, { reference: undefined }),
    'ERROR_INVALID_PARAMETERS',
    /'reference'/,
  );
  await expectFailure(
    () => judgeCopy(offByOne, { where: () => false }),
    'ERROR_INVALID_PARAMETERS',
    /'where'/,
  );
});

test.runIf(TARGETS.includes('gpu'))('the report says when a GPU case ran on the CPU', async () => {
  expect(formatReport(await judgeCopy({ run: copyRows }, {}, 'gpu'))).toMatch('2/2 (2 on the CPU)');
});

test.each([
  [[Number.NaN], [1], 9, '[0] is NaN, but should be 1'],
  [[1], [Number.NaN], 9, '[0] is 1, but should be NaN'],
  [[2n ** 60n], [2n ** 60n + 1n], 0, `[0] is ${2n ** 60n}, but should be ${2n ** 60n + 1n}`],
  [[1, 101], [0, 100], { ofLargest: 0.01 }, undefined],
  [[1, 101], [0, 100], { relative: 0.01 }, '[0] is 1, but should be 0'],
  [[{ x: 1, y: 2 }], [{ y: 3 }], 0, '[0].y is 2, but should be 3'],
  [[1], [1, 2], 0, ' has 1 items, but should have 2'],
  [
    { kind: 'tensor', dims: [2], value: [1] },
    { kind: 'tensor', dims: [3], value: [1] },
    5,
    '.dims[0] is 2, but should be 3',
  ],
  [
    COLOUR,
    { ...COLOUR, pixels: COLOUR.pixels.with(5, 0) },
    0,
    ' at pixel (0, 0), channel u is 6, but should be 0',
  ],
])('differences are found and placed (%#)', (found, wanted, tolerance, text) => {
  expect(difference(found, wanted, tolerance)).toBe(text);
});

test('a usual run has every size and every pair of other values', () => {
  const axes = { size: SIZES, border: BORDERS, format: ['U8', 'S16', 'U1'], mode: [0, 1] };
  const [few, pairs, full] = ['few', 'pairs', 'full'].map((depth) =>
    chooseVariants(axes, () => true, depth, 3),
  );
  const count = (variants, ...names) =>
    new Set(variants.map((one) => JSON.stringify(names.map((name) => one[name])))).size;
  expect([few.length, count(few, 'format'), full.length]).toEqual([3, 3, 192]);
  expect([count(pairs, 'size'), count(pairs, 'border', 'format'), count(pairs, 'mode', 'border')]).toEqual([
    8, 12, 8,
  ]);
  expect(pairs.length).toBeLessThan(16);
});

test('the command filters, shows progress, prints JSON, and fails for a broken kernel', () => {
  const conformance = (...args) => node('dist/cli.js', 'conformance', '--target', 'cpu', ...args);
  expect(conformance('--filter', 'xor,references')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Base +(\d+)\/\1\nVision .*\nU1 .*All \d+ cases passed/s),
    stderr: expect.stringMatching(/\d+ of \d+: xor on the cpu/),
  });
  expect(conformance('--filter', 'sobel3y3')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching("Did you mean 'sobel3x3'"),
  });
  writeFileSync(
    file('cases.mjs'),
    `import { not } from '${pathToFileURL('dist/index.js')}';
    import { kernelCases } from '${pathToFileURL('dist/conformance.js')}';
    const input = { width: 1, height: 1, format: 'U8', pixels: [5] };
    export const wrong = kernelCases(not, { parameters: () => ({ input }), reference: () => ({ output: input }) });`,
  );
  const { status, stdout } = conformance('--cases', file('cases.mjs'), '--json');
  expect([status, JSON.parse(stdout).failures]).toMatchObject([
    1,
    [{ message: "'output' at pixel (0, 0) is 250, but should be 5." }],
  ]);
});
