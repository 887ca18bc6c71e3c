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
/** An invocation makes a word of pixels, and so reads 16 windows. Up to this area it stays within the loop turns that drivers allow. */
const MOST_GPU_AREA = 2048;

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
    const { type, channels } = input.plane;
    const { width, height } = sidesOf(size);
    if (width * height > MOST_GPU_AREA)
      return `a median of over ${MOST_GPU_AREA} pixels is too much work for one invocation`;
    const spread = ['vec4(pixel)', '', 'vec4(pixel, pixel.x)', 'pixel'][channels - 1];
    const element = type === 'F32' ? 'f32' : 'i32';
    return {
      constants: { BITS: ELEMENTS[type].bits, IS_SIGNED: type === 'S16' },
      arguments: { REACH: [width >> 1, height >> 1] },
      source: `
fn bits_at(x: i32, y: i32) -> vec4<u32> { let pixel = input_at(x, y); return bitcast<vec4<u32>>(${spread}); }
fn pixel_of(bits: vec4<u32>) -> output_pixel { return bitcast<vec4<${element}>>(bits).${'xyzw'.slice(0, channels)}; }`,
      calls: [{ entry: 'bisect', into: 'output' }],
    };
  },
});

export const medianBlur = defineKernel({
  name: 'medianBlur',
  summary: 'The median of a window around each pixel, for each channel by itself.',
  notes:
    'Alpha is a channel like the others, and every border applies. NaN counts as +∞, so scattered ones ' +
    'disappear and the result has none.\n\n' +
    '| Window | Method on the CPU | Cost for each pixel |\n' +
    '| --- | --- | --- |\n' +
    '| Up to 25 pixels | A sorting network, which fuses. Each size has its own code | Grows with the area ' +
    '|\n' +
    "| Larger, in 8 bits | Perreault and Hébert's histograms of columns | Nearly constant |\n" +
    "| Larger, in 16 bits or floats | Suomela's ranks in sorted tiles | Grows with the height |\n\n" +
    'A GPU uses the same network, and for larger windows a search by counting, whose cost grows with the ' +
    'area. A window of over 2,048 pixels stays on the CPU.',
  oracle: "OpenCV's `medianBlur`",
  inputs,
  outputs,
  compose({ input, size, output }, add, { border }) {
    const { width, height } = sidesOf(size);
    if (width * height <= MOST_NETWORK_AREA) add(smallMedian, { input, size, output });
    else add(largeMedian, { input, size, border, output });
  },
});
