// Contours, components and labels in figures, and in the command's JSON Lines.
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { image } from '../../src/plot/index.js';
import { look } from '../plot/support.js';
import { command, parseLines, pgm, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { expectFailure, useContext } from '../support/pictures.js';

const here = useContext();
const file = useFolder();
const [GREEN, YELLOW] = [
  [61, 255, 139],
  [255, 214, 10],
];
const black = { width: 256, height: 256, data: new Uint8Array(256 * 256) };

test('contours, boxes and labels are drawn where they are', async () => {
  const input = here.context.createImage({ width: 256, height: 256, format: 'U8' });
  for (const x of [20, 150]) input.region({ x, y: 40, width: 50, height: 90 }).fill(1);
  const { contours } = await here.context.run(vx.findContours, { input });
  const { components, labels } = await here.context.run(vx.connectedComponents, { input });
  for (const [overlay, color] of [
    [{ contours }, GREEN],
    [{ contours: (await contours.read()).map(({ points }) => points) }, GREEN],
    [{ boxes: components }, YELLOW],
    [{ boxes: (await contours.read()).map(vx.boundingRect) }, YELLOW],
  ]) {
    const { find, at } = await look(image(black, overlay));
    const { left, top, right, bottom } = find(color, 130);
    for (const [side, found] of [left, top, right, bottom].entries())
      expect(Math.abs(found - [20, 40, 199, 129][side])).toBeLessThanOrEqual(1);
    expect([at(45, 80), at(110, 40)].flat()).toEqual(Array(6).fill(0));
  }
  const { at } = await look(image(black, { labels, contours: [], boxes: [] }));
  const tinted = (color) => color.map((value) => Math.round(0.6 * value));
  expect([at(20, 40), at(199, 129), at(19, 40)]).toEqual([tinted(GREEN), tinted(YELLOW), [0, 0, 0]]);
});

test('filling the contours of a mask gives the mask again', async () => {
  const data = black.data.map(
    (_, at) => 255 * Number(Math.sin((at % 256) / 5) + Math.cos(at / 900 + (at % 256) / 31) > -0.4),
  );
  const [input, blank] = [data, undefined].map((data) =>
    here.context.createImage({ ...black, format: 'U8', data }),
  );
  const { contours } = await here.context.run(vx.findContours, { input, mode: 'tree' });
  const { output } = await here.context.run(vx.draw, { input: blank, shapes: contours, fill: true });
  expect((await contours.read()).some(({ isHole }) => isHole)).toBe(true);
  expect(Buffer.compare(await output.read(), data)).toBe(0);
});

test.each([
  [{ contours: [{ x: 1, y: 2 }] }, /item 0 is an object, but must be { points } or a list/],
  [{ boxes: [{ x: 1, y: 2 }] }, /has items without 'width'/],
  [{ boxes: 5 }, /must be components/],
  [{ labels: [[1, 2]] }, /one for each of 256×256 pixels/],
])('the overlay %j is refused', (overlay, message) =>
  expectFailure(() => image(black, overlay), 'ERROR_INVALID_PARAMETERS', message),
);

test('the command prints the lists of each file, and warns of one that overflows', async () => {
  const graph = {
    version: 1,
    inputs: ['mask'],
    outputs: ['contours', 'components'],
    objects: { mask: { kind: 'image', format: 'U8' }, contours: { kind: 'contours', capacity: 1 } },
    nodes: [
      { kernel: 'findContours', parameters: { input: 'mask', contours: 'contours' } },
      { kernel: 'connectedComponents', parameters: { input: 'mask', components: 'components' } },
    ],
  };
  writeFiles(file(''), { 'graph.json': graph, 'a.pgm': pgm(3, [0, 9, 9]), 'b.pgm': pgm(3, [9, 0, 9]) });
  const { status, stdout, stderr } = await command(file(''), 'run graph.json --in mask=*.pgm');
  const [first, second] = parseLines(stdout).sort((a, b) => a.file.localeCompare(b.file));
  expect([status, second.contours.length, second.components.length]).toEqual([0, 1, 2]);
  expect(first).toEqual({
    file: 'a.pgm',
    contours: [{ points: [1, 2].map((x) => ({ x, y: 0 })), parent: -1, isHole: false }],
    components: [{ area: 2, box: { x: 1, y: 0, width: 2, height: 1 }, centroid: { x: 1.5, y: 0 } }],
  });
  expect(stderr).toMatch(/'contours' overflowed/);
});
