import { expect, test } from 'vitest';
import * as families from '../../conformance/cases/index.js';
import { runConformance } from '../../conformance/index.js';
import { TARGETS } from '../support/pictures.js';

export function testFamilies(target) {
  test.runIf(TARGETS.includes(target)).each(Object.keys(families))(
    `%s conform on the ${target}`,
    async (family) => {
      const { failures, tallies } = await runConformance({ target, threads: 3, cases: families[family] });
      expect(failures.map(({ title, message }) => `${title}: ${message}`)).toEqual([]);
      expect(tallies[0].passed).toBeGreaterThan(0);
    },
  );
}
