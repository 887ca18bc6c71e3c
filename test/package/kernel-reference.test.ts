import { expect, test } from 'vitest';
import { kernelReference } from '../../scripts/kernel-reference.js';
import * as kernels from '../../src/kernels/index.js';

test('the kernel reference is current (npm run docs:kernels writes it)', () =>
  expect(kernelReference()).toMatchFileSnapshot('../../docs/kernel-reference.md'));

test('every kernel has a summary', () => {
  expect(Object.keys(kernels).filter((name) => !kernels[name].definition.summary)).toEqual([]);
});
