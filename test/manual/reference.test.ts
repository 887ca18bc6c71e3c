import { expect, test } from 'vitest';
import { kernelReference } from '../../scripts/kernel-reference.js';
import * as kernels from '../../src/kernels/index.js';

test('the kernel reference is current (npm run docs:kernels writes it)', () =>
  expect(kernelReference()).toMatchFileSnapshot('../../docs/reference/kernels.md'));

test('every kernel has a summary', () => {
  expect(Object.keys(kernels).filter((name) => !kernels[name].definition.summary)).toEqual([]);
});

test('it says what parameters mean, and has the notes and the oracle', () => {
  expect(kernelReference()).toMatch(
    /### otsuThreshold\n.*\| `invert` \| input \| [^\n]* \| Whether the dark pixels.*\nA flat image has the level 0.*\nAgrees with OpenCV's `threshold`/s,
  );
});
