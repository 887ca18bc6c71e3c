// The parameters that say what size an image becomes, which `resize` and `toTensor` share.
import { VxError } from '../../../base/error.js';
import { LIMITS } from '../../../base/limits.js';
import { param } from '../../../nodes/parameter.js';
import { channelCount, type Format } from '../../../shape/format.js';
import type { Size } from '../../../shape/rectangle.js';
import { type Color, channelsOfColor, colorOption } from '../../declarations.js';
import { FITS, type Fit, fitInto, type Placement } from '../fit.js';
import { METHODS } from './weights.js';

export const sideOption = param.integer(1, LIMITS.imageSide).optional();

export const sizing = {
  width: sideOption.describe(
    'The width of the result, in pixels. If it is left out, it follows from the height.',
  ),
  height: sideOption.describe(
    'The height of the result, in pixels. If it is left out, it follows from the width.',
  ),
  fit: param
    .choice(...FITS)
    .default('stretch')
    .describe(
      "How the image is fitted to both sides: 'stretch' fills them, 'contain' adds bars of background, 'cover' cuts off the excess, and 'inside' gives the largest size within them.",
    ),
};

export const methodOption = param.choice(...METHODS);

export const backgroundOption = colorOption
  .optional()
  .describe(
    "The colour of the bars, in the input's scale, for the fit 'contain' only. If it is left out, every channel is 0.",
  );

export interface Sizing {
  readonly width: number | undefined;
  readonly height: number | undefined;
  readonly fit: Fit;
}

/** Where the image goes. With neither side given, they are those of `otherwise`. */
export function placementOf(
  input: Size,
  { width, height, fit }: Sizing,
  otherwise: Partial<Size>,
): Placement {
  const wanted = (width ?? height) === undefined ? otherwise : { width, height };
  if ((wanted.width ?? wanted.height) === undefined)
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      "It needs a 'width', a 'height' or both, as in { width: 320 }.",
    );
  const placement = fitInto(input, wanted, fit);
  const { size } = placement;
  if (Math.max(size.width, size.height) <= LIMITS.imageSide) return placement;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `The result would be ${size.width}×${size.height}, but a side may have ${LIMITS.imageSide} pixels. Give both sides, with the fit 'inside'.`,
  );
}

/** The colour of the bars by channel, if the fit can leave any. */
export function backgroundOf(
  { fit, background }: { fit: Fit; background: Color | undefined },
  format: Format,
): number[] | undefined {
  if (background === undefined) return fit === 'contain' ? Array(channelCount(format)).fill(0) : undefined;
  const channels = channelsOfColor(background, format, 'background');
  if (fit === 'contain') return channels;
  throw new VxError(
    'VX_ERROR_INVALID_PARAMETERS',
    `'background' is the colour of the bars, but the fit '${fit}' leaves none. Give the fit 'contain', or leave 'background' out.`,
  );
}
