// The plain functions that make, invert and apply transforms.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectNear } from '../oracles/fixtures.js';
import { expectFailure, property, useContext } from '../support/pictures.js';

const here = useContext();
const points = (...values) => values.flatMap((x, at) => (at % 2 ? [] : [{ x, y: values[at + 1] }]));
const SQUARE = points(0, 0, 100, 0, 100, 100, 0, 100);
const PAGE = points(56, 65, 368, 52, 389, 390, 28, 387);

const quadrilaterals = fc
  .tuple(
    fc.constantFrom(0, -500, 3e6),
    fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 8, maxLength: 8 }),
  )
  .map(([far, moves]) =>
    SQUARE.map(({ x, y }, at) => ({ x: far + x + moves[at] / 1.3, y: far + y + moves[4 + at] / 1.3 })),
  );

test('a transform takes its points to theirs, and its inverse takes them back, however far from the origin', () =>
  property(
    200,
    fc.tuple(quadrilaterals, quadrilaterals, fc.constantFrom(3, 4)),
    async ([first, second, count]) => {
      const [from, to] = [first, second].map((corners) => corners.slice(0, count));
      // Doubles cannot hold a perspective between two planes that are both so distant.
      fc.pre(count === 3 || Math.min(from[0].x, to[0].x) < 1e6);
      const transform = (count === 3 ? vx.affineTransform : vx.perspectiveTransform)(from, to);
      const inverse = vx.invertTransform(transform);
      expect([transform.length, inverse.length]).toEqual([count - 1, count - 1]);
      expectNear(vx.transformPoints(transform, from), to, 1e-4);
      expectNear(vx.transformPoints(inverse, to), from, 1e-4);
    },
  ));

test('the matrices are those of OpenCV, but that a rotation is clockwise', () => {
  expectNear(
    vx.perspectiveTransform(PAGE, SQUARE),
    [
      [0.351957920432, 0.0306050365593, -21.6989709206],
      [0.0156336683125, 0.3752080395, -25.264007993],
      [0.00018325144817, 0.00051333700133, 1.0],
    ],
    1e-9,
  );
  expectNear(
    vx.rotationTransform({ center: { x: 10, y: 20 }, degrees: -30, scale: 2 }),
    [
      [1.73205080757, 1.0, -27.3205080757],
      [-1.0, 1.73205080757, -4.64101615138],
    ],
    1e-9,
  );
  expect(vx.transformPoints(vx.rotationTransform({ degrees: 90 }), [[1, 0]])).toEqual([{ x: 0, y: 1 }]);
});

test('points may be pairs, a transform may be flat, and the two may come in either order', () => {
  const transform = vx.perspectiveTransform(
    PAGE.map(({ x, y }) => [x, y]),
    SQUARE,
  );
  expectNear(vx.transformPoints(PAGE, Float64Array.from(transform.flat())), SQUARE, 1e-9);
  expect([vx.transformPoints([], transform), vx.transformPoints(transform, [])]).toEqual([[], []]);
});

test.each([
  [
    () => vx.perspectiveTransform(points(0, 0, 5, 5, 10, 10, 0, 9), SQUARE),
    'VALUE',
    /'from' .* three points on a line, \(0, 0\), \(5, 5\), \(10, 10\)/,
  ],
  [
    () => vx.perspectiveTransform(SQUARE, points(0.1, 0.2, 7, 0, 0.2, 0.4, 0.3, 0.6)),
    'VALUE',
    /'to' .* on a line/,
  ],
  [() => vx.perspectiveTransform(SQUARE, points(1, 1, 1, 1, 9, 0, 0, 9)), 'VALUE', /on a line/],
  [() => vx.affineTransform(points(0, 0, 1, 2, 2, 4), PAGE.slice(1)), 'VALUE', /on a line/],
  [
    () => vx.perspectiveTransform([...PAGE, ...PAGE], SQUARE),
    'DIMENSION',
    /8 points, but needs 4. The node homography/,
  ],
  [() => vx.affineTransform(points(0, 0, 1, Number.NaN, 2, 4), SQUARE), 'VALUE', /point 1 .* finite/],
  [() => vx.invertTransform([0.1, 0.2, 5, 0.3, 0.6, 7]), 'VALUE', /singular/],
  [() => vx.invertTransform([1, 2, 3, 4, 5, 6, 7, 8, 9]), 'VALUE', /singular/],
  [() => vx.invertTransform([1, 0, Infinity, 0, 1, 0]), 'VALUE', /Infinity/],
  [
    () =>
      vx.invertTransform([
        [1, 0],
        [0, 1],
        [0, 0],
      ]),
    'DIMENSION',
    /2 or 3 rows of 3/,
  ],
  [() => vx.rotationTransform({ degrees: 5, scale: 0 }), 'VALUE', /singular/],
  [() => vx.rotationTransform({ angle: 5 } as never), 'VALUE', /degrees/],
  [() => vx.fitTransform({ width: 4, height: 4 }, {}), 'DIMENSION', /a width, a height or both/],
])('what has no transform is refused (%#)', (action, status, message) =>
  expectFailure(action, `ERROR_INVALID_${status}`, message),
);

test.each(['stretch', 'contain', 'cover', 'inside'] as const)(
  "fitTransform says where resize's '%s' puts a point",
  async (fit) => {
    const [size, wanted] = [
      { width: 90, height: 61 },
      { width: 40, height: 50 },
    ];
    const data = Float32Array.from(
      { length: 3 * 90 * 61 },
      (_, at) => [Math.floor(at / 3) % 90, Math.floor(at / 270), 0][at % 3],
    );
    const input = here.context.createImage({ ...size, format: 'RGBF32', data });
    const { output } = await here.context.run(vx.resize, { input, ...wanted, fit, method: 'cubic' });
    const at = 3 * (17 * output.width + 11);
    const [x, y] = (await output.read()).subarray(at, at + 2);
    expectNear(vx.transformPoints(vx.fitTransform(size, wanted, fit), [{ x, y }]), [{ x: 11, y: 17 }], 0.02);
  },
);

test("homography's transform goes from `from` to `to`, and warp takes it", async () => {
  const { context } = here;
  const graph = context.createGraph();
  const input = context.createImage({ width: 4, height: 1, format: 'U8', data: [1, 2, 3, 4] });
  const shift = vx.homography(graph, { from: PAGE, to: PAGE.map(({ x, y }) => ({ x: x + 1, y })) });
  const moved = graph.keep(vx.warp(graph, { input, transform: shift.transform }).output);
  const transform = graph.keep(vx.homography(graph, { from: PAGE, to: SQUARE }).transform);
  await graph.process();
  expect([...(await moved.read())]).toEqual([0, 1, 2, 3]);
  expectNear(vx.transformPoints(await transform.read(), PAGE), SQUARE, 1e-6);
});
