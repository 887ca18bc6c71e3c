// The plain functions on lists of points: their edge cases, and what holds for any points.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectNear } from '../oracles/fixtures.js';
import { expectFailure } from '../support/pictures.js';

const points = (...numbers) => numbers.flatMap((x, at) => (at % 2 ? [] : [{ x, y: numbers[at + 1] }]));
const SQUARE = points(0, 0, 4, 0, 4, 4, 0, 4);
const LINE = points(1, 1, 7, 9, 4, 5, 10, 13, -2, -3, 4, 5);

test('no points, one, two or a line of them give a sensible shape', () => {
  const rectangle = (center, width) => ({ center, size: { width, height: 0 } });
  for (const [list, center, length, corners] of [
    [[], { x: 0, y: 0 }, 0, 0],
    [points(3, 4), { x: 3, y: 4 }, 0, 1],
    [points(3, 4, 3, 4, 3, 4), { x: 3, y: 4 }, 0, 1],
    [points(0, 0, 6, 8), { x: 3, y: 4 }, 10, 2],
    [LINE, { x: 4, y: 5 }, 20, 2],
  ]) {
    expectNear(vx.minAreaRect(list), rectangle(center, length), 1e-9);
    expectNear(vx.minEnclosingCircle(list), { center, radius: length / 2 }, 1e-9);
    expect(vx.convexHull(list)).toHaveLength(corners);
    expect(vx.approxPolygon(list, 1)).toHaveLength(corners);
    expect([vx.contourArea(list), ...new Set(Object.values(vx.moments(list)))]).toEqual([0, 0]);
    expect(vx.pointInPolygon(list, { x: 50, y: 4 })).toBe(-1);
  }
  expect(vx.boundingRect([])).toEqual({ x: 0, y: 0, width: 0, height: 0 });
  expectNear(vx.fitLine(LINE), { point: { x: 4, y: 5 }, direction: { x: 0.6, y: 0.8 } }, 1e-9);
  expectNear(vx.fitEllipse(LINE), { center: { x: 4, y: 5 }, size: { width: 0, height: 20 } }, 1e-9);
});

test('an upright rectangle has the angle 90, as in OpenCV', () => {
  const corners = points(0, 0, 6, 0, 6, 2, 0, 2);
  expect(vx.minAreaRect(corners)).toEqual({
    center: { x: 3, y: 1 },
    size: { width: 2, height: 6 },
    angle: 90,
    corners,
  });
});

test('a contour stands for its points, options go by name too, and map may pass its index', () => {
  const anticlockwise = { points: SQUARE.toReversed(), parent: -1, isHole: false };
  expect([anticlockwise, anticlockwise].map(vx.contourArea)).toEqual([16, 16]);
  expect([SQUARE, SQUARE].map(vx.arcLength)).toEqual([16, 16]);
  expect(vx.contourArea(anticlockwise, { oriented: true })).toBe(-16);
  expect(vx.arcLength(SQUARE, { closed: false })).toBe(12);
  expect(vx.pointInPolygon(SQUARE, { x: 7, y: 8 }, { distance: true })).toBe(-5);
  expect(vx.approxPolygon([...SQUARE, SQUARE[0]], 1, { closed: false })).toEqual([...SQUARE, SQUARE[0]]);
});

test.each([
  [() => vx.fitEllipse(SQUARE), 'PARAMETERS', /fitEllipse\(\) needs 5 or more points, but was given 4/],
  [() => vx.fitLine(points(1, 1)), 'PARAMETERS', /needs 2 or more/],
  [() => vx.fitLine(points(1, 1, 1, 1)), 'VALUE', /two points that differ/],
  [() => vx.convexHull(points(1, 1, NaN, 2)), 'VALUE', /Point 1 for convexHull\(\) is { x: NaN, y: 2 }/],
  [() => vx.moments([[1, 2]]), 'VALUE', /is \[1, 2\], but must be { x, y }/],
  [() => vx.pointInPolygon({ x: 1, y: 1 }, SQUARE), 'TYPE', /takes a list of { x, y } first/],
  [() => vx.approxPolygon(SQUARE), 'VALUE', /is undefined, but must be a distance/],
  [() => vx.arcLength(SQUARE, { close: true }), 'PARAMETERS', /Did you mean 'closed'/],
  [() => vx.arcLength(SQUARE, 'yes'), 'VALUE', /true or false/],
])('mistake %# is named', (action, status, message) =>
  expectFailure(action, `ERROR_INVALID_${status}`, message),
);

test('the hull, the rectangle and the circle hold every point, and an ellipse is always finite', () => {
  const coordinate = fc.oneof(
    fc.integer({ min: 0, max: 4 }),
    fc.integer({ min: -900, max: 900 }).map((n) => n / 7),
  );
  const lists = fc.array(fc.record({ x: coordinate, y: coordinate }), { minLength: 5, maxLength: 30 });
  const holdsAll = (list) => {
    const [hull, rectangle, { center, radius }] = [
      vx.convexHull(list),
      vx.minAreaRect(list),
      vx.minEnclosingCircle(list),
    ];
    for (const point of list) {
      for (const polygon of [hull, rectangle.corners])
        expect(vx.pointInPolygon(polygon, point, true)).toBeGreaterThan(-1e-9);
      expect(Math.hypot(point.x - center.x, point.y - center.y)).toBeLessThan(radius + 1e-9);
    }
    // Even a triangle fills half of its smallest rectangle.
    expect(vx.contourArea(rectangle.corners)).toBeLessThan(2 * vx.contourArea(hull) + 1e-6);
    expect(2 * radius).toBeLessThan(Math.hypot(rectangle.size.width, rectangle.size.height) + 1e-6);
    expect(vx.fitEllipse(list).corners.every(({ x, y }) => Number.isFinite(x + y))).toBe(true);
  };
  fc.assert(fc.property(lists, holdsAll), { seed: 1, numRuns: 200 });
});

test('200,000 points need no recursion', () => {
  const ring = Array.from({ length: 200_000 }, (_, at) => {
    const turn = (at * Math.PI) / 100_000;
    return { x: 5000 * Math.cos(turn), y: 5000 * Math.sin(turn) };
  });
  expect(vx.minEnclosingCircle(ring).radius).toBeCloseTo(5000, 5);
  expect(vx.minAreaRect(ring).size.width).toBeCloseTo(10_000, 3);
  expect(vx.fitEllipse(ring).size.height).toBeCloseTo(10_000, 3);
  expect(vx.approxPolygon(ring, 1)).toHaveLength(256);
});
