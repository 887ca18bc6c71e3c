import { join } from 'node:path';
import { describe, test } from 'vitest';

const root = process.env.VXGRAPH_TEST_DATA;

/** The path of a file of the public test data, which is kept outside the repository. */
export const dataPath = (...parts: string[]): string => join(root ?? '', ...parts);

/** A suite that needs the public test data, and says so when it has none. */
export function describeWithData(name: string, body: () => void): void {
  if (root) describe(name, body);
  else {
    process.stderr.write(`Skipped "${name}": VXGRAPH_TEST_DATA is not set.\n`);
    test.skip(`${name} (VXGRAPH_TEST_DATA is not set)`);
  }
}
