import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

/** Gives paths in a folder that lasts as long as the test file. */
export function useFolder(): (name?: string) => string {
  const folder = mkdtempSync(join(tmpdir(), 'vxgraph-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name = '') => join(folder, name);
}
