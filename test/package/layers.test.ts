import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { expect, test } from 'vitest';

/** Lowest first. A folder may import those of the rows before its own, and no other of its row. */
const LAYERS = [
  ['src/base'],
  ['src/shape'],
  ['src/compiler'],
  ['src/data'],
  ['src/nodes'],
  ['shaders'],
  ['src/kernels', 'src/targets'],
  ['src/graph'],
  ['src/context'],
  ['src/index'],
  ['src/io', 'src/bench'],
  ['src/plot'],
  ['conformance'],
  ['src/cli', 'capi', 'pages'],
];

/** Graphs know kernels and targets only by the interfaces in src/nodes. */
const FORBIDDEN = { 'src/graph': ['src/kernels', 'src/targets'] };

const folderOf = (path) => LAYERS.flat().find((folder) => new RegExp(`^${folder}[/.]`).test(path));
const levelOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

/** Every relative import of a file: of values or types, static or not, and the modules that it adds declarations to. */
const importsOf = (file, text) =>
  [...text.matchAll(/(?:from|import|module)\s*\(?'(\.[^']*)'/g)].map(([, path]) => join(dirname(file), path));

function isAllowed(file, imported) {
  const [from, to] = [file, imported].map(folderOf);
  if (imported === 'package.json' || from === to) return from !== undefined;
  return to !== undefined && levelOf(to) < levelOf(from) && !FORBIDDEN[from]?.includes(to);
}

const violationsIn = (file, text) =>
  importsOf(file, text).flatMap((imported) => (isAllowed(file, imported) ? [] : [`${file} → ${imported}`]));

const sourcesIn = (root) =>
  readdirSync(root, { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => join(root, name));

test('every source file opens with a comment on its purpose', () => {
  const lacking = sourcesIn('src').filter(
    (file) => !/^(#!.*\n)?\/\/ (?!biome-)\S/.test(readFileSync(file, 'utf8')),
  );
  expect(lacking).toEqual([]);
});

test('imports go only downwards, type imports too', () => {
  const files = ['src', 'conformance', 'capi', 'pages'].flatMap(sourcesIn);
  expect(files.length).toBeGreaterThan(300);
  expect(files.flatMap((file) => violationsIn(file, readFileSync(file, 'utf8')))).toEqual([]);
});

test.each([
  ['src/compiler/a.ts', "import type { Plane } from '../data/plane.js';"],
  ['src/kernels/a/b.ts', "export * from '../../targets/cpu/code.js';"],
  ['src/graph/a.ts', "const cpu = await import('../targets/cpu/target.js');"],
  ['src/unfiled/a.ts', "import '../base/error.js';"],
])('%s may not have %s', (file, text) => {
  expect(violationsIn(file, text)).toHaveLength(1);
});
