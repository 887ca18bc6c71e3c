import { type Lane, laneOf } from '../../compiler/ranges.js';
import type { Term } from '../../compiler/term.js';
import { range } from '../../context/checks.js';
import { ELEMENTS } from '../../data/element.js';
import type { Plane } from '../../data/plane.js';
import type { Recipe, Vectors } from './arithmetic.js';
import { add, type Code, code, instruction, vectorOf } from './code.js';
import { anyOf, pickBytes, shapeOf, signOf, splat, storageLane } from './lanes.js';
import { lookBack, type Rows } from './rows.js';

export const laneOfPlane = ({ type }: Plane): Lane => laneOf(ELEMENTS[type].bits, ELEMENTS[type].least < 0);

/** Elements that lie side by side, widened as they are loaded where that is wanted. */
function contiguous(address: () => Code, offset: number, lane: Lane, wanted: number): Recipe {
  if (wanted <= lane.bits)
    return { bits: lane.bits, emit: (part) => instruction('v128.load', [offset + part * 16], address()) };
  const op = `v128.load${lane.bits}x${64 / lane.bits}_${signOf(lane)}`;
  return { bits: lane.bits * 2, emit: (part) => instruction(op, [offset + part * 8], address()) };
}

/** Elements that lie evenly in a row, from `offset` bytes past `address`. */
interface Run {
  readonly address: () => Code;
  readonly offset: number;
  /** The bytes from one to the next, and the place of each among those. */
  readonly pitch: number;
  readonly place: number;
  readonly lane: Lane;
}

/** Elements that lie apart, as the channels of a colour image do. All the channels share the loads. */
function strided(vectors: Vectors, { address, offset, pitch, place, lane }: Run, wanted: number): Recipe {
  const bits = lane.signed ? lane.bits : Math.max(lane.bits, wanted);
  const [size, own, pixels] = [bits / 8, lane.bits / 8, 128 / bits];
  const emit = (part: number): Code => {
    const vector = (index: number): Code => {
      const [base, start] = [address(), offset + part * pixels * pitch + index * 16];
      const make = (): Code => instruction('v128.load', [start], base);
      return vectors.once(`load ${base.immediates} ${start}`, { varies: true }, make);
    };
    if (pitch === own && size === own) return vector(0);
    if (pitch === size && place === 0) return code('v128.and', vector(0), splat(bits, lane.most));
    if (pitch === size && place + own === size) return code(`${shapeOf(bits)}.shr_u`, vector(0), place * 8);
    const picks = range(16).map((byte) =>
      byte % size < own ? Math.floor(byte / size) * pitch + place + (byte % size) : -1,
    );
    if (own === 4 && pitch === 8) return instruction('i8x16.shuffle', picks, vector(0), vector(1));
    const indices = new Set(picks.filter((pick) => pick >= 0).map((pick) => pick >> 4));
    const from = (index: number): number[] => picks.map((pick) => pick - index * 16);
    return anyOf([...indices].map((index) => pickBytes(vector(index), from(index))));
  };
  return { bits, emit };
}

/** The even or the odd bytes of a run. Both come from the same vectors. */
function alternate(vectors: Vectors, run: Run, phase: number): Recipe {
  const both = strided(vectors, run, 8);
  const emit = (part: number): Code => {
    const key = `run ${run.address().immediates} ${run.offset} ${run.place} ${part}`;
    const vector = vectors.once(key, { varies: true }, () => both.emit(part));
    return phase ? code('i16x8.shr_u', vector, 8) : code('v128.and', vector, splat(16, 255));
  };
  return { bits: 16, emit };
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

/** One channel of the pixels of `plane` from `dx` on, at every `step`, which is a whole number. */
export function readPixels(
  vectors: Vectors,
  plane: Plane,
  address: () => Code,
  [channel, dx, step]: readonly number[],
  wanted: number,
): Recipe {
  const { pixelBytes, type } = plane;
  if (type === 'U1') return unpackBits(address);
  const lane = laneOfPlane(plane);
  if (plane.channels * step === 1) return contiguous(address, dx * pixelBytes, lane, wanted);
  const phase = dx % step;
  const run = {
    address,
    offset: (dx - phase) * pixelBytes,
    pitch: pixelBytes,
    place: (channel * lane.bits) / 8,
    lane,
  };
  if (type === 'U8' && step === 2) return alternate(vectors, run, phase);
  return strided(
    vectors,
    { ...run, pitch: step * pixelBytes, place: run.place + phase * pixelBytes },
    wanted,
  );
}

function load(
  rows: Rows,
  vectors: Vectors,
  { data: [slot, channel, dx, dy, step] }: Term,
  wanted: number,
): Recipe {
  const input = rows.layout.stage.inputs[slot];
  const address = (): Code => rows.at(rows.inputRow(slot, dy), input.plane.pixelBytes * step);
  return readPixels(vectors, input.plane, address, [channel, dx + lookBack(input), Math.ceil(step)], wanted);
}

function tap(rows: Rows, { data: [buffer, , dx, dy] }: Term, wanted: number): Recipe {
  const { range: values, reachX } = rows.layout.stage.buffers[buffer];
  const lane = storageLane(values);
  const size = lane.bits / 8;
  return contiguous(() => rows.at(rows.tapRow(buffer, dy), size), (dx + reachX) * size, lane, wanted);
}

function uniform(rows: Rows, { data: [slot, channel, x, y] }: Term): Recipe {
  const { plane } = rows.layout.stage.inputs[slot];
  const { bits } = laneOfPlane(plane);
  const row = (): Code => rows.inputRowAt(slot, y);
  return {
    bits,
    emit: () => instruction(`v128.load${bits}_splat`, [((x * plane.channels + channel) * bits) / 8], row()),
  };
}

export const columnRecipe = (rows: Rows, ring: number, term: Term, wanted: number): Recipe =>
  contiguous(() => rows.at(rows.ringRow(ring, 0), storageLane(term).bits / 8), 0, storageLane(term), wanted);

/** The recipe for a term that has its value from memory or from the loop. */
export function leafRecipe(rows: Rows, vectors: Vectors, term: Term, wanted: number): Recipe {
  if (term.op === 'load') return load(rows, vectors, term, wanted);
  if (term.op === 'tap') return tap(rows, term, wanted);
  if (term.op === 'uniform') return uniform(rows, term);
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
