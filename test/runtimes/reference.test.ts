import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';

const file = useFolder();

const pagesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );

test('the reference describes every public name, and is current (npm run docs:reference writes it)', () => {
  expect(node('scripts/docs.js', file('docs'))).toMatchObject({ status: 0, stderr: '' });
  expect(pagesIn('docs/reference')).toEqual(pagesIn(file('docs/reference')));
});
