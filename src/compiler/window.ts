// Windows that a loop folds. A `window` term has three arguments: the pixels that it reads, the total after the first
// tap, and the total after each further one. The taps are data, like arguments, so that code does not depend on them.
import type { PixelOperation } from './operation.js';
import { apply, rewriter } from './simplify.js';
import {
  integer,
  isAccess,
  isPixel,
  leaf,
  MASK,
  numberOf,
  type PixelTerm,
  type Range,
  type Term,
  term,
  termsOf,
  VARIABLES,
  type ValueType,
  type Variable,
  withFields,
} from './term.js';

/** One turn of the loop: the offset of a pixel, and its weight. */
export interface Tap {
  readonly dx: number;
  readonly dy: number;
  readonly weight: number;
}

export interface Reach {
  readonly x: number;
  readonly y: number;
}

export interface Window {
  /** All but a fold cover a whole run of a row or a column, so a target may slide them along it. */
  readonly kind: 'fold' | 'sum' | 'min' | 'max';
  /** The direction in which it may reach. */
  readonly axis: 'x' | 'y' | 'both';
  readonly reach: Reach;
  /** There is at least one. Those of a run are in order. */
  readonly taps: readonly Tap[];
  readonly weightType: ValueType;
}

export const variable = (name: Variable, type: ValueType, range: Range): Term =>
  leaf({ op: 'variable', index: VARIABLES.indexOf(name) }, type, range);

/** Whether it stands for all the pixels of a window. */
export const isWindowed = (term: Term): term is PixelTerm => isPixel(term) && Boolean(term.window);

/** The window that a `window` term folds, or whose pixels a load or a tap stands for. */
export const windowOf = (term: Term, windows: readonly Window[]): Window =>
  windows[(((term.args[0] ?? term) as PixelTerm).window as number) - 1];

const tapKeys = new WeakMap<object, string>();

/** The same for windows that are alike. */
export function keyOfWindow({ kind, axis, reach, taps, weightType }: Window): string {
  const key = tapKeys.get(taps) ?? taps.map(({ dx, dy, weight }) => `${dx} ${dy} ${weight}`).join();
  tapKeys.set(taps, key);
  return `${kind} ${axis} ${reach.x} ${reach.y} ${weightType} ${key};`;
}

/** The terms under `roots` that change from tap to tap of the window whose steps they are, arguments first. */
export function loopTerms(roots: readonly Term[]): Set<Term> {
  const inLoop = new Set<Term>();
  for (const term of termsOf(roots))
    if (term.op === 'variable' || (term.op !== 'window' && term.args.some((arg) => inLoop.has(arg))))
      inLoop.add(term);
  return inLoop;
}

/** Whether the steps of a window use a variable. */
export const usesVariable = ({ args }: Term, name: Variable): boolean =>
  [...termsOf(args)].some((term) => term.op === 'variable' && VARIABLES[term.index] === name);

/** Roughly what the windows among `terms` add to the work for a pixel, in terms. */
export function workOfWindows(terms: Iterable<Term>, windows: readonly Window[]): number {
  let work = 0;
  for (const term of terms) {
    if (!isWindowed(term)) continue;
    const { kind, taps } = windowOf(term, windows);
    work += kind === 'fold' ? 6 * taps.length : 12;
  }
  return work;
}

/** What `step` adds to `total`, if that is all it does. */
export function addedTo(total: Term, step: Term): Term | undefined {
  const added = step.op === 'add' && step.args.includes(total) && step.args.find((arg) => arg !== total);
  return added && !termsOf([added]).has(total) ? added : undefined;
}

/** The steps of a window written out, with `pixelAt` for its pixels. Nothing if another window lies inside them. */
export function writeOut(
  [, first, step]: readonly Term[],
  { taps, weightType }: Window,
  pixelAt: (dx: number, dy: number) => Term,
): Term | undefined {
  if ([...termsOf([first, step])].some(({ op }) => op === 'window')) return undefined;
  const atTap = (root: Term, { dx, dy, weight }: Tap, total: Term): Term => {
    const values: Record<Variable, () => Term> = {
      total: () => total,
      pixel: () => pixelAt(dx, dy),
      opposite: () => pixelAt(0 - dx, 0 - dy),
      weight: () => numberOf(weight, weightType),
      dx: () => integer(dx),
      dy: () => integer(dy),
    };
    return rewriter((at) => (at.op === 'variable' ? values[VARIABLES[at.index]]() : undefined))(root);
  };
  const [start, ...rest] = taps;
  const initial = atTap(first, start, first);
  const added = step.type === 'int' && addedTo(step.args[0] ?? step, step);
  if (!added || step.args[0] !== variable('total', 'int', step.args[0]))
    return rest.reduce((total, tap) => atTap(step, tap, total), initial);
  // Integers may be added in any order, and two products are one instruction.
  const parts = [...rest.map((tap) => atTap(added, tap, initial)), initial];
  const pairs = parts.flatMap((part, at) =>
    at % 2 ? [] : parts[at + 1] ? apply('add', part, parts[at + 1]) : part,
  );
  return pairs.reduce((a, b) => apply('add', a, b));
}

/** A run down a column, written out so that two rows that are computed together share all but one of its pixels. */
function sharedRun({ kind, taps }: Window, pixelAt: (dx: number, dy: number) => Term): Term {
  const op = kind === 'sum' ? 'add' : (kind as 'min' | 'max');
  const combined = (pixels: Term[]): Term =>
    pixels.length < 2
      ? pixels[0]
      : combined(
          pixels.flatMap((a, at) => (at % 2 ? [] : pixels[at + 1] ? apply(op, a, pixels[at + 1]) : a)),
        );
  const run = taps.map(({ dx, dy }) => pixelAt(dx, dy));
  const first = apply(op, combined(run.slice(1)), run[0]);
  const second = apply(op, combined(run.slice(0, -1)), run[run.length - 1]);
  return apply('select', term('secondRow', 'bool', MASK), second, first);
}

/** Up to these, straight-line code is quicker than a loop or a sliding window. */
const MOST_UNROLLED = { taps: 32, run: 7, reach: 16, terms: 400 };

/** `operation` with its small windows as plain stencils, for code that has their taps compiled in. The results are the same. */
export function unrollWindows(operation: PixelOperation): PixelOperation {
  const { store, windows } = operation;
  if (!operation.accesses.some(isWindowed)) return operation;
  const unroll = rewriter((at, args) => {
    if (at.op !== 'window') return undefined;
    const window = windowOf(at, windows);
    const { kind, taps, reach } = window;
    const isSmall =
      taps.length <= (kind === 'fold' ? MOST_UNROLLED.taps : MOST_UNROLLED.run) &&
      Math.max(reach.x, reach.y) <= MOST_UNROLLED.reach &&
      taps.length * loopTerms([args[2]]).size <= MOST_UNROLLED.terms;
    // A sliding sum adds floats in an order of its own.
    if (!isSmall || (kind === 'sum' && at.type === 'float')) return undefined;
    const pixelAt = (dx: number, dy: number): Term => withFields(args[0] as PixelTerm, { window: 0, dx, dy });
    return kind !== 'fold' && window.axis === 'y'
      ? sharedRun(window, pixelAt)
      : writeOut(args, window, pixelAt);
  });
  const values = store.values.map(unroll);
  return { ...operation, store: { ...store, values }, accesses: [...termsOf(values)].filter(isAccess) };
}

/** How far `operations` look from their pixel, counting the `inner` ones that make the values of their windows. */
export function reachOf(operations: readonly PixelOperation[], inner: readonly PixelOperation[]): Reach {
  const known = new Map<number, Reach>();
  const reachOfAll = (list: readonly PixelOperation[]): Reach => {
    let [x, y] = [0, 0];
    for (const { accesses, sources, windows } of list) {
      for (const load of accesses) {
        if (load.op !== 'load' || load.stepX !== 1 || load.stepY !== 1) continue;
        const own = load.window ? windowOf(load, windows).reach : { x: load.dx, y: load.dy };
        const before = known.get(sources[load.source].plane.slot);
        x = Math.max(x, Math.abs(own.x) + (before?.x ?? 0));
        y = Math.max(y, Math.abs(own.y) + (before?.y ?? 0));
      }
    }
    return { x, y };
  };
  for (const operation of inner) known.set(operation.store.plane.slot, reachOfAll([operation]));
  return reachOfAll(operations);
}
