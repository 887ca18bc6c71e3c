// The corners of `fast` in a U8 image, on the CPU. Corners are few, so only the vectors that have one are scored and
// suppressed, and no image of scores is stored.

import { range } from '../../../base/checks.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value, Variable } from '../../../compiler/loops/value.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { greyTensor, sizeOfGrey } from '../../grey-input.js';
import { arcLength, bestArc, type Extreme, ringOffsets } from './fast-scores.js';
import { margin } from './margin.js';
import { mostPeaks, peakLists } from './peaks.js';

const LANES = 16;

/** A row in the workspace: its scores as U16, which are 0 but for the vectors whose columns are listed up to `end`. */
type ScoreRow = Readonly<Record<'scores' | 'list' | 'end', Variable>>;

interface Test {
  readonly input: PlaneAccess;
  /** The columns that may have corners. */
  readonly left: Value;
  readonly right: Value;
  readonly limit: Value;
  readonly arcLength: number;
}

const excess = (f: Routine, a: Value, b: Value): Value => f.op('u8x16', 'i8x16.sub_sat_u', a, b);

function forEachListed(f: Routine, list: Value, end: Value, body: (x: Value) => void): void {
  f.for(0, end.sub(list), 4, (at) => body(f.load('i32', list.add(at))));
}

/** Fills an empty row with the scores of row `y`. */
function scoreRow(f: Routine, { input, left, right, limit, arcLength }: Test, y: Value, row: ScoreRow): void {
  const offsets = ringOffsets();
  const start = input.row(y);
  const pixelsAt = (x: Value, [dx, dy]: number[]): Value =>
    f.load('u8x16', start.add(input.stride.mul(dy)).add(dx).add(x));
  /** Lanes are not 0 where the pixels that `best` picks pass the threshold. */
  const passes = (centre: Value, best: (inner: Extreme, outer: Extreme) => Value): Value =>
    excess(f, excess(f, best('min', 'max'), centre).max(excess(f, centre, best('max', 'min'))), limit);
  // Every arc has one of each two opposite pixels. The vectors that four of them leave are listed with no branch.
  const candidatesEnd = f.variable('i32', row.list);
  f.for(left, right, LANES, (x) => {
    const [a, b, c, d] = [0, 8, 4, 12].map((at) => pixelsAt(x, offsets[at]));
    const mayPass = passes(pixelsAt(x, [0, 0]), (inner, outer) => a[outer](b)[inner](c[outer](d)));
    f.store('i32', candidatesEnd, x);
    candidatesEnd.set(candidatesEnd.add(mayPass.any().shl(2)));
  });
  forEachListed(f, row.list, candidatesEnd, (x) => {
    const [centre, ...ring] = [[0, 0], ...offsets].map((offset) => pixelsAt(x, offset));
    const isCorner = passes(centre, (inner, outer) => bestArc(ring, arcLength, inner, outer))
      .ne(0)
      .and(f.vector('i8x16', range(LANES)).lt(right.sub(x).min(LANES)));
    f.if(isCorner.any(), () => {
      const [high, low] = [f.op('u8x16', 'i8x16.add_sat_u', centre, limit), excess(f, centre, limit)];
      const sums = range(4).map(() => f.variable('u16x8'));
      for (const offset of offsets) {
        const pixels = pixelsAt(x, offset);
        const sides = [excess(f, pixels, high), excess(f, low, pixels)];
        for (const [index, sum] of sums.entries()) sum.set(sum.add(sides[index >> 1].widen(index & 1)));
      }
      for (const half of [0, 1])
        f.store(
          'u16x8',
          row.scores.add(x.shl(1)),
          sums[half].max(sums[2 + half]).and(isCorner.widen(half)),
          16 * half,
        );
      f.store('i32', row.end, x);
      row.end.set(row.end.add(4));
    });
  });
}

/** Visits each corner of the middle row, or with `nonMax` each that beats its eight neighbours. */
function forEachPeak(
  f: Routine,
  rows: ScoreRow[],
  nonMax: boolean,
  visit: (x: Value, score: Value) => void,
): void {
  const { scores, list, end } = rows[1];
  forEachListed(f, list, end, (first) => {
    const [low, high] = [0, 8].map((half) => {
      const window = rows.flatMap((row) =>
        [-1, 0, 1].map((dx) => f.load('i16x8', row.scores.add(first.add(half + dx).shl(1)))),
      );
      return window[4].gt(nonMax ? window.toSpliced(4, 1).reduce((a, b) => a.max(b)) : 0).bitmask();
    });
    const peaks = f.variable('i32', low.or(high.shl(8)));
    f.while(
      () => peaks,
      () => {
        const x = first.add(peaks.trailingZeros());
        visit(x, f.load('u16', scores.add(x.shl(1))));
        peaks.set(peaks.and(peaks.sub(1)));
      },
    );
  });
}

/** Moves the rows up by one. The top one is emptied, and becomes the bottom one. */
function scroll(f: Routine, rows: ScoreRow[]): void {
  const [top] = rows;
  forEachListed(f, top.list, top.end, (x) => {
    for (const offset of [0, 16]) f.store('u16x8', top.scores.add(x.shl(1)), 0, offset);
  });
  top.end.set(top.list);
  for (const field of ['scores', 'list', 'end'] as const) {
    const values = rows.map((row) => row[field].as('i32'));
    for (const [index, row] of rows.entries()) row[field].set(values[(index + 1) % rows.length]);
  }
}

export const fastPeaks = defineKernel({
  name: 'fastPeaks',
  inputs: { input: greyTensor, threshold: param.scalar('F32'), arcLength, margin, nonMax: param.boolean() },
  outputs: peakLists,
  validate({ input, nonMax }) {
    const list = { capacity: mostPeaks(sizeOfGrey(input), nonMax ? 2 : 1) };
    return { positions: list, scores: list };
  },
  loops({ input, threshold, arcLength, margin, nonMax, positions, scores }, plan) {
    const { width, height } = sizeOfGrey(input);
    const spacing = nonMax ? 2 : 1;
    // A row has its scores, with zeros after them, and then its list.
    const scoreBytes = 2 * (width + 2 * LANES);
    const rowBytes = scoreBytes + 4 * Math.ceil(width / LANES);
    // Each task writes where its items would start if all rows above were full, and notes their first and their end.
    const spans = plan.scratch({ type: 'S32', width: 2, height });
    const options = { work: width * height, workspace: 3 * rowBytes, multiple: spacing };
    const tasks = plan.split(height, options, (f, start, end) => {
      const [source, level, positionList, scoreList, span] = [
        input,
        threshold,
        positions,
        scores,
        { plane: spans },
      ].map(({ plane }) => f.plane(plane));
      const [left, right, bottom, listOffset, rowStep, perRow] = [
        margin,
        width - margin,
        height - margin,
        scoreBytes,
        rowBytes,
        Math.ceil(width / spacing),
      ].map((value) => f.argument(value));
      f.reuse(`fast peaks ${arcLength} ${nonMax}`, () => {
        const limit = f.of('u8x16', level.get().to('i32').clamp(0, 255));
        const rows = range(3).map((index): ScoreRow => {
          const address = f.workspace.add(rowStep.mul(index));
          const [scores, list, end] = [0, listOffset, listOffset].map((offset) =>
            f.variable('i32', address.add(offset)),
          );
          return { scores, list, end };
        });
        f.fill(f.workspace, 0, rowStep.mul(3));
        const item = f.variable('i32', start.div(spacing).mul(perRow));
        span.set(0, f.task, item);
        f.for(start.sub(1), end.add(1), (y) => {
          scroll(f, rows);
          f.if(y.ge(left).and(y.lt(bottom)), () =>
            scoreRow(f, { input: source, left, right, limit, arcLength }, y, rows[2]),
          );
          f.if(y.gt(start), () =>
            forEachPeak(f, rows, nonMax, (x, score) => {
              positionList.set(0, item, y.sub(1).shl(16).or(x));
              scoreList.set(0, item, score.to('f32'));
              item.set(item.add(1));
            }),
          );
        });
        span.set(1, f.task, item);
      });
    });
    plan.host(() => {
      for (const list of [positions.open(), scores.open()]) {
        let length = 0;
        for (let task = 0; task < tasks; task++) {
          const [first, end] = spans.data.subarray(2 * task);
          list.data.copyWithin(length, first, end);
          length += end - first;
        }
        list.length = length;
      }
    });
  },
});
