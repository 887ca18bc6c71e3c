// The corner response of Harris and Stephens (1988), as three pixel expressions that fuse into one pass over the image.
import { defineKernel, param, sum } from 'vxgraph';
import { luma } from './luma.js';

const SENSITIVITY = 0.04;
const floats = param.image('F32');

const brightness = defineKernel({
  name: 'brightness',
  inputs: { input: param.image('RGBA') },
  outputs: { grey: floats },
  // Sobel's weights come to 8.
  pixel: ({ input }) => ({ grey: luma(input, 1 / 8) }),
});

const smooth = ([a, b, c]) => a.add(b).add(b.add(c));

const slopes = defineKernel({
  name: 'slopes',
  inputs: { grey: floats },
  outputs: { xx: floats, xy: floats, yy: floats },
  pixel({ grey }) {
    const rows = grey.window(3);
    const across = smooth(rows.map(([left, , right]) => right.sub(left)));
    const down = smooth(rows[2]).sub(smooth(rows[0]));
    return { xx: across.mul(across), xy: across.mul(down), yy: down.mul(down) };
  },
});

const cornerness = defineKernel({
  name: 'cornerness',
  inputs: { xx: floats, xy: floats, yy: floats },
  outputs: { output: floats },
  pixel({ xx, xy, yy }) {
    const [a, b, c] = [xx, xy, yy].map((product) => sum(product.window(3).map(sum)));
    const trace = a.add(c);
    return { output: a.mul(c).sub(b.mul(b)).sub(trace.mul(trace).mul(SENSITIVITY)) };
  },
});

export const harris = defineKernel({
  name: 'harris',
  inputs: { input: param.image('RGBA') },
  outputs: { output: floats },
  compose({ input, output }, add) {
    const { xx, xy, yy } = add(slopes, { grey: add(brightness, { input }).grey });
    add(cornerness, { xx, xy, yy, output });
  },
});
