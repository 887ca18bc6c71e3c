import { describe, expect, test } from 'vitest';
import { generate, pixelAt } from '../../conformance/reference/picture.js';
import { constant, defineKernel, LIMITS, param, sum } from '../../src/index.js';
import {
  expectFailure,
  expectPixels,
  list,
  noise,
  TARGETS,
  toImage,
  useContext,
} from '../support/pictures.js';

const steps = (count) => Array.from({ length: count }, (_, index) => index);

const kernelOf = (format, pixel) =>
  defineKernel({
    name: 'test',
    inputs: { a: param.image(), b: param.image() },
    outputs: { output: param.image(format) },
    pixel: ({ a, b }, tools) => ({ output: pixel(a, b, tools) }),
  });

const picture = noise({ width: 19, height: 5 });
const windowAt = (x, y, side) =>
  steps(side * side).map((at) =>
    pixelAt(picture, x + (at % side) - (side >> 1), y + Math.floor(at / side) - (side >> 1), 'mirror'),
  );

/** Expects `pixel` on `picture` to give `wanted`. */
async function expectResult(context, format, pixel, wanted) {
  const image = toImage(context, picture);
  const { output } = await context.run(kernelOf(format, pixel), { a: image, b: image }, { border: 'mirror' });
  await expectPixels(output, generate(picture, format, wanted));
}

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });

  test('an expression may be as deep as the limit', () => {
    const count = (LIMITS.expressionDepth - 2) / 2;
    return expectResult(
      here.context,
      'U8',
      (a) =>
        steps(count)
          .reduce((value, step) => value.add(a.at(1, 0)).xor(step + 1), a)
          .wrap('U8'),
      (x, y, at) =>
        steps(count).reduce(
          (value, step) => (value + windowAt(x, y, 3)[5]) ^ (step + 1),
          picture.pixels[at],
        ) & 255,
    );
  });

  test('hundreds of conversions from floats may follow each other', () =>
    expectResult(
      here.context,
      'U8',
      (a) => steps(150).reduce((value) => value.mul(0.5).add(a).saturate('U8'), a),
      (_x, _y, at) =>
        steps(150).reduce((value) => Math.min(255, (value >> 1) + picture.pixels[at]), picture.pixels[at]),
    ));

  test('a hash whose range passes every double is right in its low bits', () =>
    expectResult(
      here.context,
      'U32',
      (a) =>
        a
          .window(7)
          .flat()
          .reduce((hash, p) => hash.xor(p).mul(16777619), constant(2166136261))
          .wrap('U32'),
      (x, y) => windowAt(x, y, 7).reduce((hash, p) => Math.imul(hash ^ p, 16777619) >>> 0, 2166136261),
    ));

  test('bounds past 2^53 are not rounded into a constant', () => {
    const huge = constant(2 ** 31).mul(2 ** 31);
    return expectResult(
      here.context,
      'U8',
      (a) => a.add(huge).sub(huge).wrap('U8'),
      (_x, _y, at) => picture.pixels[at],
    );
  });

  const EXTREMES = {
    S16: [-32768, -7, -1, 0, 1, 9, 32767],
    S32: [-(2 ** 31), -90, -1, 0, 1, 100, 2 ** 31 - 1],
    U32: [0, 1, 3, 100, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1],
  };
  test.each(Object.keys(EXTREMES).flatMap((a) => Object.keys(EXTREMES).map((b) => [a, b])))(
    'any %s divides by any %s',
    async (first, second) => {
      const pairs = EXTREMES[first].flatMap((a) => EXTREMES[second].map((b) => [a, b]));
      const [a, b] = [first, second].map((format, index) =>
        here.context.createImage({ width: 49, height: 1, format, data: pairs.map((pair) => pair[index]) }),
      );
      const { output } = await here.context.run(
        kernelOf('S32', (a, b) => a.div(b).wrap('S32')),
        { a, b },
      );
      expect(await list(output)).toEqual(
        pairs.map(([a, b]) => (b ? Number(BigInt.asIntN(32, BigInt(a) / BigInt(b))) : 0)),
      );
    },
  );
});

describe('in several WebAssembly functions', () => {
  const here = useContext({ target: 'cpu' });

  test('the widest window can be summed', () =>
    expectResult(
      here.context,
      'S32',
      (a) => sum(a.window(129).flat()),
      (x, y) => windowAt(x, y, 129).reduce((a, b) => a + b),
    ));

  test('values and conditions that are used twice pass from one to another', () =>
    expectResult(
      here.context,
      'S32',
      (a) => {
        const differences = a
          .window(31)
          .flat()
          .map((p) => p.sub(a).abs().mul(3).add(1));
        const isNear = differences.map((difference) => difference.lt(200));
        const count = sum(isNear.map((near) => near.select(1, 0)));
        return sum(differences.map((difference, at) => isNear[at].select(difference, count)));
      },
      (x, y, at) => {
        const differences = windowAt(x, y, 31).map((p) => Math.abs(p - picture.pixels[at]) * 3 + 1);
        const count = differences.filter((difference) => difference < 200).length;
        return differences.reduce((total, difference) => total + (difference < 200 ? difference : count), 0);
      },
    ));

  test('thousands of lookups may depend on the column alone', () =>
    expectResult(
      here.context,
      'S32',
      (a, b, { x }) => sum(steps(2500).map((step) => b.lookup(x.mul(step).and(15), 2))).add(a),
      (x, _y, at) =>
        steps(2500).reduce(
          (total, step) => total + picture.pixels[38 + ((x * step) & 15)],
          picture.pixels[at],
        ),
    ));

  test.each([
    [(a) => steps(LIMITS.expressionDepth).reduce((value) => value.xor(a), a), /nest 1200 operations/],
    [
      (a) => sum(steps(LIMITS.expressionSize / 2).map((step) => a.xor(step))).wrap('U8'),
      /may have 100000 operations/,
    ],
  ])('what is past a limit is refused by name (%#)', (pixel, message) =>
    expectFailure(() => expectResult(here.context, 'U8', pixel, () => 0), 'ERROR_NO_RESOURCES', message),
  );
});
