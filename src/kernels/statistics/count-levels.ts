// How often each of the 65,536 levels of a U16 image occurs.

import countLevelsWgsl from '../../../shaders/count-levels.wgsl';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';

const LEVELS = 2 ** 16;

export const countLevels = defineKernel({
  name: 'countLevels',
  inputs: { input: param.image('U16') },
  outputs: { output: param.distribution() },
  validate: () => ({ output: { bins: LEVELS, offset: 0, range: LEVELS } }),
  loops({ input: { plane }, output }, plan) {
    plan.host(() => output.open().data.fill(0));
    // Each task has a whole tally to clear and add up, so a small image is not worth sharing out.
    const options = {
      work: plane.width * plane.height * 4,
      workspace: 4 * LEVELS,
      multiple: Math.ceil((4 * LEVELS) / plane.width),
    };
    plan.split(plane.height, options, (f, start, end) => {
      f.fill(f.workspace, 0, options.workspace);
      f.for(start, end, (y) => {
        const row = f.plane(plane).row(y);
        f.for(row, row.add(f.argument(plane.rowBytes)), 2, (pixel) => {
          const address = f.workspace.add(f.load('u16', pixel).shl(2));
          f.store('i32', address, f.load('i32', address).add(1));
        });
      });
      f.for(0, LEVELS, (value) => {
        const count = f.load('i32', f.workspace.add(value.shl(2)));
        f.if(count.ne(0), () => f.op('i32', 'i32.atomic.rmw.add', f.plane(output.plane).at(value), count));
      });
    });
  },
  wgsl: countLevelsWgsl,
  dispatch: ({ input: { width, height } }) => ({
    calls: [
      { entry: 'clear', width: LEVELS },
      { entry: 'count', width, height },
    ],
  }),
});
