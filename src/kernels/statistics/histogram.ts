import histogramWgsl from '../../../shaders/histogram.wgsl';
import { range } from '../../base/checks.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Distribution } from '../../data/distribution.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

/** Neighbouring pixels are often equal, and an increment must wait for the last to the same place. So each has its own tally. */
const TALLIES = 8;
/** A little over 256 counts, so that the same value's counts do not all lie at one place in their pages. */
const TALLY_BYTES = 1024 + 16;
const ROWS_A_WORKGROUP = 8;

/** The bin of each grey level, or −1. */
const binsOf = ({ bins, offset, range: span }: Distribution): Int32Array =>
  Int32Array.from(range(256), (value) =>
    value >= offset && value < offset + span
      ? Number((BigInt(value - offset) * BigInt(bins)) / BigInt(span))
      : -1,
  );

export const histogram = defineKernel({
  name: 'histogram',
  summary:
    'How many pixels fall in each bin. Unless the distribution says otherwise, each grey level has one.',
  inputs: { input: param.image('U8') },
  outputs: { output: param.distribution() },
  validate({ output }) {
    const { offset = 0, range = 256, bins = Math.min(range, 256) } = output.description;
    return { output: { bins, offset, range } };
  },
  loops({ input: { plane }, output }, plan) {
    const bins = plan.table('S32', binsOf(output));
    plan.host(() => output.open().data.fill(0));
    const options = { work: plane.width * plane.height * 4, workspace: TALLIES * TALLY_BYTES };
    plan.split(plane.height, options, (f, start, end) => {
      const count = (pixel: Value, tally: number): void => {
        const address = f.workspace.add(f.load('u8', pixel, tally).shl(2));
        f.store('i32', address, f.load('i32', address, tally * TALLY_BYTES).add(1), tally * TALLY_BYTES);
      };
      f.fill(f.workspace, 0, options.workspace);
      f.for(start, end, (y) => {
        const row = f.plane(plane).row(y);
        const rest = row.add(f.argument(plane.width - (plane.width % TALLIES)));
        f.for(0, rest.sub(row), TALLIES, (x) => {
          for (const tally of range(TALLIES)) count(row.add(x), tally);
        });
        f.for(0, f.argument(plane.width % TALLIES), (x) => count(rest.add(x), 0));
      });
      f.for(0, 256, (value) => {
        const bin = f.plane(bins).get(value);
        const total = range(TALLIES)
          .map((tally) => f.load('i32', f.workspace.add(value.shl(2)), tally * TALLY_BYTES))
          .reduce((a, b) => a.add(b));
        f.if(bin.ge(0), () => f.op('i32', 'i32.atomic.rmw.add', f.plane(output.plane).at(bin), total));
      });
    });
  },
  wgsl: histogramWgsl,
  dispatch: ({ input, output }) => ({
    constants: { rows: ROWS_A_WORKGROUP },
    tables: { bins: binsOf(output) },
    calls: [
      { entry: 'clear', width: output.bins },
      { entry: 'count', width: Math.ceil(input.height / ROWS_A_WORKGROUP), isRaw: true },
    ],
  }),
});
