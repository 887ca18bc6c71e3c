// Conversions to RGB from the other colour models of image files. A channel after the colour is alpha, and is kept.
import { type DecodedRaster, emptyLike, type Raster } from './raster.js';

/** CMYK from 0 to `full`. Without a profile, ink is taken to remove light in proportion. */
export function inkToRgb(raster: DecodedRaster, full: number): DecodedRaster {
  const { width, height, channels, data: ink } = raster;
  const data = emptyLike(ink, width * height * (channels - 1));
  const rounding = ink instanceof Float32Array ? 0 : 0.5;
  for (let from = 0, to = 0; from < ink.length; from += channels) {
    for (let channel = 0; channel < 3; channel++)
      data[to++] = ((full - ink[from + channel]) * (full - ink[from + 3])) / full + rounding;
    if (channels > 4) data[to++] = ink[from + 4];
  }
  return { ...raster, channels: channels - 1, data };
}

/** In place. `weights` are those of R, G and B in luma, and `levels` the codes of zero and of full for Y, Cb and Cr. */
export function ycbcrToRgb(
  { channels, data }: DecodedRaster,
  full: number,
  weights: readonly number[],
  levels: readonly number[],
): void {
  const middle = (full + 1) / 2;
  const [redWeight, greenWeight, blueWeight] = weights.length === 3 ? weights : [0.299, 0.587, 0.114];
  const [black, white, zeroCb, fullCb, zeroCr, fullCr] =
    levels.length === 6 ? levels : [0, full, middle, full, middle, full];
  const quantise = (value: number): number => Math.min(Math.max(value, 0), full) + 0.5;
  for (let at = 0; at < data.length; at += channels) {
    const luma = ((data[at] - black) * full) / (white - black);
    const blue = luma + (((data[at + 1] - zeroCb) * (middle - 1)) / (fullCb - zeroCb)) * (2 - 2 * blueWeight);
    const red = luma + (((data[at + 2] - zeroCr) * (middle - 1)) / (fullCr - zeroCr)) * (2 - 2 * redWeight);
    data[at] = quantise(red);
    data[at + 1] = quantise((luma - redWeight * red - blueWeight * blue) / greenWeight);
    data[at + 2] = quantise(blue);
  }
}

/** From X, Y and Z, each relative to the white point, to linear sRGB. D50 is adapted by the Bradford transform. */
const XYZ_TO_RGB = {
  d65: [3.07996, -1.53714, -0.54282, -0.92126, 1.87601, 0.04525, 0.05289, -0.20403, 1.15114],
  d50: [3.02173, -1.61687, -0.40486, -0.94375, 1.91614, 0.02761, 0.06937, -0.22899, 1.15962],
};

const cubeOrLine = (value: number): number => (value > 6 / 29 ? value ** 3 : (108 / 841) * (value - 4 / 29));
const srgbGamma = (linear: number): number =>
  linear <= 0.0031308 ? 12.92 * Math.max(linear, 0) : 1.055 * Math.min(linear, 1) ** (1 / 2.4) - 0.055;

export interface LabEncoding {
  readonly bits: number;
  /** Whether a* and b* are in two's complement. Otherwise the middle of their range is 0. */
  readonly isChromaSigned: boolean;
  readonly isD50: boolean;
}

/** CIE L*a*b* to sRGB, or L* alone to grey. */
export function labToRgb(raster: DecodedRaster, { bits, isChromaSigned, isD50 }: LabEncoding): DecodedRaster {
  const { width, height, channels, data: lab } = raster;
  const data = bits > 8 ? new Uint16Array(lab.length) : new Uint8Array(lab.length);
  const [codes, white] = [2 ** bits, bits > 8 ? 65_535 : 255];
  const matrix = isD50 ? XYZ_TO_RGB.d50 : XYZ_TO_RGB.d65;
  const colours = channels < 3 ? 1 : 3;
  const fraction = (code: number): number => ((code + codes) % codes) / (codes - 1);
  const chroma = (code: number): number =>
    (((isChromaSigned ? code + codes / 2 : code + codes) % codes) * 256) / codes - 128;
  for (let at = 0; at < lab.length; at += channels) {
    const lightness = (100 * fraction(lab[at]) + 16) / 116;
    const y = cubeOrLine(lightness);
    const x = colours === 1 ? y : cubeOrLine(lightness + chroma(lab[at + 1]) / 500);
    const z = colours === 1 ? y : cubeOrLine(lightness - chroma(lab[at + 2]) / 200);
    for (let channel = 0; channel < colours; channel++) {
      const linear = matrix[3 * channel] * x + matrix[3 * channel + 1] * y + matrix[3 * channel + 2] * z;
      data[at + channel] = white * srgbGamma(linear) + 0.5;
    }
    if (channels > colours) data[at + colours] = white * fraction(lab[at + colours]) + 0.5;
  }
  return { width, height, channels, data };
}

/** The colours of a raster of four channels, laid over an opaque `background` by their alpha. */
export function flatten({ width, height, data }: Raster, background: readonly number[]): Raster {
  const opaque = 256 ** data.BYTES_PER_ELEMENT - 1;
  const flat = emptyLike(data, width * height * 3) as Raster['data'];
  for (let from = 0, to = 0; to < flat.length; from += 4) {
    const alpha = data[from + 3];
    for (let channel = 0; channel < 3; channel++)
      flat[to++] = (data[from + channel] * alpha + background[channel] * (opaque - alpha)) / opaque + 0.5;
  }
  return { width, height, channels: 3, data: flat };
}
