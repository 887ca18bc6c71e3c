// Turns the stored bands of a TIFF page into grey or RGB, with straight alpha, at the depth of the file.
import { inkToRgb, labToRgb, ycbcrToRgb } from '../colour-models.js';
import { type DecodedRaster, damaged, emptyLike, type Samples, unsupported } from '../raster.js';
import type { Page } from './samples.js';

export const PHOTOMETRIC = {
  minIsWhite: 0,
  minIsBlack: 1,
  rgb: 2,
  palette: 3,
  mask: 4,
  cmyk: 5,
  ycbcr: 6,
  cieLab: 8,
  iccLab: 9,
  colourFilterArray: 32803,
  linearRaw: 34892,
} as const;

const EXTRA = { associatedAlpha: 1, unassociatedAlpha: 2 } as const;
const COLOUR_BANDS: Record<number, number | undefined> = {
  [PHOTOMETRIC.minIsWhite]: 1,
  [PHOTOMETRIC.minIsBlack]: 1,
  [PHOTOMETRIC.rgb]: 3,
  [PHOTOMETRIC.palette]: 1,
  [PHOTOMETRIC.mask]: 1,
  [PHOTOMETRIC.cmyk]: 4,
  [PHOTOMETRIC.ycbcr]: 3,
  [PHOTOMETRIC.cieLab]: 3,
  [PHOTOMETRIC.iccLab]: 3,
};

/** Which bands are read, and as what. */
export interface BandPlan {
  readonly photometric: number;
  /** How many bands, from the first, make the colour. */
  readonly colours: number;
  /** The band that becomes the last channel: alpha, or else a lone extra band. */
  readonly extra: number | undefined;
  readonly isPremultiplied: boolean;
  readonly warnings: readonly string[];
}

/** Refuses a page whose bands make no image, before its pixels are read. */
export function planBands({ directory, bands, type }: Page, photometric: number): BandPlan {
  const isLab = photometric === PHOTOMETRIC.cieLab || photometric === PHOTOMETRIC.iccLab;
  const needed = isLab && bands < 3 ? 1 : COLOUR_BANDS[photometric];
  if (!needed)
    throw unsupported(`Its PhotometricInterpretation is ${photometric}`, 'Save it as grey or RGB.');
  if (photometric === PHOTOMETRIC.cmyk && (bands < 4 || directory.get('InkSet', 1) !== 1))
    throw unsupported('Its bands are inks other than CMYK', 'Save it as CMYK or RGB.');
  if (bands < needed) throw damaged('TIFF', `its colour model needs ${needed} bands, but it has ${bands}`);
  const isPlain =
    photometric <= PHOTOMETRIC.rgb || (photometric === PHOTOMETRIC.cmyk && type.kind === 'float');
  if (!isPlain && (type.kind === 'float' || type.bits > 32 || (type.kind === 'signed' && !isLab)))
    throw unsupported(
      `It has ${type.bits}-bit ${type.kind} samples that are neither grey nor RGB`,
      'Save it as RGB.',
    );
  const meanings = directory.list('ExtraSamples', bands - needed);
  const marked = meanings.findIndex(
    (each) => each === EXTRA.associatedAlpha || each === EXTRA.unassociatedAlpha,
  );
  const alpha = marked < 0 ? undefined : bands - meanings.length + marked;
  // GDAL and others store colour as three or four bands of grey.
  const greyBands = photometric <= PHOTOMETRIC.minIsBlack ? (alpha ?? bands) : 0;
  if (greyBands > 4)
    throw unsupported(
      `It has ${bands} bands and no colour model`,
      'Save up to four bands, or each as a page.',
    );
  const colours = greyBands >= 3 ? 3 : needed;
  const extra = alpha ?? (bands === colours + 1 && photometric <= PHOTOMETRIC.rgb ? colours : undefined);
  const read = colours + (extra === undefined ? 0 : 1);
  const warnings = [];
  if (read < bands)
    warnings.push(`It has ${bands} bands, and only ${read} of them were read: the colour and any alpha.`);
  if (photometric === PHOTOMETRIC.minIsWhite && (type.kind !== 'unsigned' || type.bits > 32))
    warnings.push(
      'It says that its least value is white, but its values have no fixed range and were not inverted.',
    );
  return {
    photometric,
    colours,
    extra,
    isPremultiplied: meanings[marked] === EXTRA.associatedAlpha,
    warnings,
  };
}

function selectBands(samples: Samples, bands: number, { colours, extra }: BandPlan): Samples {
  const channels = colours + (extra === undefined ? 0 : 1);
  if (channels === bands) return samples;
  const selected = emptyLike(samples, (samples.length / bands) * channels);
  for (let from = 0, to = 0; from < samples.length; from += bands) {
    for (let band = 0; band < colours; band++) selected[to++] = samples[from + band];
    if (extra !== undefined) selected[to++] = samples[from + extra];
  }
  return selected;
}

function unpremultiply(data: Samples, channels: number, full: number): void {
  const isFloat = data instanceof Float32Array;
  for (let at = 0; at < data.length; at += channels) {
    const alpha = data[at + channels - 1];
    for (let channel = 0; channel < channels - 1 && alpha > 0; channel++) {
      const value = (data[at + channel] * full) / alpha;
      data[at + channel] = isFloat ? value : Math.min(Math.round(value), full);
    }
  }
}

function lookUpPalette({ directory, type: { bits } }: Page, raster: DecodedRaster): DecodedRaster {
  const count = 2 ** bits;
  const map = bits > 16 ? [] : directory.list('ColorMap', 3 * count);
  if (map.length < 3 * count) throw damaged('TIFF', `its palette lacks some of its ${count} colours`);
  // A small palette holds 8-bit colours, which writers widen by 256 or by 257, or not at all.
  const shift = bits <= 8 && map.some((value) => value > 255) ? 8 : 0;
  const colours = map.every((value, index) => value === map[index % count]) ? 1 : 3;
  const { width, height, channels: stride, data: indices } = raster;
  const channels = colours + stride - 1;
  const data = emptyLike(indices, width * height * channels);
  const alphaScale = (bits > 8 ? 65_535 : 255) / (count - 1);
  for (let from = 0, to = 0; from < indices.length; from += stride) {
    for (let channel = 0; channel < colours; channel++)
      data[to++] = map[channel * count + indices[from]] >> shift;
    if (stride > 1) data[to++] = Math.round(indices[from + 1] * alphaScale);
  }
  return { width, height, channels, data };
}

export function interpret(page: Page, plan: BandPlan, samples: Samples): DecodedRaster {
  const { directory, width, height, bands, type } = page;
  const { photometric, colours, extra } = plan;
  const channels = colours + (extra === undefined ? 0 : 1);
  const data = selectBands(samples, bands, plan);
  const isUnsigned = type.kind === 'unsigned' && type.bits <= 32;
  const raster = { width, height, channels, data };
  if (photometric === PHOTOMETRIC.palette) return lookUpPalette(page, raster);
  if (photometric === PHOTOMETRIC.cieLab || photometric === PHOTOMETRIC.iccLab) {
    // Photoshop and ICC profiles measure Lab under D50, and ImageMagick and libvips under D65.
    const [whiteX] = directory.list('WhitePoint', 1);
    const isD50 = whiteX ? whiteX > 0.33 : photometric === PHOTOMETRIC.iccLab || directory.has('Photoshop');
    return labToRgb(raster, { bits: type.bits, isChromaSigned: photometric === PHOTOMETRIC.cieLab, isD50 });
  }
  // As in PNG and BMP, fewer than 8 bits count as 8, so that white in a bilevel scan is 255.
  const isShallow = isUnsigned && type.bits < 8;
  if (isShallow)
    for (let at = 0; at < data.length; at++) data[at] = (data[at] * 255) / (2 ** type.bits - 1) + 0.5;
  const full = type.kind === 'float' ? 1 : 2 ** (isUnsigned ? Math.max(type.bits, 8) : type.bits - 1) - 1;
  if (photometric === PHOTOMETRIC.ycbcr)
    ycbcrToRgb(
      raster,
      full,
      directory.list('YCbCrCoefficients', 3),
      directory.list('ReferenceBlackWhite', 6),
    );
  if (plan.isPremultiplied) unpremultiply(data, channels, full);
  if (photometric === PHOTOMETRIC.minIsWhite && isUnsigned) {
    for (let at = 0; at < data.length; at += channels)
      for (let channel = 0; channel < colours; channel++) data[at + channel] = full - data[at + channel];
  }
  const shown = photometric === PHOTOMETRIC.cmyk ? inkToRgb(raster, full) : raster;
  return isUnsigned ? { ...shown, fullScale: full } : shown;
}
