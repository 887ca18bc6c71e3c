import { test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectNear, readFixtures, testOracles } from './fixtures.js';

testOracles('shapes');

const polygons = readFixtures('polygons');
test.each([...new Set(polygons.map(({ kernel }) => kernel))])('%s agrees with OpenCV', (name) => {
  for (const { kernel, title, parameters, expected, tolerance } of polygons)
    if (kernel === name) expectNear(vx[name](...parameters), expected, tolerance, title);
});
