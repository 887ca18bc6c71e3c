// The manual's pages, and the programs in them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const PAGES = [
  'README.md',
  ...['docs', 'examples', 'bench'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.md'))
      .map((name) => join(folder, name)),
  ),
].sort();

/** Each block of JavaScript or TypeScript in a page that is not generated. A block is a whole program. */
export const PROGRAMS = PAGES.filter((page) => !page.startsWith('docs/reference/')).flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(js|ts)\n(.*?)^```/gms)].map(
    ([, language, source], index) => ({
      name: `${page.replace(/\W/g, '-')}-${index + 1}`,
      page,
      language,
      source,
    }),
  ),
);

/** What the comments of a program say that it prints. */
export const promisedOutput = ({ source }) =>
  [...source.matchAll(/\/\/ prints (.*)/g)].map(([, text]) => text);

/** The before-and-after pictures that the pages show, each with the program that writes its right half. */
export const RECIPE_PICTURES = PAGES.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/images\/recipes\/([\w-]+)\.jpg/g)].map(([, name]) => ({
    name,
    program: PROGRAMS.find((one) => one.page === page && one.source.includes(`'${name}.png'`)),
  })),
);
