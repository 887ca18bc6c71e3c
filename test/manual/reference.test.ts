import { expect, test } from 'vitest';
import { SHOWN } from '../../scripts/reference/shown.js';
import * as kernels from '../../src/kernels/index.js';

const definitions = Object.values(kernels).map(({ definition }) => definition);

test('every kernel has a summary, and every parameter a description', () => {
  const lacking = definitions.flatMap(({ name, summary, inputs, outputs }) => [
    ...(summary ? [] : [name]),
    ...Object.entries({ ...inputs, ...outputs })
      .filter(([, { rules }]) => !rules.description)
      .map(([key]) => `${name}.${key}`),
  ]);
  expect(lacking).toEqual([]);
});

test('every kernel that makes an image has a picture in the reference', () => {
  const makers = definitions.filter(({ outputs }) =>
    Object.values(outputs).some(({ kind }) => kind === 'image'),
  );
  expect(makers.map(({ name }) => name).filter((name) => !(name in SHOWN))).toEqual([]);
});
