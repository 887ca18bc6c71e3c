import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { KERNEL_TABLE } from '../../capi/kernel-table.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { TARGETS, useContext } from '../support/pictures.js';

const holder = useContext();
const inFolder = useFolder();
const LIBRARIES = 'build/capi';

function runClient(variables, name = 'client', ...scenarios) {
  const { stdout, stderr, status } = spawnSync(inFolder(name), scenarios, {
    env: { ...process.env, LD_LIBRARY_PATH: LIBRARIES, ...variables },
    encoding: 'utf8',
    timeout: 120_000,
  });
  return {
    status,
    stderr,
    found: Object.fromEntries(
      stdout
        .trim()
        .split('\n')
        .map((line) => line.trim().split(/: (.*)/, 2)),
    ),
  };
}

beforeAll(() => {
  expect(node('scripts/build-capi.js')).toMatchObject({ status: 0, stderr: '' });
  for (const name of ['client', 'versions']) {
    const flags = [
      `test/capi/${name}.c`,
      '-o',
      inFolder(name),
      `-L${LIBRARIES}`,
      '-lopenvx',
      '-lvxu',
      '-pthread',
    ];
    expect(spawnSync('cc', flags, { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
  }
});

test.each(TARGETS)('a C program runs on the %s', (target) => {
  const { status, found } = runClient({ VXGRAPH_TARGET: target });
  expect(found).toEqual({
    graphs: '0 17 36 37; -22 -22',
    immediates: '12 50 255; 30.0 21.6',
    user_kernels: '-4 hook; 250 55 248; hook;',
    handles: '254 252; 246 1 1; 3',
    bits: 'f8 3',
    formats: '-14 -14 -14 -17; -14 0 -14',
    statuses: '0 -12 -15; 0 -20 1; [-1 level 2.5] [-10 vxQueryContext: The at]',
    pipelines: '254 253 252; 244 233 222; 42',
    exports: '-14 254 253 252; 1',
  });
  expect(status).toBe(0);
});

test.each(TARGETS)('programs for older and newer versions run on the %s', (target) => {
  const { status, stderr, found } = runClient({ VXGRAPH_TARGET: target }, 'versions');
  expect(found).toEqual({
    four_channels: 'RGBA 10 20 30; RGBX RGBA RGBX RGBA RGBA RGBX RGBA 4',
    new_rules: '3; 2.5 -12 -10; 1000 255 2 0; 0 0 0 0 0 254 253 252; 0; -3',
    timeouts: '-26; -25 -25 1; 0 -25 0 0; -25',
    accumulators: '0 wrong; 6 12 18; 3 6 9; 2 -16',
    old_access: '3 3; 1 9 3; 1 9 3; 1 9 7 -10; 7 5; 8; 41 6 -7; 1.5 2.5 -16 3 0 0;',
    old_thresholds: '20 3 0 0 77;',
    old_kernels: '-14 0 in0 out1 1 0 2 1',
    large_copies: '0 0 0',
    special_cases: '[-10 vxSetGraphScheduleConfig: the list names the p] 0; 0',
  });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/vxSwapTensorHandle: the tensor must come/)]);
});

test("VXGRAPH_HOG chooses the specification's HOG, and refuses what it does not know", () => {
  // The gradient is 40, except in the two outer columns, where the replicated border halves it.
  const { found } = runClient({ VXGRAPH_HOG: 'specification' }, 'versions', 'special_cases');
  expect(found.special_cases).toMatch(/ 2240$/);
  expect(runClient({ VXGRAPH_HOG: 'opencv' }, 'versions', 'special_cases').stderr).toContain(
    "VXGRAPH_HOG is 'opencv', but must be 'sample' or 'specification'",
  );
});

test('without Node, calls fail and say why', () => {
  writeFileSync(
    inFolder('lone.c'),
    'void *vxCreateContext(void); int vxGetStatus(void *); int main(void) { return -vxGetStatus(vxCreateContext()); }',
  );
  spawnSync('cc', [inFolder('lone.c'), '-o', inFolder('lone'), `-L${LIBRARIES}`, '-lopenvx']);
  const { status, stderr } = spawnSync(inFolder('lone'), {
    env: { LD_LIBRARY_PATH: LIBRARIES, VXGRAPH_NODE: inFolder('nothing') },
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([1, expect.stringContaining('Set VXGRAPH_NODE')]);
});

test("every name in the table of C's kernels is one that the kernel declares", () => {
  const unknown = KERNEL_TABLE.flatMap(({ kernel, slots }) => {
    const { inputs, outputs } = holder.context.getKernel(kernel).definition;
    return slots
      .filter(({ name }) => name && !(name in inputs) && !(name in outputs))
      .map(({ name }) => `${kernel}.${name}`);
  });
  expect([KERNEL_TABLE.length, unknown]).toEqual([61, []]);
});

test('the runner for the Khronos suite counts by group, and goes on after a crash', () => {
  const program = inFolder('suite.cjs');
  const source = `#!${process.execPath}
    const names = ['Logging.a', 'Box.crashes', 'Box.fails', 'Box.a:b/U1', 'Box.DISABLED_x'];
    if (process.argv.includes('--list_tests')) console.log(names.join('\\n'));
    else for (const name of names.slice(0, -1)) {
      if (!process.argv[2].slice(9).split(':').some((pattern) => new RegExp('^' + pattern.replaceAll('*', '.*') + '$').test(name))) continue;
      console.log('[ RUN 0001 ] ' + name + ' ...');
      if (name.endsWith('crashes')) process.exit(139);
      console.log((name.endsWith('fails') ? '[ !FAILED! ] ' : '[     DONE ] ') + name);
    }`;
  writeFileSync(program, source, { mode: 0o755 });
  const { status, stdout } = node('scripts/cts.js', program);
  expect(stdout.replace(/ +/g, ' ')).toBe(
    'Logging 1 of 1\nBox 1 of 3\n crashed: Box.crashes\n failed: Box.fails\n\nBase 1 of 1\nU1 1 of 1\nVision 0 of 2\nAll 2 of 4\n',
  );
  expect(status).toBe(1);
});
