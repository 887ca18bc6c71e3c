// The GPU target on a second implementation of WebGPU: Deno's wgpu and naga, over Mesa's lavapipe.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { LONG_LOOPS } from './wgpu/long-loops.js';

const DRIVERS = '/usr/share/vulkan/icd.d';
const lavapipe = existsSync(DRIVERS) && readdirSync(DRIVERS).find((name) => name.startsWith('lvp_icd'));
const BUNDLE = 'build/wgpu.mjs';
const MINUTES = 60_000;

if (!lavapipe) {
  const message = "Mesa's lavapipe is not installed (Debian: apt install mesa-vulkan-drivers).";
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`${message} The tests on wgpu are skipped.\n`);
}

async function runInDeno(part) {
  const env = {
    ...process.env,
    VK_ICD_FILENAMES: `${DRIVERS}/${lavapipe}`,
    DENO_WEBGPU_BACKEND: 'vulkan',
    DENO_NO_UPDATE_CHECK: '1',
    // The images are small, so optimising a shader would take longer than running it.
    GALLIVM_PERF: 'nopt',
  };
  const deno = ['node_modules/deno/bin.cjs', 'run', '--allow-all', '--no-lock', '--unstable-webgpu'];
  const { stdout } = await promisify(execFile)(process.execPath, [...deno, BUNDLE, part], { env });
  return JSON.parse(stdout);
}

describe.runIf(lavapipe)('on wgpu, with the default limits', { timeout: 15 * MINUTES }, () => {
  beforeAll(() =>
    build({
      entryPoints: ['test/runtimes/wgpu/main.ts'],
      outfile: BUNDLE,
      bundle: true,
      format: 'esm',
      platform: 'node',
      packages: 'external',
      loader: { '.wgsl': 'text' },
    }),
  );

  test.concurrent('the conformance suite passes', async () => {
    const { failures, tallies } = await runInDeno('conformance');
    expect(failures.map(({ title, message }) => `${title}: ${message}`)).toEqual([]);
    const total = (count) => tallies.reduce((sum, tally) => sum + tally[count], 0);
    expect(total('fellBack')).toBeLessThan(total('passed') / 4);
  });

  test.concurrent('work that is too long for one invocation gives what the CPU does', async () => {
    expect(await runInDeno('loops')).toEqual(LONG_LOOPS.map(([name]) => ({ name })));
  });
});
