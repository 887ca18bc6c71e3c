import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { STANDING_KERNELS } from '../../src/context/standing-kernels.js';
import * as builtIn from '../../src/kernels/index.js';
import { node } from '../support/node.js';

const nameOf = ({ definition }) => definition.name;
const standing = STANDING_KERNELS.map(nameOf);
const later = Object.values(builtIn).filter((kernel) => !STANDING_KERNELS.includes(kernel));

/** Bundles a program as for a browser, and runs the bundle. */
function bundle(contents: string) {
  const { outputFiles, warnings } = buildSync({
    stdin: { contents, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    charset: 'utf8',
    write: false,
  });
  const [{ text }] = outputFiles;
  mkdirSync('build/programs', { recursive: true });
  writeFileSync('build/programs/bundle.js', text);
  const { stdout, stderr } = node('build/programs/bundle.js');
  expect([warnings, stderr]).toEqual([[], '']);
  return { text, printed: JSON.parse(stdout) };
}

test('a bundle that uses three kernels runs, and holds no later kernel', () => {
  const { text, printed } = bundle(`
    import { createContext, gaussian3x3, sobel3x3, magnitude } from 'vxgraph';
    const context = await createContext();
    const graph = context.createGraph();
    const input = context.createImage({ width: 7, height: 1, format: 'U8', data: [0, 1, 2, 3, 4, 5, 6] });
    const { gradientX, gradientY } = sobel3x3(graph, { input: gaussian3x3(graph, { input }).output });
    const output = graph.keep(magnitude(graph, { gradientX, gradientY }).output);
    await graph.process();
    console.log(JSON.stringify([(await output.read())[3], context.kernels.map((each) => each.definition.name)]));`);
  expect(printed).toEqual([8, standing]);
  const kept = later.filter(({ definition }) => text.includes(definition.summary));
  expect(kept.map(nameOf)).toEqual([]);
  expect(text).toContain(builtIn.sobel3x3.definition.summary);
  expect(text.length).toBeLessThan(600_000);
});

test('the font is only in a bundle that draws text', () => {
  const drawing = (shape) =>
    bundle(`
      import { createContext, draw, textShape } from 'vxgraph';
      const context = await createContext();
      const input = context.createImage({ width: 20, height: 20, format: 'U8' });
      const fields = { text: 'A', at: { x: 2, y: 17 } };
      const isDrawn = async ({ output }) => (await output.read()).includes(255);
      console.log(JSON.stringify(await context.run(draw, { input, shapes: [${shape}] }).then(isDrawn, String)));`);
  const [lettered, bare] = ['textShape(fields)', "{ type: 'text', ...fields }"].map(drawing);
  expect([lettered.printed, bare.printed]).toEqual([true, expect.stringContaining('textShape(')]);
  expect(lettered.text.length - bare.text.length).toBeGreaterThan(2000);
});

test('a bundle holds only the functions on points that it uses', () => {
  const { text, printed } = bundle(`
    import { contourArea } from 'vxgraph';
    console.log(contourArea([{ x: 0, y: 0 }, { x: 4, y: 0 }, { x: 0, y: 3 }]));`);
  const names = [
    'contourArea',
    'arcLength',
    'approxPolygon',
    'convexHull',
    'fitEllipse',
    'minAreaRect',
    'fitLine',
  ];
  expect([printed, ...names.filter((name) => text.includes(`"${name}"`))]).toEqual([6, 'contourArea']);
});

test('a bundle that imports no kernel still loads a version 1 file, and says how to get the rest', () => {
  const { printed } = bundle(`
    import { createContext } from 'vxgraph';
    const context = await createContext();
    const graph = context.loadGraph(${JSON.stringify(readFileSync('test/fixtures/graph-v1.json', 'utf8'))});
    graph.inputs.photo.write([0, 0, 20, 30]);
    await graph.process();
    try { context.getKernel('sift'); } catch ({ message }) {
      console.log(JSON.stringify([graph.outputs.brightest.value, message]));
    }`);
  expect(printed).toEqual([35, expect.stringMatching(/import this one from 'vxgraph'/)]);
});

test('a bundle knows by name the kernels that it holds', () => {
  const { printed } = bundle(`
    import * as vx from 'vxgraph';
    globalThis.kept = vx;
    console.log(JSON.stringify((await vx.createContext()).kernels.map((each) => each.definition.name).sort()));`);
  expect(printed).toEqual(Object.values(builtIn).map(nameOf).sort());
});

test('every entry point comes from one build in a bundle, so that they share their classes', () => {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const entry of Object.values(exports).filter((value) => typeof value === 'object'))
    expect(entry.browser).toBe(entry.default.replace('dist/', 'dist/browser/'));
});
