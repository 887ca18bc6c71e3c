// Computes a stencil that widens bytes for the even and the odd columns apart. A vector of bytes becomes
// either with one mask or shift, and the two columns share most of those and some sums, which is less work
// than widening each of the stencil's pixels.
import { fittingLane } from '../../compiler/ranges.js';
import { apply, rewriter } from '../../compiler/simplify.js';
import { isPixel, type PixelTerm, type Term, termsOf, withArgs, withFields } from '../../compiler/term.js';

/** With fewer pixels there is too little to share. */
const LEAST_PIXELS = 4;

/** They take wide lanes, whatever the range of their results. */
const WIDE_INSIDE = new Set<Term['op']>(['shr', 'div', 'less', 'equal']);
const NEVER_SPLIT = new Set<Term['op']>(['x', 'gather', 'interleave', 'wrap', 'toInt', 'seldom', 'window']);

const isNarrow = (value: Term): boolean => fittingLane(value)?.bits === 8;

const inColumns = (phase: number): ((root: Term) => Term) =>
  rewriter((leaf) => (isPixel(leaf) ? withFields(leaf, { dx: leaf.dx + phase, stepX: 2 }) : undefined));

/** A function that splits the stencils in a term. `isBytes` says whether a load is from a plain row of bytes. */
export function columnSplitter(isBytes: (load: PixelTerm) => boolean): (root: Term) => Term {
  const phases = [0, 1].map(inColumns);
  const verdicts = new Map<Term, boolean>();
  const done = new Map<Term, Term>();

  /** Whether it is bytes, or wide all the way down to bytes. Work in narrow lanes would be doubled by a split. */
  const canSplit = (at: Term): boolean => {
    if (!at.varies) return true;
    if (isPixel(at)) return at.least >= 0 && isNarrow(at) && (at.op === 'tap' || isBytes(at));
    const isWide = !isNarrow(at) || (WIDE_INSIDE.has(at.op) && !at.args.every(isNarrow));
    const verdict =
      verdicts.get(at) ?? (isWide && !NEVER_SPLIT.has(at.op) && at.variesDown && at.args.every(canSplit));
    verdicts.set(at, verdict);
    return verdict;
  };
  const isWorthIt = (at: Term): boolean => {
    const pixels = [...termsOf([at])].filter(isPixel);
    return pixels.length >= LEAST_PIXELS && pixels.some(({ dx }) => dx !== 0);
  };
  const split = (at: Term): Term => {
    // Sums that are wrapped to a byte need no wide lanes.
    if (
      !at.varies ||
      at.args.length === 0 ||
      at.op === 'interleave' ||
      at.op === 'window' ||
      (at.op === 'wrap' && isNarrow(at))
    )
      return at;
    // A clamp is left outside, where narrowing may do it.
    const isClamp = (at.op === 'min' || at.op === 'max') && !at.args[1].varies;
    if (!isClamp && canSplit(at))
      return isWorthIt(at) ? apply('interleave', ...phases.map((phase) => phase(at))) : at;
    return withArgs(at, at.args.map(visit));
  };
  const visit = (at: Term): Term => {
    const result = done.get(at) ?? split(at);
    done.set(at, result);
    return result;
  };
  return visit;
}
