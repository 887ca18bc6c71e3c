import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { dataPath, describeWithData } from '../support/data.js';
import { TARGETS, useContext } from '../support/pictures.js';

// The rules are those of the README beside the files.

const here = useContext({ threads: 2 });

async function grey(...path) {
  const picture = await readImage(here.context, dataPath('khronos', ...path), { format: 'RGB' });
  const rgb = await picture.read();
  const data = Uint8Array.from(
    { length: rgb.length / 3 },
    (_, at) => (4899 * rgb[3 * at] + 9617 * rgb[3 * at + 1] + 1868 * rgb[3 * at + 2] + 8192) >> 14,
  );
  return here.context.createImage({ width: picture.width, height: picture.height, format: 'U8', data });
}

const rowsOf = (...path) =>
  readFileSync(dataPath('khronos', ...path), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));

/** Each file on the CPU, and the first on the GPU too, where a software adapter is slow. */
function runsOf(folder, pattern) {
  const names = readdirSync(dataPath('khronos', folder)).filter((name) => pattern.test(name));
  return names.sort().flatMap((name, index) => (index ? ['cpu'] : TARGETS).map((target) => [name, target]));
}

describeWithData("Khronos's results", () => {
  test.each(runsOf('.', /^canny/))('%s on the %s', async (name, target) => {
    const [gradientSize, , lower, upper, power] = name.match(/\d+/g).map(Number);
    const parameters = {
      input: await grey('lena_gray.bmp'),
      threshold: { lower, upper },
      gradientSize,
      norm: `l${power}`,
    };
    const { output } = await here.context.run(vx.cannyEdgeDetector, parameters, { target });
    const cut = (gradientSize + 1) / 2;
    expect(output.validRegion).toEqual({ x: cut, y: cut, width: 640 - 2 * cut, height: 480 - 2 * cut });
    const [ours, theirs] = await Promise.all(
      [output, await grey(name)].map((image) => image.region(output.validRegion).read()),
    );
    const width = output.validRegion.width;
    const reach =
      lower === upper ? [0] : [-1, 0, 1].flatMap((dy) => [dy * width - 1, dy * width, dy * width + 1]);
    for (const [edges, others] of [
      [ours, theirs],
      [theirs, ours],
    ]) {
      const matched = edges.filter((edge, at) => edge && reach.some((step) => others[at + step] === edge));
      expect(matched.length / edges.filter(Boolean).length).toBeGreaterThanOrEqual(
        lower === upper ? 1 : 0.95,
      );
    }
  });

  test.each(runsOf('harriscorners', /txt$/))('%s on the %s', async (name, target) => {
    const [distance, sensitivity, gradientSize, blockSize] = name.match(/\d[\d.]*/g).map(Number.parseFloat);
    const scale = (2 ** (gradientSize - 1) * blockSize * 255) ** -4;
    const theirs = rowsOf('harriscorners', name)
      .slice(1)
      .map(([x, y, strength]) => ({ x, y, strength: strength * scale }));
    const parameters = {
      input: await grey('harriscorners', `${name.slice(0, 6)}.bmp`),
      threshold: theirs.at(-1).strength - 2 ** -23,
      minDistance: distance + 2 ** -23,
      corners: { capacity: (640 * 480) / 10 },
    };
    const { corners } = await here.context.run(
      vx.harrisCorners,
      { ...parameters, sensitivity, gradientSize, blockSize },
      { target },
    );
    const ours = await corners.read();
    expect(ours.every(({ strength, trackingStatus }) => strength > 0 && trackingStatus === 1)).toBe(true);
    const match = (a, b) =>
      Math.abs(a.x - b.x) <= 5 &&
      Math.abs(a.y - b.y) <= 5 &&
      Math.abs(Math.log10(a.strength / b.strength)) < 1.1;
    for (const [list, others] of [
      [ours, theirs],
      [theirs, ours],
    ])
      expect(list.filter((a) => !others.some((b) => match(a, b))).length / list.length).toBeLessThanOrEqual(
        0.1,
      );
  });

  test.each([5, 9])('optical flow with a window of %i, alike on every target', async (windowSize) => {
    const rows = rowsOf(`optflow_pyrlk_${windowSize}x${windowSize}.txt`).map((row) => row.map(Math.trunc));
    const oldPoints = rows.map(([, , x, y]) => ({ x, y }));
    const pyramidOf = async (name) => {
      const parameters = { input: await grey(name), output: { levels: 4, scale: 0.5 } };
      return (await here.context.run(vx.gaussianPyramid, parameters, { border: 'replicate' })).output;
    };
    const frames = {
      oldImages: await pyramidOf('optflow_00.bmp'),
      newImages: await pyramidOf('optflow_01.bmp'),
    };
    const track = async (target) => {
      const parameters = {
        ...frames,
        oldPoints,
        estimates: oldPoints,
        epsilon: 0.001,
        iterations: 100,
        windowSize,
      };
      return (await here.context.run(vx.opticalFlowPyrLK, parameters, { target })).newPoints.read();
    };
    const ours = await track('cpu');
    const wanted = rows
      .map(([, status, , , x, y], at) => ({ status, x, y, found: ours[at] }))
      .filter(({ status }) => status);
    const tracked = wanted.filter(({ found }) => found.trackingStatus);
    expect(wanted.length - tracked.length).toBeLessThanOrEqual(0.05 * wanted.length);
    const astray = tracked.filter(({ x, y, found }) => Math.hypot(x - found.x, y - found.y) > 2);
    expect(astray.length).toBeLessThanOrEqual(0.1 * tracked.length);
    if (windowSize === 5) expect(await track(TARGETS.at(-1))).toEqual(ours);
  });
});
