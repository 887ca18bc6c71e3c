// Follows the borders of a mask. A crack is the line between two pixels of a row of which only one is set, and is
// numbered as the right one. Each crack lies on one border, so the scan starts a border at each that none has passed.
import type { Progress } from '../../../compiler/loops/progress.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Operand, Value, Variable } from '../../../compiler/loops/value.js';
import { RECORD } from '../../../data/contours.js';
import { FIRST_BACK, IS_LONE, ON_EAST_SIDE, ON_WEST_SIDE, PACKED_STEPS, WINDOWS } from './steps.js';

/** The blank pixels left of the mask in a framed row. There is a blank row above and below, too. */
export const FRAME_BITS = 32;

export interface TracerArguments {
  /** The framed mask, a bit for each pixel. */
  readonly bits: PlaneAccess;
  /** A bit for each crack that a border has passed, laid out as `bits`. It starts clear. */
  readonly passed: PlaneAccess;
  /** The contour of each crack that has been passed, if what lies inside contours is wanted. */
  readonly owners: PlaneAccess | undefined;
  readonly steps: PlaneAccess;
  /** Takes the records, in the order in which the contours are found. */
  readonly records: PlaneAccess;
  readonly points: PlaneAccess;
  /** Takes the number of contours, and then 1 if there are more. */
  readonly outcome: PlaneAccess;
  readonly framedRows: Value;
  readonly capacity: Value;
  readonly pointCapacity: Value;
  /** 1 to keep the points inside a straight run. */
  readonly keepsAll: Value;
  readonly leastTwiceArea: Value;
}

/** In place of a contour's index: a border inside which nothing is traced, and no border at all. */
const OPAQUE = -2;
const NONE = -1;

/** What lasts over a pause, with its first value. */
const STATE = {
  // The contours and points so far.
  length: 0,
  stored: 0,
  // The scan: its next crack, the innermost contour round it, and the one round that if it is `OPAQUE`.
  crack: FRAME_BITS,
  inside: NONE,
  outside: NONE,
  // The border that is being followed, if `pixel` is not 0. `back` is the direction of the previous pixel.
  owner: 0,
  firstPixel: 0,
  firstBack: 0,
  pixel: 0,
  back: 0,
  end: 0,
  twiceArea: 0,
};

type Tracer = TracerArguments & Record<keyof typeof STATE, Variable> & { readonly progress: Progress };

const wordOf = (plane: PlaneAccess, bit: Value): Value => plane.address.add(bit.shr(5).shl(2));

function lookUpStep(f: Routine, { bits, steps }: Tracer, pixel: Value, row: Operand): Value {
  const left = pixel.sub(1);
  const middle = bits.address.add(left.shr(3));
  const window = [middle.sub(bits.stride), middle, middle.add(bits.stride)]
    .map((address, y) =>
      f
        .load('u16', address)
        .shr(left.and(7))
        .and(7)
        .shl(3 * y),
    )
    .reduce((a, b) => a.or(b));
  return steps.get(f.of('i32', row).mul(WINDOWS).add(window));
}

function restart(tracer: Tracer, owner: Operand): void {
  tracer.owner.set(owner);
  tracer.pixel.set(tracer.firstPixel);
  tracer.back.set(tracer.firstBack);
  tracer.end.set(tracer.stored);
  tracer.twiceArea.set(0);
}

/** Follows a border until it is about to take its first step again. Points that do not fit are only counted. */
function follow(f: Routine, tracer: Tracer): void {
  const { bits, passed, owners, points, pixel, back, end, twiceArea, progress } = tracer;
  const rowBits = bits.stride.shl(3);
  const [x, y] = [pixel.rem(rowBits).sub(FRAME_BITS), pixel.div(rowBits).sub(1)].map((at) =>
    f.variable('i32', at),
  );
  const pass = (crack: Value) => (): void => {
    const word = wordOf(passed, crack);
    f.store('i32', word, f.load('i32', word).or(f.of('i32', 1).shl(crack)));
    owners?.set(crack, 0, tracer.owner);
  };
  f.while(
    () => pixel,
    () => {
      progress.mayPause();
      progress.spend(32);
      const step = lookUpStep(f, tracer, pixel, back);
      const [direction, isLone] = [step.and(7), step.and(IS_LONE)];
      f.if(step.and(ON_WEST_SIDE), pass(pixel));
      f.if(step.and(ON_EAST_SIDE), pass(pixel.add(1)));
      f.if(end.lt(tracer.pointCapacity), () => {
        points.set(0, end, x.to('f32'));
        points.set(1, end, y.to('f32'));
      });
      end.set(end.add(direction.xor(back).ne(4).or(tracer.keepsAll).or(isLone).ne(0)));
      const [across, down] = PACKED_STEPS.map((packed) =>
        f.of('i32', packed).shr(direction.shl(1)).and(3).sub(1),
      );
      twiceArea.set(twiceArea.add(isLone.select(0, x.mul(down).sub(y.mul(across)))));
      x.set(x.add(across));
      y.set(y.add(down));
      back.set(direction.xor(4));
      const next = pixel.add(across).add(down.mul(rowBits));
      pixel.set(next.eq(tracer.firstPixel).and(back.eq(tracer.firstBack)).or(isLone).select(0, next));
    },
  );
}

/** Records the border that has been followed, unless it is too small. If it does not fit, the tracing ends. */
function finish(f: Routine, tracer: Tracer): void {
  const { length, stored, end, outcome } = tracer;
  const keep = (): void => {
    f.if(length.eq(tracer.capacity).or(end.gt(tracer.pointCapacity)), () => {
      outcome.set(1, 0, 1);
      f.return();
    });
    tracer.records.set(RECORD.start, length, stored);
    tracer.records.set(RECORD.count, length, end.sub(stored));
    tracer.records.set(RECORD.parent, length, tracer.inside);
    tracer.records.set(RECORD.isHole, length, tracer.firstPixel.ne(tracer.crack));
    stored.set(end);
    length.set(length.add(1));
    outcome.set(0, 0, length);
  };
  // What lies inside one that is too small is smaller still, so it is followed once more to mark it as opaque.
  const drop = tracer.owners && (() => f.if(tracer.owner.ne(OPAQUE), () => restart(tracer, OPAQUE)));
  f.if(tracer.twiceArea.abs().ge(tracer.leastTwiceArea), keep, drop);
}

/** Takes the scan to the next word, or to the next crack: over it if it has been passed, and else onto its border. */
function scan(f: Routine, tracer: Tracer): void {
  const { crack, inside, outside, owners, records } = tracer;
  const [own, before] = [0, 4].map((offset) => f.load('u32', wordOf(tracer.bits, crack).sub(offset)));
  const passed = f.load('u32', wordOf(tracer.passed, crack));
  const isOpaque = inside.eq(OPAQUE);
  const cracks = isOpaque
    .select(passed, own.xor(own.shl(1).or(before.shr(31))))
    .and(f.of('i32', -1).shl(crack));
  crack.set(crack.and(-32).add(cracks.trailingZeros()));
  const cross = (): void => {
    const next = f.variable('i32', isOpaque.select(outside, owners?.get(crack) ?? OPAQUE));
    f.if(next.eq(inside), () => next.set(records.get(RECORD.parent, inside)));
    outside.set(inside);
    inside.set(next);
    crack.set(crack.add(1));
  };
  const begin = (): void => {
    const isHole = own.shr(crack).and(1).xor(1);
    tracer.firstPixel.set(crack.sub(isHole));
    tracer.firstBack.set(lookUpStep(f, tracer, tracer.firstPixel, isHole.add(FIRST_BACK)));
    restart(tracer, tracer.length);
  };
  f.if(cracks, () => f.if(passed.shr(crack).and(1), cross, begin));
}

export function traceBorders(f: Routine, progress: Progress, given: TracerArguments): void {
  const state = Object.entries(STATE).map(([name, initial]) => [name, progress.keep('i32', initial)]);
  const tracer: Tracer = { ...given, ...Object.fromEntries(state), progress };
  const lastCrack = given.bits.stride.shl(3).mul(given.framedRows);
  f.if(f.task.eq(0), () => f.fill(given.outcome.address, 0, 8));
  f.while(
    () => tracer.crack.lt(lastCrack),
    () => {
      progress.mayPause();
      progress.spend(8);
      const followAndFinish = (): void => {
        follow(f, tracer);
        finish(f, tracer);
      };
      f.if(tracer.pixel, followAndFinish, () => scan(f, tracer));
    },
  );
}
