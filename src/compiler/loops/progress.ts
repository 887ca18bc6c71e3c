// Lets a serial routine return after a slice of its work, and go on from there when it is called again.

import type { Routine } from './routine.js';
import type { Operand, Value, Variable } from './value.js';

export interface Progress {
  /** A variable that keeps its value over a pause. The routine then starts from its top, so declare these there. */
  keep(type: 'i32' | 'u32', initial?: Operand): Variable;
  /** Counts simple operations against the slice. */
  spend(work: Operand): void;
  /** Pauses here if the slice is used up. */
  mayPause(): void;
}

/** The words of a routine's state: 1 if it has paused, and then its variables. */
export const STATE_WORDS = 16;
const SLICE_WORK = 2 ** 20;

/** For a routine whose task is 0 in its first call, and 1 in those that resume it. */
export function progressIn(f: Routine, state: Value): Progress {
  const kept: Variable[] = [];
  const budget = f.variable('i32', SLICE_WORK);
  f.store('i32', state, 0);
  return {
    keep(type, initial = 0) {
      const variable = f.variable(type, initial);
      const offset = 4 * kept.push(variable);
      f.if(f.task, () => variable.set(f.load(type, state, offset)));
      return variable;
    },
    spend: (work) => budget.set(budget.sub(work)),
    mayPause: () =>
      f.if(budget.lt(0), () => {
        for (const [index, value] of [f.of('i32', 1), ...kept].entries())
          f.store('i32', state, value, 4 * index);
        f.return();
      }),
  };
}

/** For the same body where it is short, and never pauses. */
export const withoutPauses = (f: Routine): Progress => ({
  keep: (type, initial) => f.variable(type, initial),
  spend: () => undefined,
  mayPause: () => undefined,
});
