import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { readFeatures, readGrey } from '../support/arrayfire.js';
import { describeWithData } from '../support/data.js';
import { useContext } from '../support/pictures.js';

const here = useContext({ threads: 2 });

// ArrayFire ignores minResponse when there is a maxCorners.
const harris = (sigma, blockSize) => ({ sigma, blockSize, minResponse: 0 });

const FILES = [
  ['fast', 'square_float', { nonMax: false }],
  ['fast', 'square_fixed', { nonMax: false }],
  ['fast', 'square_nonmax_float', {}],
  ['fast', 'square_nonmax_fixed', {}],
  ...['square', 'lena'].flatMap((picture) =>
    [
      [0, 3],
      [0, 7],
      [1, 0],
      [5, 0],
    ].map(([sigma, block]) => ['harris', `${picture}_${sigma}_${block}`, harris(sigma, block)]),
  ),
  ['susan', 'square_t32_g10', {}],
  ['susan', 'square_t32_g20', { geometricThreshold: 20 }],
  ['susan', 'man_t32_g10', {}],
];

const byPlace = (a, b) => a.y - b.y || a.x - b.x;
const withoutScores = (list) => list.map(({ score: _, ...rest }) => rest);

describeWithData("ArrayFire's results", () => {
  test.each(FILES)('%s/%s', async (kernel, name, options) => {
    const { picture, keypoints } = readFeatures(kernel, `${name}.test`);
    const { width, height, data } = await readGrey(picture);
    const pixels = name.endsWith('fixed')
      ? { format: 'U8', data: Uint8Array.from(data) }
      : { format: 'F32', data };
    const input = here.context.createImage({ width, height, ...pixels });
    const ours = (await (await here.context.run(vx[kernel], { input, ...options })).keypoints.read()).sort(
      byPlace,
    );
    // In the files of SUSAN, x is the row.
    const theirs = keypoints
      .map((each) => (kernel === 'susan' ? { ...each, x: each.y, y: each.x } : each))
      .sort(byPlace);
    expect(withoutScores(ours)).toEqual(withoutScores(theirs));
    const error = Math.max(...ours.map(({ score }, at) => Math.abs(score - theirs[at].score)));
    expect(error).toBeLessThan(kernel === 'harris' ? 100 : 1e-3);
  });
});
