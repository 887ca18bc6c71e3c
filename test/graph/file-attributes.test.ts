import { expect, test } from 'vitest';
import { colorConvert } from '../../src/index.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const attributes = { colorSpace: 'bt601-625', channelRange: 'restricted' };
const convert = (objects) => ({
  version: 1,
  inputs: ['i'],
  outputs: ['o'],
  objects,
  nodes: [{ kernel: 'colorConvert', parameters: { input: 'i', output: 'o' } }],
});
const pixel = (format, data?) => here.context.createImage({ width: 1, height: 1, format, data });

async function result(file, objects) {
  const graph = here.context.loadGraph(file, { objects });
  await graph.process();
  return list(graph.outputs.o);
}

test('attributes reach a supplied input and a supplied output', async () => {
  const yuv = { kind: 'image', attributes };
  expect(await result(convert({ i: yuv }), { i: pixel('YUV4', [81, 90, 240]) })).toEqual([254, 0, 0]);
  const objects = { i: pixel('RGB', [255, 0, 0]), o: pixel('YUV4') };
  expect(await result(convert({ o: yuv }), objects)).toEqual([81, 90, 240]);
});

test('an attribute that the caller set stays, and a wrong one in the file is refused', () => {
  const i = pixel('YUV4');
  i.channelRange = 'full';
  here.context.loadGraph(convert({ i: { kind: 'image', attributes } }), { objects: { i } });
  expect([i.colorSpace, i.channelRange]).toEqual(['bt601-625', 'full']);
  const wrong = convert({ i: { kind: 'image', attributes: { channelRange: 'limited' } } });
  expect(() => here.context.loadGraph(wrong, { objects: { i: pixel('U8') } })).toThrow(
    /'i'.*'limited', but must be/,
  );
});

const whole = { kind: 'image', width: 2, height: 2, format: 'IYUV' };
const slot = { kind: 'image', part: { of: 'whole', index: 0 } };

test.each([
  [
    'a region',
    whole,
    { kind: 'image', width: 2, height: 2, region: { of: 'whole', x: 0, y: 0 }, attributes },
  ],
  ['a channel', whole, { kind: 'image', part: { of: 'whole', channel: 'y' }, attributes }],
  ['a slot', { kind: 'delay', slots: 2, exemplar: whole }, { ...slot, attributes }],
  ['a slot from the exemplar', { kind: 'delay', slots: 2, exemplar: { ...whole, attributes } }, slot],
  [
    'a level from the pyramid',
    { ...whole, kind: 'pyramid', format: 'U8', levels: 2, scale: 0.5, attributes },
    slot,
  ],
])('attributes reach %s, and are saved', (_, outer, i) => {
  const graph = here.context.loadGraph(convert({ whole: outer, i }));
  for (const loaded of [graph, here.context.loadGraph(graph.toJSON())])
    expect(loaded.nodes[0].inputObjects[0][1]).toMatchObject(attributes);
});

test.each([
  [{ channelRange: 'restricted' }, { colorSpace: 'bt601-625' }],
  [{ colorSpace: 'bt709' }, { colorSpace: 'bt601-525' }],
])('a saved graph converts RGB with %j as the original does', async (ofInput, ofOutput) => {
  const colour = [200, 60, 30];
  const graph = here.context.createGraph();
  const [input, output] = [pixel('RGB', colour), pixel('YUV4')];
  Object.assign(input, { name: 'i', ...ofInput });
  Object.assign(output, { name: 'o', ...ofOutput });
  colorConvert(graph, { input, output });
  await graph.process();
  expect(await result(graph.toJSON(), { i: pixel('RGB', colour) })).toEqual(await list(output));
});
