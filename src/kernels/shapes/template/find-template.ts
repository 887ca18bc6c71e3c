// Finds where a template fits an image best. It chooses the steps that give the scores, and then picks the matches.

import { VxError } from '../../../base/error.js';
import type { Image } from '../../../data/image.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { channelCount, type EverydayFormat, elementOf } from '../../../shape/format.js';
import { type Size, sameSize } from '../../../shape/rectangle.js';
import { checkScalar } from '../../check-scalar.js';
import { everydayImage, maskImage } from '../../declarations.js';
import { refuseDimensions } from '../../refuse-dimensions.js';
import { warnOfUnusedBorder } from '../../unused-border.js';
import { binarize } from '../binarize.js';
import { bestMatches } from './best-matches.js';
import { bySliding, byTransforms, channelAsDoubles, channelOfBytes } from './correlate.js';
import { method, scoreDirectly, scoreFromSums } from './scores.js';
import { summariseTemplate } from './summary.js';

const MOST_MATCHES = 2 ** 20;
/** The areas of a template up to which sliding it is quicker than transforms: for bytes without a mask, and for all else. */
const MOST_SLIDING_AREA = { cpu: { bytes: 450, other: 64 }, gpu: { bytes: 256, other: 1024 } };
/** The bytes that every GPU can bind. */
const SURE_BINDING = 2 ** 27;

interface Search {
  readonly input: Image<EverydayFormat>;
  readonly template: Image<EverydayFormat>;
  readonly mask: Image<'U8'> | undefined;
  readonly channels: number;
}

const windowsOf = (input: Size, template: Size): Size => ({
  width: input.width - template.width + 1,
  height: input.height - template.height + 1,
});

/** The products of 8-bit images: exact ones by sliding, or with a `summary` by transforms in F32. */
function productsOfBytes(
  add: AddStep,
  { input, template, channels }: Search,
  summary?: Tensor<'F32'>,
): Tensor[] {
  const { prepare, correlate } = summary
    ? byTransforms(add, input)
    : bySliding(add, windowsOf(input, template));
  const plane = (image: Search['input'], channel: number): Tensor =>
    prepare(add(channelOfBytes, { input: image, channel, summary }).output);
  return correlate(channels, (channel) => [plane(input, channel), plane(template, channel)]);
}

/** The products in F64, and with a mask the sums under it. */
function sumsInDoubles(
  add: AddStep,
  search: Search,
  isSliding: boolean,
): { products: Tensor[]; sums: Tensor[] } {
  const { input, template, mask, channels } = search;
  const { dimsFor, prepare, correlate } = isSliding
    ? bySliding(add, windowsOf(input, template))
    : byTransforms(add, input);
  const plane = (
    image: Search['input'],
    choice: { channel?: number; squares?: number; mask?: Image<'U8'> },
  ): Tensor =>
    prepare(add(channelAsDoubles, { input: image, ...choice, output: { dims: dimsFor(image) } }).output);
  const weights = mask && plane(mask, {});
  const sumUnderMask = (values: () => Tensor): Tensor[] =>
    weights ? correlate(1, () => [values(), weights]) : [];
  const sums: Tensor[] = [];
  const products = correlate(channels, (channel) => {
    const values = plane(input, { channel });
    sums.push(...sumUnderMask(() => values));
    return [values, plane(template, { channel, mask })];
  });
  return { products, sums: [...sums, ...sumUnderMask(() => plane(input, { squares: channels }))] };
}

export const findTemplate = defineKernel({
  name: 'findTemplate',
  summary: 'Scores each window of an image against a template, and lists the best that do not overlap.',
  notes:
    '`matches` has up to `count` windows that reach the `threshold` and overlap no better one. Of ' +
    'equals, the first in row order wins. They are chosen on the CPU for either target.\n\n' +
    "| `method` | Score, for a window s and the template t | Best | Ignores | OpenCV's |\n" +
    '| --- | --- | --- | --- | --- |\n' +
    "| `'zncc'` | The correlation of s and t, each channel less its mean. 0 if either is flat | 1 | Brightness and contrast | `TM_CCOEFF_NORMED` |\n" +
    "| `'ncc'` | Σst / √(Σs² Σt²). 0 if either is black | 1 | Gain | `TM_CCORR_NORMED` |\n" +
    "| `'ssd'` | Σ(s − t)² | 0 | Nothing | `TM_SQDIFF` |\n\n" +
    '- The channels that both images have are compared, and alpha is one of them.\n' +
    '- NaN and infinity count as 0. A window of floats is flat if it deviates by less than about 2·10⁻⁷ ' +
    "of the image's greatest value.\n" +
    '- A small template slides over the image. A large one goes through Fourier transforms, whose time ' +
    'does not depend on its size. On the CPU the sums are F64, and exact for 8 bits, so a copy is found ' +
    'at its exact coordinates however low the contrast.\n' +
    '- WGSL has no F64. So with a mask or more than 8 bits, a template of over 1,024 pixels is searched ' +
    'for on the CPU.',
  oracle: "OpenCV's `matchTemplate`",
  inputs: {
    input: everydayImage.describe('The image to search.'),
    template: everydayImage
      .anySize()
      .describe('The image to look for. It has the depth of the input, and is in colour if that is.'),
    method: method
      .default('zncc')
      .describe(
        'The correlation about the means, the plain correlation (both 1 at best), or the sum of squared differences (0 at best).',
      ),
    mask: maskImage
      .anySize()
      .optional()
      .describe(
        "The pixels of the template that count are those where this is not 0. Give the template's alpha to leave out its transparent pixels. An empty mask is an error.",
      ),
    count: param.integer(1, MOST_MATCHES).default(1).describe('The greatest number of matches.'),
    threshold: param
      .scalar('F32')
      .optional()
      .describe("The least score of a match, or with 'ssd' the greatest."),
  },
  outputs: {
    matches: param
      .array('match')
      .describe('The top left corner, the size and the score of each match, best first.'),
    scores: param
      .image('F32')
      .anySize()
      .describe('The score of each window that lies inside the input, at its top left corner.'),
  },
  validate({ input, template, mask, count, threshold, matches }, node) {
    if (threshold) checkScalar('threshold', threshold);
    warnOfUnusedBorder(node, 'only windows that lie inside the input are scored');
    const [own, other] = [input, template].map(
      ({ format }) => `${elementOf(format)} ${channelCount(format) > 1}`,
    );
    if (own !== other)
      throw new VxError(
        'VX_ERROR_INVALID_FORMAT',
        `'template' is ${template.format}, but must have the depth and the colours of 'input', which is ${input.format}. Convert one with colorConvert.`,
      );
    const windows = windowsOf(input, template);
    if (windows.width < 1 || windows.height < 1)
      refuseDimensions(
        `'template' is ${template.summary}, but must fit in 'input', which is ${input.summary}.`,
      );
    if (mask && !sameSize(mask, template))
      refuseDimensions(
        `'mask' is ${mask.summary}, but must have the size of 'template', which is ${template.summary}.`,
      );
    return { scores: windows, matches: { capacity: matches.description.capacity ?? count } };
  },
  compose({ input, template, method, count, threshold, matches, scores, ...rest }, add, { isOnGpu }) {
    const mask = rest.mask && add(binarize, { input: rest.mask }).output;
    const channels = Math.min(input.plane.channels, template.plane.channels);
    const search = { input, template, mask, channels };
    const kind = input.plane.type === 'U8' && !mask ? 'bytes' : 'other';
    const { width, height } = template;
    const isSmallFor = (target: 'cpu' | 'gpu'): boolean => width * height <= MOST_SLIDING_AREA[target][kind];
    const fitsGpu = [input, scores].every(({ plane }) => plane.storage.bytes <= SURE_BINDING);
    const isDirect = isOnGpu && fitsGpu && isSmallFor('gpu');
    // WGSL has no F64, and transforms in F32 are exact enough only for bytes without a mask.
    const type = isDirect || (isOnGpu && kind === 'bytes') ? 'F32' : 'F64';
    const { summary } = add(summariseTemplate, { template, mask, channels, summary: { type } });
    const correlate = (): { products: Tensor[]; sums: Tensor[] } => {
      if (type === 'F32')
        return { products: productsOfBytes(add, search, summary as Tensor<'F32'>), sums: [] };
      if (kind === 'bytes' && isSmallFor('cpu')) return { products: productsOfBytes(add, search), sums: [] };
      return sumsInDoubles(add, search, isSmallFor('cpu'));
    };
    const scoring = { ...search, summary, method, scores, costs: windowsOf(input, template) };
    const { costs } = isDirect
      ? add(scoreDirectly, scoring)
      : add(scoreFromSums, { ...scoring, ...correlate() });
    add(bestMatches, { scores, costs, width, height, method, count, threshold, matches });
  },
});
