import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { readArrays } from '../support/arrayfire.js';
import { dataPath, describeWithData } from '../support/data.js';
import { list, TARGETS, useContext } from '../support/pictures.js';

/** The rule of the Khronos suite: the ends are near, or the segment lies along the expected one. */
function isSimilar(found, wanted) {
  const [startX, startY, endX, endY] = found.map((value, index) => Math.abs(value - wanted[index]));
  if (Math.max(startX, startY, endX, endY) <= 2) return true;
  const [own, other] = [found, wanted].map(([x0, y0, x1, y1]) => [Math.abs(x1 - x0), Math.abs(y1 - y0)]);
  const axis = [0, 1].find((index) => own[index] !== 0 && other[index] !== 0);
  const slope = (step) => step[1 - axis] / step[axis];
  const shifts = [
    [startX, startY],
    [endX, endY],
  ];
  return (
    [own, ...shifts].every((step) => Math.abs(slope(step) - slope(other)) <= 0.1) &&
    shifts.every((step) => Math.hypot(...step) < 1.2 * Math.hypot(...other))
  );
}

const HOUGH_FILES = ['1_180_50_50_10', '1_170_40_40_10', '1_180_40_40_9', '1_190_40_40_10', '2_180_50_50_9'];

describeWithData('public results', () => {
  const here = useContext();

  async function findLines(name, target) {
    const [rho, angles, threshold, lineLength, lineGap] = name.split('_').map(Number);
    const input = await readImage(here.context, dataPath('khronos', 'hough_lines.bmp'), { format: 'U8' });
    const parameters = { input, rho, theta: Math.PI / angles, threshold, lineLength, lineGap };
    const { lines } = await here.context.run(vx.houghLinesP, parameters, { target });
    return (await lines.read()).map(Object.values);
  }

  test.each(HOUGH_FILES)("houghLinesP meets Khronos's lines %s", async (name) => {
    const wanted = readFileSync(dataPath('khronos', `hough_lines_${name}.txt`), 'utf8')
      .trim()
      .split('\n')
      .map((line) => line.trim().split(/\s+/).slice(1).map(Number));
    const found = await findLines(name, 'cpu');
    const matching = found.filter((line) => wanted.some((other) => isSimilar(line, other)));
    expect(found.length).toBeGreaterThan(wanted.length / 2);
    expect(matching.length).toBeGreaterThanOrEqual(0.8 * Math.min(found.length, wanted.length + 1));
  });

  test.runIf(TARGETS.includes('gpu'))('houghLinesP finds the same lines on the GPU', async () => {
    expect(await findLines(HOUGH_FILES[1], 'gpu')).toEqual(await findLines(HOUGH_FILES[1], 'cpu'));
  });

  describe.each(TARGETS)('on the %s', (target) => {
    test.each([
      ['sad', 'F32'],
      ['ssd', 'U8'],
      ['ssd', 'F32'],
      ['sad_batch', 'U8'],
      ['sad_batch', 'F64'],
    ])("templateDistance meets ArrayFire's matrix_%s in %s", async (name, type) => {
      const { inputs, results } = readArrays('MatchTemplate', `matrix_${name}.test`);
      const [input, template] = inputs.map(({ dims, data }) =>
        here.context.createTensor({ type, dims, data }),
      );
      const metric = name.slice(0, 3);
      const { output } = await here.context.run(vx.templateDistance, { input, template, metric }, { target });
      expect(await list(output)).toEqual([...results[0].data]);
    });
  });
});
