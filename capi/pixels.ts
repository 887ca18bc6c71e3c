// The union that holds one pixel of any format, and the border that has one.

import type { Border, Format } from '../src/index.js';
import type { Layout } from './attributes.js';
import { BORDER_MODES } from './constants.js';
import type { CBorder } from './session.js';

export const PIXEL_BYTES = 16;
const ARRAYS = { U16: Uint16Array, S16: Int16Array, U32: Uint32Array, S32: Int32Array, F32: Float32Array };
const arrayOf = (format: Format | undefined): (typeof ARRAYS)[keyof typeof ARRAYS] | undefined =>
  ARRAYS[format as keyof typeof ARRAYS];

export function decodePixel(bytes: Uint8Array, format: Format | undefined = 'U8'): number | number[] {
  const array = arrayOf(format);
  if (array) return new array(bytes.slice().buffer)[0];
  if (format === 'U1') return Number(bytes[0] !== 0);
  return format === 'U8' ? bytes[0] : [...bytes.subarray(0, format === 'RGBX' || format === 'RGBA' ? 4 : 3)];
}

export function encodePixel(value: number | readonly number[], format: Format): Uint8Array {
  const bytes = new Uint8Array(PIXEL_BYTES);
  const array = arrayOf(format);
  (array ? new array(bytes.buffer) : bytes).set([value].flat());
  return bytes;
}

export const BORDER: Layout<CBorder> = {
  bytes: 4 + PIXEL_BYTES,
  encode: ({ mode, constant }) =>
    Int32Array.of(BORDER_MODES.numberOf(mode), ...new Int32Array(constant.slice().buffer)),
  decode: (view) => ({
    mode: BORDER_MODES.nameOf(view.getInt32(0, true)),
    constant: new Uint8Array(view.buffer, 4),
  }),
};

export const borderFor = ({ mode, constant }: CBorder, format: Format | undefined): Border =>
  mode === 'constant' ? { constant: decodePixel(constant, format) } : mode;
