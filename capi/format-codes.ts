// The two codes of a four-channel image. Up to OpenVX 1.3.1, 'RGBA' is the code of RGBX. From 1.3.2 it is a format of its
// own, which no kernel treats differently. A library cannot tell which headers a program was built with, so both codes
// make the engine's RGBX, and each object answers with the code that it was made with.
import type { DataObject, Format } from '../src/index.js';
import { FORMATS, RGBA_CODE, RGBX_CODE } from './constants.js';
import type { Argument } from './declare.js';

/** Whether the program has used a number that only the 1.3.2 headers have. */
export const headers = { areCurrent: false };
const madeAsRgba = new WeakSet<object>();

const isRgba = (owner: object): boolean =>
  madeAsRgba.has(owner) || madeAsRgba.has((owner as DataObject).outermost);

export function decodeFormat(code: number): Format | undefined {
  if (code === RGBX_CODE) headers.areCurrent = true;
  return FORMATS.nameOf(code);
}

export const formatArgument: Argument<Format | undefined> = { type: 'int32_t', decode: decodeFormat };

export function encodeFormat(owner: object, format: Format | undefined): number {
  if (format === 'RGBA') return RGBA_CODE;
  if (format === 'RGBX') return headers.areCurrent && !isRgba(owner) ? RGBX_CODE : RGBA_CODE;
  return FORMATS.numberOf(format);
}

/** Notes what `made` was made from: codes, or the objects whose description it takes. */
export function inheritCode(made: object, sources: readonly (number | object)[]): void {
  if (sources.some((source) => (typeof source === 'number' ? source === RGBA_CODE : isRgba(source))))
    madeAsRgba.add(made);
}
