import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { constant, defineKernel, param } from '../../src/index.js';
import { expectFailure, list, noise, property, TARGETS, toImage, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });
  const TYPES = {
    U8: [8, false],
    S8: [8, true],
    U16: [16, false],
    S16: [16, true],
    U32: [32, false],
    S32: [32, true],
  };
  const wrap = (value, type) => (TYPES[type][1] ? BigInt.asIntN : BigInt.asUintN)(TYPES[type][0], value);
  const least = (a, b) => (a - b < 0n ? a : b);
  const most = (a, b) => a + b - least(a, b);
  const saturate = (value, type) => {
    const [bits, signed] = TYPES[type];
    const low = signed ? -(1n << BigInt(bits - 1)) : 0n;
    return least(most(value, low), low + (1n << BigInt(bits)) - 1n);
  };

  const BINARY = {
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    div: (a, b) => (b ? a / b : 0n),
    min: least,
    max: most,
    and: (a, b) => a & b,
    or: (a, b) => a | b,
    xor: (a, b) => a ^ b,
  };
  const TESTS = {
    lt: (a, b) => a < b,
    le: (a, b) => a <= b,
    gt: (a, b) => a > b,
    ge: (a, b) => a >= b,
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
  };
  const UNARY = {
    shl: (a, count) => a << BigInt(count),
    shr: (a, count) => a >> BigInt(count),
    abs: (a) => most(a, -a),
    roundedSqrt: (a) => BigInt(Math.round(Math.sqrt(Number(least(most(a, 0n), 1n << 31n))))),
    wrap,
    saturate,
  };

  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4, depthSize: 'xlarge' },
      fc.oneof(
        fc.constantFrom('a', 'b', 'c', 'a', 'b', 'x', 'y', 'scalar'),
        fc.constantFrom(0, 1, 2, 3, 9, 127, 128, 255, 256, -1, -128, 32767, 65535, 100000),
      ),
      { weight: 4, arbitrary: fc.tuple(fc.constantFrom(...Object.keys(BINARY)), tie('tree'), tie('tree')) },
      fc.tuple(fc.constantFrom(...Object.keys(TESTS)), tie('tree'), tie('tree'), tie('tree'), tie('tree')),
      fc.tuple(fc.constantFrom('shl', 'shr'), tie('tree'), fc.constantFrom(0, 1, 3, 8, 17)),
      fc.tuple(fc.constantFrom('abs', 'roundedSqrt'), tie('tree')),
      fc.tuple(fc.constantFrom('wrap', 'saturate'), tie('tree'), fc.constantFrom(...Object.keys(TYPES))),
    ),
  }));

  function build(node, leaves) {
    if (!Array.isArray(node)) return leaves[node] ?? constant(node);
    const [op, first, ...rest] = node;
    if (op in UNARY) return build(first, leaves)[op](...rest);
    const [b, yes, no] = rest.map((each) => build(each, leaves));
    const result = build(first, leaves)[op](b);
    return op in TESTS ? result.select(yes, no) : result;
  }

  function evaluate(node, leaves) {
    if (!Array.isArray(node)) return BigInt(leaves[node] ?? node);
    const [op, first, ...rest] = node;
    if (op in UNARY) return UNARY[op](evaluate(first, leaves), ...rest);
    const [a, b, yes, no] = [first, ...rest].map((each) => evaluate(each, leaves));
    return op in TESTS ? (TESTS[op](a, b) ? yes : no) : BINARY[op](a, b);
  }

  const kernelOf = (inputs, format, pixel) =>
    defineKernel({
      name: 'test',
      inputs,
      outputs: { output: param.image(format) },
      pixel: (...args) => ({ output: pixel(...args) }),
    });

  test('random integer expressions are exact, or are refused for passing 32 bits', async () => {
    const size = { width: 37, height: 3 };
    const pictures = { a: noise(size, 'U8', 1), b: noise(size, 'U8', 2), c: noise(size, 'S16', 3) };
    const images = Object.fromEntries(
      Object.entries(pictures).map(([name, picture]) => [name, toImage(here.context, picture)]),
    );
    const scalar = here.context.createScalar('S8', -77);
    const inputs = { a: param.image(), b: param.image(), c: param.image(), scalar: param.scalar() };
    const runs = target === 'gpu' ? 150 : 3000;
    let compared = 0;
    await property(runs, fc.tuple(tree, fc.constantFrom('U8', 'S16', 'S32')), async ([node, format]) => {
      const kernel = kernelOf(inputs, format, (samplers, { x, y }) =>
        build(node, { ...samplers, x, y }).wrap(format),
      );
      const result = await here.context
        .run(kernel, { ...images, scalar })
        .catch((error) => void expect(error.message).toMatch(/32 bits cannot hold/));
      if (!result) return;
      const wanted = pictures.a.pixels.map((a, index) => {
        const leaves = {
          a,
          b: pictures.b.pixels[index],
          c: pictures.c.pixels[index],
          x: index % 37,
          y: Math.floor(index / 37),
          scalar: -77,
        };
        return Number(wrap(evaluate(node, leaves), format));
      });
      expect(await list(result.output)).toEqual(wanted);
      compared++;
    });
    expect(compared).toBeGreaterThan(runs * 0.6);
  });

  test('what can be built from 32-bit pixels compiles, fused or not, and is exact', async () => {
    const { context } = here;
    const size = { width: 19, height: 1 };
    const edges = [0, 1, -1, 2, -7, 255, 65_536, 2 ** 24 + 1, 2 ** 31 - 1, -(2 ** 31), 1 - 2 ** 31];
    const formats = fc.constantFrom('U8', 'U16', 'S16', 'U32', 'S32');
    const scalar = context.createScalar('U32', 4_000_000_000);
    const inputs = { a: param.image(), b: param.image(), c: param.image(), scalar: param.scalar() };
    const step = fc.tuple(tree, formats, fc.constantFrom('wrap', 'saturate'), fc.nat(3), fc.nat(3));
    const runs = target === 'gpu' ? 20 : 400;
    let compared = 0;
    await property(runs, fc.tuple(formats, formats, step, step), async ([first, second, ...steps]) => {
      using graph = context.createGraph();
      const images = [first, second].map((format, index) => {
        const valueAt = (_, x) => Number(wrap(BigInt(edges[(x * (1 + 3 * index)) % edges.length]), format));
        const data = Array.from({ length: size.width }, valueAt);
        return { data, image: context.createImage({ ...size, format, data }) };
      });
      let isRefused = false;
      for (const [node, format, fit, ...picks] of steps) {
        const [a, b, c] = [images.at(-1), ...picks.map((pick) => images.at(-1 - (pick % images.length)))];
        const kernel = kernelOf(inputs, format, (samplers, { x, y }) => {
          try {
            return build([fit, node, format], { ...samplers, x, y });
          } catch (error) {
            expect(error.message).toMatch(/32 bits cannot hold/);
            isRefused = true;
            return 0;
          }
        });
        const data = a.data.map((_, x) =>
          Number(
            evaluate([fit, node, format], {
              a: a.data[x],
              b: b.data[x],
              c: c.data[x],
              x,
              y: 0,
              scalar: 4_000_000_000,
            }),
          ),
        );
        images.push({ data, image: kernel(graph, { a: a.image, b: b.image, c: c.image, scalar }).output });
      }
      const { image, data } = images.at(-1);
      graph.keep(image);
      await graph.process();
      if (isRefused) return;
      expect(await list(image)).toEqual(data);
      compared++;
    });
    expect(compared).toBeGreaterThan(runs / 4);
  });

  test('floats round and saturate as stated', async () => {
    const data = [Number.NaN, -1e30, -1.5, -0.5, 0.5, 1.5, 2.5, 254.9, 1e30];
    const input = here.context.createImage({ width: 9, height: 1, format: 'F32', data });
    const run = async (format, pixel) =>
      list(
        (
          await here.context.run(
            kernelOf({ input: param.image() }, format, ({ input }) => pixel(input)),
            { input },
          )
        ).output,
      );
    expect(await run('U8', (value) => value.saturate('U8'))).toEqual([0, 0, 0, 0, 0, 1, 2, 254, 255]);
    expect(await run('S16', (value) => value.round().saturate('S16'))).toEqual([
      -32768, -32768, -2, 0, 0, 2, 2, 255, 32767,
    ]);
    expect(await run('S32', (value) => value.floor().saturate('S32'))).toEqual([
      -(2 ** 31),
      -(2 ** 31),
      -2,
      -1,
      0,
      1,
      2,
      254,
      2 ** 31 - 1,
    ]);
    expect(await run('U8', (value) => value.ge(0.5).select(9, 3))).toEqual([3, 3, 3, 3, 9, 9, 9, 9, 9]);
    const roots = await run('F32', (value) => value.abs().sqrt().mul(0.1).add(2));
    for (let index = 1; index < data.length; index++)
      expect(Math.abs(roots[index] / (Math.sqrt(Math.abs(data[index])) * 0.1 + 2) - 1)).toBeLessThan(1e-6);
  });

  test('lookup reads a table, and clamps its coordinates', async () => {
    const table = here.context.createImage({
      width: 3,
      height: 2,
      format: 'S16',
      data: [-1, -2, -3, 4, 5, 6],
    });
    const input = here.context.createImage({
      width: 3,
      height: 2,
      format: 'S16',
      data: [-9, 1, 900, 2, 0, 1],
    });
    const kernel = kernelOf(
      { input: param.image(), table: param.image().anySize() },
      'S16',
      ({ input, table }, { y }) => table.lookup(input, y),
    );
    expect(await list((await here.context.run(kernel, { input, table })).output)).toEqual([
      -1, -2, -3, 6, 4, 5,
    ]);
  });

  test.each([
    [
      (input) => input.add(1),
      'ERROR_INVALID_VALUE',
      /from 1 to 256, which U8 cannot hold. End it with saturate\('U8'\)/,
    ],
    [(input) => input.gt(1), 'ERROR_INVALID_TYPE', /select/],
    [(input) => input + 1, 'ERROR_INVALID_TYPE', /a.add\(b\)/],
    [(input) => input.at(0.5, 0), 'ERROR_INVALID_PARAMETERS', /dx is 0.5/],
    [(input) => input.shl(input.and(1)), 'ERROR_INVALID_VALUE', /same for every pixel/],
    [
      (input) => Array.from({ length: 5000 }).reduce((value) => value.xor(input), input),
      'ERROR_NO_RESOURCES',
      /nest/,
    ],
  ])('a mistake in an expression is named (%#)', (pixel, status, message) => {
    const input = toImage(here.context, noise({ width: 4, height: 4 }));
    return expectFailure(
      () =>
        here.context.run(
          kernelOf({ input: param.image() }, 'U8', ({ input }) => pixel(input)),
          { input },
        ),
      status,
      message,
    );
  });
});
