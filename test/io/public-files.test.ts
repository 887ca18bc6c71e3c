import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readImage } from '../../src/io/index.js';
import { dataPath, describeWithData } from '../support/data.js';
import { list, useContext } from '../support/pictures.js';

const here = useContext();
const path = (...parts) => dataPath('image-files', ...parts);
const files = (folder, extension) => readdirSync(path(folder)).filter((name) => name.endsWith(extension));
const pixels = async (file, format) => list(await readImage(here.context, file, { format }));

const BMP_MODELS = [
  [/^pal1(wb)?$/, 'pal1'],
  [/^pal4(rle)?$/, 'pal4'],
  [/^pal8(rle|topdown|-0|os2|v4|v5)?$/, 'pal8'],
  [/nonsquare/, 'pal8nonsquare-e'],
  [/^rgb16(bfdef)?$/, 'rgb16'],
  [/565/, 'rgb16-565'],
  [/^rgb(24|32)/, 'rgb24'],
];

describeWithData('public picture files', () => {
  test('PngSuite', async () => {
    expect(files('pngsuite', '.png')).toHaveLength(161);
    for (const name of files('pngsuite', '.png')) {
      const wanted = JSON.parse(readFileSync(path('pngsuite/expected', name.replace('png', 'json')), 'utf8'));
      const isDeep = name.endsWith('16.png');
      expect(await pixels(path('pngsuite', name), 'RGBX'), name).toEqual(
        wanted.map((value) => (isDeep ? Math.round(value / 257) : value)),
      );
      if (/(0g|4a)16/.test(name))
        expect(await pixels(path('pngsuite', name), 'U16'), name).toEqual(
          wanted.filter((_, index) => index % 4 === 0),
        );
    }
  });

  test('BMP Suite', async () => {
    expect(files('bmpsuite', '.bmp')).toHaveLength(27);
    for (const name of files('bmpsuite', '.bmp')) {
      const stem = name.slice(0, -4);
      const model = BMP_MODELS.find(([pattern]) => pattern.test(stem))?.[1] ?? stem;
      expect(await pixels(path('bmpsuite', name), 'RGBX'), name).toEqual(
        await pixels(path('bmpsuite/expected', `${model}.png`), 'RGBX'),
      );
    }
  });

  test.each(['gray', 'progressive', 'cmyk-1'])('a %s JPEG', async (name) => {
    const [found, wanted] = [
      await pixels(path('jpeg', `jpg-${name}.jpg`), 'RGB'),
      await pixels(path('jpeg', `jpg-${name}.png`), 'RGB'),
    ];
    expect(Math.max(...wanted.map((value, index) => Math.abs(value - found[index])))).toBeLessThanOrEqual(3);
  });

  test('every Exif orientation comes upright', async () => {
    let first: Uint8Array;
    for (let orientation = 1; orientation <= 8; orientation++) {
      const image = await readImage(here.context, path('exif-orientation', `Landscape_${orientation}.jpg`), {
        format: 'U8',
      });
      expect([image.width, image.height]).toEqual([1800, 1200]);
      const data = await image.read();
      first ??= data;
      expect(
        data.reduce((sum, value, index) => sum + Math.abs(value - first[index]), 0) / data.length,
      ).toBeLessThan(5);
    }
  });
});
