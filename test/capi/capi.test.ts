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

function runClient(variables) {
  const { stdout, stderr, status } = spawnSync(inFolder('client'), {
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
  const flags = [
    'test/capi/client.c',
    '-o',
    inFolder('client'),
    `-L${LIBRARIES}`,
    '-lopenvx',
    '-lvxu',
    '-pthread',
  ];
  expect(spawnSync('cc', flags, { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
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
