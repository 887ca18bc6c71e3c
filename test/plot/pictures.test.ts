import { expect, test } from 'vitest';
import { readImage } from '../../src/io/index.js';
import { image, matches } from '../../src/plot/index.js';
import { useContext } from '../support/pictures.js';
import { look, series, svgOf, textsOf } from './support.js';

const here = useContext();
const PHOTO = 'examples/photos/coffee.png';
const [GREEN, YELLOW, PINK] = [
  [61, 255, 139],
  [255, 214, 10],
  [255, 92, 138],
];
const black = { width: 256, height: 256, data: new Uint8Array(256 * 256) };
const grey = (shade) => [shade, shade, shade];
const boxOf = ({ left, top, right, bottom }) => [left, top, right, bottom];
const near = (values) => values.map((value) => expect.toSatisfy((found) => Math.abs(found - value) <= 2));

/** The colours of the two pixels of a picture that is 2×1. */
async function pair(picture, options) {
  const { at, height } = await look(image(picture, options));
  return [at(60, height / 2), at(200, height / 2)];
}
const two = (format, data) => here.context.createImage({ width: 2, height: 1, format, data });

test('a picture with nothing around it is saved pixel for pixel', async () => {
  const photo = await readImage(here.context, PHOTO);
  expect(Buffer.compare((await look(image(photo))).data, await photo.read())).toBe(0);
});

test('bytes, floats in 0…1 and bits are shown as they are', async () => {
  const { context } = here;
  const colours = [
    [255, 0, 51],
    [0, 102, 255],
  ];
  const planar = context.createTensor({ dims: [2, 1, 3], type: 'F32', data: [1, 0, 0, 0.4, 0.2, 1] });
  const packed = context.createTensor({ dims: [3, 2, 2], type: 'U8', data: [colours, colours].flat(2) });
  for (const picture of [two('U8', [51, 204]), two('F32', [0.2, 0.8]), [[0.2, 0.8]]])
    expect(await pair(picture)).toEqual([grey(51), grey(204)]);
  for (const picture of [
    two('RGB', colours.flat()),
    two(
      'RGBX',
      colours.flatMap((each) => [...each, 0]),
    ),
    planar,
    packed,
  ])
    expect(await pair(picture)).toEqual(colours);
  expect(await pair(two('U1', [2]))).toEqual([grey(0), grey(255)]);
});

test.each(['NV12', 'NV21', 'UYVY', 'YUYV', 'IYUV', 'YUV4'])('%s is shown in colour', async (format) => {
  const [wanted, found] = await Promise.all(
    ['RGB', format].map(
      async (each) => (await look(image(await readImage(here.context, PHOTO, { format: each })))).data,
    ),
  );
  expect(
    wanted.reduce((sum, value, index) => sum + Math.abs(value - found[index]), 0) / wanted.length,
  ).toBeLessThan(2.5);
});

test('signed values are blue below zero and red above, with a key; NaN is magenta', async () => {
  const [[red1, , blue1], [red2, , blue2]] = await pair(two('S16', [-400, 400]));
  expect([blue1 > 2 * red1, red2 > 2 * blue2]).toEqual([true, true]);
  expect(await textsOf(image(two('S16', [-400, 100])))).toEqual(expect.arrayContaining(['−400', '400']));
  expect(await pair(two('F32', [NaN, 1]))).toEqual([[255, 0, 255], grey(255)]);
  expect(await pair(two('S32', [10, 90]), { colorMap: 'gray', range: [0, 50] })).toEqual([
    grey(51),
    grey(255),
  ]);
});

test('a very large picture is averaged down, and an empty one says so', async () => {
  const stripes = await look(
    image({ width: 8192, height: 64, data: new Uint8Array(8192 * 64).map((_, index) => (index % 2) * 200) }),
  );
  expect([stripes.width, stripes.at(1000, 8)]).toEqual([2048, grey(100)]);
  expect(await textsOf(image({ width: 0, height: 0, data: [] }))).toEqual(['No data']);
});

test('overlays lie on the pixels that they name', async () => {
  const { context } = here;
  const keypoints = context.createArray({ type: 'feature', capacity: 4, data: [{ x: 60, y: 40, size: 40 }] });
  const lines = context.createArray({
    type: 'line',
    capacity: 4,
    data: [{ startX: 10, startY: 200, endX: 90, endY: 240 }],
  });
  const flow = {
    from: [
      [150, 100],
      [0, 0],
    ],
    to: [
      { x: 220, y: 100, trackingStatus: 1 },
      { x: 50, y: 250, trackingStatus: 0 },
    ],
  };
  const { find } = await look(image(black, { keypoints, lines, flow }));
  expect([GREEN, PINK, YELLOW].map((colour) => boxOf(find(colour, 70)))).toEqual(
    [
      [40, 20, 80, 60],
      [10, 200, 90, 240],
      [150, 98, 220, 102],
    ].map(near),
  );
});

test('circles, lines without ends and matches lie where they say', async () => {
  const list = (type, ...data) => here.context.createArray({ type, capacity: 2, data });
  const circles = list('circle', { x: 160, y: 40, radius: 25 });
  const lines = list('polarLine', { rho: 100 * Math.SQRT1_2, theta: Math.PI / 4 });
  const boxes = list('match', { x: 200, y: 210, width: 30, height: 20 });
  const { find } = await look(image(black, { circles, lines, boxes }));
  expect([GREEN, PINK, YELLOW].map((colour) => boxOf(find(colour, 70)))).toEqual(
    [
      [135, 15, 185, 65],
      [0, 0, 100, 100],
      [200, 210, 230, 230],
    ].map(near),
  );
  const none = { circles: list('circle'), lines: list('polarLine'), boxes: list('match') };
  expect((await look(image(black, none))).find([0, 0, 0], 0).count).toBe(65_536);
});

test('a ring points along its orientation, and a field of flow becomes arrows', async () => {
  for (const orientation of [Math.PI / 2, 90]) {
    const { at } = await look(image(black, { keypoints: [{ x: 100, y: 100, size: 80, orientation }] }));
    expect([at(100, 120)[1] > 200, at(100, 80), at(120, 100)]).toEqual([true, grey(0), grey(0)]);
  }
  const flow = { x: series(65_536, () => 0), y: series(65_536, () => -30), step: 128 };
  expect(boxOf((await look(image(black, { flow }))).find(YELLOW, 70))).toEqual(near([62, 34, 194, 192]));
});

test('no keypoints draw nothing, and a crowd makes no large file', async () => {
  const none = here.context.createArray({ type: 'keypoint', capacity: 4 });
  expect((await look(image(black, { keypoints: none, lines: [] }))).find([0, 0, 0], 0).count).toBe(65_536);
  expect(
    (await svgOf(image(black, { keypoints: series(400_000, (index) => (index * 7) % 251) }))).length,
  ).toBeLessThan(100_000);
});

test('a match runs from the first picture into the second', async () => {
  const { find, width } = await look(
    matches(black, black, { from: [{ x: 20, y: 30 }], to: [{ x: 100, y: 200 }] }),
  );
  expect(boxOf(find(GREEN, 70))).toEqual(near([17, 27, width - 256 + 103, 203]));
});

test.each([
  [() => image(new Uint8Array(4)), /Pass \{ width, height, data \}/],
  [() => image({ width: 2, height: 2, data: [1, 2, 3] }), /3 values for 2×2/],
  [() => image(undefined), /must be a list/],
  [() => image(black, { flow: { x: [1], y: [1] } }), /one for each of 256×256/],
  [() => matches(black, black, { from: [[1, 1]], to: [] }), /have 1 and 0 values/],
  [
    () => image(here.context.createGraph().createVirtualImage({ width: 1, height: 1, format: 'U8' })),
    /graph.keep/,
  ],
])('bad input %# is refused with its cause', async (make, message) => {
  await expect(make()).rejects.toMatchObject({ name: 'VxError', message: expect.stringMatching(message) });
});
