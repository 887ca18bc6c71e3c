// The playground's TypeScript programs give what their graph files give.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { formatWithOptions } from 'node:util';
import { expect, test } from 'vitest';
import { imageInputs, readDraft } from '../../pages/playground/graph-text.js';
import { toProgram } from '../../pages/playground/program.js';
import { runInFolder } from '../../scripts/run-in-folder.js';
import { readImage } from '../../src/io/index.js';
import { node } from '../support/node.js';
import { useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });
const ODD = "'); throw 1; // \u2028`";
const FILES = {
  ...Object.fromEntries(
    readdirSync('examples/pipelines').map((name) => [
      name,
      readFileSync(`examples/pipelines/${name}`, 'utf8'),
    ]),
  ),
  'delay.json': readFileSync('examples/motion.json', 'utf8'),
  'odd-names.json': JSON.stringify({
    version: 1,
    inputs: ['graph'],
    outputs: ['2 b', ODD],
    nodes: [
      { kernel: 'meanStdDev', name: ODD, parameters: { input: '2 b', mean: ODD } },
      { kernel: 'colorConvert', parameters: { input: 'graph', output: 'class' } },
      { kernel: 'box3x3', border: { constant: 9 }, parameters: { input: 'class', output: '2 b' } },
    ],
  }),
};
const written = [];

test.each(Object.entries(FILES))('%s', async (name, text) => {
  const { context } = here;
  const draft = readDraft(text);
  const [input] = imageInputs(draft);
  const photo = await readImage(context, 'examples/photos/coffee.png', {
    format: draft.objects[input]?.format ?? 'RGB',
  });
  const graph = context.loadGraph(text, { objects: { [input]: photo } });
  await graph.process();
  const outputs = Object.entries(graph.outputs);
  const images = outputs.filter(([, { kind }]) => kind === 'image');
  const kernels = new Map(context.kernels.map(({ definition }) => [definition.name, definition]));
  const source = toProgram(draft, kernels, new Map(images.map(([key, { format }]) => [key, format])));
  expect(source.includes('loadGraph')).toBe(name === 'delay.json');

  const folder = `build/exported/${name}`;
  const { status, stdout, stderr } = runInFolder(folder, { language: 'ts', source });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const paths = [...source.matchAll(/writeImage\(.*'(.*)'\)/g)].map(([, path]) => `${folder}/${path}`);
  for (const [index, [, image]] of images.entries()) {
    const found = await readImage(context, paths[index], { format: image.format });
    expect(Buffer.from(await found.readBytes()).equals(await image.readBytes())).toBe(true);
  }
  for (const [key, object] of outputs.filter((output) => !images.includes(output)))
    expect(stdout).toContain(formatWithOptions({}, key, await object.read()));
  written.push(`${folder}/graph.mts`);
  writeFileSync(written.at(-1), source);
});

test('they pass the type checker', () => {
  const flags = '--noEmit --strict --skipLibCheck --target esnext --module nodenext --types node'.split(' ');
  expect(node('node_modules/typescript/bin/tsc', ...flags, ...written)).toMatchObject({
    status: 0,
    stdout: '',
  });
});
