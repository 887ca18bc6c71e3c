// The lists of the searches, from a graph file to the command's JSON Lines.
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { command, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';

const file = useFolder();
const draw = (shapes) =>
  sharp(
    Buffer.from(
      `<svg width="160" height="120"><rect width="160" height="120"/><g fill="#fff">${shapes}</g></svg>`,
    ),
  )
    .png()
    .toBuffer();

test('matches, lines and circles come out for each image', async () => {
  const scene = await draw('<circle cx="60.5" cy="50.5" r="20"/><rect x="140" width="1" height="120"/>');
  const grey = { kind: 'image', format: 'U8' };
  writeFiles(file(), {
    'in/empty.png': await draw(''),
    'in/scene.png': scene,
    'disc.png': await sharp(scene).extract({ left: 35, top: 25, width: 50, height: 50 }).toBuffer(),
    'search.json': {
      version: 1,
      inputs: ['photo', 'disc'],
      outputs: ['matches', 'lines', 'circles'],
      objects: { photo: grey, disc: grey },
      nodes: [
        {
          kernel: 'findTemplate',
          parameters: { input: 'photo', template: 'disc', threshold: 0.9, matches: 'matches' },
        },
        { kernel: 'houghLines', parameters: { input: 'photo', threshold: 110, lines: 'lines' } },
        {
          kernel: 'houghCircles',
          parameters: { input: 'photo', minRadius: 10, maxRadius: 30, circles: 'circles' },
        },
      ],
    },
  });
  const { status, stdout, stderr } = await command(
    file(),
    'run search.json --in photo=in --in disc=disc.png',
  );
  expect(status, stderr).toBe(0);
  const lines = stdout
    .trim()
    .split('\n')
    .sort()
    .map((line) => JSON.parse(line));
  expect(lines).toMatchObject([
    { matches: [], lines: [], circles: [] },
    {
      matches: [{ x: 35, y: 25, width: 50, height: 50, score: 1 }],
      lines: [{ rho: 140, theta: 0, votes: 120 }],
      circles: [{ x: expect.closeTo(60, 0), y: expect.closeTo(50, 0), radius: expect.closeTo(20, 0) }],
    },
  ]);
});
