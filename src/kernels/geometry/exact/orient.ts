// The step behind flips and quarter turns: the eight ways to lay an image on its grid.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import { vectorType } from '../../../compiler/loops/types.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Image } from '../../../data/image.js';
import type { Plane } from '../../../data/plane.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import type { Rectangle } from '../../../shape/rectangle.js';
import { transposeSquare } from '../../tensors/transpose.js';
import { asBytes } from '../bits.js';
import { copyPixel, movable } from './pixels.js';

/** The input's columns and rows are first reversed or not, and then perhaps exchanged. */
export interface Orientation {
  readonly reversesColumns: boolean;
  readonly reversesRows: boolean;
  readonly isTransposed: boolean;
}

/** A tile of a transposition has this many columns of the input, which are whole cache lines. */
const TILE = 64;

/** Rows that may run upwards. */
interface Rows {
  readonly step: Value;
  at(x: Value, y: Value): Value;
}

function rowsOf(f: Routine, plane: Plane, isReversed: boolean): Rows {
  const first = f.argument(plane).add(f.argument(isReversed ? (plane.height - 1) * plane.stride : 0));
  const step = f.argument(isReversed ? -plane.stride : plane.stride);
  return { step, at: (x, y) => first.add(y.mul(step)).add(x.mul(plane.pixelBytes)) };
}

/** Writes the `width` pixels at `from` to `to`, last first. */
function reverseRow(f: Routine, to: Value, from: Value, width: Value, bytes: number): void {
  const count = Math.floor(16 / bytes);
  const picks = range(16).map((byte) =>
    byte < count * bytes ? 16 - (Math.floor(byte / bytes) + 1) * bytes + (byte % bytes) : 0,
  );
  const [source, target, end] = [
    f.variable('i32', from.add(width.mul(bytes))),
    f.variable('i32', to),
    to.add(width.mul(bytes)),
  ];
  const advance = (step: number): void => {
    source.set(source.sub(step));
    target.set(target.add(step));
  };
  f.while(
    () => end.sub(target).ge(16),
    () => {
      f.store('u8x16', target, f.load('u8x16', source.sub(16)).shuffle(picks));
      advance(count * bytes);
    },
  );
  f.while(
    () => target.ne(end),
    () => {
      copyPixel(f, target, source.sub(bytes), bytes);
      advance(bytes);
    },
  );
}

/** Transposes the square of pixels at (x, y) that fills a vector a row, with each pixel in a lane of a power of two. */
function transposeWhole(f: Routine, from: Rows, to: Rows, x: Value, y: Value, bytes: number): void {
  const lane = 2 ** Math.ceil(Math.log2(bytes));
  const side = 16 / lane;
  const [source, target] = [from.at(x, y), to.at(y, x)];
  const spread = range(16).map((byte) => Math.floor(byte / lane) * bytes + Math.min(byte % lane, bytes - 1));
  const closed = range(16).map((byte) => Math.min(15, Math.floor(byte / bytes) * lane + (byte % bytes)));
  const rows = range(side).map((row) => {
    const pixels = f.load('u8x16', source.add(from.step.mul(row)));
    return (lane === bytes ? pixels : pixels.shuffle(spread)).as(vectorType('i', Math.min(64, 8 * lane)));
  });
  for (const [row, pixels] of transposeSquare(rows).entries())
    f.store(
      'u8x16',
      target.add(to.step.mul(row)),
      lane === bytes ? pixels.as('u8x16') : pixels.as('u8x16').shuffle(closed),
    );
}

function planTransposed(
  plan: Loops,
  input: Plane,
  output: Plane,
  { reversesColumns, reversesRows }: Orientation,
): void {
  const bytes = input.pixelBytes;
  const side = 16 / 2 ** Math.ceil(Math.log2(bytes));
  plan.split(input.width, { work: input.rowBytes * input.height, multiple: TILE }, (f, start, end) => {
    const [from, to] = [rowsOf(f, input, reversesRows), rowsOf(f, output, reversesColumns)];
    const height = f.argument(input.height);
    const singly = (left: Value, right: Value, top: Value, bottom: Value): void =>
      f.for(left, right, (x) => f.for(top, bottom, (y) => copyPixel(f, to.at(y, x), from.at(x, y), bytes)));
    f.reuse(`transpose pixels ${bytes}`, () => {
      // A square stores whole vectors, whose spare bytes the next one overwrites, so it needs that much of the row.
      const squares = height
        .sub(Math.ceil(16 / bytes) - side)
        .max(0)
        .and(-side);
      f.for(start, end, TILE, (left) => {
        const right = left.add(TILE).min(end);
        const whole = right.and(-side);
        f.for(0, squares, TILE, (top) => {
          const bottom = top.add(TILE).min(squares);
          f.for(left, whole, side, (x) =>
            f.for(top, bottom, side, (y) => transposeWhole(f, from, to, x, y, bytes)),
          );
        });
        singly(left, whole, squares, height);
        singly(whole, right, f.of('i32', 0), height);
      });
    });
  });
}

function planFlipped(
  plan: Loops,
  input: Plane,
  output: Plane,
  { reversesColumns, reversesRows }: Orientation,
): void {
  const bytes = input.pixelBytes;
  plan.split(input.height, { work: (input.rowBytes * input.height) / 4 }, (f, start, end) => {
    const [from, to] = [rowsOf(f, input, reversesRows), rowsOf(f, output, false)];
    const [width, isReversed] = [input.width, Number(reversesColumns)].map((value) => f.argument(value));
    f.reuse(`flip pixels ${bytes}`, () =>
      f.for(start, end, (y) => {
        const [source, target] = [from, to].map((rows) => rows.at(f.of('i32', 0), y));
        f.if(
          isReversed,
          () => reverseRow(f, target, source, width, bytes),
          () => f.copy(target, source, width.mul(bytes)),
        );
      }),
    );
  });
}

const orientPixels = defineKernel({
  name: 'orientPixels',
  inputs: {
    input: movable,
    reversesColumns: param.boolean(),
    reversesRows: param.boolean(),
    isTransposed: param.boolean(),
  },
  outputs: { output: movable.like('input').anySize() },
  loops: (given, plan) =>
    (given.isTransposed ? planTransposed : planFlipped)(plan, given.input.plane, given.output.plane, given),
  wgsl: `fn oriented(x: i32, y: i32) -> output_pixel {
    let at = select(vec2(x, y), vec2(y, x), isTransposed);
    let source = select(at, vec2(input_width, input_height) - 1 - at, vec2(reversesColumns, reversesRows));
    return input_at(source.x, source.y);
  }`,
  dispatch: () => ({ calls: [{ entry: 'oriented', into: 'output' }] }),
});

export function addOrientation(add: AddStep, input: Image, output: Image, orientation: Orientation): void {
  asBytes(
    add,
    input,
    output,
    (input, output) => add(orientPixels, { input, output, ...orientation }, { border: 'replicate' }).output,
  );
}

/** Where the valid region of `input` goes. */
export function orientedRegion(
  input: Image,
  { reversesColumns, reversesRows, isTransposed }: Orientation,
): Rectangle {
  const { x, y, width, height } = input.validRegion;
  const [left, top] = [
    reversesColumns ? input.width - x - width : x,
    reversesRows ? input.height - y - height : y,
  ];
  return isTransposed
    ? { x: top, y: left, width: height, height: width }
    : { x: left, y: top, width, height };
}
