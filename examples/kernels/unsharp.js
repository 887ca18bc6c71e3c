// An unsharp mask as one pixel expression. It sharpens the brightness, and scales the colours to match, so hues stay.
import { defineKernel, eachChannel, param } from 'vxgraph';
import { luma } from './luma.js';

const SIGMA = 1.5;
const bell = [-3, -2, -1, 0, 1, 2, 3].map((distance) => Math.exp(-(distance ** 2) / (2 * SIGMA ** 2)));
export const WEIGHTS = bell.map((weight) => weight / bell.reduce((a, b) => a + b));

export const unsharp = defineKernel({
  name: 'unsharp',
  inputs: { input: param.image('RGBA') },
  outputs: { output: param.image('RGBA') },
  pixel({ input }, { around }) {
    const grey = luma(input);
    const down = around(grey, { vertical: WEIGHTS }).sum();
    const blur = around(down, { horizontal: WEIGHTS }).sum();
    const gain = grey.add(grey).sub(blur).div(grey.add(0.01));
    return { output: eachChannel(input, (channel) => channel.mul(gain), { alpha: 'keep' }) };
  },
});
