// The manual's pages, and the programs in them.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { transformSync } from 'esbuild';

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

/** Runs a program in a new `folder` that holds the sample photographs, as a reader would. JavaScript runs as it is written. */
export function runInFolder(folder, { language, source }) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, 'node_modules/vxgraph'), { recursive: true });
  symlinkSync(resolve('examples'), join(folder, 'node_modules/vxgraph/examples'));
  cpSync('examples/photos', folder, { recursive: true });
  const code = language === 'ts' ? transformSync(source, { loader: 'ts', target: 'node20' }).code : source;
  writeFileSync(join(folder, 'program.mjs'), code);
  const { status, stdout, stderr } = spawnSync(process.execPath, ['program.mjs'], {
    cwd: folder,
    encoding: 'utf8',
    timeout: 120_000,
  });
  // Short programs leave objects to their context, and whether the collector gets to one first is chance.
  return { status, stdout, stderr: stderr.replace(/^vxgraph: .* dropped without release.*\n/m, '') };
}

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
