// SIMD code for reads at computed coordinates: by swizzles where the pixels lie close together, and else a lane at a time.
// Lanes past the end of a row, and rows outside the image, hold anything. Their addresses are clamped to the plane.
import { range } from '../../base/checks.js';
import { constantOf, type GatherTerm, integer, type Term, termsOf, VARIABLES } from '../../compiler/term.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { firstLane, type Recipe, VARYING, type Vectors } from './arithmetic.js';
import { add, type Code, choose, code, instruction, mul } from './code.js';
import { anyOf, shapeOf, splat, storageLane, zip } from './lanes.js';
import { channelOfWords, laneOfPlane, readPixels, runIn } from './loads.js';
import type { Rows } from './rows.js';
import type { Word } from './view.js';

/** Each channel searches its window anew, so past this many vectors it is quicker to load whole pixels. */
const MOST_COLOUR_WINDOW = 5;

/** Up to here a constant column is an offset from the row's address. Rows may be overread by as much. */
const MOST_FIXED_COLUMN = 12;

const atMost = (value: Code, limit: Code): Code => choose(code('i32.lt_u', value, limit), value, limit);

/** What the ways of gathering have in common. */
interface Gather {
  readonly rows: Rows;
  readonly vectors: Vectors;
  readonly slot: number;
  readonly plane: SlotPlane;
  readonly x: Term;
  readonly y: Term;
  readonly dy: number;
  /** How many rows from y on are inside. */
  readonly rowCount: number;
  /** The bytes from a pixel's address to the value, and the bits of that. */
  readonly offset: number;
  readonly bits: number;
}

/** The address of the row, for a y that is the same in every column. */
function rowOf({ rows, vectors, slot, y, dy }: Gather): Code {
  return rows.once(`gathered row ${slot} ${y.id} ${dy}`, () => {
    const index = rows.target.local('i32', add(constantOf(y) ?? firstLane(vectors.of(y, 32, 0)), dy));
    return rows.inputRowAt(
      slot,
      atMost(
        index,
        rows.input(slot, 'last row', ({ height }) => height - 1),
      ),
    );
  });
}

/** The bytes that `picks` names among those of `count` vectors. A swizzle gives 0 for what lies outside its own. */
function pickAmong(vectors: Vectors, picks: Code, count: number, vector: (index: number) => Code): Code {
  const shifted = (index: number): Code =>
    index === 0
      ? picks
      : vectors.once(`picks ${picks.immediates} ${index}`, VARYING, () =>
          code('i8x16.sub', shifted(index - 1), splat(8, 16)),
        );
  return anyOf(range(count).map((index) => code('i8x16.swizzle', vector(index), shifted(index))));
}

/** From a table of bytes that is small enough to search whole. */
function fromTable(gather: Gather): Recipe {
  const { vectors, x, offset } = gather;
  const entries = (index: number): Code => instruction('v128.load', [offset + 16 * index], rowOf(gather));
  return { bits: 8, emit: () => pickAmong(vectors, vectors.of(x, 8, 0), (x.most >> 4) + 1, entries) };
}

/** From the few vectors that follow the first lane's pixel. */
function fromWindow(gather: Gather, count: number): Recipe {
  const { rows, vectors, slot, plane, x, offset, bits } = gather;
  const emit = (part: number): Code => {
    const key = `window ${slot} ${x.id} ${bits} ${part}`;
    const columns = (index: number): Code => vectors.of(x, 16, bits === 8 ? index : part);
    const first = rows.once(key, () => instruction('i16x8.extract_lane_u', [0], columns(0)), rows.loop);
    const bytes = (index: number, factor: number): Code => {
      const relative = code('i16x8.sub', columns(index), code('i16x8.splat', first));
      return factor === 1 ? relative : code('i16x8.mul', relative, splat(16, factor));
    };
    const picks = vectors.once(key, VARYING, () =>
      bits === 8
        ? code('i8x16.narrow_i16x8_u', bytes(0, plane.pixelBytes), bytes(1, plane.pixelBytes))
        : code('i16x8.add', bytes(0, 257 * plane.pixelBytes), splat(16, 256)),
    );
    const last = rows.input(slot, 'last column', ({ width }) => width - 1);
    const start = rows.once(`${key} start`, () => mul(atMost(first, last), plane.pixelBytes), rows.loop);
    const address = rows.target.local('i32', add(rowOf(gather), start), rows.loop);
    return pickAmong(vectors, picks, count, (index) =>
      instruction('v128.load', [offset + 16 * index], address),
    );
  };
  return { bits, emit };
}

/** A vector whose lanes each lie `offset` past an address of their own. */
const loadLanes = (offset: number, bits: number, addressOf: (lane: number) => Code): Code =>
  range(128 / bits - 1).reduce(
    (vector, index) =>
      instruction(`v128.load${bits}_lane`, [offset, index + 1], addressOf(index + 1), vector),
    instruction(`v128.load${Math.max(32, bits)}_zero`, [offset], addressOf(0)),
  );

/** What names the addresses of a gather's pixels, and the address for each of the sixteen lanes. */
function laneAddresses(gather: Gather): { key: string; addressOf: (lane: number) => Code } {
  const { rows, vectors, slot, plane, x, y, dy, rowCount } = gather;
  const spread = (name: string, getter: (plane: SlotPlane) => Word): Code =>
    vectors.once(`input ${slot} ${name}`, { varies: false }, () =>
      code('i32x4.splat', rows.input(slot, name, getter)),
    );
  const key = `gather ${slot} ${x.id} ${y.id} ${rowCount}`;
  const addresses = (quarter: number): Code =>
    vectors.once(`${key} ${quarter}`, VARYING, () => {
      const row = code(
        'i32x4.mul',
        vectors.of(y, 32, quarter),
        spread('stride', ({ stride }) => stride),
      );
      const columns = vectors.of(x, 32, quarter);
      const shift = Math.log2(plane.pixelBytes);
      const column =
        shift % 1
          ? code('i32x4.mul', columns, splat(32, plane.pixelBytes))
          : shift
            ? code('i32x4.shl', columns, shift)
            : columns;
      const last = spread(
        `last ${rowCount}`,
        ({ width, height, stride, pixelBytes }) =>
          Math.max(0, height - rowCount) * stride + (width - 1) * pixelBytes,
      );
      const inside = code('i32x4.min_u', constantOf(x) === 0 ? row : code('i32x4.add', row, column), last);
      return code(
        'i32x4.add',
        inside,
        spread('address', (plane) => plane),
      );
    });
  const addressOf = (lane: number): Code => {
    const extract = (): Code => instruction('i32x4.extract_lane', [lane % 4], addresses(lane >> 2));
    const address = rows.once(`${key} ${lane}`, extract, rows.loop);
    return dy === 0
      ? address
      : add(
          address,
          rows.input(slot, `${dy} rows`, ({ stride, height }) => Math.min(dy, height - 1) * stride),
        );
  };
  return { key, addressOf };
}

/**
 * One of four 32-bit elements that lie side by side, as the channels of a float pixel or the columns of a table do.
 * All four are loaded at once and transposed, so those that are gathered too cost one shuffle more.
 */
function fromQuads(gather: Gather): Recipe {
  const { vectors, dy, offset } = gather;
  const { key, addressOf } = laneAddresses(gather);
  const [start, index] = [offset - (offset % 16), (offset % 16) / 4];
  const once = (name: string, make: () => Code): Code =>
    vectors.once(`${key} ${dy} ${start} ${name}`, VARYING, make);
  const quad = (lane: number): Code =>
    once(`${lane}`, () => instruction('v128.load', [start], addressOf(lane)));
  const pairs = (lane: number): Code =>
    once(`${lane} ${index >> 1}`, () => zip(quad(lane), quad(lane + 1), 32, index >> 1));
  return { bits: 32, emit: (part) => zip(pairs(4 * part), pairs(4 * part + 2), 64, index % 2) };
}

/** A lane at a time. */
function fromAnywhere(gather: Gather): Recipe {
  const { offset, bits } = gather;
  const { addressOf } = laneAddresses(gather);
  const lanes = 128 / bits;
  return { bits, emit: (part) => loadLanes(offset, bits, (lane) => addressOf(part * lanes + lane)) };
}

/** A lane at a time from one row, as of a table. The columns stay in their own narrow lanes. */
function fromRow(gather: Gather): Recipe {
  const { rows, vectors, slot, plane, x, offset, bits } = gather;
  const { bits: indexBits, most } = storageLane(x);
  const [lanes, indices, shape] = [128 / bits, 128 / indexBits, shapeOf(indexBits)];
  const last = vectors.once(`input ${slot} last index ${indexBits}`, { varies: false }, () =>
    code(
      `${shape}.splat`,
      rows.input(slot, `last index ${indexBits}`, ({ width }) => Math.min(most, width - 1)),
    ),
  );
  const addressOf = (lane: number): Code => {
    const part = Math.floor(lane / indices);
    const columns = vectors.once(`columns ${slot} ${x.id} ${part}`, VARYING, () =>
      code(`${shape}.min_u`, vectors.of(x, indexBits, part), last),
    );
    const column = instruction(
      `${shape}.extract_lane${indexBits < 32 ? '_u' : ''}`,
      [lane % indices],
      columns,
    );
    return add(rowOf(gather), mul(column, plane.pixelBytes));
  };
  if (bits === 32 && plane.channels === 2) {
    // Both channels of an entry come in one load.
    const start = offset & -8;
    const two = (index: number): Code =>
      vectors.once(`entries ${slot} ${x.id} ${gather.y.id} ${gather.dy} ${start} ${index}`, VARYING, () =>
        loadLanes(start, 64, (lane) => addressOf(2 * index + lane)),
      );
    const picks = range(16).map((byte) => 8 * (byte >> 2) + offset - start + (byte % 4));
    return { bits, emit: (part) => instruction('i8x16.shuffle', picks, two(2 * part), two(2 * part + 1)) };
  }
  return { bits, emit: (part) => loadLanes(offset, bits, (lane) => addressOf(part * lanes + lane)) };
}

/** One channel of pixels of three or four bytes. Each pixel is loaded once, and sixteen are then sorted by channel. */
function fromColours(gather: Gather, channel: number): Recipe {
  const { vectors, slot, x, y, dy } = gather;
  const offset = gather.offset - channel;
  const pixels = fromAnywhere({ ...gather, offset, bits: 32 });
  const key = `colours ${slot} ${x.id} ${y.id} ${offset} ${dy}`;
  return { bits: 8, emit: () => channelOfWords(vectors, key, pixels.emit, channel) };
}

/** Whether it differs from lane to lane. The cell of a window only differs from turn to turn of its loop. */
const differsAlongRow = (term: Term): boolean =>
  term.op === 'variable'
    ? !['weight', 'dx', 'dy'].includes(VARIABLES[term.index])
    : term.varies && (term.args.length === 0 || term.op === 'interleave');

/** One element for all the lanes, at coordinates that depend on the cell of a window. */
function fromCell({ rows, vectors, slot, plane, x, y, dy, offset, bits }: Gather): Code {
  const [column, row] = [x, y].map((each) => firstLane(vectors.of(each, 32, 0)));
  const lastRow = rows.input(slot, 'last row', ({ height }) => height - 1);
  const lastColumn = rows.input(slot, 'last column', ({ width }) => width - 1);
  const address = add(
    rows.inputRowAt(slot, atMost(add(row, dy), lastRow)),
    mul(atMost(column, lastColumn), plane.pixelBytes),
  );
  return vectors.once(`cell ${slot} ${x.id} ${y.id} ${dy} ${offset} ${bits}`, VARYING, () =>
    instruction(`v128.load${bits}_splat`, [offset], address),
  );
}

/** The recipe for the pixels at computed coordinates. It is far quicker if they all lie in one row. */
export function gather(rows: Rows, vectors: Vectors, term: GatherTerm, wanted: number): Recipe {
  const { source: slot, channel, dx, dy, count, rows: rowCount } = term;
  const [x, y] = term.args;
  const slope = (term.args[2] && constantOf(term.args[2])) ?? 0;
  const { plane } = rows.layout.stage.inputs[slot];
  const elementBits = laneOfPlane(plane).bits;
  const offset = dx * plane.pixelBytes + (channel * elementBits) / 8;
  const bits = elementBits * count;
  const shared = { rows, vectors, slot, plane, x, y, dy, rowCount, offset, bits };
  const isColour = elementBits === 8 && (plane.channels === 3 || plane.channels === 4);
  const byLanes = (): Recipe => {
    const column = x.op === 'constant' && x.value >= 0 && x.value < MOST_FIXED_COLUMN ? x.value : undefined;
    if (elementBits === 32 && column !== undefined)
      return fromQuads({ ...shared, x: integer(0), offset: offset + column * plane.pixelBytes });
    if (elementBits === 32 && plane.channels > 1) return fromQuads(shared);
    return isColour ? fromColours(shared, channel) : fromAnywhere(shared);
  };
  if (!term.varies) {
    const last = rows.input(slot, 'last column', ({ width }) => width - 1);
    const column = (): Code => mul(atMost(firstLane(vectors.of(x, 32, 0)), last), plane.pixelBytes);
    return {
      bits,
      emit: () => instruction(`v128.load${bits}_splat`, [offset], add(rowOf(shared), column())),
    };
  }
  if (![...termsOf([x, y])].some(differsAlongRow)) return { bits, emit: () => fromCell(shared) };
  if (y.varies) return byLanes();
  if (x.op === 'x' && count === 1) {
    const address = (): Code => rows.at(rowOf(shared), plane.pixelBytes);
    return readPixels(vectors, runIn(plane, address, channel, dx), wanted);
  }
  const lanes = 128 / bits;
  const window = Math.ceil((Math.ceil((lanes - 1) * slope + 1) * plane.pixelBytes + bits / 8) / 16);
  if (slope > 0 && bits < 32 && window <= (isColour ? MOST_COLOUR_WINDOW : lanes / 2))
    return fromWindow(shared, window);
  if (isColour || x.least < 0) return byLanes();
  return plane.pixelBytes * count === 1 && x.most < 256 ? fromTable(shared) : fromRow(shared);
}
