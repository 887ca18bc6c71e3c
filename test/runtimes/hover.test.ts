// What an editor shows on hover, asked of TypeScript's language service over the built package.
import { resolve } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import * as kernels from '../../src/kernels/index.js';

const PATH = resolve('build/hover.ts');
const definitions = Object.values(kernels).map(({ definition }) => definition);
const parametersOf = ({ inputs, outputs }) => Object.entries({ ...inputs, ...outputs });
const source = [
  "import * as vx from 'vxgraph';",
  'declare const graph: vx.Graph;',
  "declare const input: vx.Image<'U8'>;",
  'vx.sift(graph, { input, contrastThreshold: 0.1 });',
  ...definitions.flatMap((definition) =>
    parametersOf(definition).map(
      ([key]) =>
        `vx.${definition.name}.signature!.${key in definition.inputs ? 'inputs' : 'outputs'}.${key};`,
    ),
  ),
].join('\n');

const read = (path) => (path === PATH ? source : ts.sys.readFile(path));
const service = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  getCompilationSettings: () => ({
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ESNext,
    types: [],
  }),
  getScriptFileNames: () => [PATH],
  getScriptVersion: () => '1',
  getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(read(path) ?? ''),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
});

/** The words for the name that `text` ends with, with white space evened out. */
const hover = (text) =>
  even(
    ts.displayPartsToString(
      service.getQuickInfoAtPosition(PATH, source.indexOf(text) + text.length - 2)?.documentation,
    ),
  );
const even = (text = '') => text.replace(/\s+/g, ' ');

test('a parameter in a call shows its description', () => {
  expect(hover('{ input, contrastThreshold:')).toBe(
    even(kernels.sift.definition.inputs.contrastThreshold.rules.description),
  );
});

test('every kernel shows its summary, and every parameter its description', () => {
  const silent = definitions.flatMap((definition) => [
    ...(hover(`vx.${definition.name}.`).startsWith(even(definition.summary)) ? [] : [definition.name]),
    ...parametersOf(definition)
      .filter(([key, { rules }]) => {
        const role = key in definition.inputs ? 'inputs' : 'outputs';
        return hover(`vx.${definition.name}.signature!.${role}.${key};`) !== even(rules.description);
      })
      .map(([key]) => `${definition.name}.${key}`),
  ]);
  expect(silent).toEqual([]);
});
