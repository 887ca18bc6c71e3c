// SIMD code that writes rows: to planes in any format, and to ring buffers with their left and right borders.
// `feed` and `store` add to the loop of a pass, and return the statements that follow the loop.

import { range } from '../../base/checks.js';
import type { Store } from '../../compiler/operation.js';
import { laneOf } from '../../compiler/ranges.js';
import type { Term } from '../../compiler/term.js';
import { ELEMENTS } from '../../shape/element.js';
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import { narrowedTo, type Vectors, wideByte } from './arithmetic.js';
import { add, assign, both, type Code, code, instruction, less, mul, sub, when } from './code.js';
import { anyOf, pickBytes, TRANSPOSED, zip } from './lanes.js';
import { borderSource, type Ring, SCRATCH_BYTES, TAIL_BYTES } from './layout.js';
import { rearranged } from './loads.js';
import type { Rows } from './rows.js';
import { countUp } from './window-loops.js';

export const scalarStore = (bytes: number, address: Code, value: Code | number): Code =>
  instruction(bytes === 4 ? 'i32.store' : `i32.store${bytes * 8}`, [0], address, value);
const scalarLoad = (bytes: number, address: Code): Code =>
  instruction(bytes === 4 ? 'i32.load' : `i32.load${bytes * 8}_u`, [0], address);

function storeVectors(rows: Rows, address: Code, count: number, vector: (part: number) => Code): void {
  for (const part of range(count))
    rows.write((part + 1) / count, () => instruction('v128.store', [part * 16], address, vector(part)));
}

/** For each element of the borders of a ring that windows read: where it lies, and where it is copied from. */
function borderTable(ring: Ring): Int32Array {
  const { span = 0, width, pixelBytes } = ring;
  return Int32Array.from(
    range(span).flatMap((index) => [
      ...[-(index + 1) * pixelBytes, borderSource(ring, index + 1, 'left')],
      ...[(width + index) * pixelBytes, borderSource(ring, index + 1, 'right')],
    ]),
  );
}

/** Writes borders whose width is an argument. */
function writeSpans(rows: Rows, ring: number, row: Code): Code[] {
  const { edge, pixelBytes } = rows.layout.rings[ring];
  const table = rows.argument(`ring ${ring} borders`, ({ rings }) => borderTable(rings[ring]), true);
  const bytes = rows.argument(`ring ${ring} border bytes`, ({ rings }) => 16 * (rings[ring].span ?? 0));
  const block: Code[] = [];
  countUp(rows, block, [0, bytes, 16], (offset, inner) => {
    const entry = rows.target.local('i32', add(table, offset), inner);
    const address = (field: number): Code => add(row, instruction('i32.load', [field], entry));
    for (const side of [0, 8]) {
      const value =
        typeof edge === 'number' ? rows.borderConstant(ring) : scalarLoad(pixelBytes, address(side + 4));
      inner.push(scalarStore(pixelBytes, address(side), value));
    }
  });
  return block;
}

/** Writes the left and right borders of a row of a ring. */
export function writeBorders(rows: Rows, ring: number, row: Code): Code[] {
  const { edge, reachX, span, pixelBytes, channels } = rows.layout.rings[ring];
  if (span !== undefined) return writeSpans(rows, ring, row);
  return range(reachX).flatMap((index) =>
    (['left', 'right'] as const).map((side) => {
      const width = rows.argument(`ring ${ring} width`, ({ rings }) => rings[ring].width);
      const offset = side === 'left' ? -(index + 1) * pixelBytes : mul(add(width, index), pixelBytes);
      if (typeof edge === 'number')
        return scalarStore(pixelBytes, add(row, offset), rows.borderConstant(ring));
      const distance = edge === 'mirror' ? index + 1 : (index % channels) + 1;
      const source = rows.argument(`border ${ring} ${distance} ${side}`, ({ rings }) =>
        borderSource(rings[ring], distance, side),
      );
      return scalarStore(pixelBytes, add(row, offset), scalarLoad(pixelBytes, add(row, source)));
    }),
  );
}

/** Writes a row of a ring, and then its borders. */
export function feed(rows: Rows, vectors: Vectors, ring: number, value: Term, dy: number): Code[] {
  const { pixelBytes } = rows.layout.rings[ring];
  const row = rows.ringRow(ring, dy);
  storeVectors(rows, rows.at(row, pixelBytes), pixelBytes, (part) => vectors.of(value, pixelBytes * 8, part));
  return writeBorders(rows, ring, row);
}

/** Vector `part` of the lanes of `values`, two or four of them, interleaved. */
function zipChannels(vectors: Vectors, values: readonly Term[], bits: number, part: number): Code {
  if (values.length === 1) return vectors.of(values[0], bits, part);
  const half = values.length / 2;
  const [first, second] = [values.slice(0, half), values.slice(half)].map((some) =>
    zipChannels(vectors, some, bits, part >> 1),
  );
  return zip(first, second, bits * half, part % 2);
}

/** Whether it is four channels of bytes, most of which are computed in 32-bit lanes. */
const isWideColour = (vectors: Vectors, { type }: Store['plane'], values: readonly Term[]): boolean =>
  type === 'U8' && values.length === 4 && values.filter((value) => wideByte(vectors, value)).length >= 3;

/** Four such pixels. They are narrowed together, so that no channel waits for the other twelve pixels. */
function packedPixels(vectors: Vectors, values: readonly Term[], part: number): Code {
  const wide = (channel: number): Code =>
    wideByte(vectors, values[channel])?.(part) ?? vectors.of(values[channel], 32, part);
  return pickBytes(narrowedTo(laneOf(8, false), 0, wide), TRANSPOSED);
}

function storePixels(rows: Rows, vectors: Vectors, { plane, values }: Store, address: Code): void {
  const { bits } = ELEMENTS[plane.type];
  const moved = values.length > 1 && rearranged(rows, vectors, values, bits);
  if (moved) {
    storeVectors(rows, address, plane.pixelBytes, (part) => moved[part]);
  } else if (bits === 1) {
    rows.write(1, () =>
      scalarStore(2, address, code('i8x16.bitmask', code('i8x16.neg', vectors.of(values[0], 8, 0)))),
    );
  } else if (isWideColour(vectors, plane, values)) {
    storeVectors(rows, address, 4, (part) => packedPixels(vectors, values, part));
  } else if (values.length !== 3) {
    storeVectors(rows, address, plane.pixelBytes, (part) => zipChannels(vectors, values, bits, part));
  } else {
    const size = bits / 8;
    // One vector of each channel fills three.
    const picks = (part: number, channel: number): number[] =>
      range(16).map((byte) => {
        const element = Math.floor(((part % 3) * 16 + byte) / size);
        return element % 3 === channel ? Math.floor(element / 3) * size + (byte % size) : -1;
      });
    storeVectors(rows, address, plane.pixelBytes, (part) =>
      anyOf(
        values.map((value, channel) =>
          pickBytes(vectors.of(value, bits, Math.floor(part / 3)), picks(part, channel)),
        ),
      ),
    );
  }
}

/** Writes a row of a plane. Where other pixels follow it, its last vector goes by way of a buffer. */
export function store(rows: Rows, vectors: Vectors, target: Store, index: number, dy: number): Code[] {
  const { pixelBytes, hasPadding } = target.plane;
  const row = rows.outputRow(index, dy);
  if (hasPadding) {
    storePixels(rows, vectors, target, rows.at(row, pixelBytes));
    return [];
  }
  const tail = rows.workspace(SCRATCH_BYTES + (index * rows.layout.rowsAtOnce + dy) * TAIL_BYTES);
  const isLast = less(rows.width, add(rows.x, VECTOR_PIXELS));
  // A branch is predicted, where a select would hold up the loads that follow the store until its address is known.
  const address = rows.target.local('i32', rows.at(row, pixelBytes), rows.loop);
  rows.loop.push(when(isLast, [assign(address, tail)]));
  storePixels(rows, vectors, target, address);
  const bytesOf = (pixels: Code): Code =>
    pixelBytes < 1 ? code('i32.shr_u', pixels, 3) : mul(pixels, pixelBytes);
  const rest = bytesOf(both(rows.width, VECTOR_PIXELS - 1));
  const start = add(row, bytesOf(both(rows.width, -VECTOR_PIXELS)));
  const copy = when(rest, [code('memory.copy', start, tail, rest)]);
  if (pixelBytes >= 1) return [copy];
  const last = add(row, bytesOf(rows.width));
  const own = sub(code('i32.shl', 1, both(rows.width, 7)), 1);
  const changes = both(code('i32.xor', scalarLoad(1, last), scalarLoad(1, add(tail, rest))), own);
  return [copy, when(own, [scalarStore(1, last, code('i32.xor', scalarLoad(1, last), changes))])];
}
