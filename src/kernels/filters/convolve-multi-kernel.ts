// Filters each channel of an RGBX image with its own integer kernel, as Apple's vImage does.
import * as z from 'zod';
import multiKernelWgsl from '../../../shaders/multi-kernel.wgsl';
import { range, totalOf, wholeNumber } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { type ChannelValues, channelValues, valueOfChannel } from '../colour/channel-values.js';
import { listOf } from '../declarations.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { type MultiKernel, planMultiKernel } from './multi-kernel-loops.js';

interface Weights {
  readonly columns: number;
  readonly rows: number;
  /** Row by row. */
  readonly coefficients: ArrayLike<number>;
}

const MOST_SIDE = 255;
/** The side of a workgroup's square of pixels, and as many taps as keep its loops within the turns that some drivers allow. */
const GPU_SIDE = 16;
const MOST_GPU_TAPS = 50_000;
const side = wholeNumber(1, MOST_SIDE).refine((value) => value % 2 === 1, { error: 'odd' });
const weights = z.object(
  {
    columns: side,
    rows: side,
    coefficients: listOf(wholeNumber(ELEMENTS.S16.least, ELEMENTS.S16.most), 'a list of numbers'),
  },
  { error: '{ columns, rows, coefficients }' },
);
const coordinate = wholeNumber(0, LIMITS.imageSide - 1);
const anyInteger = channelValues(ELEMENTS.S32.least, ELEMENTS.S32.most);

const inputs = {
  input: param.image('RGBX').describe('The image to filter.'),
  kernels: param
    .option<readonly Weights[]>(
      z.array(weights, { error: 'a list of 4' }).length(4, { error: 'a list of 4' }),
    )
    .describe(
      'Four kernels, one for each channel, as { columns, rows, coefficients } with 16-bit coefficients in row order. All have one size, with odd sides of up to 255.',
    ),
  divisors: anyInteger
    .default(1)
    .describe('What each sum is divided by: four numbers, or one for all channels. 0 means 1.'),
  biases: anyInteger
    .default(0)
    .describe(
      'What is added to each sum before the division: four numbers, or one for all. Half the divisor rounds to the nearest.',
    ),
  offset: param
    .option(z.object({ x: coordinate, y: coordinate }, { error: '{ x, y }' }))
    .default({ x: 0, y: 0 })
    .describe('The top left corner of the region to filter, in pixels of the input.'),
  edge: param
    .choice('extend', 'background', 'copy', 'truncate')
    .default('extend')
    .describe('What happens where a kernel overhangs the input.'),
  background: channelValues(0, 255)
    .default(0)
    .describe(
      "The pixel that lies outside the input when `edge` is 'background': four numbers, or one for all.",
    ),
};

const greatestSum = ({ coefficients }: Weights): number => 255 * totalOf(Array.from(coefficients, Math.abs));

function jobOf({ kernels, divisors, biases, offset, edge, background }: Objects<typeof inputs>): MultiKernel {
  const [{ columns, rows }] = kernels;
  const four = (values: ChannelValues): number[] =>
    range(4).map((channel) => valueOfChannel(values, channel));
  return {
    columns,
    rows,
    edge,
    weights: range(columns * rows).flatMap((tap) => kernels.map(({ coefficients }) => coefficients[tap])),
    totals: kernels.map(({ coefficients }) => totalOf(Array.from(coefficients))),
    greatest: Math.max(...kernels.map(greatestSum)),
    divisors: four(divisors).map((divisor) => divisor || 1),
    biases: four(biases),
    background: four(edge === 'background' ? background : 0),
    left: offset.x,
    top: offset.y,
  };
}

function checkKernels(kernels: readonly Weights[]): void {
  const [first] = kernels;
  kernels.forEach((kernel, index) => {
    const { columns, rows, coefficients } = kernel;
    const subject = `Kernel ${index} is ${columns}×${rows}`;
    if (columns !== first.columns || rows !== first.rows)
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `${subject}, but must be ${first.columns}×${first.rows}, as the first is. Pad it with zeros.`,
      );
    if (coefficients.length !== columns * rows)
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `${subject}, but has ${coefficients.length} coefficients.`,
      );
    if (greatestSum(kernel) > ELEMENTS.S32.most)
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `The sum under kernel ${index} could reach ${greatestSum(kernel)}, which is past 32 bits. Scale its coefficients down.`,
      );
  });
}

export const convolveMultiKernel = defineKernel({
  name: 'convolveMultiKernel',
  summary:
    'Filters a region of an RGBX image with a kernel, a divisor and a bias for each channel. The kernels are not flipped.',
  notes:
    "It follows Apple's vImage. Byte c of each pixel is filtered with `kernels[c]`. A result is (sum + " +
    'bias) / divisor, truncated and clamped to 0…255. Pixels around the region are real neighbours. Past ' +
    "the input `edge` decides, and the node's border has no effect.\n\n" +
    '| `edge` | Where the kernel overhangs the input |\n' +
    '| --- | --- |\n' +
    "| `'extend'` | The nearest pixel is used |\n" +
    "| `'background'` | `background` is used |\n" +
    "| `'copy'` | The result is the input pixel |\n" +
    "| `'truncate'` | The taps outside are dropped. The sum is scaled by the total weight over the weight " +
    'used, and truncated, unless that is 0 |\n\n' +
    "A sum must fit 32 bits. The node stays on the CPU if the bias, or the scaling of `'truncate'`, could " +
    "take it past that, or if a kernel has over 50,000 taps. Apple does not specify the rounding of `'truncate'`, and ours has not been " +
    'compared with vImage.',
  inputs,
  outputs: {
    output: param
      .image('RGBX')
      .anySize()
      .describe('The filtered region. Unless it is given a size, it runs from `offset` to the far corner.'),
  },
  validate({ input, kernels, offset: { x, y }, edge, output }, node) {
    const own = edge === 'extend' ? 'replicate' : undefined;
    warnOfUnusedBorder(node, "the parameter 'edge' says what lies past the input", own);
    checkKernels(kernels);
    const { width = Math.max(1, input.width - x), height = Math.max(1, input.height - y) } =
      output.description;
    if (x + width <= input.width && y + height <= input.height) return { output: { width, height } };
    const message = `A region of ${width}×${height} at (${x}, ${y}) does not lie inside 'input', which is ${input.summary}.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  },
  loops: (parameters, plan) =>
    planMultiKernel(plan, jobOf(parameters), parameters.input.plane, parameters.output.plane),
  wgsl: multiKernelWgsl,
  dispatch(parameters) {
    const { columns, rows, left, top, edge, weights, divisors, biases, background, totals } =
      jobOf(parameters);
    const greatest = parameters.kernels.map(
      (kernel, channel) =>
        greatestSum(kernel) * Math.max(1, edge === 'truncate' ? Math.abs(totals[channel]) : 1) +
        Math.abs(biases[channel]),
    );
    if (Math.max(...greatest) > ELEMENTS.S32.most)
      return 'its scaled sums could pass the 32 bits that WGSL has';
    if (columns * rows > MOST_GPU_TAPS)
      return `a kernel of over ${MOST_GPU_TAPS} taps is too much work for one invocation`;
    const [width, height] = [parameters.output.width, parameters.output.height].map((size) =>
      Math.ceil(size / GPU_SIDE),
    );
    return {
      threads: GPU_SIDE ** 2,
      calls: [{ entry: 'convolve', isWorkgroup: true, width, height }],
      constants: { SIDE: GPU_SIDE },
      arguments: {
        TAPS: [columns, rows],
        OFFSET: [left, top],
        DIVISORS: divisors,
        BIASES: biases,
        BACKGROUND: background,
        TOTALS: totals,
      },
      tables: { weights: Int32Array.from(weights) },
    };
  },
});
