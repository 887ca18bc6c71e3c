// Weights the steps of a composed kernel by alpha: premultiply, run the steps, and divide again.

import { range } from '../base/checks.js';
import type { Image } from '../data/image.js';
import { divideByAlpha } from '../nodes/channels.js';
import { defineKernel } from '../nodes/define.js';
import type { AddStep } from '../nodes/definition.js';
import { param } from '../nodes/parameter.js';
import type { Border } from '../shape/border.js';
import { type Format, fullScale, hasAlpha } from '../shape/format.js';

const withAlpha = param.image('RGBA', 'RGBA16');
const premultipliedImage = param.image('RGBA16', 'RGBF32', 'F32');

/** The images that hold premultiplied pixels with no loss, and the channels of each. No format has four floats. */
const PARTS = {
  RGBA: [{ format: 'RGBA16', channels: [0, 1, 2, 3] }],
  RGBA16: [
    { format: 'RGBF32', channels: [0, 1, 2] },
    { format: 'F32', channels: [3] },
  ],
} as const;

const premultiply = defineKernel({
  name: 'premultiply',
  inputs: { input: withAlpha, part: param.integer(0, 1) },
  outputs: { output: premultipliedImage },
  validate: ({ input, part }) => ({ output: { format: PARTS[input.format][part].format } }),
  pixel: ({ input, part }) => ({
    output: PARTS[input.object.format][part].channels.map((index) => input.channel(index).premultiplied()),
  }),
});

const unpremultiply = defineKernel({
  name: 'unpremultiply',
  inputs: {
    first: premultipliedImage,
    second: premultipliedImage.optional(),
    plain: withAlpha.optional(),
  },
  outputs: { output: withAlpha },
  validate: ({ second }) => ({ output: { format: second ? 'RGBA16' : 'RGBA' } as const }),
  pixel({ first, second, plain }, { outputs }) {
    const weighted = [...range(3).map((index) => first.channel(index)), second ?? first.channel(3)];
    const colors = plain && range(3).map((index) => plain.channel(index));
    return { output: divideByAlpha(weighted, outputs.output.format, colors) };
  },
});

/** The border of some of the premultiplied channels. */
function premultipliedBorder(border: Border, channels: readonly number[], opaque: number): Border {
  if (typeof border === 'string') return border;
  const { constant } = border;
  const [red, green, blue, alpha = opaque] =
    typeof constant === 'number' ? Array(4).fill(constant) : constant;
  const values = channels.map((index) => [red, green, blue, opaque][index] * alpha);
  return { constant: values.length === 1 ? values[0] : values };
}

/** What a chain of steps works on. `add` gives its steps `border`. With no `output`, the last step makes one. */
export interface Steps<F extends Format = Format> {
  readonly input: Image<F>;
  readonly output?: Image<F>;
  readonly add: AddStep;
  readonly border: Border;
}

/**
 * Runs `steps`, which take a weighted mean of pixels and treat every channel alike, so that RGBA and RGBA16 are weighted
 * by alpha. It calls them on the premultiplied pixels (as RGBA16, or as RGBF32 and F32) and on the input itself, whose
 * result it takes where all is opaque. Any other format goes straight to `steps`.
 *
 * `roundsOnce` saves the call on an 8-bit input. It is a promise that the steps sum integers exactly, with the same
 * weights at 8 and 16 bits, and round only at the end, halves up. What is wholly transparent then becomes 0.
 */
export function weightByAlpha<F extends Format>(
  { input, output, add, border, roundsOnce = false }: Steps<F> & { readonly roundsOnce?: boolean },
  steps: (given: Steps<F>) => Image,
): Image<F> {
  if (!hasAlpha(input.format)) return steps({ input, output, add, border }) as Image<F>;
  const source = input as Image as Image<'RGBA' | 'RGBA16'>;
  const plain = roundsOnce && source.format === 'RGBA' ? undefined : steps({ input, add, border });
  const [first, second] = PARTS[source.format].map(({ channels }, part) => {
    const own = premultipliedBorder(border, channels, fullScale(source.format));
    return steps({
      input: add(premultiply, { input: source, part }).output as Image as Image<F>,
      add: (kernel, parameters, options) => add(kernel, parameters, { border: options?.border ?? own }),
      border: own,
    });
  });
  return add(unpremultiply, { first, second, plain, output: output as Image }).output as Image as Image<F>;
}
