// Measures a projection against every pair of points. The search spends most of its time here, so it is generated code.
import type { Loops } from '../../../nodes/loops.js';
import type { Pairs, Projection } from './fit.js';

/**
 * Writes the `squaredError` of each pair to `errors`, and gives their sum with each capped at `cap`. If that passes
 * `most`, it stops early and leaves `errors` as they were.
 */
export type MeasureErrors = (h: Projection, errors: Float64Array, cap?: number, most?: number) => number;

/** The indices of the numbers that the routine is given after the projection's nine, and of the one that it gives back. */
const CAP = 9;
const MOST = 10;
const TOTAL = 11;

/** Adds the routine, for up to `capacity` pairs. A host step gives it those of each run. */
export function planErrors(plan: Loops, capacity: number): (pairs: Pairs) => MeasureErrors {
  const [points, results] = [4, 1].map((width) =>
    plan.uninitialised({ type: 'F64', width, height: capacity }),
  );
  const numbers = plan.scratch({ type: 'F64', width: TOTAL + 1 });
  const measure = plan.callable((f) => {
    const [given, source, target] = [numbers, points, results].map((plane) => f.plane(plane));
    // The lanes are u and v.
    const [top, middle, bottom] = [0, 3, 6].map((row) =>
      [0, 1, 2].map((column) => f.loadSplat('f64x2', given.at(row + column))),
    );
    const both = top.map((value, column) => value.shuffle([0, 2], middle[column]));
    const [cap, most, total] = [f.loadSplat('f64x2', given.at(CAP)), given.get(MOST), f.variable('f64')];
    const infinity = f.of('f64x2', Infinity);
    // The number of the task is that of the pairs.
    f.for(0, f.task, (index, loop) => {
      const pair = source.address.add(index.shl(5));
      const [x, y] = [0, 8].map((offset) => f.loadSplat('f64x2', pair, offset));
      const [numerators, w] = [both, bottom].map(([a, b, c]) => a.mul(x).add(b.mul(y)).add(c));
      const misses = numerators.div(w).sub(f.load('f64x2', pair, 16));
      const squares = misses.mul(misses);
      const error = infinity.min(squares.add(squares.shuffle([1, 0])));
      f.storeLane(target.address.add(index.shl(3)), error, 0);
      total.set(total.add(error.min(cap).lane(0)));
      f.if(total.gt(most), loop.break);
    });
    given.set(TOTAL, 0, total);
  });
  return (pairs) => {
    points.data.set(pairs);
    return (h, errors, cap = 0, most = Infinity) => {
      const { data } = numbers;
      data.set(h);
      data[CAP] = cap;
      data[MOST] = most;
      measure(0, errors.length);
      if (data[TOTAL] <= most) errors.set(results.data.subarray(0, errors.length));
      return data[TOTAL];
    };
  };
}
