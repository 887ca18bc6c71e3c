// The errors and special values that docs/guide/your-own-kernels.md states for the functions of pixel expressions.
import { describe, expect, test } from 'vitest';
import { constant, defineKernel, param } from '../../src/index.js';
import { list, TARGETS, useContext } from '../support/pictures.js';

const COUNT = 20_000;
const LEAST_NORMAL = 2 ** -126;
let state = 1;
const random = () => {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return state / 2 ** 32;
};
const between = (least, most) => least + random() * (most - least);
const anySize = (reach = 126) => 2 ** between(-reach, reach);
const signed = (value) => (random() < 0.5 ? -value : value);
const either = (...makers) => makers[Math.floor(random() * makers.length)]();
const relative = (bound) => (wanted) => bound * Math.max(Math.abs(wanted), LEAST_NORMAL);

const SPECIAL = [
  0,
  -0,
  1,
  -1,
  0.5,
  -0.5,
  2,
  -2,
  3,
  -3,
  2 ** 100,
  -(2 ** 100),
  Infinity,
  -Infinity,
  Number.NaN,
];
const angle = () => [
  either(
    () => between(-7, 7),
    () => between(-1e5, 1e5),
  ),
];
const flooredMod = (a, b) =>
  !Number.isFinite(b) ? Number.NaN : a % b && a < 0 !== b < 0 ? (a % b) + b : a % b;

/** For each function: its exact value, random arguments, and its greatest error. */
const FUNCTIONS = {
  exp: [
    Math.exp,
    () => [
      either(
        () => between(-110, 95),
        () => signed(anySize(5)),
      ),
    ],
    relative(2e-7),
  ],
  log: [Math.log, () => [either(anySize, () => between(0.5, 2))], relative(2e-7)],
  cbrt: [Math.cbrt, () => [signed(anySize())], relative(2e-7)],
  sin: [Math.sin, angle, (_, x) => (Math.abs(x) <= 1e5 ? 2e-7 : 2)],
  cos: [Math.cos, angle, (_, x) => (Math.abs(x) <= 1e5 ? 2e-7 : 2)],
  atan2: [
    Math.atan2,
    () => [
      signed(
        anySize(
          either(
            () => 2,
            () => 60,
          ),
        ),
      ),
      signed(anySize(2)),
    ],
    relative(4e-7),
  ],
  pow: [
    Math.pow,
    () =>
      either(
        () => [anySize(), between(-3, 3)],
        () => [between(0, 2), between(-99, 99)],
        () => [-anySize(4), Math.round(between(-9, 9))],
      ),
    (wanted, _, y) => relative(1e-7 * (3 + Math.abs(y)))(wanted),
  ],
  mod: [
    flooredMod,
    () => [signed(anySize(12)), signed(anySize(6))],
    (_, a, b) => 2e-7 * Math.max(Math.abs(a), Math.abs(b)),
  ],
};

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });

  /** `pixel` of each pair of arguments. */
  async function evaluate(pixel, pairs, [first, second, result] = ['F32', 'F32', 'F32']) {
    const kernel = defineKernel({
      name: 'function',
      inputs: { a: param.image(), b: param.image() },
      outputs: { output: param.image(result) },
      pixel: ({ a, b }) => ({ output: pixel(a, b) }),
    });
    const [a, b] = [first, second].map((format, index) =>
      here.context.createImage({
        width: pairs.length,
        height: 1,
        format,
        data: pairs.map((pair) => pair[index] ?? 0),
      }),
    );
    return list((await here.context.run(kernel, { a, b })).output);
  }

  test.each(Object.keys(FUNCTIONS))('%s is within its stated error', async (name) => {
    const [exact, draw, bound] = FUNCTIONS[name];
    // A GPU may flush subnormal floats to 0.
    const tiny = target === 'cpu' && name !== 'mod' ? [2 ** -149, -(2 ** -130), 3e-39] : [];
    const special = [...SPECIAL, ...tiny].flatMap((a) => SPECIAL.map((b) => [a, b]));
    const pairs = [...special, ...Array.from({ length: COUNT }, () => draw())].map((pair) =>
      pair.map(Math.fround),
    );
    const found = await evaluate((a, b) => a[name](b), pairs);
    const wrong = pairs.flatMap(([a, b], index) => {
      const [value, wanted] = [found[index], exact(a, b)];
      const rounded = Math.fround(wanted);
      let error = Math.abs(value - wanted);
      if (name === 'mod') {
        // It goes round, but stays on the divisor's side of 0.
        error = value / b >= 0 && value / b < 1 ? Math.min(error, Math.abs(b) - error) : Infinity;
      } else if (!Number.isFinite(rounded) || wanted === 0)
        return Object.is(value, rounded) ? [] : [{ a, b, value, wanted }];
      const isFlushed = target === 'gpu' && value === 0 && Math.abs(wanted) < LEAST_NORMAL;
      return Object.is(value, rounded) || isFlushed || error <= bound(wanted, a, b)
        ? []
        : [{ a, b, value, wanted }];
    });
    expect(wrong.slice(0, 5)).toEqual([]);
  });

  test('whole powers, cubes and constant arguments come out exactly', async () => {
    const numbers = Array.from({ length: 41 }, (_, index) => [index - 20]);
    const pixel = (a) => a.pow(3).cbrt().add(constant(2).pow(a.abs())).add(constant(0).exp().log().cos());
    expect(await evaluate(pixel, numbers, ['S16', 'U8', 'F32'])).toEqual(
      numbers.map(([a]) => a + 2 ** Math.abs(a) + 1),
    );
  });

  test.each([
    ['S32', 'S32'],
    ['U32', 'S16'],
    ['S16', 'U32'],
    ['U8', 'U8'],
  ])('the remainder of %s by %s is exact, and fits the type of the divisor', async (first, second) => {
    const valuesOf = (type) => {
      const size = 2 ** Number(type.slice(1));
      return type[0] === 'U'
        ? [0, 1, 7, 200, size / 2, size - 1]
        : [0, 1, -1, 7, -7, 200, -200, size / 2 - 1, -size / 2];
    };
    const pairs = valuesOf(first).flatMap((a) => valuesOf(second).map((b) => [a, b]));
    const found = await evaluate((a, b) => a.mod(b), pairs, [first, second, second]);
    expect(found).toEqual(pairs.map(([a, b]) => (b ? flooredMod(a, b) + 0 : 0)));
  });

  test('a constant divisor bounds the remainder', async () => {
    const numbers = [-32768, -181, -180, -1, 0, 179, 180, 32767].map((value) => [value]);
    const found = await evaluate((a) => a.mod(180).add(a.mod(64)), numbers, ['S16', 'U8', 'U8']);
    expect(found).toEqual(numbers.map(([a]) => flooredMod(a, 180) + flooredMod(a, 64) + 0));
  });
});
