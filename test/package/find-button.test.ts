// The example that finds a button, on screenshots that are made from the sample photographs.
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';

const file = useFolder();
const [WIDTH, HEIGHT] = [96, 36];

/** A button with round corners and a part of a photograph as its icon. */
async function button(fill: string, left: number) {
  const face = `<svg width="${WIDTH}" height="${HEIGHT}"><rect width="100%" height="100%" rx="14" fill="${fill}"/>
    <path d="M44 12h38M44 23h26" stroke="#fff" stroke-width="4"/></svg>`;
  const icon = await sharp('examples/photos/coffee.png')
    .extract({ left, top: 200, width: 96, height: 96 })
    .resize(24)
    .toBuffer();
  return sharp(Buffer.from(face))
    .composite([{ input: icon, left: 12, top: 6 }])
    .png()
    .toBuffer();
}

test.each([
  [
    'rocket.jpg',
    'png',
    [
      [0, 0],
      [517, 93],
      [211, 540],
    ],
  ],
  [
    'coffee.png',
    'jpg',
    [
      [864, 564],
      [401, 77],
    ],
  ],
  ['camera.png', 'png', []],
])('on %s saved as %s, it boxes each button and no other', async (photo, type, corners) => {
  // The green one is as bright as the blue, so it is the same button in grey.
  const [blue, green] = [await button('#2f6fde', 320), await button('#1f8a2e', 320)];
  const buttons = [
    ...corners.map(([left, top]) => ({ input: blue, left, top })),
    { input: green, left: 700, top: 300 },
  ];
  await sharp(`examples/photos/${photo}`)
    .resize(960, 600)
    .composite(buttons)
    .toFile(file(`screen.${type}`));
  await sharp(blue).toFile(file('button.png'));

  const { status, stderr, stdout } = node(
    'examples/find-button.js',
    file(`screen.${type}`),
    file('button.png'),
    file('boxed.png'),
  );
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  const found = [...stdout.matchAll(/At (\d+), (\d+)/g)].map(([, x, y]) => [Number(x), Number(y)]);
  expect(found.sort()).toEqual(corners.toSorted());

  const boxed = await sharp(file('boxed.png')).raw().toBuffer();
  const isBoxed = (x, y) =>
    String([...boxed.subarray(3 * (960 * y + x), 3 * (960 * y + x + 1))]) === '255,0,255';
  for (const [x, y] of corners)
    expect([isBoxed(x, y), isBoxed(x + WIDTH - 1, y + HEIGHT - 1), isBoxed(x + 40, y + 18)]).toEqual([
      true,
      true,
      false,
    ]);
  expect(isBoxed(700, 300)).toBe(false);
});
