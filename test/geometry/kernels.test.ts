// The geometric kernels on what trips other engines: flat images, ramps, gratings, fringes, extreme sizes and changes between runs.

import { describe, expect, test } from 'vitest';
import { difference } from '../../conformance/cases/tools.js';
import * as reference from '../../conformance/reference/resizing.js';
import { Random } from '../../conformance/runner/random.js';
import { toObject, toPicture } from '../../conformance/runner/samples.js';
import * as vx from '../../src/index.js';
import { channelCount, EVERYDAY_FORMATS } from '../../src/shape/format.js';
import { expectNear } from '../oracles/fixtures.js';
import { countGpu } from '../support/gpu-counts.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const METHODS = ['lanczos', 'cubic', 'linear', 'area', 'nearest'];
const SHIFT = [
  [1, 0, 1],
  [0, 1, 0],
];

/** Makes images and runs kernels in the context of each test. */
function useTools(options) {
  const here = useContext(options);
  const image = (width, height, format, pixel?) => {
    const count = channelCount(format);
    const valueAt = (_, at) =>
      [pixel(Math.floor(at / count) % width, Math.floor(at / count / width))].flat().at(at % count) ??
      pixel();
    return here.context.createImage({
      width,
      height,
      format,
      data: pixel && Array.from({ length: width * height * count }, valueAt),
    });
  };
  const output = async (kernel, parameters, border?) =>
    ((await here.context.run(kernel, parameters, { border })) as never as { output }).output;
  return {
    here,
    image,
    output,
    run: async (kernel, parameters, border?) => list(await output(kernel, parameters, border)),
  };
}

describe.each(TARGETS)('on the %s', (target) => {
  const { here, image, run, output } = useTools({ target });
  /** A software adapter compiles slowly. */
  const some = (values) => (target === 'gpu' ? values.slice(0, 1) : values);

  test('a flat image stays that constant', async () => {
    const FLAT = [
      ['U16', 65_535],
      ['U8', 255],
      ['S16', -32_768],
      ['F32', Math.fround(0.3)],
      ['RGBA16', 65_535],
      ['RGBA', 3],
      ['RGB', 201],
    ];
    for (const [format, value] of some(FLAT))
      for (const method of some(METHODS))
        for (const [from, to] of [
          [1500, 1],
          [7, 23],
        ]) {
          const found = await run(vx.resize, {
            input: image(from, 9, format, () => value),
            width: to,
            height: 4,
            method,
          });
          expect([format, method, ...new Set(found)]).toEqual([format, method, value]);
        }
  });

  test('opaque white beside transparent black becomes white, half transparent', async () => {
    for (const [format, full] of some([
      ['RGBA', 255],
      ['RGBA16', 65_535],
    ])) {
      const input = image(2, 2, format, (x) => Array(4).fill(x ? 0 : full));
      const one = { width: 1, height: 1 };
      const halfway = {
        transform: [
          [1, 0, -0.5],
          [0, 1, 0],
        ],
        output: one,
      };
      for (const [kernel, parameters] of [
        [vx.resize, one],
        [vx.warp, halfway],
        ...(target === 'gpu'
          ? []
          : [
              [vx.warp, { ...halfway, interpolation: 'cubic' }],
              [vx.scaleImage, { output: one }],
              [vx.scaleImage, { output: one, interpolation: 'area' }],
              [vx.halfScaleGaussian, {}],
            ]),
      ]) {
        const [red, green, blue, alpha] = await run(kernel, { input, ...(parameters as object) }, 'mirror');
        expect([red, green, blue, Math.abs(alpha - full / 2)]).toEqual([full, full, full, 0.5]);
      }
    }
  });

  test('a ramp is not shifted, and a fine grating shrinks to flat grey', async () => {
    for (const method of some(METHODS.slice(0, 3))) {
      for (const width of [37, 251]) {
        const found = await run(vx.resize, {
          input: image(100, 1, 'F32', (x) => x),
          width,
          height: 1,
          method,
        });
        expectNear(
          found.slice(9, -9),
          found.map((_, x) => ((x + 0.5) * 100) / width - 0.5).slice(9, -9),
          0.06,
        );
      }
      const grey = await run(vx.resize, {
        input: image(200, 10, 'U8', (x) => 255 * (x % 2)),
        width: 40,
        method,
      });
      expectNear(grey.slice(3, 37), Array(34).fill(127.5), method === 'linear' ? 6 : 2);
    }
  });

  test('a transform, an angle and a rectangle may change between runs, with no new plan', async () => {
    const { context } = here;
    const graph = context.createGraph();
    const input = image(3, 3, 'U8', (x, y) => 1 + x + 3 * y);
    const transform = context.createMatrix({ type: 'F32', columns: 3, rows: 2, data: SHIFT.flat() });
    const degrees = context.createScalar('F32', 0);
    const rectangle = context.createScalar('rectangle', { startX: 0, startY: 0, endX: 2, endY: 1 });
    const outputs = [
      vx.warp(graph, { input, transform }),
      vx.rotate(graph, { input, degrees, expand: false }),
      vx.crop(graph, { input, rectangle }),
    ].map((node) => graph.keep(node.output));
    const results = async () => {
      await graph.process();
      return (await Promise.all(outputs.map(list))).map((pixels) => pixels.join(''));
    };
    expect(await results()).toEqual(['012045078', '123456789', '12']);
    const plans = context.scope.plans.made;
    transform.write([1, 0, 0, 0, 1, -1]);
    degrees.write(90);
    rectangle.write({ startX: 1, startY: 2, endX: 3, endY: 3 });
    expect(await results()).toEqual(['456789000', '741852963', '89']);
    expect(context.scope.plans.made).toBe(plans);

    transform.write([1, 2, 0, 2, 4, 0]);
    await expectFailure(results, 'ERROR_INVALID_VALUE', /warp.*'transform' is singular/s);
    transform.write(SHIFT.flat());
    rectangle.write({ startX: 0, startY: 0, endX: 3, endY: 1 });
    await expectFailure(results, 'ERROR_INVALID_DIMENSION', /Only its position may change/);
  });

  test.each(['undefined', 'mirror', 'replicate', { constant: [9, 99, 199] }])(
    'a warp of colour is that of its channels as grey, with the border %j',
    async (border) => {
      // It is wider than a tile, and reaches far outside the input.
      const size = { width: 301, height: 6 };
      const affine = [
        [7, 3, 90],
        [-0.25, 0.5, 3],
      ];
      for (const [width, height, transform, interpolation, tolerance] of [
        [19, 7, affine, 'bilinear', 0],
        [1, 2, affine, 'bilinear', 0],
        [19, 7, [...affine, [0.001, 0.01, 1]], 'cubic', 1],
      ] as const) {
        const value = (x, y, channel) => (37 * x + 61 * y + 90 * channel) % 256;
        const how = { transform, interpolation, output: size };
        const input = image(width, height, 'RGB', (x, y) => [0, 1, 2].map((channel) => value(x, y, channel)));
        const blue = image(width, height, 'U8', (x, y) => value(x, y, 2));
        const found = await run(vx.warp, { input, ...how }, border);
        const own = typeof border === 'object' ? { constant: border.constant[2] } : border;
        expectNear(
          found.filter((_, at) => at % 3 === 2),
          await run(vx.warp, { input: blue, ...how }, own),
          tolerance,
        );
        if (target === 'gpu') break;
      }
    },
  );

  test.runIf(target === 'gpu')(
    'a resize stores its rows only for many taps, with the same shader',
    async () => {
      using counter = countGpu(here.context.device);
      await run(vx.resize, { input: image(9, 9, 'RGB'), width: 15, method: 'linear' });
      expect(counter.take().dispatches).toBe(1);
      await run(vx.resize, { input: image(40, 30, 'RGB'), width: 7 });
      expect(counter.take()).toMatchObject({ dispatches: 2, shaderModules: 0 });
    },
  );

  test('plain values are told apart in one context, and stay on the target', async () => {
    const input = image(3, 1, 'U8', (x) => 1 + x);
    for (const x of [0, 1, 0]) {
      expect(await run(vx.crop, { input, rectangle: { x, y: 0, width: 2, height: 1 } })).toEqual([
        1 + x,
        2 + x,
      ]);
      expect(
        await run(
          vx.warp,
          {
            input,
            transform: [
              [1, 0, -x],
              [0, 1, 0],
            ],
          },
          { constant: 7 + x },
        ),
      ).toEqual([1, 2, 3, 8].slice(x, x + 3));
      expect(await run(vx.resize, { input, width: 3, height: 2, fit: 'contain', background: x })).toEqual([
        1,
        2,
        3,
        x,
        x,
        x,
      ]);
    }
    const graph = here.context.createGraph();
    graph.keep(vx.warp(graph, { input, transform: SHIFT }).output);
    await graph.verify();
    expect(graph.explain().stages.map((stage) => stage.target)).toEqual([target]);
  });

  test('toTensor reads a frame as colorConvert does, in one stage that stores no image', async () => {
    const { context } = here;
    const frame = toObject(
      context,
      new Random('frame').image({ width: 64, height: 36 }, 'NV12'),
    ) as vx.Image<'NV12'>;
    Object.assign(frame, { colorSpace: 'bt601-625', channelRange: 'restricted' });
    const sizing = {
      width: 20,
      height: 20,
      fit: 'contain',
      background: '#102030',
      layout: 'hwc',
      output: { type: 'U8' },
    } as const;
    const graph = context.createGraph();
    const tensor = graph.keep(vx.toTensor(graph, { input: frame, ...sizing }).output);
    await graph.process();
    expect(graph.explain().stages).toMatchObject([{ target }]);
    const found = await list(tensor);
    expect([tensor.dims, found.slice(0, 3)]).toEqual([
      [3, 20, 20],
      [16, 32, 48],
    ]);
    expectNear(
      found,
      await run(vx.toTensor, { input: await output(vx.colorConvert, { input: frame }), ...sizing }),
      1,
    );
  });

  test('tensors may be regions: one image of a batch, or some of the channels', async () => {
    const { context } = here;
    const input = image(3, 2, 'RGB', (x, y) => [x, y, 9]);
    for (const [layout, dims, start, end] of [
      ['chw', [3, 2, 3, 2], [0, 0, 0, 1], [3, 2, 3, 2]],
      ['hwc', [4, 3, 2], [1, 0, 0], [4, 3, 2]],
    ] as const) {
      const whole = context.createTensor({ type: 'F32', dims });
      const part = whole.region({ start, end });
      await context.run(vx.toTensor, { input, layout, scale: 1, mean: -1, output: part });
      expect((await list(whole)).filter(Boolean)).toHaveLength(18);
      expect(await run(vx.fromTensor, { input: part, layout, scale: 1, mean: -1 })).toEqual(
        await list(input),
      );
    }
  });
});

describe('on the CPU', () => {
  const { here, image, run, output } = useTools({ target: 'cpu', threads: 3 });

  test.each([
    ['RGBA', 1700, 260, 301, 97, 'lanczos'],
    ['RGB', 1700, 90, 601, 33, 'lanczos'],
    ['RGBX', 90, 20, 1501, 33, 'linear'],
    ['U8', 90, 40, 1501, 333, 'cubic'],
    ['RGB', 2, 65_535, 300, 1, 'linear'],
    ['U16', 65_535, 1, 1, 70, 'area'],
  ] as const)(
    '%s %i×%i to %i×%i, cut into tiles, is right and the same on one thread',
    async (format, columns, rows, width, height, method) => {
      const picture = new Random('tiles').image({ width: columns, height: rows }, format);
      const how = { width, height, method, fit: 'stretch' } as const;
      using single = await vx.createContext({ target: 'cpu', threads: 1 });
      const [found, alone] = await Promise.all(
        [here.context, single].map(async (context) =>
          toPicture(
            (await context.run(vx.resize, { input: toObject(context, picture) as vx.Image, ...how })).output,
          ),
        ),
      );
      expect(difference(found, alone)).toBeUndefined();
      const narrow = rows > 1000 ? { ...how, width: 2 } : how;
      const wanted = reference.resize(reference.resize(picture, narrow, 'undefined'), how, 'undefined');
      expect(difference(reference.overBlack(found), reference.overBlack(wanted), 2)).toBeUndefined();
    },
  );

  test('opaque RGBA gives what RGBX does, and its own size gives a copy', async () => {
    const noise = new Random('opaque').image({ width: 41, height: 29 }, 'RGBA');
    const opaque = noise.pixels.map((value, at) => (at % 4 === 3 ? 255 : value));
    const inputs = (['RGBA', 'RGBX'] as const).map((format) =>
      toObject(here.context, { ...noise, format, pixels: opaque }),
    );
    for (const [kernel, parameters] of [
      ...METHODS.map((method) => [vx.resize, { width: 22, method }]),
      ...['bilinear', 'cubic'].map((interpolation) => [vx.rotate, { degrees: 17, interpolation }]),
    ]) {
      const [weighted, plain] = await Promise.all(
        inputs.map((input) => run(kernel, { input, ...parameters }, 'replicate')),
      );
      expect(weighted).toEqual(plain);
    }
    expect(await run(vx.resize, { input: toObject(here.context, noise), width: 41 })).toEqual(noise.pixels);
  });

  test('RGBA is weighted in just the runs in which it is translucent, even if only its last pixel is', async () => {
    const input = image(40, 40, 'RGBA');
    const graph = here.context.createGraph();
    const small = graph.keep(vx.resize(graph, { input, width: 20, method: 'area' }).output);
    const found = [];
    for (const alpha of [255, 0, 255]) {
      const pixels = Array.from({ length: 1599 }, () => [200, 200, 200, 255]).flat();
      input.write(Uint8Array.from([...pixels, 0, 0, 0, alpha]));
      await graph.process();
      found.push((await list(small)).slice(-2).join());
    }
    expect(found).toEqual(['150,255', '200,191', '150,255']);
  });

  test('NaN and infinity spread only to the pixels around them', async () => {
    const input = image(40, 1, 'F32', (x) => (x === 20 ? Number.NaN : x === 39 ? Infinity : 1));
    const found = await run(vx.resize, { input, width: 20, height: 1, method: 'area' });
    expect(found).toEqual(
      Array(20)
        .fill(1)
        .with(10, Number.NaN)
        .with(
          19,
          expect.toSatisfy((value) => !Number.isFinite(value)),
        ),
    );
    expect(await run(vx.toTensor, { input, scale: 1 })).toEqual(await list(input));
  });

  test('rotate expands to hold the corners, and a quarter turn in the same frame mixes nothing', async () => {
    const input = image(4, 3, 'U8', (x, y) => 10 * (1 + x + 4 * y));
    expect((await output(vx.rotate, { input: image(100, 50, 'U8'), degrees: 30 })).description).toMatchObject(
      { width: 112, height: 94 },
    );
    expect(await run(vx.rotate, { input, degrees: -270 })).toEqual([
      90, 50, 10, 100, 60, 20, 110, 70, 30, 120, 80, 40,
    ]);
    expect(await run(vx.rotate, { input, degrees: 90, expand: false })).toEqual([
      0, 100, 60, 20, 0, 110, 70, 30, 0, 120, 80, 40,
    ]);
  });

  test('fromTensor undoes the letterbox of toTensor', async () => {
    const input = image(60, 20, 'RGB', (x, y) => [4 * x, 10 * y, 77]);
    const form = { fit: 'contain', mean: [0.4, 0.5, 0.6], std: 0.2, order: 'bgr' };
    const tensor = await output(vx.toTensor, { input, width: 90, height: 90, ...form });
    expectNear(
      await run(vx.fromTensor, { input: tensor, width: 60, height: 20, ...form }),
      await list(input),
      3,
    );
    const mask = {
      input: { dims: [2, 1], data: Float32Array.of(0.5, Number.NaN) },
      output: { format: 'RGBA' },
    };
    expect(await run(vx.fromTensor, mask)).toEqual([128, 128, 128, 255, 0, 0, 0, 255]);
  });

  test('the valid region follows the pixels', async () => {
    const input = image(20, 10, 'U8');
    const regionOf = async (kernel, parameters) =>
      Object.values((await output(kernel, { input, ...parameters })).validRegion);
    expect(await regionOf(vx.resize, { width: 9, height: 9, fit: 'contain' })).toEqual([0, 0, 9, 9]);
    input.validRegion = { x: 4, y: 0, width: 16, height: 8 };
    expect(await regionOf(vx.resize, { width: 10, method: 'area' })).toEqual([2, 0, 8, 4]);
    expect(await regionOf(vx.resize, { width: 10, method: 'linear' })).toEqual([3, 0, 7, 3]);
    expect(await regionOf(vx.flip, { axis: 'both' })).toEqual([0, 2, 16, 8]);
    expect(await regionOf(vx.rotate, { degrees: 90 })).toEqual([2, 4, 8, 16]);
    expect(await regionOf(vx.pad, { left: 1, top: 2, right: 3, bottom: 4 })).toEqual([5, 0, 19, 10]);
    expect(await regionOf(vx.crop, { rectangle: { x: 2, y: 5, width: 6, height: 5 } })).toEqual([2, 0, 4, 3]);
  });

  test.each(EVERYDAY_FORMATS)('the pyramids take %s', async (format) => {
    const { context } = here;
    const picture = new Random('levels').image(
      { width: 21, height: 13 },
      format,
      format === 'S16' ? [-9000, 9000] : undefined,
    );
    const input = toObject(context, picture) as vx.Image<'RGB'>;
    const pyramid = await output(vx.gaussianPyramid, { input, output: { levels: 2 } }, 'mirror');
    expect(await list(pyramid.level(1))).toEqual(
      await run(vx.halfScaleGaussian, { input, kernelSize: 5 }, 'mirror'),
    );
    expect(
      (await output(vx.gaussianPyramid, { input, output: { levels: 2, scale: 0.8 } })).level(1).format,
    ).toBe(format);
    if (channelCount(format) === 4) return;
    const { laplacian, output: smallest } = await context.run(vx.laplacianPyramid, {
      input,
      laplacian: { levels: 2 },
    });
    expectNear(await run(vx.laplacianReconstruct, { laplacian, input: smallest }), picture.pixels, 1e-6);
  });

  test('a graph file holds them, as it is saved and loaded', async () => {
    const { context } = here;
    const graph = context.createGraph();
    const photo = toObject(
      context,
      new Random('file').image({ width: 30, height: 20 }, 'RGB'),
    ) as vx.Image<'RGB'>;
    const last = [
      [
        vx.undistort,
        {
          camera: [
            [30, 0, 15],
            [0, 30, 10],
            [0, 0, 1],
          ],
          distortion: [0.1, 0, 0, 0],
        },
      ],
      [vx.warp, { transform: vx.rotationTransform({ degrees: 5 }) }],
      [vx.rotate, { degrees: 33.3 }],
      [vx.crop, { rectangle: { x: 3, y: 4, width: 20, height: 21 } }],
      [vx.pad, { left: 2 }],
      [vx.flip, { axis: 'vertical' }],
      [vx.resize, { width: 19, height: 9, fit: 'contain', background: Uint8Array.of(1, 2, 3) }],
      [vx.toTensor, { mean: Float32Array.of(0.5, 0.25, 0) }],
      [vx.fromTensor, {}],
    ].reduce(
      (input, [kernel, parameters]) =>
        (kernel as typeof vx.flip)(graph, { input, ...parameters } as never).output,
      photo as vx.Image,
    );
    [photo.name, graph.keep(last).name] = ['photo', 'result'];
    await graph.process();
    const loaded = await context.loadGraph(JSON.stringify(graph), { objects: { photo } });
    await loaded.process();
    expect(await list(loaded.outputs.result)).toEqual(await list(last));
  });

  test.each([
    [vx.resize, {}, 'DIMENSION', /needs a 'width', a 'height' or both/],
    [vx.resize, { width: 0 }, 'VALUE', /'width' is 0/],
    [vx.resize, { height: 60_000 }, 'DIMENSION', /would be 120000×60000/],
    [vx.resize, { width: 4, background: [1, 2, 300] }, 'VALUE', /'background'.*0 to 255/],
    [vx.resize, { width: 4, height: 4, fit: 'cover', background: 9 }, 'PARAMETERS', /'cover' leaves none/],
    [
      vx.warp,
      {
        transform: [
          [1, 0, 0],
          [0, 0, 0],
        ],
      },
      'VALUE',
      /singular/,
    ],
    [
      vx.warp,
      {
        transform: [
          [1, 0, Number.NaN],
          [0, 1, 0],
        ],
      },
      'VALUE',
      /NaN/,
    ],
    [
      vx.warp,
      {
        transform: [
          [1, 0],
          [0, 1],
          [0, 0],
        ],
      },
      'DIMENSION',
      /is for warpAffine/,
    ],
    [vx.rotate, { degrees: Number.NaN }, 'VALUE', /'degrees' is NaN/],
    [vx.pad, { left: -1 }, 'VALUE', /'left' is -1/],
    [vx.pad, { left: 65_534 }, 'DIMENSION', /smaller margins/],
    [
      vx.crop,
      { rectangle: { x: 5, y: 0, width: 4, height: 4 } },
      'DIMENSION',
      /does not lie inside 8×4.*border/,
    ],
    [vx.crop, { rectangle: { x: 0, y: 0, width: 0, height: 4 } }, 'DIMENSION', /from 1 to/],
    [
      vx.undistort,
      {
        camera: [
          [9, 0, 0],
          [0, 9, 0],
          [4, 2, 1],
        ],
        distortion: [0, 0, 0, 0],
      },
      'VALUE',
      /\[\[fx, 0, cx\]/,
    ],
    [
      vx.undistort,
      {
        camera: [
          [9, 0, 4],
          [0, 9, 2],
          [0, 0, 1],
        ],
        distortion: [0.1],
      },
      'DIMENSION',
      /4, 5, 8 or 12/,
    ],
    [vx.toTensor, { std: [1, 0, 1] }, 'VALUE', /'std' must not be 0/],
    [vx.toTensor, { mean: [1, 2] }, 'DIMENSION', /there are 3 channels/],
    [
      vx.fromTensor,
      { input: { dims: [1, 3, 2, 2], data: new Float32Array(12) } },
      'DIMENSION',
      /reverse those that a model gives/,
    ],
    [
      vx.fromTensor,
      { input: { dims: [2, 2, 3], data: new Float32Array(12) }, output: { format: 'U8' } },
      'FORMAT',
      /3 channels/,
    ],
  ])('bad parameters are named (%#)', (kernel, parameters, status, message) =>
    expectFailure(
      () => run(kernel, { input: image(8, 4, 'RGB'), ...parameters }),
      `ERROR_INVALID_${status}`,
      message,
    ),
  );
});
