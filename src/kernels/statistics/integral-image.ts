import integralWgsl from '../../../shaders/integral.wgsl';
import { range, roundUp } from '../../context/checks.js';
import type { Plane } from '../../data/plane.js';
import type { Routine } from '../../targets/cpu/loops/routine.js';
import type { Value } from '../../targets/cpu/loops/value.js';
import { defineKernel } from '../define.js';
import { param } from '../parameter.js';

/** The sum of a column of a strip must fit 16 bits. */
const MOST_STRIP_ROWS = 256;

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

/** Puts in the workspace the row of the integral above this task's strip, from the column sums of the strips before. */
function integrateStrips(f: Routine, columnSums: Plane): void {
  const carry = f.variable('u32x4');
  f.for(0, f.argument(columnSums.width), 4, (x) => {
    const total = f.variable('u32x4');
    f.for(0, f.task, (strip) =>
      total.set(total.add(f.loadWidening('u32x4', f.plane(columnSums).at(x, strip)))),
    );
    const sums = runningSums(f, total, 4).add(carry);
    f.store('u32x4', f.workspace.add(x.shl(2)), sums);
    carry.set(sums.shuffle([3, 3, 3, 3]));
  });
}

/** Writes at `to` the running sums of the pixels at `from`, plus the row at `above`. */
function integrateRow(f: Routine, width: number, from: Value, above: Value, to: Value): void {
  const carry = f.variable('u32x4');
  const eight = (x: Value, store: (address: Value, sums: Value, half: number) => void): void => {
    const short = runningSums(f, f.loadWidening('u16x8', from.add(x)), 8);
    const halves = [0, 1].map((half) => short.widen(half).add(carry));
    carry.set(halves[1].shuffle([3, 3, 3, 3]));
    for (const [half, sums] of halves.entries())
      store(to.add(x.shl(2)), sums.add(f.load('u32x4', above.add(x.shl(2)), 16 * half)), half);
  };
  const [whole, rest] = [f.argument(width - (width % 8)), f.argument(width % 8)];
  f.for(0, whole, 8, (x) => eight(x, (address, sums, half) => f.store('u32x4', address, sums, 16 * half)));
  f.if(rest, () =>
    eight(whole, (address, sums, half) => f.storeFirst(address.add(16 * half), sums, rest.sub(4 * half))),
  );
}

export const integralImage = defineKernel({
  name: 'integralImage',
  summary:
    'The sum of the pixels above and to the left of each, with its own row and column. It wraps at 32 bits.',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('U32') },
  loops({ input: { plane: input }, output: { plane: output } }, plan) {
    const { width, height } = input;
    const stripRows =
      plan.threads === 1 ? height : Math.min(MOST_STRIP_ROWS, Math.ceil(height / plan.threads / 2));
    const strips = Math.ceil(height / stripRows);
    const columnSums = plan.scratch({ type: 'U16', width, height: strips }, true);
    const eachRow = (f: Routine, body: (y: Value) => void): void => {
      const top = f.task.mul(f.argument(stripRows));
      f.for(top, top.add(f.argument(stripRows)).min(f.argument(height)), body);
    };
    plan.tasks(strips - 1, { work: width * height }, (f) => {
      const sums = f.plane(columnSums).row(f.task);
      f.fill(sums, 0, f.argument(columnSums.stride));
      eachRow(f, (y) => {
        const row = f.plane(input).row(y);
        f.for(0, f.argument(width), 16, (x) => {
          const address = sums.add(x.shl(1));
          for (const half of [0, 1]) {
            const pixels = f.loadWidening('u16x8', row.add(x), 8 * half);
            f.store('u16x8', address, f.load('u16x8', address, 16 * half).add(pixels), 16 * half);
          }
        });
      });
    });
    plan.tasks(strips, { work: width * height * 2, workspace: 4 * roundUp(width, 8) }, (f) => {
      integrateStrips(f, columnSums);
      const above = f.variable('i32', f.workspace);
      eachRow(f, (y) => {
        const row = f.plane(output).row(y);
        integrateRow(f, width, f.plane(input).row(y), above, row);
        above.set(row);
      });
    });
  },
  wgsl: integralWgsl,
  dispatch: ({ input }) => ({
    calls: [
      { entry: 'down', width: input.width },
      { entry: 'across', width: input.height },
    ],
  }),
});
