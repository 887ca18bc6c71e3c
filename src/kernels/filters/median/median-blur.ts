// The median filter of any size: a sorting network for a small window, and a routine for a large one.

import * as z from 'zod';
import medianWgsl from '../../../../shaders/median.wgsl';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import type { Border } from '../../../shape/border.js';
import { ELEMENTS } from '../../../shape/element.js';
import { everydayImage, sidesOf, sizeOption } from '../../declarations.js';
import { medianByHistograms } from './histograms.js';
import { medianPixel } from './network.js';
import { medianByRanks } from './ranks.js';

/** Up to here a column's histogram fits bytes, and a window's 16 bits. */
const MOST_SIDE = 255;
/** Past this area a routine is quicker than a sorting network. */
const MOST_NETWORK_AREA = 25;
/** The rows that one invocation slides an 8-bit window down. */
const GPU_RUN = 32;
/** For deeper pixels, the GPU reads the window once for each bit. */
const MOST_GPU_READS = 2 ** 15;

const inputs = {
  input: everydayImage.describe('The image to filter.'),
  size: sizeOption(MOST_SIDE, { isOdd: true })
    .default(3)
    .describe(
      'The odd side of the window in pixels, or its { width, height }. Specks that fill less than half of it vanish.',
    ),
};
const outputs = { output: everydayImage.like('input').describe('The filtered image.') };

const smallMedian = defineKernel({
  name: 'smallMedian',
  inputs,
  outputs,
  pixel: ({ input, size }) => ({ output: medianPixel(input, sidesOf(size)) }),
});

const largeMedian = defineKernel({
  name: 'largeMedian',
  inputs: { ...inputs, border: param.option(z.custom<Border>()) },
  outputs,
  reach: ({ size }) => ({ x: sidesOf(size).width >> 1, y: sidesOf(size).height >> 1 }),
  loops({ input, size, border, output }, plan) {
    const job = { input: input.plane, output: output.plane, window: sidesOf(size), border };
    (input.plane.type === 'U8' ? medianByHistograms : medianByRanks)(plan, job);
  },
  wgsl: medianWgsl,
  dispatch({ input, size }) {
    const { width, height, type, channels } = input.plane;
    const [window, { bits }] = [sidesOf(size), ELEMENTS[type]];
    if (bits > 8 && bits * window.width * window.height > MOST_GPU_READS)
      return `a median of ${type} this large is too much work for one invocation`;
    const spread = ['vec4(pixel)', '', 'vec4(pixel, pixel.x)', 'pixel'][channels - 1];
    const element = type === 'F32' ? 'f32' : 'i32';
    return {
      constants: {
        REACH_X: window.width >> 1,
        REACH_Y: window.height >> 1,
        RUN: GPU_RUN,
        BITS: bits,
        IS_SIGNED: type === 'S16',
      },
      source: `
fn bits_at(x: i32, y: i32) -> vec4<u32> { let pixel = input_at(x, y); return bitcast<vec4<u32>>(${spread}); }
fn set_bits(x: i32, y: i32, bits: vec4<u32>) { output_set(x, y, bitcast<vec4<${element}>>(bits).${'xyzw'.slice(0, channels)}); }`,
      calls: [
        bits > 8
          ? { entry: 'bisect', width, height }
          : { entry: 'slide', width, height: Math.ceil(height / GPU_RUN) },
      ],
    };
  },
});

export const medianBlur = defineKernel({
  name: 'medianBlur',
  summary: 'The median of a window around each pixel, for each channel by itself.',
  notes:
    'Alpha is a channel like the others, and every border applies. NaN counts as +∞, so scattered ones ' +
    'disappear and the result has none.\n\n' +
    '| Window | Method on the CPU | Cost for each pixel | On the GPU |\n' +
    '| --- | --- | --- | --- |\n' +
    '| Up to 25 pixels | A sorting network, which fuses. Each size has its own code | Grows with the area ' +
    '| The same |\n' +
    "| Larger, in 8 bits | Perreault and Hébert's histograms of columns | Nearly constant | Huang's " +
    'sliding histogram, whose cost grows with the width |\n' +
    "| Larger, in 16 bits or floats | Suomela's ranks in sorted tiles | Grows with the height | Up to " +
    '2,048 pixels in 16 bits and 1,024 in floats. A larger window stays on the CPU |',
  oracle: "OpenCV's `medianBlur`",
  inputs,
  outputs,
  compose({ input, size, output }, add, { border }) {
    const { width, height } = sidesOf(size);
    if (width * height <= MOST_NETWORK_AREA) add(smallMedian, { input, size, output });
    else add(largeMedian, { input, size, border, output });
  },
});
