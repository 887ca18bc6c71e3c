// The step behind `pad` and `crop`: a window on an image, which the border fills where it reaches outside.
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { bytesOf, toElements } from '../../../data/element.js';
import type { Image } from '../../../data/image.js';
import type { Matrix, PlainMatrix } from '../../../data/matrix.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import type { Border } from '../../../shape/border.js';
import type { Rectangle, Size } from '../../../shape/rectangle.js';
import { asBytes } from '../bits.js';
import { edgeOf, edgeOption } from '../resampled.js';
import { copyPixel, movable } from './pixels.js';

/** The index that `index` stands for in a row or column of `size`. */
function fold(index: Value, size: Value, edge: 'replicate' | 'mirror'): Value {
  if (edge === 'replicate') return index.clamp(0, size.sub(1));
  const period = size.sub(1).shl(1).max(1);
  const phase = index.abs().rem(period);
  return phase.min(period.sub(phase));
}

/** Writes the pixel at `pixel` to the `count` pixels at `to`. */
function repeatPixel(f: Routine, to: Value, pixel: Value, count: Value, bytes: number): void {
  const step = 16 - (16 % bytes);
  const pattern = f.load('u8x16', pixel).shuffle(Array.from({ length: 16 }, (_, byte) => byte % bytes));
  const [size, done] = [count.mul(bytes), f.variable('i32')];
  f.while(
    () => size.sub(done).ge(16),
    () => {
      f.store('u8x16', to.add(done), pattern);
      done.set(done.add(step));
    },
  );
  f.for(done, size, bytes, (at) => copyPixel(f, to.add(at), pixel, bytes));
}

const shiftPixels = defineKernel({
  name: 'shiftPixels',
  inputs: {
    input: movable,
    /** The x and y in the input of the output's first pixel. */
    corner: param.matrix('S32'),
    edge: edgeOption,
  },
  outputs: { output: movable.like('input').anySize() },
  loops({ input: { plane: input }, output: { plane: output }, corner, edge }, plan) {
    const bytes = input.pixelBytes;
    const folds = typeof edge === 'string' ? edge : undefined;
    const constant = plan.table('U8', bytesOf(toElements(input.type, folds ? [] : edge, 'the border')));
    plan.split(output.height, { work: (output.rowBytes * output.height) / 4 }, (f, start, end) => {
      const [from, to, origin] = [input, output, corner.plane].map((plane) => f.plane(plane));
      const [columns, rows, width, filler] = [input.width, input.height, output.width, constant].map(
        (value) => f.argument(value),
      );
      f.reuse(`shift pixels ${bytes} ${folds}`, () => {
        const [left, top] = [origin.get(0), origin.get(1)];
        const [first, last] = [left.neg().clamp(0, width), columns.sub(left).clamp(0, width)];
        f.for(start, end, (y) => {
          const row = y.add(top);
          const source = folds ? fold(row, rows, folds) : row;
          const pixelAt = (x: Value): Value =>
            folds ? from.at(fold(x.add(left), columns, folds), source) : filler;
          const outside = (start: Value, end: Value): void =>
            folds === 'mirror'
              ? f.for(start, end, (x) => copyPixel(f, to.at(x, y), pixelAt(x), bytes))
              : repeatPixel(f, to.at(start, y), pixelAt(start), end.sub(start), bytes);
          const inside = source.ge(0).and(source.lt(rows)).select(last, first);
          outside(f.of('i32', 0), first);
          f.if(inside.gt(first), () =>
            f.copy(to.at(first, y), from.at(first.add(left), source), last.sub(first).mul(bytes)),
          );
          outside(inside, width);
        });
      });
    });
  },
  wgsl: 'fn shifted(x: i32, y: i32) -> output_pixel { return input_at(x + corner_at(0, 0), y + corner_at(1, 0)); }',
  dispatch: () => ({ calls: [{ entry: 'shifted', into: 'output' }] }),
});

/** Adds the step that copies the window whose first pixel is at `corner`. An undefined border gives 0. */
export function addShift(
  add: AddStep,
  input: Image,
  output: Image,
  corner: Matrix | PlainMatrix,
  given: Border,
): void {
  const { edge, border } = edgeOf(given, input.format);
  asBytes(
    add,
    input,
    output,
    (input, output) => add(shiftPixels, { input, output, corner, edge }, { border }).output,
  );
}

/** The valid region of such a window. The border is valid beside pixels that are. */
export function shiftedRegion(input: Image, output: Size, corner: { x: number; y: number }): Rectangle {
  const region = input.validRegion;
  const along = (origin: 'x' | 'y', side: 'width' | 'height'): number[] => {
    const [start, end] = [region[origin], region[origin] + region[side]];
    const inside = (at: number): number => Math.min(Math.max(at - corner[origin], 0), output[side]);
    const from = start === 0 && end > 0 ? 0 : inside(start);
    return [from, (end === input[side] && start < end ? output[side] : inside(end)) - from];
  };
  const [[x, width], [y, height]] = [along('x', 'width'), along('y', 'height')];
  return { x, y, width, height };
}
