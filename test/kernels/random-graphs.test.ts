import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import * as references from '../../conformance/reference/index.js';
import { splitChannels } from '../../conformance/reference/picture.js';
import { sampleAt } from '../../conformance/reference/resizing.js';
import * as widened from '../../conformance/reference/widened.js';
import * as windows from '../../conformance/reference/window-filters.js';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import {
  borders,
  expectPixels,
  noise,
  packed,
  property,
  sizes,
  TARGETS,
  toImage,
} from '../support/pictures.js';

const reference = { ...references };
const contexts = [await vx.createContext({ threads: 1 }), await vx.createContext({ threads: 3 })];
if (TARGETS.includes('gpu')) contexts.push(await vx.createContext({ target: 'gpu' }));
const SETUPS = {
  cpu: [
    [contexts[0], true],
    [contexts[0], false],
    [contexts[1], true],
  ],
  gpu: [
    [contexts[2], true],
    [contexts[2], false],
  ],
};
afterAll(() => {
  for (const context of contexts) context.release();
});

const FILTERS = {
  box3x3: ['U8'],
  gaussian3x3: ['U8'],
  median3x3: ['U8', 'U1'],
  erode3x3: ['U8', 'U1'],
  dilate3x3: ['U8', 'U1'],
};
const choose = (items, number) => items[number % items.length];

/** Each gives a node's parameters, with pictures for its images, and the pictures that it must make. */
const KERNELS = {
  ...Object.fromEntries(
    Object.entries(FILTERS).map(([name, formats]) => [
      name,
      ({ pick, border }) => {
        const input = pick(formats);
        const own = input.format === 'U1' && border.constant ? { constant: 1 } : border;
        return [{ input }, { output: reference[name](input, own) }];
      },
    ]),
  ),
  ...Object.fromEntries(
    ['and', 'or', 'xor', 'absDiff'].map((name) => [
      name,
      ({ pick }) => {
        const a = pick(name === 'absDiff' ? ['U8', 'S16'] : ['U8', 'U1']);
        const b = pick([a.format]);
        return [{ a, b }, { output: reference[name](a, b) }];
      },
    ]),
  ),
  ...Object.fromEntries(
    ['add', 'subtract'].map((name) => [
      name,
      ({ pick, overflow, number }) => {
        const [a, b] = [pick(['U8', 'S16']), pick(['U8', 'S16'])];
        const format = a.format === 'U8' && b.format === 'U8' ? choose(['U8', 'U8', 'S16'], number) : 'S16';
        return [{ a, b, overflow }, { output: reference[name](a, b, overflow, format) }];
      },
    ]),
  ),
  not({ pick }) {
    const input = pick(['U8', 'U1']);
    return [{ input }, { output: reference.not(input) }];
  },
  medianBlur({ pick, border, number }) {
    const input = pick(['U8', 'S16']);
    const size = { width: choose([3, 5, 1, 9], number), height: choose([5, 1, 3], number >> 2) };
    return [{ input, size }, { output: reference.medianBlur(input, size, border) }];
  },
  flip({ pick, number }) {
    const [input, axis] = [pick(['U8', 'S16', 'U1']), choose(['horizontal', 'vertical'], number)];
    const source = (x, y) => (axis === 'vertical' ? [x, input.height - 1 - y] : [input.width - 1 - x, y]);
    return [{ input, axis }, { output: sampleAt(input, input, source, 'nearest', 'undefined') }];
  },
  crop({ pick, border, number }) {
    const input = pick(['U8', 'S16']);
    const [dx, dy] = border === 'undefined' ? [0, 0] : [(number % 41) - 20, (number % 7) - 3];
    const rectangle = { x: dx, y: dy, width: input.width, height: input.height };
    return [
      { input, rectangle },
      { output: sampleAt(input, input, (x, y) => [x + dx, y + dy], 'nearest', border) },
    ];
  },
  warp({ pick, border, number }) {
    const [input, shear, shift] = [pick(['U8']), ((number % 9) - 4) / 4, ((number % 31) - 15) / 8];
    const transform = [
      [1, shear, 0],
      [0, 1, shift],
    ];
    const source = (x, y) => [x - shear * (y - shift), y - shift];
    return [{ input, transform }, { output: sampleAt(input, input, source, 'bilinear', border) }];
  },
  compare({ pick, number }) {
    const [a, b] = [pick(['U8', 'S16']), pick(['U8', 'S16'])];
    const operator = choose(['greater', 'lessOrEqual', 'equal', 'notEqual'], number);
    return [{ a, b, operator }, { output: reference.compare(a, b, operator) }];
  },
  inRange({ pick, number }) {
    const [input, lower] = [pick(['U8', 'S16']), (number % 300) - 20];
    return [{ input, lower, upper: lower + 70 }, { output: reference.inRange(input, [lower], [lower + 70]) }];
  },
  adjust({ pick, number }) {
    const [input, scale, offset] = [pick(['U8', 'S16']), (number % 7) - 3, (number % 99) - 40];
    const absolute = number > 1 << 19;
    return [
      { input, scale, offset, absolute },
      { output: reference.adjust(input, scale, offset, absolute, 1) },
    ];
  },
  blend({ pick }) {
    const [a, weight] = [pick(['U8']), pick(['U8', 'U1'])];
    const b = { ...a, pixels: a.pixels.map(() => 77) };
    return [{ a, b: 77, weight }, { output: reference.blend(a, b, weight) }];
  },
  sobel3x3({ pick, border }) {
    const input = pick(['U8']);
    return [{ input }, reference.sobel3x3(input, border)];
  },
  boxBlur({ pick, border, number }) {
    const input = pick(['U8']);
    // An odd area has no halves to round.
    const size = { width: choose([1, 3, 7], number), height: choose([1, 3, 3, 5], number >> 2) };
    return [
      { input, size },
      { output: windows.mean(input, windows.box(size, 1 / (size.width * size.height)), border) },
    ];
  },
  morphology({ pick, border, number }) {
    const input = pick(['U8', 'S16']);
    const size = { width: choose([1, 2, 6], number), height: choose([1, 2, 3], number >> 2) };
    const operation = choose(['erode', 'dilate', 'tophat'], number >> 5);
    return [
      { input, size, operation },
      { output: windows.morphology(input, operation, windows.box(size), 1, border) },
    ];
  },
  magnitude({ pick }) {
    const [gradientX, gradientY] = [pick(['S16']), pick(['S16'])];
    return [{ gradientX, gradientY }, { output: reference.magnitude(gradientX, gradientY) }];
  },
  convertDepth({ pick, overflow, number }) {
    const input = pick(['U8', 'S16', 'U1']);
    const format = choose(
      ['U8', 'S16', 'U8', 'S16', 'U1'].filter((other) => other !== input.format),
      number >> 3,
    );
    return [
      { input, overflow, shift: number % 8 },
      { output: reference.convertDepth(input, overflow, number % 8, format) },
    ];
  },
  threshold({ pick, number }) {
    const input = pick(['U8', 'S16']);
    const threshold =
      number & 1024 ? (number % 300) - 20 : { lower: (number % 300) - 20, upper: (number % 300) + 70 };
    return [
      { input, threshold },
      { output: reference.threshold(input, threshold, choose(['U8', 'U8', 'U1'], number >> 4)) },
    ];
  },
  convolve({ pick, border, number }) {
    const input = pick(['U8']);
    const [columns, rows] = [choose([3, 5, 9], number), choose([3, 3, 7], number >> 2)];
    const shift = choose([0, 8, 14], number >> 4);
    const coefficients = noise({ width: columns, height: rows }, 'S16', number).pixels.map(
      (value) => value >> shift,
    );
    const convolution = {
      columns,
      rows,
      coefficients,
      scale: 2 ** choose([16 - shift, 16 - shift, 0, 31], number >> 7),
    };
    return [
      { input, convolution },
      { output: reference.convolve(input, convolution, border, choose(['U8', 'S16'], number >> 6)) },
    ];
  },
};

const INTEGERS = ['U16', 'RGB', 'RGBX', 'RGB16'];
const WIDE = [...INTEGERS, 'RGBA', 'RGBA16', 'F32', 'RGBF32'];

// The same kernels on further formats, wherever the result is exact. What follows the space only tells them apart.
for (const [name, operator] of Object.entries(widened.OPERATORS))
  KERNELS[`${name} wide`] = ({ pick }) => {
    const a = pick(['and', 'or', 'xor'].includes(name) ? WIDE.slice(0, -2) : WIDE);
    const b = pick([a.format, splitChannels(a)[0].format]);
    return [{ a, b }, { output: widened.pointwise(a, b, operator) }];
  };
for (const name of Object.keys(FILTERS))
  KERNELS[`${name} wide`] = ({ pick, border }) => {
    const blur = widened.BLURS[name];
    const input = pick(blur ? INTEGERS : WIDE);
    const output = blur
      ? widened.convolve(input, blur, border)
      : widened.eachChannel(input, (channel) => reference[name](channel, border));
    return [{ input }, { output }];
  };
KERNELS['threshold wide'] = ({ pick, number }) => {
  const input = pick(WIDE);
  return [{ input, threshold: number % 200 }, { output: widened.threshold(input, number % 200) }];
};
KERNELS['channelExtract wide'] = ({ pick, number }) => {
  const input = pick(WIDE.filter((format) => format.startsWith('RGB')));
  return [{ input, channel: number % 3 }, { output: splitChannels(input)[number % 3] }];
};

const stepOf = (names) =>
  fc.record({
    name: fc.constantFrom(...names),
    border: borders,
    overflow: fc.constantFrom('saturate', 'wrap'),
    picks: fc.tuple(fc.nat(names.some((name) => name.endsWith('wide')) ? 9 : 3), fc.nat(20)),
    number: fc.nat(1 << 20),
    asObjects: fc.boolean(),
    fate: fc.constantFrom('virtual', 'virtual', 'virtual', 'kept', 'region'),
  });

/** An image that holds `picture`, inside a larger one of 0xAA bytes, and a check that those are untouched. */
function framed(context, picture) {
  const { width, height, format } = picture;
  const x = format === 'U1' ? 8 : 1;
  const parent = context.createImage({ width: width + x + 19, height: height + 2, format });
  const value = { U1: 1, S16: -0x5556 }[format] ?? 0xaa;
  parent.fill(value);
  const count = picture.pixels.length / (width * height);
  const pixels = Array.from({ length: parent.width * parent.height * count }, (_, at) => {
    const index = Math.floor(at / count);
    const [column, row] = [(index % parent.width) - x, Math.floor(index / parent.width) - 1];
    return column >= 0 && column < width && row >= 0 && row < height
      ? picture.pixels[(row * width + column) * count + (at % count)]
      : value;
  });
  return {
    image: parent.region({ x, y: 1, width, height }),
    parent,
    whole: { width: parent.width, height: parent.height, format, pixels },
  };
}

const OBJECTS = {
  shift: (context, value) => context.createScalar('S32', value),
  convolution: (context, value) => context.createConvolution(value),
  threshold: (context, value, { input }, { output }) =>
    context.createThreshold({
      ...(typeof value === 'number' ? { value } : value),
      inputFormat: input.format,
      outputFormat: output.format,
    }),
};

async function checkGraph({ size, steps, inRegions }, target) {
  const inputs = ['U1', 'S16', 'U8', 'S16', 'U8'].map((format, seed) => noise(size, format, seed));
  if (steps.some(({ name }) => name.endsWith('wide')))
    inputs.unshift(...WIDE.map((format) => new Random(format).image(size, format)));
  const pictures = [...inputs];
  const nodes = steps.map((step) => {
    const picks = [...step.picks];
    const pick = (formats) =>
      choose(pictures.filter(({ format }) => formats.includes(format)).reverse(), picks.shift());
    const [parameters, results] = KERNELS[step.name]({ ...step, pick });
    pictures.push(...Object.values(results));
    return { ...step, parameters, results };
  });
  for (const [context, fuse] of SETUPS[target]) {
    const graph = context.createGraph({ fuse });
    const images = new Map(
      inputs.map((picture) => [
        picture,
        inRegions ? framed(context, picture).image : toImage(context, picture),
      ]),
    );
    if (inRegions) for (const [picture, image] of images) image.write(packed(picture));
    const checks = [];
    for (const node of nodes) {
      const { name, parameters, results, border, fate, asObjects } = node;
      const given = Object.entries(parameters).map(([key, value]) => [
        key,
        images.get(value) ??
          (asObjects ? OBJECTS[key]?.(context, value, parameters, results) : undefined) ??
          value,
      ]);
      for (const [key, picture] of Object.entries(results)) {
        const frame = fate === 'region' ? framed(context, picture) : undefined;
        const image = frame?.image ?? graph.createVirtualImage({ format: picture.format });
        if (frame) checks.push([frame.parent, frame.whole]);
        else if (fate === 'kept' || node === nodes.at(-1)) checks.push([graph.keep(image), picture]);
        images.set(picture, image);
        given.push([key, image]);
      }
      context.getKernel(name.split(' ')[0])(graph, Object.fromEntries(given), { border });
    }
    await graph.process();
    expect(new Set(graph.explain().stages.map((stage) => stage.target))).toEqual(new Set([target]));
    for (const [image, picture] of checks) await expectPixels(image, picture);
    graph.release();
    for (const object of context.references().reverse()) object[Symbol.dispose]();
    expect(context.stats).toEqual({ references: 0, cpuBytes: 0, gpuBytes: 0 });
  }
}

const graphs = (size, names, maxLength) =>
  fc.record({
    size,
    inRegions: fc.boolean(),
    steps: fc.array(stepOf(names), { minLength: 1, maxLength, size: 'max' }),
  });

describe.each(TARGETS)('on the %s', (target) => {
  // A software adapter compiles slowly.
  const check = (runs, arbitrary) =>
    property(target === 'gpu' ? Math.ceil(runs / 20) : runs, arbitrary, (graph) => checkGraph(graph, target));
  const names = Object.keys(KERNELS).filter((name) => !name.endsWith('wide'));

  test('random graphs equal the references: fused, unfused and on several threads', () =>
    check(250, graphs(sizes, names, 14)));

  test('so do graphs of colour, 16 bits and floats', () =>
    check(
      60,
      graphs(
        sizes,
        Object.keys(KERNELS).filter((name) => !names.includes(name)),
        8,
      ),
    ));

  test('so do graphs that are large enough to be cut into strips and tiles', () =>
    check(12, graphs(fc.constantFrom({ width: 301, height: 203 }, { width: 64, height: 777 }), names, 10)));
});
