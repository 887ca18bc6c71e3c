import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { finiteNumber, oneOf, wholeNumber } from '../../src/base/checks.js';
import { parseQuickly, UNDECIDED } from '../../src/base/quick-parse.js';

const fields = { a: wholeNumber(0, 9), b: oneOf(['x', 2]).optional(), c: z.boolean().optional() };
const SCHEMAS = [
  ...Object.values(fields),
  finiteNumber(0, 2),
  wholeNumber(0, 9).refine((value) => value !== 2),
  wholeNumber(0, 9).default(3).optional(),
  z.strictObject(fields),
  z.strictObject(fields).partial(),
  z.strictObject(fields).refine(({ a }) => a !== 2),
  z.object({ ...fields, b: wholeNumber(0, 9).default(3) }),
];

test('whatever is accepted without zod is what zod gives, with its fields in the same order', () => {
  const plain = fc.constantFrom(undefined, null, true, 'x', '2', -1, -0, 0, 1.5, 2, 9, 10, NaN, Infinity);
  const value = fc.oneof(plain, fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), plain, { maxKeys: 3 }));
  const agrees = (given) => {
    for (const schema of SCHEMAS) {
      const parsed = parseQuickly(schema, given);
      if (parsed === UNDECIDED) continue;
      expect(parsed).toStrictEqual(schema.parse(given));
      expect(Object.keys(parsed ?? {})).toEqual(Object.keys(schema.parse(given) ?? {}));
    }
  };
  fc.assert(fc.property(value, agrees), { seed: 1, numRuns: 2000 });
  expect(Object.entries(parseQuickly(z.strictObject(fields), { c: true, a: 1 }))).toEqual([
    ['a', 1],
    ['c', true],
  ]);
});
