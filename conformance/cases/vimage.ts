// Conformance cases for the kernels that follow Apple's vImage.
import { clamp } from '../reference/numbers.js';
import * as reference from '../reference/vimage.js';
import {
  expectRefusal,
  expectSame,
  featureSet,
  kernelCases,
  type Picture,
  type Random,
  rule,
  type Sample,
  SIZES,
  type Size,
  toObject,
  vx,
} from './tools.js';

const ONE = { U8: 255, U16: 65_535, S16: 4096, F32: 1 };
const four = <T>(make: (channel: number) => T): T[] => [0, 1, 2, 3].map(make);
const mapped = (input: Picture, format: Picture['format'], change: (value: number) => number): Picture => ({
  ...input,
  format,
  pixels: input.pixels.map(change),
});

/** Mostly one colour, in winding shapes. The other differs from it in just one byte. */
function maze({ width, height }: Size, format: Picture['format'], share: number, random: Random): Picture {
  const pixels = Array.from({ length: width * height }, () => {
    const other = random.number() < share ? -1 : random.integer(0, 3);
    if (format === 'RGBX') return four((channel) => (channel === other ? 1 : 200));
    return other < 0 ? 200 : format === 'U16' && other > 1 ? 456 : 1;
  });
  return { width, height, format, pixels: pixels.flat() };
}

const tableOf = (
  entries: readonly number[],
  outputChannels: number,
  random: Random,
): Sample & reference.Table => ({
  kind: 'multidimensionalTable',
  entries,
  outputChannels,
  value: random.values(
    'U16',
    entries.reduce((a, b) => a * b, outputChannels),
  ),
});

const floodFill = [
  kernelCases(vx.floodFill, {
    vary: {
      size: [{ width: 131, height: 9 }, ...SIZES],
      format: ['U8', 'U16', 'RGBX'],
      connectivity: [4, 8],
      inPlace: [false, true],
      share: [0.65, 1],
    },
    parameters({ size, format, connectivity, inPlace, share }, random) {
      const input = maze(size, format, connectivity === 8 && share < 1 ? 0.47 : share, random);
      const seed = {
        kind: 'scalar',
        type: 'point',
        value: { x: random.integer(0, size.width - 1), y: random.integer(0, size.height - 1) },
      };
      return {
        input,
        seed,
        connectivity,
        value: { U8: [7], U16: [51_234], RGBX: [1, 200, 3, 255] }[format],
        ...(inPlace && { output: input }),
      };
    },
    reference: ({ input, seed, value, connectivity }) =>
      reference.floodFill(input, seed.value, value, connectivity),
    softwareCases: 1,
  }),
  rule('floodFill refuses a seed outside the image, also one that moves there', async (context) => {
    const input = context.createImage({ width: 3, height: 2, format: 'U8' });
    for (const seed of [
      { x: 3, y: 0 },
      { x: 0, y: 2 },
      { x: -1, y: 0 },
    ])
      await expectRefusal('A seed outside', 'VX_ERROR_INVALID_VALUE', () =>
        context.run(vx.floodFill, { input, seed, value: 1 }),
      );
    const graph = context.createGraph();
    const seed = context.createScalar('point', { x: 2, y: 1 });
    vx.floodFill(graph, { input, seed, value: 9, output: input });
    await graph.process();
    seed.value = { x: 2, y: 2 };
    await expectRefusal('A seed that has moved outside', 'VX_ERROR_INVALID_VALUE', () => graph.process());
    await expectSame('The image', await input.read(), [9, 9, 9, 9, 9, 9]);
  }),
];

const convolveMultiKernel = [
  kernelCases(vx.convolveMultiKernel, {
    vary: {
      size: SIZES,
      edge: ['truncate', 'copy', 'background', 'extend'],
      shape: [
        [3, 5],
        [1, 1],
        [7, 1],
        [19, 17],
      ],
      weights: ['small', 'any'],
      region: ['whole', 'part'],
    },
    where: ({ size, shape }) => size.width < 100 || shape[1] === 1,
    parameters({ size, edge, shape: [columns, rows], weights, region }, random) {
      const offset = region === 'whole' ? { x: 0, y: 0 } : { x: size.width >> 2, y: size.height >> 1 };
      const side = (whole: number, start: number): number => Math.max(1, whole - start - (start >> 1));
      const most = weights === 'small' ? 9 : 32_767;
      return {
        input: random.image(size, 'RGBX'),
        kernels: four(() => ({
          columns,
          rows,
          coefficients: random.values('S16', columns * rows, [-(most >> 1), most]),
        })),
        divisors: [0, -7, Math.ceil((columns * rows * most) / 4), 49 * Math.ceil(most / 49)],
        biases: four(() => random.integer(-100 * most, 100 * most)),
        background: random.values('U8', 4),
        offset,
        edge,
        output: { width: side(size.width, offset.x), height: side(size.height, offset.y) },
      };
    },
    reference: (parameters) => ({ output: reference.convolveMultiKernel(parameters) }),
    softwareCases: 4,
  }),
  rule(
    'convolveMultiKernel takes 100 200 0 under 1 2 1 to 100 125 0 by copying, and to 133 125 66 by truncating',
    async (context) => {
      const spread = (row: number[]): number[] => row.flatMap((value) => four(() => value));
      const input = context.createImage({ width: 3, height: 1, format: 'RGBX', data: spread([100, 200, 0]) });
      const kernels = four(() => ({ columns: 3, rows: 1, coefficients: [1, 2, 1] }));
      for (const [edge, wanted] of [
        ['copy', [100, 125, 0]],
        ['truncate', [133, 125, 66]],
      ] as const) {
        const { output } = await context.run(vx.convolveMultiKernel, { input, kernels, divisors: 4, edge });
        await expectSame(`The row under '${edge}'`, await output.read(), spread([...wanted]));
      }
    },
  ),
];

const lookups = [
  kernelCases(vx.multidimensionalLookup, {
    vary: {
      size: SIZES.filter(({ width }) => width < 100),
      method: ['half', 'full', 'nearest'],
      format: ['S16', 'F32'],
      entries: [[5, 2, 9], [255], [3, 4], [2, 3, 2, 5]],
      channels: [2, 1, 4],
    },
    parameters: ({ size, method, format, entries, channels }, random) => ({
      inputs: entries.map(() => random.image(size, format, format === 'S16' ? [-200, 4300] : [-0.1, 1.1])),
      table: tableOf(entries, channels, random),
      method,
    }),
    reference({ inputs, table, method }, { format }) {
      const found = inputs[0].pixels.map((_, at) =>
        reference.lookUp(
          table,
          inputs.map(({ pixels }) => pixels[at] / ONE[format]),
          method,
        ),
      );
      return {
        outputs: found[0].map((_, channel) => ({
          ...inputs[0],
          pixels: found.map((point) => point[channel] * ONE[format]),
        })),
      };
    },
    tolerance: ({ format }) => (format === 'S16' ? 0.502 : 2e-5),
  }),
  rule(
    'multidimensionalLookup of 0 0 0 65535 at (0.5, 0.25) is 0.125 in full, and 0.25 by half',
    async (context) => {
      const table = context.createMultidimensionalTable({
        entries: [2, 2],
        outputChannels: 1,
        data: [0, 0, 0, 65_535],
      });
      const inputs = [0.5, 0.25].map((value) =>
        toObject(context, { width: 1, height: 1, format: 'F32', pixels: [value] }),
      );
      for (const [method, wanted] of [
        ['full', 0.125],
        ['half', 0.25],
      ] as const) {
        const { outputs } = await context.run(vx.multidimensionalLookup, { inputs, table, method });
        await expectSame(`The '${method}' lookup`, await outputs[0].read(), [wanted], 1e-7);
      }
    },
  ),
  kernelCases(vx.colorLookup, {
    vary: {
      size: SIZES.filter(({ width }) => width < 100),
      method: ['full', 'half', 'nearest'],
      format: ['RGB', 'RGBX'],
      domain: ['plain', 'own'],
    },
    parameters: ({ size, method, format, domain }, random) => ({
      input: random.image(size, format),
      table: {
        ...tableOf([5, 17, 2], 3, random),
        domain:
          domain === 'own'
            ? [
                [0.1, 0.83],
                [-0.51, 1],
                [0, 1.7],
              ]
            : undefined,
      },
      method,
    }),
    reference({ input, table, method }) {
      const { length } = input.format;
      const colourAt = (pixel: number): number[] => input.pixels.slice(pixel * length, (pixel + 1) * length);
      const graded = (colour: number[]): number[] =>
        reference
          .lookUp(
            table,
            colour.slice(0, 3).map((value) => value / 255),
            method,
          )
          .map((value) => value * 255)
          .concat(colour.slice(3));
      return {
        output: {
          ...input,
          pixels: Array.from({ length: input.width * input.height }, (_, pixel) =>
            graded(colourAt(pixel)),
          ).flat(),
        },
      };
    },
    tolerance: 0.501,
    softwareCases: 1,
  }),
  kernelCases(vx.to16Q12, {
    vary: { size: SIZES, format: ['U8', 'F32', 'U16'] },
    parameters: ({ size, format }, random) => ({
      input: random.image(size, format, format === 'F32' ? [-9, 9] : undefined),
    }),
    reference: ({ input }, { format }) => ({
      output: mapped(input, 'S16', (value) => clamp((value * 4096) / ONE[format], -32_768, 32_767)),
    }),
    tolerance: 0.5,
    softwareCases: 2,
  }),
  kernelCases(vx.from16Q12, {
    vary: { size: SIZES, format: ['U8', 'F32', 'U16'] },
    parameters: ({ size, format }, random) => ({
      input: random.image(size, 'S16', [-500, 4600]),
      output: { format },
    }),
    reference: ({ input }, { format }) => ({
      output: mapped(input, format, (value) =>
        format === 'F32' ? value / 4096 : Math.round((clamp(value, 0, 4096) * ONE[format]) / 4096),
      ),
    }),
    softwareCases: 2,
  }),
];

export const vImage = featureSet('vImage', [...floodFill, ...convolveMultiKernel, ...lookups]);
