// SIMD code for the leaves of a term: pixels of planes and ring buffers in any format,
// uniforms, arguments and coordinates.
import { range } from '../../base/checks.js';
import { type Lane, laneOf } from '../../compiler/ranges.js';
import {
  bitsOf,
  constantOf,
  isPixel,
  type PixelTerm,
  type Range,
  type Term,
  type UniformTerm,
  withFields,
} from '../../compiler/term.js';
import { ELEMENTS } from '../../shape/element.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { type Recipe, VARYING, type Vectors } from './arithmetic.js';
import { add, type Code, code, instruction, vectorOf } from './code.js';
import { anyOf, pickBytes, shapeOf, signOf, splat, storageLane, TRANSPOSED, zip } from './lanes.js';
import { lookBack, type Rows } from './rows.js';

export const laneOfPlane = ({ type }: SlotPlane): Lane =>
  laneOf(Math.max(8, ELEMENTS[type].bits), ELEMENTS[type].least < 0);

/** One channel of every `step`th pixel of a row, from pixel `first` past `address` on. */
export interface Run {
  readonly address: () => Code;
  readonly first: number;
  readonly step: number;
  readonly pixelBytes: number;
  /** The channel's offset in a pixel, in bytes. */
  readonly channelOffset: number;
  readonly lane: Lane;
}

export const runIn = (
  plane: SlotPlane,
  address: () => Code,
  channel: number,
  first: number,
  step = 1,
): Run => {
  const lane = laneOfPlane(plane);
  return {
    address,
    first,
    step,
    pixelBytes: plane.pixelBytes,
    channelOffset: (channel * lane.bits) / 8,
    lane,
  };
};

const ringRun = (values: Range, row: () => Code, rows: Rows, first = 0, step = 1): Run => {
  const lane = storageLane(values);
  const pixelBytes = lane.bits / 8;
  return { address: () => rows.at(row(), pixelBytes), first, step, pixelBytes, channelOffset: 0, lane };
};

function runOf(rows: Rows, { op, source: slot, channel, dx, dy, stepX: step }: PixelTerm): Run {
  const { inputs, buffers } = rows.layout.stage;
  if (op === 'tap')
    return ringRun(
      buffers[slot].range,
      () => rows.tapRow(slot, dy),
      rows,
      dx + lookBack(buffers[slot]),
      step,
    );
  const { plane, stepX } = inputs[slot];
  const address = (): Code => rows.at(rows.inputRow(slot, dy), plane.pixelBytes * stepX);
  return runIn(plane, address, channel, dx + lookBack(inputs[slot]), Math.ceil(step));
}

/** Each vector of memory is loaded once, for all the channels and columns that it holds. */
function vectorAt(vectors: Vectors, { address }: Run, offset: number): Code {
  const base = address();
  return vectors.once(`load ${base.immediates} ${offset}`, VARYING, () =>
    instruction('v128.load', [offset], base),
  );
}

/** Byte i is the one `picks[i]` past `offset`, or 0 where that is negative. */
function bytesAt(vectors: Vectors, run: Run, offset: number, picks: readonly number[]): Code {
  const indices = new Set(picks.filter((pick) => pick >= 0).map((pick) => pick >> 4));
  const from = (index: number): number[] => picks.map((pick) => pick - index * 16);
  return anyOf(
    [...indices].map((index) => pickBytes(vectorAt(vectors, run, offset + index * 16), from(index))),
  );
}

/** Elements that lie side by side, widened as they are loaded where that is wanted. */
function contiguous(vectors: Vectors, run: Run, wanted: number): Recipe {
  const { address, first, pixelBytes, lane } = run;
  const offset = first * pixelBytes;
  if (wanted <= lane.bits)
    return { bits: lane.bits, emit: (part) => vectorAt(vectors, run, offset + part * 16) };
  if (wanted === 32 && lane === laneOf(8, false)) {
    const picks = (part: number): number[] => range(16).map((byte) => (byte % 4 ? -1 : 4 * part + byte / 4));
    return { bits: 32, emit: (part) => bytesAt(vectors, run, offset, picks(part)) };
  }
  const op = `v128.load${lane.bits}x${64 / lane.bits}_${signOf(lane)}`;
  return { bits: lane.bits * 2, emit: (part) => instruction(op, [offset + part * 8], address()) };
}

/** Elements that lie apart, as the channels of a colour image do. */
function strided(vectors: Vectors, run: Run, wanted: number): Recipe {
  const { first, step, pixelBytes, lane } = run;
  const bits = lane.signed ? lane.bits : Math.max(lane.bits, wanted);
  const [size, own, pitch] = [bits / 8, lane.bits / 8, step * pixelBytes];
  const channelOffset = run.channelOffset + (first % step) * pixelBytes;
  const picks = range(16).map((byte) =>
    byte % size < own ? Math.floor(byte / size) * pitch + channelOffset + (byte % size) : -1,
  );
  const emit = (part: number): Code => {
    const offset = (Math.floor(first / step) + (part * 16) / size) * pitch;
    const vector = (index: number): Code => vectorAt(vectors, run, offset + index * 16);
    if (pitch === size && channelOffset === 0) return code('v128.and', vector(0), splat(bits, lane.most));
    if (pitch === size && channelOffset + own === size)
      return code(`${shapeOf(bits)}.shr_u`, vector(0), channelOffset * 8);
    if (own === 4 && pitch === 8) return instruction('i8x16.shuffle', picks, vector(0), vector(1));
    return bytesAt(vectors, run, offset, picks);
  };
  return { bits, emit };
}

/** Sixteen bytes of one channel, from four vectors of four-byte pixels. The channels share most of the work, by `key`. */
export function channelOfWords(
  vectors: Vectors,
  key: string,
  pixels: (quarter: number) => Code,
  channel: number,
): Code {
  const once = (name: string, make: () => Code): Code => vectors.once(`${key} ${name}`, VARYING, make);
  const four = (quarter: number): Code => once(`${quarter}`, () => pickBytes(pixels(quarter), TRANSPOSED));
  const pair = channel >> 1;
  const eight = (half: number): Code =>
    once(`${half} ${pair}`, () => zip(four(2 * half), four(2 * half + 1), 32, pair));
  return zip(eight(0), eight(1), 64, channel % 2);
}

/** A channel of four-byte pixels, as bytes. */
function transposed(vectors: Vectors, run: Run): Recipe {
  const emit = (part: number): Code => {
    const first = run.first + 16 * part;
    const pixels = (quarter: number): Code => vectorAt(vectors, run, 4 * first + 16 * quarter);
    return channelOfWords(
      vectors,
      `channels ${run.address().immediates} ${first}`,
      pixels,
      run.channelOffset,
    );
  };
  return { bits: 8, emit };
}

export const isChannelOfWord = ({ layout }: Rows, term: Term): boolean =>
  term.op === 'load' &&
  term.stepX === 1 &&
  term.most === 255 &&
  layout.stage.inputs[term.source].plane.pixelBytes === 4;

/** The even or the odd bytes of a row. Both come from the same vectors. */
function alternate(vectors: Vectors, run: Run): Recipe {
  const phase = run.first % 2;
  const both = { ...run, first: run.first - phase, step: 1 };
  const emit = (part: number): Code => {
    const key = `run ${run.address().immediates} ${both.first} ${run.channelOffset} ${part}`;
    const vector = vectors.once(key, VARYING, () => readPixels(vectors, both, 8).emit(part));
    return phase ? code('i16x8.shr_u', vector, 8) : code('v128.and', vector, splat(16, 255));
  };
  return { bits: 16, emit };
}

/** How many columns `b` lies to the right of `a`, if both are the even or the odd bytes of one plain row. */
function distanceBetween(rows: Rows, a: Term, b: Term): number | undefined {
  if (!isPixel(a) || !isPixel(b) || a.stepX !== 2 || withFields(a, { dx: b.dx }) !== b) return undefined;
  const { pixelBytes, lane } = runOf(rows, a);
  return pixelBytes === 1 && !lane.signed ? b.dx - a.dx : undefined;
}

/** Sums and differences of neighbouring bytes, in every other column. One instruction widens and adds a pair of them. */
export function neighbourSums(rows: Rows, vectors: Vectors, { op, args: [a, b] }: Term): Recipe | undefined {
  const pair = (left: Term, further: number, part: number): Code => {
    const run = runOf(rows, left as PixelTerm);
    const offset = run.first + further + 16 * part;
    return vectors.once(`neighbours ${run.address().immediates} ${offset}`, VARYING, () =>
      code('i16x8.extadd_pairwise_i8x16_u', vectorAt(vectors, run, offset)),
    );
  };
  const recipe = (emit: Recipe['emit']): Recipe => ({ bits: 16, emit });
  if (op === 'sub' && distanceBetween(rows, b, a) === 2)
    return recipe((part) => code('i16x8.sub', pair(b, 1, part), pair(b, 0, part)));
  if (op !== 'add') return undefined;
  if (distanceBetween(rows, a, b) === 1) return recipe((part) => pair(a, 0, part));
  // Of three, the even and the odd columns share the pair that starts in an even one.
  const [left, middle] = a.op === 'add' ? a.args : [];
  if (!left || distanceBetween(rows, left, middle) !== 1 || distanceBetween(rows, middle, b) !== 1)
    return undefined;
  if ((middle as PixelTerm).dx % 2 !== 0) return undefined;
  return recipe((part) => code('i16x8.add', vectors.of(left, 16, part), pair(middle, 0, part)));
}

/** Four pixels of two channels of a colour image, in 16-bit lanes and interleaved, straight from memory. */
export function channelPair(
  rows: Rows,
  vectors: Vectors,
  terms: readonly Term[],
  part: number,
): Code | undefined {
  const [first, second] = terms;
  if (first.op !== 'load' || second.op !== 'load') return undefined;
  if (withFields(first, { channel: second.channel }) !== second) return undefined;
  const [a, b] = [runOf(rows, first), runOf(rows, second)];
  if (a.lane !== laneOf(8, false) || a.pixelBytes < 2 || a.step > 1) return undefined;
  const picks = range(4).flatMap((pixel) =>
    [a, b].flatMap(({ channelOffset }) => [pixel * a.pixelBytes + channelOffset, -1]),
  );
  return bytesAt(vectors, a, (a.first + part * 4) * a.pixelBytes, picks);
}

/**
 * The vectors of pixels whose channels are constants or are copied from one pixel of an input, as in a swap of red and
 * blue. Their bytes are moved straight from memory.
 */
export function rearranged(
  rows: Rows,
  vectors: Vectors,
  values: readonly Term[],
  bits: number,
): Code[] | undefined {
  const first = values.find(isPixel);
  const isCopy = (value: Term): boolean =>
    value.op === 'constant' ||
    (value.op === 'load' && withFields(value, { channel: first?.channel }) === first);
  if (first?.op !== 'load' || first.stepX !== 1 || !values.every(isCopy)) return undefined;
  const run = runOf(rows, first);
  if (run.lane.bits !== bits || run.pixelBytes < 1) return undefined;
  const size = bits / 8;
  return range(values.length * size).map((part) => {
    const elements = range(16 / size).map((lane) => (part * 16) / size + lane);
    const valueAt = (element: number): Term => values[element % values.length];
    let wanted = elements.flatMap((element) => {
      const value = valueAt(element);
      const pixel = Math.floor(element / values.length) * run.pixelBytes;
      return range(size).map((byte) => (isPixel(value) ? pixel + value.channel * size + byte : -1));
    });
    const constants = elements.map(valueAt).map((value) => bitsOf(constantOf(value) ?? 0, value.type));
    const parts = constants.some(Boolean) ? [vectorOf(bits, constants)] : [];
    while (parts.length === 0 || wanted.some((byte) => byte >= 0)) {
      // No load passes the end of the sixteen pixels.
      const start = Math.min(16 * (run.pixelBytes - 1), ...wanted.filter((byte) => byte >= 0));
      const vector = vectorAt(vectors, run, run.first * run.pixelBytes + start);
      parts.push(
        pickBytes(
          vector,
          wanted.map((byte) => byte - start),
        ),
      );
      wanted = wanted.map((byte) => (byte < start + 16 ? -1 : byte));
    }
    return vectors.name(anyOf(parts), VARYING);
  });
}

/** Sixteen bits as sixteen bytes of 0 or 1. */
function unpackBits(address: () => Code): Recipe {
  const emit = (): Code => {
    const spread = pickBytes(
      instruction('v128.load16_splat', [0], address()),
      range(16).map((index) => index >> 3),
    );
    return code(
      'i8x16.min_u',
      code(
        'v128.and',
        spread,
        vectorOf(
          8,
          range(8).map((bit) => 1 << bit),
        ),
      ),
      splat(8, 1),
    );
  };
  return { bits: 8, emit };
}

export function readPixels(vectors: Vectors, run: Run, wanted: number): Recipe {
  if (run.pixelBytes < 1) return unpackBits(run.address);
  if (run.pixelBytes * run.step * 8 === run.lane.bits) return contiguous(vectors, run, wanted);
  if (run.pixelBytes === 4 && run.step === 1 && run.lane.bits === 8 && wanted < 32)
    return transposed(vectors, run);
  return run.step === 2 && run.lane === laneOf(8, false)
    ? alternate(vectors, run)
    : strided(vectors, run, wanted);
}

function uniform(rows: Rows, { source: slot, channel, x, y }: UniformTerm): Recipe {
  const { plane } = rows.layout.stage.inputs[slot];
  const { bits } = laneOfPlane(plane);
  const row = (): Code => rows.inputRowAt(slot, y);
  return {
    bits,
    emit: () => instruction(`v128.load${bits}_splat`, [((x * plane.channels + channel) * bits) / 8], row()),
  };
}

export const columnRecipe = (
  rows: Rows,
  vectors: Vectors,
  ring: number,
  term: Term,
  wanted: number,
): Recipe =>
  readPixels(
    vectors,
    ringRun(term, () => rows.ringRow(ring, 0), rows),
    wanted,
  );

/** The recipe for a term that has its value from memory, from the arguments or from the loop. */
export function leafRecipe(rows: Rows, vectors: Vectors, term: Term, wanted: number): Recipe {
  if (isPixel(term)) return readPixels(vectors, runOf(rows, term), wanted);
  if (term.op === 'uniform') return uniform(rows, term);
  const shape = shapeOf(wanted);
  if (term.op === 'argument') {
    const { index, type } = term;
    const value = rows.argument(`argument ${index}`, ({ stage }) =>
      bitsOf(stage.arguments[index].value, type),
    );
    return { bits: wanted, emit: () => code(`${shape}.splat`, value) };
  }
  if (term.op === 'y') return { bits: wanted, emit: () => code(`${shape}.splat`, add(rows.y, term.dy)) };
  const lanes = range(128 / wanted);
  return {
    bits: wanted,
    emit: (part) =>
      code(
        `${shape}.add`,
        code(`${shape}.splat`, rows.x),
        vectorOf(
          wanted,
          lanes.map((lane) => part * lanes.length + lane),
        ),
      ),
  };
}
