import { type Lane, laneOf } from '../../compiler/ranges.js';
import type { Term } from '../../compiler/term.js';
import { range } from '../../context/checks.js';
import { ELEMENTS } from '../../data/element.js';
import type { Plane } from '../../data/plane.js';
import { firstLane, type Recipe, type Vectors } from './arithmetic.js';
import { add, type Code, code, instruction, vectorOf } from './code.js';
import { anyOf, pickBytes, shapeOf, signOf, splat, storageLane } from './lanes.js';
import type { Layout } from './layout.js';
import type { Rows } from './rows.js';

const laneOfPlane = ({ type }: Plane): Lane => laneOf(ELEMENTS[type].bits, ELEMENTS[type].least < 0);

/** Elements that lie side by side, widened as they are loaded where that is wanted. */
function contiguous(address: () => Code, offset: number, lane: Lane, wanted: number): Recipe {
  if (wanted <= lane.bits)
    return { bits: lane.bits, emit: (part) => instruction('v128.load', [offset + part * 16], address()) };
  const op = `v128.load${lane.bits}x${64 / lane.bits}_${signOf(lane)}`;
  return { bits: lane.bits * 2, emit: (part) => instruction(op, [offset + part * 8], address()) };
}

/** Elements that lie `pitch` bytes apart, as the channels of a colour image or of complex numbers do. */
function strided(address: () => Code, offset: number, pitch: number, lane: Lane, wanted: number): Recipe {
  const bits = lane.signed ? lane.bits : Math.max(lane.bits, wanted);
  const [size, own] = [bits / 8, lane.bits / 8];
  const emit = (part: number): Code => {
    const pixels = 16 / size;
    const picks = range(16).map((byte) =>
      byte % size < own ? Math.floor(byte / size) * pitch + (byte % size) : -1,
    );
    const vectors = range(Math.ceil(((pixels - 1) * pitch + own) / 16)).map((index) =>
      instruction('v128.load', [offset + part * pixels * pitch + index * 16], address()),
    );
    if (size === 4 && own === 4 && vectors.length === 2)
      return instruction('i8x16.shuffle', picks, ...vectors);
    return anyOf(
      vectors.map((vector, index) =>
        pickBytes(
          vector,
          picks.map((pick) => pick - index * 16),
        ),
      ),
    );
  };
  return { bits, emit };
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

/** A channel of every `step`th pixel of the row at `row`, from pixel `phase` on. */
function alongRow(rows: Rows, row: () => Code, { data }: Term, wanted: number): Recipe {
  const [slot, channel, phase = 0, , step = 1] = data;
  const plane = rows.layout.stage.inputs[slot];
  const pitch = plane.pixelBytes * step;
  const address = (): Code => rows.at(row(), pitch);
  if (plane.type === 'U1') return unpackBits(address);
  const lane = laneOfPlane(plane);
  if (plane.channels * step === 1) return contiguous(address, 0, lane, wanted);
  return strided(address, ((phase * plane.channels + channel) * lane.bits) / 8, pitch, lane, wanted);
}

/** A gather at the current column of one row, which is as quick as a load. */
function otherRow(rows: Rows, vectors: Vectors, term: Term, wanted: number): Recipe {
  const [slot] = term.data;
  const [, y] = term.args;
  const row = (): Code =>
    rows.once(`input ${slot} row ${y.id}`, () =>
      rows.planeRow(`input ${slot}`, ({ stage }) => stage.inputs[slot], firstLane(vectors.of(y, 32, 0))),
    );
  return alongRow(rows, row, term, wanted);
}

function tap(rows: Rows, { data: [buffer, , dx, dy] }: Term, wanted: number): Recipe {
  const { range: values, reachX } = rows.layout.stage.buffers[buffer];
  const lane = storageLane(values);
  const size = lane.bits / 8;
  return contiguous(() => rows.at(rows.tapRow(buffer, dy), size), (dx + reachX) * size, lane, wanted);
}

function uniform(rows: Rows, { data: [slot, channel, x, y] }: Term): Recipe {
  const plane = rows.layout.stage.inputs[slot];
  const { bits } = laneOfPlane(plane);
  const row = (): Code => rows.planeRow(`input ${slot}`, ({ stage }) => stage.inputs[slot], y);
  return {
    bits,
    emit: () => instruction(`v128.load${bits}_splat`, [((x * plane.channels + channel) * bits) / 8], row()),
  };
}

function gather(rows: Rows, vectors: Vectors, term: Term): Recipe {
  const [slot, channel] = term.data;
  const plane = rows.layout.stage.inputs[slot];
  const { bits } = laneOfPlane(plane);
  const argument = (name: string, getter: (input: Plane) => number): Code =>
    rows.argument(`input ${slot} ${name}`, ({ stage }: Layout) => getter(stage.inputs[slot]));
  const offsets = (quarter: number): Code => {
    const [x, y] = term.args.map((arg) => vectors.of(arg, 32, quarter));
    const row = code(
      'i32x4.mul',
      y,
      code(
        'i32x4.splat',
        argument('stride', ({ stride }) => stride),
      ),
    );
    const offset = code('i32x4.add', row, code('i32x4.mul', x, splat(32, plane.pixelBytes)));
    // The lanes past the end of a row hold anything, and must not lead outside the plane.
    const last = argument(
      'last',
      ({ width, height, stride, pixelBytes }) => (height - 1) * stride + (width - 1) * pixelBytes,
    );
    return vectors.name(code('i32x4.min_u', offset, code('i32x4.splat', last)), term);
  };
  const emit = (part: number): Code => {
    const base = argument('address', ({ address }) => address);
    const quarters = range(32 / bits).map((index) => offsets((part * 32) / bits + index));
    return range(128 / bits).reduce(
      (vector, lane) => {
        const address = add(base, instruction('i32x4.extract_lane', [lane % 4], quarters[lane >> 2]));
        return instruction(`v128.load${bits}_lane`, [(channel * bits) / 8, lane], address, vector);
      },
      splat(8, 0),
    );
  };
  return { bits, emit };
}

/** The recipe for a term that has its value from memory or from the loop. */
export function leafRecipe(rows: Rows, vectors: Vectors, term: Term, wanted: number): Recipe {
  if (term.op === 'load')
    return alongRow(rows, () => rows.inputRow(term.data[0], term.data[3]), term, wanted);
  if (term.op === 'tap') return tap(rows, term, wanted);
  if (term.op === 'uniform') return uniform(rows, term);
  if (term.op === 'gather') {
    const [x, y] = term.args;
    return x.op === 'x' && !y.varies ? otherRow(rows, vectors, term, wanted) : gather(rows, vectors, term);
  }
  const shape = shapeOf(wanted);
  if (term.op === 'y')
    return { bits: wanted, emit: () => code(`${shape}.splat`, add(rows.y, term.data[0] ?? 0)) };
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
