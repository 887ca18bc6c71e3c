// The integral image (summed-area table).

import { range, roundUp } from '../../base/checks.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { planScans, scanWgsl } from '../signal/scan.js';

/** The columns of this many rows are added in 16-bit lanes, before they join the sums in memory. */
const BAND_ROWS = 8;
/** The most that one task takes. */
const STRIP_PIXELS = 2 ** 24;

/** The running sums of the lanes of `vector`. */
function runningSums(f: Routine, vector: Value, lanes: number): Value {
  let sums = vector;
  for (let step = 1; step < lanes; step *= 2)
    sums = sums.add(
      f.of(vector.type, 0).shuffle(
        range(lanes).map((lane) => lanes + lane - step),
        sums,
      ),
    );
  return sums;
}

/** The 16-bit lanes of `a` and `b`, taken in turn. */
const zip = (a: Value, b: Value): Value[] =>
  [0, 4].map((first) =>
    a.shuffle(
      range(8).map((lane) => first + (lane >> 1) + 8 * (lane % 2)),
      b,
    ),
  );

/** Adds the columns of the band of rows from `top` to the sums at `sums`. */
function addBand(f: Routine, input: Plane, top: Value, sums: Value): void {
  const rows = range(BAND_ROWS).map((dy) => f.plane(input).row(top.add(dy)));
  f.for(0, f.argument(input.width), 8, (x) => {
    const band = rows.map((row) => f.loadWidening('u16x8', row.add(x))).reduce((a, b) => a.add(b));
    const address = sums.add(x.shl(2));
    for (const half of [0, 1])
      f.store('u32x4', address, f.load('u32x4', address, 16 * half).add(band.widen(half)), 16 * half);
  });
}

/** Puts in the workspace the row of the integral above this task's strip, from the column sums of the strips before. */
function integrateStrips(f: Routine, columnSums: Plane): void {
  const carry = f.variable('u32x4');
  f.for(0, f.argument(columnSums.width), 4, (x) => {
    const total = f.variable('u32x4');
    f.for(0, f.task, (strip) => total.set(total.add(f.load('u32x4', f.plane(columnSums).at(x, strip)))));
    const sums = runningSums(f, total, 4).add(carry);
    f.store('u32x4', f.workspace.add(x.shl(2)), sums);
    carry.set(sums.shuffle([3, 3, 3, 3]));
  });
}

/** Writes at `to` the running sums of the pixels at `from`, plus the row at `above`. */
function integrateRow(f: Routine, width: number, from: Value, above: Value, to: Value): void {
  const carry = f.variable('u32x4');
  const sixteen = (x: Value, store: (address: Value, sums: Value, part: number) => void): void => {
    const [source, over, target] = [from.add(x), above.add(x.shl(2)), to.add(x.shl(2))];
    // The sums up to the odd pixels come from pairs, and those up to the even ones from them.
    const pixels = f.load('u8x16', source);
    const odd = runningSums(f, pixels.addPairs(), 8);
    const even = odd.sub(pixels.as('u16x8').shr(8));
    const quarters = zip(even, odd)
      .flatMap((half) => zip(half, f.of('u16x8', 0)))
      .map((quarter) => quarter.as('u32x4').add(carry));
    carry.set(quarters[3].shuffle([3, 3, 3, 3]));
    for (const [part, sums] of quarters.entries())
      store(target, sums.add(f.load('u32x4', over, 16 * part)), part);
  };
  const [whole, rest] = [f.argument(width - (width % 16)), f.argument(width % 16)];
  f.for(0, whole, 16, (x) => sixteen(x, (address, sums, part) => f.store('u32x4', address, sums, 16 * part)));
  f.if(rest, () =>
    sixteen(whole, (address, sums, part) => f.storeFirst(address.add(16 * part), sums, rest.sub(4 * part))),
  );
}

export const integralImage = defineKernel({
  name: 'integralImage',
  summary:
    'The sum of the pixels above and to the left of each, with its own row and column. It wraps at 32 bits.',
  notes: "It has the size of the input: OpenCV's `integral` adds a first row and column of zeros.",
  inputs: { input: param.image('U8').describe('The grey image to sum.') },
  outputs: {
    output: param.image('U32').describe('The sums, from which four values give the sum of any rectangle.'),
  },
  loops({ input: { plane: input }, output: { plane: output } }, plan) {
    const { width, height } = input;
    const stripRows = roundUp(Math.min(height / plan.threads, STRIP_PIXELS / width), BAND_ROWS);
    const strips = Math.ceil(height / stripRows);
    const columnSums = plan.scratch({ type: 'U32', width, height: strips }, true);
    const eachRow = (f: Routine, step: number, body: (y: Value) => void): void => {
      const top = f.task.mul(f.argument(stripRows));
      f.for(top, top.add(f.argument(stripRows)).min(f.argument(height)), step, body);
    };
    // A strip can start once it knows the sums of the columns above it, which are far quicker to find than the integral.
    plan.tasks(strips - 1, { work: width * height }, (f) => {
      const sums = f.plane(columnSums).row(f.task);
      f.fill(sums, 0, f.argument(columnSums.stride));
      eachRow(f, BAND_ROWS, (y) => addBand(f, input, y, sums));
    });
    plan.tasks(strips, { work: width * height * 2, workspace: 4 * roundUp(width, 16) }, (f) => {
      integrateStrips(f, columnSums);
      const above = f.variable('i32', f.workspace);
      eachRow(f, 1, (y) => {
        const row = f.plane(output).row(y);
        integrateRow(f, width, f.plane(input).row(y), above, row);
        above.set(row);
      });
    });
  },
  wgsl: scanWgsl,
  dispatch({ input: { width, height }, output }) {
    const axes = [
      { inner: 1, side: width },
      { inner: width, side: height },
    ];
    return planScans(output.plane, axes, 'input_at(x, y)');
  },
});
