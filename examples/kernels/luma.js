// The brightness of an RGBA pixel, for the kernels in this folder.
import { sum } from 'vxgraph';

/** A float from 0 to `white`, by the weights of BT.601 in 256ths. */
export const luma = (input, white = 255) =>
  sum([77, 150, 29].map((weight, index) => input.channel(index).mul(weight)))
    .toFloat()
    .mul(white / (255 * 256));
