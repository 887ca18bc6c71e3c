import fc from 'fast-check';
import { expect, test } from 'vitest';
import { copyRows } from '../../src/data/copy-rows.js';

test('rows are copied wherever they start, and what lies between them stays', () => {
  const side = fc.record({ start: fc.nat(9), gap: fc.nat(9) });
  const property = fc.property(
    side,
    side,
    fc.integer({ min: 1, max: 300 }),
    fc.integer({ min: 1, max: 5 }),
    (a, b, rowBytes, height) => {
      const [from, to] = [a, b].map(({ start, gap }) => {
        const step = rowBytes + gap;
        return { step, bytes: new Uint8Array(start + (height - 1) * step + rowBytes).subarray(start) };
      });
      from.bytes.set(from.bytes.map((_, index) => 1 + (index % 251)));
      const expected = to.bytes.map((_, index) =>
        index % to.step < rowBytes
          ? from.bytes[Math.floor(index / to.step) * from.step + (index % to.step)]
          : 0,
      );
      copyRows(from, to, rowBytes, height);
      expect(Buffer.compare(to.bytes, expected)).toBe(0);
    },
  );
  fc.assert(property, { seed: 1 });
});
