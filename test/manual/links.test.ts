import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { PAGES } from '../../scripts/manual.js';

const { files } = JSON.parse(readFileSync('package.json', 'utf8'));
const isPacked = (path) => [...files, 'README.md', 'LICENSE'].includes(path.split('/')[0]);

function anchorsOf(path) {
  const text = readFileSync(path, 'utf8').replace(/```.*?```/gs, '');
  const titles = [...text.matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
  const repeats = (title, index) => titles.slice(0, index).filter((other) => other === title).length;
  return [
    ...titles.map((title, index) => (repeats(title, index) ? `${title}-${repeats(title, index)}` : title)),
    ...[...text.matchAll(/<a id="(.*?)"/g)].map(([, id]) => id),
  ];
}

const links = PAGES.flatMap((page) =>
  [
    ...readFileSync(page, 'utf8')
      .replace(/```.*?```|`.*?`/gs, '')
      .matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g),
  ].map(([, target, anchor]) => ({ page, path: target ? join(dirname(page), target) : page, anchor })),
);

test('every link leads to a file, and to a heading there', () => {
  expect(
    links.filter(({ path, anchor }) => !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor))),
  ).toEqual([]);
});

test('no link leads out of the package', () => {
  expect(links.filter(({ page, path }) => isPacked(page) && !isPacked(path))).toEqual([]);
});

test("every page can be reached from the README's links", () => {
  const reached = new Set(['README.md']);
  for (const from of reached) for (const { page, path } of links) if (page === from) reached.add(path);
  expect(PAGES.filter((page) => page.startsWith('docs') && !reached.has(page))).toEqual([]);
});
