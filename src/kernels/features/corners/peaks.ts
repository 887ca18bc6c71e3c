// Finds the local maxima of an image of scores, and lists them in row order.

import gatherPeaksWgsl from '../../../../shaders/gather-peaks.wgsl';
import rowStartsWgsl from '../../../../shaders/row-starts.wgsl';
import { constant, type Expression, RowReduction, seldom } from '../../../compiler/expression.js';
import type { VxArray } from '../../../data/array.js';
import type { Image } from '../../../data/image.js';
import type { Plane } from '../../../data/plane.js';
import type { Scalar } from '../../../data/scalar.js';
import { defineKernel } from '../../../nodes/define.js';
import type { AddStep } from '../../../nodes/definition.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import type { Size } from '../../../shape/rectangle.js';
import { maskImage } from '../../declarations.js';
import { oneForEachRow } from '../../statistics/rows.js';
import { START_ROWS, SUM } from '../row-starts.js';
import { isInside, margin } from './margin.js';

/** Pixels in row order. Each of `positions` is the coordinates packed as x + 65536 · y, and a score is above 0. */
export interface Peaks {
  readonly positions: VxArray<'U32'>;
  readonly scores: VxArray<'F32'>;
}

export interface PeakRules {
  /** `strict` keeps a pixel above all eight neighbours; `last` also keeps the last of equals; `none` keeps all. */
  readonly suppression: 'strict' | 'last' | 'none';
  readonly margin?: number;
  /** What a score must exceed, besides 0. */
  readonly threshold?: Scalar<'F32'>;
  /** Where peaks may be. A pixel outside it still suppresses its neighbours. */
  readonly within?: Image<'U8' | 'U1'>;
}

/** The parameters of a step that takes peaks. */
export const peakLists = { positions: param.array('U32'), scores: param.array('F32') };

const scoreImage = param.image('U8', 'S16', 'F32');
const marks = { mask: param.image('U1'), counts: param.image('U32').anySize() };

const markPeaks = defineKernel({
  name: 'markPeaks',
  inputs: {
    input: scoreImage,
    suppression: param.choice('strict', 'last', 'none'),
    margin: margin.default(0),
    threshold: param.scalar('F32').optional(),
    within: maskImage.optional(),
  },
  outputs: marks,
  validate: ({ input }) => ({ counts: oneForEachRow(input) }),
  pixel({ input, suppression, margin, threshold, within }, tools) {
    const floor = threshold ? constant(0).max(threshold) : constant(0);
    const greatestOn = (side: number): Expression =>
      input.at(-1, side).max(input.at(0, side)).max(input.at(1, side)).max(input.at(side, 0));
    const [before, after] = [greatestOn(-1), greatestOn(1).max(floor)];
    const tests = {
      strict: input.gt(before.max(after)),
      last: input.gt(after).and(input.lt(before).not()),
      none: input.gt(floor),
    };
    const isWanted = within ? tests[suppression].and(within.ne(0)) : tests[suppression];
    const isPeak = margin ? isWanted.and(isInside(tools, input.object, margin)) : isWanted;
    const mask = suppression === 'none' ? isPeak.select(1, 0) : seldom(tests.none, isPeak.select(1, 0));
    return { mask, counts: new RowReduction('sum', mask) };
  },
});

/** Where peaks are gathered: one U32 and one F32 a row, and the planes that get their number. */
export interface PeakPlanes {
  readonly positions: Plane;
  readonly scores: Plane;
  readonly lengths: readonly Plane[];
}

/** Adds a pass that lists the marked pixels of `input`. */
export function planGather(
  plan: Loops,
  { input, mask, counts }: Readonly<Record<'input' | 'mask' | 'counts', Image>>,
  lists: PeakPlanes,
): void {
  plan.split(input.height, { work: (input.width * input.height) / 2 }, (f, start, end) => {
    const [rows, source, marked] = [counts, input, mask].map(({ plane }) => f.plane(plane));
    const [positionList, scoreList] = [lists.positions, lists.scores].map((plane) => f.plane(plane));
    const lengths = lists.lengths.map((plane) => f.plane(plane));
    const height = f.argument(input.height);
    f.reuse(`gather peaks ${input.format} ${lengths.length}`, () => {
      const index = f.variable('i32');
      f.for(0, start, (y) => index.set(index.add(rows.get(0, y))));
      f.for(start, end, (y) => {
        // The count says when to stop, so the bits past the end of the row are never reached.
        const stop = index.add(rows.get(0, y));
        const row = marked.row(y);
        const [word, bits] = [f.variable('i32', -1), f.variable('i32')];
        f.for(index, stop, (item) => {
          f.while(
            () => bits.eq(0),
            () => {
              word.set(word.add(1));
              bits.set(f.load('i32', row.add(word.shl(2))));
            },
          );
          const x = word.shl(5).add(bits.trailingZeros());
          bits.set(bits.and(bits.sub(1)));
          positionList.set(0, item, y.shl(16).or(x));
          scoreList.set(0, item, source.get(x, y).to('f32'));
        });
        index.set(stop);
      });
      f.if(end.eq(height), () => {
        for (const length of lengths) length.set(0, 0, index);
      });
    });
  });
}

const gatherPeaks = defineKernel({
  name: 'gatherPeaks',
  inputs: { input: scoreImage, ...marks },
  outputs: peakLists,
  loops({ input, mask, counts, positions, scores }, plan) {
    const lengths = [positions.countPlane, scores.countPlane];
    planGather(plan, { input, mask, counts }, { positions: positions.plane, scores: scores.plane, lengths });
  },
  wgsl: rowStartsWgsl + gatherPeaksWgsl,
  dispatch: ({ input }) => ({
    collectives: SUM,
    scratch: { starts: { type: 'S32', ...oneForEachRow(input) } },
    calls: [START_ROWS, { entry: 'gather_row', isWorkgroup: true, width: input.height }],
  }),
});

/** Adds the step that marks the peaks of an image of scores and counts those of each row. It fuses with what makes the scores. */
export const addMarks = (
  add: AddStep,
  input: Image<'U8' | 'S16' | 'F32'>,
  rules: PeakRules,
): { mask: Image<'U1'>; counts: Image<'U32'> } =>
  add(markPeaks, { input, ...rules }, { border: { constant: 0 } });

/** How many peaks an image can have, if they are at least `spacing` apart. */
export const mostPeaks = ({ width, height }: Size, spacing: number): number =>
  Math.ceil(width / spacing) * Math.ceil(height / spacing);

/** Adds the steps that list the peaks of an image of scores. */
export function findPeaks(add: AddStep, input: Image<'U8' | 'S16' | 'F32'>, rules: PeakRules): Peaks {
  const { mask, counts } = addMarks(add, input, rules);
  // No two peaks touch, so these lists cannot overflow.
  const list = { capacity: mostPeaks(input, rules.suppression === 'none' ? 1 : 2) };
  const { positions, scores } = add(gatherPeaks, { input, mask, counts, positions: list, scores: list });
  return { positions, scores };
}
