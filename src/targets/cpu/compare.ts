// SIMD code for comparisons, minima and maxima, in the forms that take x86 the fewest instructions.
import { laneOf, within } from '../../compiler/ranges.js';
import { constantOf, type Term } from '../../compiler/term.js';
import { narrowedTo, type Recipe, type Vectors } from './arithmetic.js';
import { type Code, code } from './code.js';
import { commonLane, saturatingNarrow, shapeOf, signOf, splat } from './lanes.js';

/** A wide value against a bound that narrower lanes hold: saturating the value first leaves fewer vectors to compare. */
function compareNarrowed(vectors: Vectors, { op, args }: Term, wanted: number): Recipe | undefined {
  const { bits: own, signed } = commonLane(args);
  const bound = args.find((arg) => !arg.varies);
  const lane = [8, 16]
    .filter((bits) => bits >= wanted && bits < own)
    .map((bits) => laneOf(bits, true))
    .find(({ least, most }) => bound && within(bound, { least: least + 1, most: most - 1 }));
  if (!lane || !signed) return undefined;
  const operand = (arg: Term, part: number): Code => {
    if (arg === bound) return vectors.of(arg, lane.bits, part);
    return vectors.once(`saturated ${arg.id} ${lane.bits} ${part}`, arg, () =>
      own === 32
        ? narrowedTo(lane, part, (quarter) => vectors.of(arg, 32, quarter))
        : saturatingNarrow(vectors.of(arg, 16, 2 * part), vectors.of(arg, 16, 2 * part + 1), lane),
    );
  };
  const name = `${shapeOf(lane.bits)}.${op === 'less' ? 'lt_s' : 'eq'}`;
  return { bits: lane.bits, emit: (part) => code(name, ...args.map((arg) => operand(arg, part))) };
}

/** `less` or `equal` on integers. Unsigned lanes take twice as long for < as for ≤. */
export function compareIntegers(vectors: Vectors, term: Term, wanted: number): Recipe {
  const { op, args } = term;
  const { bits, signed } = commonLane(args);
  const known = args.findIndex((arg) => arg.op === 'constant');
  const isInclusive = op === 'less' && !signed && known >= 0;
  const name = op === 'equal' ? 'eq' : isInclusive ? 'le_u' : `lt_${signOf(laneOf(bits, signed))}`;
  const operand = (index: number, part: number): Code =>
    isInclusive && index === known
      ? splat(bits, args[index].least + (index === 0 ? 1 : -1))
      : vectors.of(args[index], bits, part);
  const emit = (part: number): Code => code(`${shapeOf(bits)}.${name}`, operand(0, part), operand(1, part));
  return compareNarrowed(vectors, term, wanted) ?? { bits, emit };
}

/**
 * The minimum or maximum of two vectors of floats, which are used twice. `pmin` and `pmax` give their first operand for
 * NaN and for equal zeros, so the two orders together give what `min` and `max` do in eight instructions.
 */
export function floatExtreme(op: 'min' | 'max', a: Code, b: Code): Code {
  const [first, second] = [code(`f32x4.p${op}`, a, b), code(`f32x4.p${op}`, b, a)];
  if (op === 'min') return code('v128.or', first, second);
  return code('v128.or', code('v128.and', first, second), code('f32x4.ne', first, second));
}

/** `min` or `max` on floats. Against a constant one order is enough. */
export function compareFloats(vectors: Vectors, { op, args }: Term): Recipe {
  const bound = constantOf(args[1]) ?? Number.NaN;
  const emit = (part: number): Code => {
    const [a, b] = args.map((arg) => vectors.of(arg, 32, part));
    if (Number.isNaN(bound) || Object.is(bound, -0)) return floatExtreme(op as 'min' | 'max', a, b);
    const extreme = code(`f32x4.p${op}`, a, b);
    // Adding 0 turns −0 into 0.
    return op === 'max' && bound === 0 ? code('f32x4.add', extreme, b) : extreme;
  };
  return { bits: 32, emit };
}
