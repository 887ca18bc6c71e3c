// Generated code that turns pixels of any format into vectors of four floats, and such vectors back into elements.

import { range } from '../../../base/checks.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { ELEMENTS, type ElementType } from '../../../shape/element.js';
import { type Channel, FORMATS, type Format, type PlaneFormat } from '../../../shape/format.js';
import { transposeSquare } from '../../tensors/transpose.js';
import { swizzle, ZERO_BYTE } from '../byte-vectors.js';

/** The nearest whole numbers, with halves rounded up. */
export const nearest = (values: Value): Value => values.add(0.5).floor();

/** Unsigned bytes in the lanes of an i32x4, as floats. */
export function pickBytes(f: Routine, bytes: Value, picks: readonly number[]): Value {
  const indices = picks.flatMap((pick) => [pick, ZERO_BYTE, ZERO_BYTE, ZERO_BYTE]);
  return swizzle(f, 'i32x4', bytes, indices).to('f32x4');
}

/** The four elements from `address` on. */
export function loadFour(f: Routine, type: ElementType, address: Value): Value {
  if (type === 'F32') return f.load('f32x4', address);
  if (type === 'U8') return pickBytes(f, f.loadSplat('i32x4', address), range(4));
  return f
    .loadWidening(type === 'S16' ? 'i32x4' : 'u32x4', address)
    .as('i32x4')
    .to('f32x4');
}

/** One channel of four pixels of a YUV image, from an even column on. */
function loadChannel(
  f: Routine,
  format: Format,
  planes: readonly PlaneAccess[],
  name: Channel,
  x: Value,
  y: Value,
): Value {
  const formats: readonly PlaneFormat[] = FORMATS[format];
  const index = formats.findIndex(({ channels }) => channels.includes(name));
  const { channels, stepX, stepY } = formats[index];
  // The Y of the second pixel of UYVY and YUYV comes later in the same group.
  const picks = range(4).map(
    (pixel) =>
      Math.floor(pixel / stepX) * channels.length +
      (pixel % 2 ? channels.lastIndexOf(name) : channels.indexOf(name)),
  );
  return pickBytes(f, f.load('u8x16', planes[index].at(x.shr(stepX - 1), y.shr(stepY - 1))), picks);
}

/** Four pixels of a YUV image as RGB bytes. `matrix` is the address of three rows of four floats. */
export function loadYuv(
  f: Routine,
  format: Format,
  planes: readonly PlaneAccess[],
  x: Value,
  y: Value,
  matrix: Value,
): readonly Value[] {
  const channels = (['y', 'u', 'v'] as const).map((name) => loadChannel(f, format, planes, name, x, y));
  const colours = range(3).map((row) => {
    const entry = (column: number): Value => f.loadSplat('f32x4', matrix, 16 * row + 4 * column);
    return channels
      .reduce((sum, value, at) => sum.add(value.mul(entry(at))), entry(3))
      .round()
      .clamp(0, 255);
  });
  return transposeSquare([...colours, colours[2]]);
}

/** Adding this to a small float leaves the nearest integer in the low bits, far more quickly than a conversion. */
const MAGIC = 1.5 * 2 ** 23;

/** Vectors of floats as vectors of `type`, saturated. For an integer type they must be below 2²², and halves go to even. */
export function pack(f: Routine, vectors: readonly Value[], type: ElementType): Value[] {
  if (type === 'F32') return [...vectors];
  const bias = f.vector('f32x4', [MAGIC]).as('i32x4');
  const halved = (list: Value[], to: 'i16x8' | 'u16x8' | 'u8x16'): Value[] =>
    range(Math.ceil(list.length / 2)).map((at) => list[2 * at].narrow(list[2 * at + 1] ?? list[2 * at], to));
  const words = halved(
    vectors.map((vector) => vector.add(MAGIC).as('i32x4').sub(bias)),
    type === 'U16' ? 'u16x8' : 'i16x8',
  );
  return type === 'U8' ? halved(words, 'u8x16') : words;
}

/** Of four packed pixels of four channels, only the three `channels` of each. */
export function keepChannels(
  packed: readonly Value[],
  type: ElementType,
  channels: readonly number[],
): Value[] {
  const size = ELEMENTS[type].bits / 8;
  const bytes = range(4).flatMap((pixel) =>
    channels.flatMap((channel) => range(size).map((byte) => (4 * pixel + channel) * size + byte)),
  );
  return range(Math.ceil(bytes.length / 16)).map((at) => {
    const picks = range(16).map((byte) => (bytes[16 * at + byte] ?? 16 * at) - 16 * at);
    return packed[at].as('u8x16').shuffle(picks, packed[at + 1] ?? packed[at]);
  });
}
