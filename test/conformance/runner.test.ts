import { expect, test } from 'vitest';
import * as families from '../../conformance/cases/index.js';
import * as kernels from '../../src/kernels/index.js';

test('every kernel has cases', () => {
  const checked = Object.values(families).flatMap((all) => all.map(({ name }) => name));
  const names = Object.values(kernels).map(({ definition }) => definition.name);
  expect(names.filter((name) => !checked.includes(name))).toEqual([]);
});
