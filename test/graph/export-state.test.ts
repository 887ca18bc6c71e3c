import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const inner = { x: 2, y: 0, width: 4, height: 2 };
const image = (format = 'U8', attributes = {}) =>
  Object.assign(here.context.createImage({ width: 8, height: 4, format }), attributes);
const again = async (items) =>
  (await here.context.importObjects(await here.context.exportObjects(items))).items;

async function factsOf(object) {
  const {
    name,
    description,
    colorSpace,
    hasColorSpace,
    channelRange,
    validRegion,
    pattern,
    origin,
    overflowed,
  } = object;
  const own = {
    name,
    description,
    colorSpace,
    hasColorSpace,
    channelRange,
    validRegion,
    pattern,
    origin,
    overflowed,
  };
  return { ...own, contents: await object.read(), members: await Promise.all(object.members.map(factsOf)) };
}

/** The fixture holds these. */
async function everyState() {
  const { context } = here;
  const whole = image('NV12', { name: 'whole', validRegion: inner, colorSpace: 'bt601-625' });
  const pyramid = context.createPyramid({ levels: 2, scale: 0.5, width: 16, height: 8, format: 'U8' });
  Object.assign(pyramid.level(1), { name: 'small', validRegion: inner, channelRange: 'restricted' });
  const frames = context.createObjectArray(image('RGB'), 2);
  frames.item(0).colorSpace = 'bt601-525';
  frames.item(1).validRegion = inner;
  const delay = context.createDelay(pyramid, 3);
  delay.slot(0).level(1).validRegion = inner;
  delay.age();
  const { minLocations } = await context.run(vx.minMaxLoc, { input: image(), minLocations: { capacity: 2 } });
  const tensor = context.createTensor({ type: 'U8', dims: [8, 4] });
  return [
    whole,
    whole.region({ x: 4, y: 0, width: 4, height: 4 }),
    Object.assign(whole.region({ x: 0, y: 0, width: 6, height: 2 }), {
      validRegion: inner,
      colorSpace: 'bt709',
    }),
    Object.assign(whole.channel('y'), { validRegion: inner, channelRange: 'restricted' }),
    Object.assign(tensor.asImage(), { validRegion: inner }),
    image('RGB', { colorSpace: 'bt709' }),
    image('RGB', { colorSpace: 'none' }),
    image('IYUV', { channelRange: 'restricted' }),
    image('U8', { validRegion: { x: 0, y: 0, width: 0, height: 0 } }),
    Object.assign(context.createUniformImage({ width: 8, height: 4, format: 'U8', value: 1 }), {
      validRegion: inner,
    }),
    pyramid,
    frames,
    frames.item(1),
    delay,
    minLocations,
    context.createMatrixFromPattern({ pattern: 'disk', columns: 5, rows: 3, origin: { x: 4, y: 0 } }),
    (await context.run(vx.orb, { input: image(), maxFeatures: 2 })).descriptors,
  ];
}

test('all that an object, a view or a member holds comes back', async () => {
  const objects = await everyState();
  expect(await Promise.all((await again(objects)).map(factsOf))).toEqual(
    await Promise.all(objects.map(factsOf)),
  );
});

test('an export of version 2 opens whole', async () => {
  const objects = await everyState();
  const imported = await here.context.importObjects(readFileSync('test/fixtures/export-v2.vxe'));
  expect(await Promise.all(imported.items.map(factsOf))).toEqual(await Promise.all(objects.map(factsOf)));
  expect(imported.find('small')).toBe(imported.items[10].level(1));
});

test('a region goes on following its parent', async () => {
  const whole = image('RGB', { channelRange: 'restricted' });
  const [parent, region] = await again([whole, whole.region({ x: 4, y: 0, width: 4, height: 4 })]);
  Object.assign(parent, { channelRange: 'full', validRegion: inner });
  expect(region).toMatchObject({ channelRange: 'full', validRegion: { x: 0, y: 0, width: 2, height: 2 } });
});

test("an imported graph has its hint, its outputs' valid regions, and its input's to compute with", async () => {
  const input = image('U8', { validRegion: inner });
  input.region(inner).fill(9);
  const graph = Object.assign(here.context.createGraph(), { hint: 'low-power' });
  const mean = graph.keep(vx.meanStdDev(graph, { input, region: 'valid' }).mean);
  const output = graph.keep(vx.not(graph, { input }).output);
  await graph.process();
  output.validRegion = { ...inner, width: 1 };
  const [copy, meanCopy, outputCopy] = await again([graph, { object: mean, use: 'description' }, output]);
  expect([copy.hint, copy.isVerified, outputCopy.validRegion]).toEqual([
    'low-power',
    true,
    output.validRegion,
  ]);
  await copy.process();
  expect([meanCopy.value, outputCopy.validRegion, await list(outputCopy)]).toEqual([
    9,
    inner,
    await list(output),
  ]);
});

test('a description has no valid region, and a supplied object keeps its own', async () => {
  const { context } = here;
  const [a, b] = [0, 1].map(() => image('RGB', { validRegion: inner, colorSpace: 'bt601-525' }));
  const bytes = await context.exportObjects([
    { object: a, use: 'supplied' },
    { object: b, use: 'description' },
  ]);
  const { items } = await context.importObjects(bytes, { supplied: [image('RGB', { colorSpace: 'bt709' })] });
  expect(items.map(({ colorSpace, validRegion }) => [colorSpace, validRegion.width])).toEqual([
    ['bt709', 8],
    ['bt601-525', 8],
  ]);
});
