import { expect, test, vi } from 'vitest';
import { Processor } from '../../src/cli/processor.js';
import { parseGraphFile } from '../../src/context/file/parse.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();

/** Runs a graph file on one row of pixels after another. */
function runner(file, format, values = {}) {
  const processor = new Processor(here.context, true);
  const recipe = {
    id: 'recipe',
    file: parseGraphFile({ version: 1, inputs: ['i'], outputs: ['o'], ...file }),
    values: new Map(Object.entries(values)),
  };
  const run = (width, pixels) => {
    const picture = { description: { width, height: 1, format }, pixels: () => Uint8Array.from(pixels) };
    return processor.run(recipe, new Map([['i', picture]]), ({ o }) => list(o));
  };
  return { processor, run };
}

test('a graph is built once for each size, with its values, and is explained', async () => {
  const { processor, run } = runner(
    {
      inputs: ['i', 'alpha'],
      objects: { alpha: { kind: 'scalar', type: 'F32' } },
      nodes: [
        { kernel: 'not', parameters: { input: 'i', output: 'n' } },
        { kernel: 'weightedAverage', parameters: { a: 'i', b: 'n', alpha: 'alpha', output: 'o' } },
      ],
    },
    'U8',
    { alpha: '1' },
  );
  await run(1, [0]);
  const graphs = vi.spyOn(here.context, 'createGraph');
  for (const pixels of [[1], [2, 3], [4], [5, 6]]) {
    processor.latest = undefined;
    expect(await run(pixels.length, pixels)).toEqual(pixels);
    expect(processor.latest.plan).toMatch(/^Stage 1 \(cpu, [\d.]+ ms\): not \+ weightedAverage/);
  }
  expect(graphs).toHaveBeenCalledTimes(2);
});

test("the file's attributes reach every image", async () => {
  const { run } = runner(
    {
      objects: {
        i: { kind: 'image', attributes: { colorSpace: 'bt601-625', channelRange: 'restricted' } },
        o: { kind: 'image', format: 'RGB', virtual: true },
      },
      nodes: [{ kernel: 'colorConvert', parameters: { input: 'i', output: 'o' } }],
    },
    'YUV4',
  );
  for (let round = 0; round < 3; round++) expect(await run(1, [81, 90, 240])).toEqual([254, 0, 0]);
});

test('a delay starts empty for every image', async () => {
  const slot = (index) => ({ kind: 'image', part: { of: 'past', index } });
  const { run } = runner(
    {
      objects: {
        past: { kind: 'delay', slots: 2, exemplar: { kind: 'image', width: 1, height: 1, format: 'U8' } },
        now: slot(0),
        before: slot(-1),
      },
      autoAge: ['past'],
      nodes: [
        { kernel: 'copy', parameters: { input: 'i', output: 'now' } },
        { kernel: 'absDiff', parameters: { a: 'i', b: 'before', output: 'o' } },
      ],
    },
    'U8',
  );
  for (const value of [10, 15, 5]) expect(await run(1, [value])).toEqual([value]);
});
