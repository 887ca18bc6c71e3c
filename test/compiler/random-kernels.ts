// Random pixel expressions, each as a function of the engine's samplers and as a plain function of (x, y).
// The plain one shares no code with the engine.
import fc from 'fast-check';
import { constant, sum } from '../../src/index.js';

export const RANGES = {
  U1: [0, 1],
  U8: [0, 255],
  U16: [0, 65_535],
  S16: [-32_768, 32_767],
  U32: [0, 2 ** 32 - 1],
  S32: [-(2 ** 31), 2 ** 31 - 1],
};

const offset = fc.oneof(
  { weight: 6, arbitrary: fc.constant(0) },
  { weight: 8, arbitrary: fc.integer({ min: -2, max: 2 }) },
  { weight: 3, arbitrary: fc.integer({ min: -6, max: 6 }) },
  { weight: 1, arbitrary: fc.constantFrom(-64, -17, 16, 33, 64) },
);
const channel = fc.nat(59);
const tagged = (tag, ...parts) => fc.tuple(fc.constant(tag), ...parts);

const side = fc.oneof(fc.integer({ min: 1, max: 6 }), fc.constantFrom(1, 9, 17, 40));
const weight = fc.integer({ min: -2, max: 3 });
const windows = tagged(
  'around',
  fc.record({
    kind: fc.constantFrom('sum', 'min', 'max', 'weighted', 'symmetric', 'masked', 'fold'),
    index: channel,
    width: side,
    height: side,
    anchor: fc.option(fc.tuple(fc.nat(99), fc.nat(99))),
    weights: fc.array(weight, { minLength: 1, maxLength: 7 }),
    isMapped: fc.boolean(),
  }),
);

const leaves = fc.oneof(
  { weight: 4, arbitrary: windows },
  { weight: 12, arbitrary: tagged('at', channel, offset, offset) },
  { weight: 4, arbitrary: tagged('at', channel, fc.constant(0), fc.constant(0)) },
  { weight: 2, arbitrary: tagged('box', channel, offset, offset, fc.nat(3), fc.nat(2)) },
  tagged('element', channel, fc.nat(99), fc.nat(99)),
  tagged('coordinate', fc.constantFrom('x', 'y')),
  tagged('number', fc.constantFrom(0, 1, -1, 3, 128, 255, 1000, 0.25, -2.5)),
  tagged('argument', fc.integer({ min: -300, max: 300 })),
);

export const { trees } = fc.letrec((tie) => {
  const tree = tie('trees');
  return {
    trees: fc.oneof(
      { maxDepth: 3, depthSize: 'large' },
      { weight: 6, arbitrary: leaves },
      {
        weight: 16,
        arbitrary: fc.tuple(
          fc.constantFrom('add', 'add', 'sub', 'min', 'max', 'xor', 'mul', 'div'),
          tree,
          tree,
        ),
      },
      { weight: 2, arbitrary: tagged('select', tree, tree, tree) },
      { weight: 3, arbitrary: fc.tuple(fc.constantFrom('abs', 'half'), tree) },
      { weight: 1, arbitrary: fc.tuple(fc.constantFrom('lookup', 'sample'), channel, tree, tree) },
    ),
  };
});

/** Deep enough to be cut into several passes. */
export const deepTrees = tagged('repeat', trees, trees);
const REPEATS = 60;

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

function folded(index, size, border) {
  if (border !== 'mirror' || size === 1) return clamp(index, 0, size - 1);
  const phase = Math.abs(index) % (2 * size - 2);
  return phase < size ? phase : 2 * size - 2 - phase;
}

/** Element (x, y) of a channel, or its border. */
function elementAt({ width, height, values, type, number }, x, y, border) {
  if (typeof border === 'object' && (x < 0 || y < 0 || x >= width || y >= height)) {
    const value = Array.isArray(border.constant) ? border.constant[number] : border.constant;
    return type === 'U1' ? Math.min(value, 1) : value;
  }
  return values[folded(y, height, border) * width + folded(x, width, border)];
}

// A value is { isFloat, build(scope), at(x, y) }. Integers stay far below 2^31, and floats are never multiplied
// by more than ½, so that both targets are exact.

const combine = (parts, build, compute, isFloat = parts.some((part) => part.isFloat)) => {
  const round = isFloat ? Math.fround : (value) => value;
  const [a, b, c] = parts;
  return {
    isFloat,
    build: (scope) => build(...parts.map((part) => part.build(scope))),
    at: (x, y) => round(compute(round(a.at(x, y)), b && round(b.at(x, y)), c && round(c.at(x, y)))),
  };
};

const toShort = (value) =>
  combine(
    [value],
    (a) => a.saturate('S16'),
    (a) => clamp(Math.trunc(a), ...RANGES.S16),
    false,
  );

/** What is read from a channel of 32-bit integers is shifted down. */
function read({ type }, build, at) {
  const value = { isFloat: type === 'F32', build, at };
  return type === 'U32' || type === 'S32'
    ? combine(
        [value],
        (a) => a.shr(14),
        (a) => Math.floor(a / 2 ** 14),
      )
    : value;
}

/** A window over a channel, or over a function of it. Its pixels are whole and short, so that any order of adding is exact. */
function windowValue({ kind, index, anchor, weights, isMapped, ...sides }, site) {
  const isBox = ['sum', 'min', 'max'].includes(kind);
  const [width, height] = isBox ? [sides.width, sides.height] : [sides.width, 1 + (sides.height % 3)];
  const [left, top] = anchor ? [anchor[0] % width, anchor[1] % height] : [width >> 1, height >> 1];
  const weightAt = (at) =>
    isBox || (kind === 'masked' && at === 0)
      ? 1
      : weights[(kind === 'symmetric' ? Math.min(at, width * height - 1 - at) : at) % weights.length];
  const cells = Array.from({ length: width * height }, (_, at) => ({
    dx: (at % width) - left,
    dy: Math.floor(at / width) - top,
    weight: weightAt(at),
  }));
  const rows = Array.from({ length: height }, (_, y) =>
    cells.slice(y * width, (y + 1) * width).map(({ weight }) => weight),
  );
  const shape = { ...(isBox ? { width, height } : { weights: rows }), anchor: { x: left, y: top } };
  const plain = valueFor(['at', index, 0, 0], site);
  const isByte = site.channels.every(({ type }) => type === 'U8' || type === 'U1');
  const mapped = combine(
    [toShort(plain)],
    (a) => a.shr(3).sub(7),
    (a) => (a >> 3) - 7,
  );
  const whole = isMapped || (!isByte && kind !== 'min' && kind !== 'max') ? mapped : plain;
  const value = plain.isFloat
    ? combine(
        [whole],
        (a) => a.toFloat(),
        (a) => a,
        true,
      )
    : whole;
  const centre = toShort(plain);
  const steps = {
    sum: [0, (total, pixel, { weight }) => total + pixel * weight],
    min: [Infinity, (total, pixel) => Math.min(total, pixel)],
    max: [-Infinity, (total, pixel) => Math.max(total, pixel)],
    fold: [
      5,
      (total, pixel, { dx, dy, weight }, own) =>
        clamp(pixel < own ? total + dx * weight : dy - total, ...RANGES.S16),
    ],
  };
  const method = { weighted: 'sum', symmetric: 'sum', masked: 'max' }[kind] ?? kind;
  const [initial, step] = steps[method];
  const used = cells.filter(({ weight }) => weight !== 0);
  const known = new Map();
  const pixelAt = (x, y) => {
    const key = 4096 * y + x;
    if (!known.has(key)) known.set(key, value.at(x, y));
    return known.get(key);
  };
  return {
    isFloat: value.isFloat && method !== 'fold',
    build(scope) {
      const window = scope.around(value.build(scope), shape);
      if (method !== 'fold') return window[method]();
      const own = centre.build(scope);
      return window.fold(5, (total, pixel, { dx, dy, weight }) =>
        pixel
          .lt(own)
          .select(total.add(dx.mul(weight)), dy.sub(total))
          .saturate('S16'),
      );
    },
    at(x, y) {
      const own = centre.at(x, y);
      return used.reduce((total, cell) => step(total, pixelAt(x + cell.dx, y + cell.dy), cell, own), initial);
    },
  };
}

/**
 * The value of `tree` for a plane of `size`. Each of `channels` has its `values`, and `sampler(scope)`.
 * A read of a channel of another size becomes a lookup.
 */
export function valueFor(tree, site) {
  const { channels, size, border } = site;
  const [op, ...rest] = tree;
  const part = (index) => valueFor(rest[index], site);
  const pick = (index) => channels[index % channels.length];
  switch (op) {
    case 'number':
      return { isFloat: !Number.isInteger(rest[0]), build: () => constant(rest[0]), at: () => rest[0] };
    case 'argument':
      return { build: ({ argument }) => argument(rest[0], { least: -300, most: 300 }), at: () => rest[0] };
    case 'coordinate':
      return { build: (scope) => scope[rest[0]], at: (x, y) => (rest[0] === 'x' ? x : y) };
    case 'at': {
      const [index, dx, dy] = rest;
      const fitting = channels.filter(({ width, height }) => width === size.width && height === size.height);
      if (fitting.length === 0)
        return valueFor(['lookup', index, ['coordinate', 'x'], ['coordinate', 'y']], site);
      const source = fitting[index % fitting.length];
      return read(
        source,
        (scope) => source.sampler(scope).at(dx, dy),
        (x, y) => elementAt(source, x + dx, y + dy, border),
      );
    }
    case 'box': {
      const [index, left, top, right, bottom] = rest;
      const pixels = [];
      for (let dy = 0; dy <= bottom; dy++)
        for (let dx = 0; dx <= right; dx++)
          pixels.push(valueFor(['at', index, Math.min(left + dx, 64), Math.min(top + dy, 64)], site));
      return pixels.reduce((a, b) =>
        combine(
          [a, b],
          (p, q) => sum([p, q]),
          (p, q) => p + q,
        ),
      );
    }
    case 'around':
      return channels.some(({ width, height }) => width === size.width && height === size.height)
        ? windowValue(rest[0], site)
        : valueFor(['at', rest[0].index, 0, 0], site);
    case 'element': {
      const source = pick(rest[0]);
      const [x, y] = [rest[1] % source.width, rest[2] % source.height];
      const method = source.type === 'U1' ? 'lookup' : 'element';
      return read(
        source,
        (scope) => source.sampler(scope)[method](x, y),
        () => elementAt(source, x, y),
      );
    }
    case 'lookup':
    case 'sample': {
      const [source, column, row] = [pick(rest[0]), toShort(part(1)), toShort(part(2))];
      const outside = op === 'lookup' ? 'replicate' : border === 'undefined' ? { constant: 0 } : border;
      return read(
        source,
        (scope) => source.sampler(scope)[op](column.build(scope), row.build(scope), 'nearest'),
        (x, y) => elementAt(source, column.at(x, y), row.at(x, y), outside),
      );
    }
    case 'add':
      return combine(
        [part(0), part(1)],
        (a, b) => a.add(b),
        (a, b) => a + b,
      );
    case 'sub':
      return combine(
        [part(0), part(1)],
        (a, b) => a.sub(b),
        (a, b) => a - b,
      );
    case 'min':
    case 'max':
      return combine(
        [part(0), part(1)],
        (a, b) => a[op](b),
        (a, b) => Math[op](a, b),
      );
    case 'xor':
      return combine(
        [toShort(part(0)), toShort(part(1))],
        (a, b) => a.xor(b),
        (a, b) => a ^ b,
      );
    case 'mul':
      return combine(
        [toShort(part(0)), toShort(part(1))],
        (a, b) => a.mul(b).shr(8),
        (a, b) => (a * b) >> 8,
      );
    case 'div':
      return combine(
        [toShort(part(0)), toShort(part(1))],
        (a, b) => a.div(b).floor(),
        (a, b) => (b ? Math.trunc(a / b) : 0),
      );
    case 'abs':
      return combine([part(0)], (a) => a.abs(), Math.abs);
    case 'half':
      return combine(
        [part(0)],
        (a) => a.mul(0.5),
        (a) => a / 2,
        true,
      );
    case 'select':
      return combine(
        [toShort(part(0)), part(1), part(2)],
        (a, b, c) => a.and(4).eq(0).select(b, c),
        (a, b, c) => (a & 4 ? c : b),
      );
    case 'repeat': {
      const repeat = (step) => (a, b) => {
        let value = a;
        for (let count = 0; count < REPEATS; count++) value = step(value, a, b, count);
        return value;
      };
      return combine(
        [toShort(part(0)), toShort(part(1))],
        repeat((value, a, b, count) => value.lt(b).select(value.add(a), value.xor(count)).wrap('S16')),
        repeat((value, a, b, count) => ((value < b ? value + a : value ^ count) << 16) >> 16),
      );
    }
  }
  throw new Error(`There is no ${op}.`);
}

/** `value` made to fit an element of `type`, by saturating or wrapping. */
export function stored(value, type, wraps) {
  if (type === 'F32')
    return combine(
      [value],
      (a) => a,
      (a) => a,
      true,
    );
  if (type === 'U1')
    return combine(
      [toShort(value)],
      (a) => a.and(1),
      (a) => a & 1,
    );
  const [least, most] = RANGES[type];
  if (most > 2 ** 30) {
    const cast = (a) => (type === 'U32' ? a >>> 0 : a);
    return combine(
      [toShort(value)],
      (a) => a.mul(2654435761).wrap(type),
      (a) => cast(Math.imul(a, 2654435761)),
    );
  }
  if (wraps && !value.isFloat)
    return combine(
      [value],
      (a) => a.wrap(type),
      (a) => ((a - least) & (most - least)) + least,
    );
  return combine(
    [value],
    (a) => a.saturate(type),
    (a) => clamp(Math.trunc(a), least, most),
    false,
  );
}
