// Cuts a pass that is too large or too deep for one WebAssembly function into several, joined by row buffers.
// Engines allow a function 50,000 locals and about 7 MB, and the vectoriser recurses once for each level of a term.
import { type FusedStage, type Pass, type RowBuffer, rootsOf, tapsOf } from '../../compiler/fuse.js';
import type { Store } from '../../compiler/operation.js';
import { leaf, type Term, termsOf, withArgs } from '../../compiler/term.js';

/** A unit of cost takes up to about ten locals and 600 bytes. */
export const MOST_COST = 3000;
const MOST_DEPTH = 150;

/** Up to this depth a term is computed again by each pass that needs it, which is cheaper than a buffer. */
const MOST_RECOMPUTED_DEPTH = 3;

export function costOf(terms: Iterable<Term>): number {
  let cost = 0;
  for (const { op } of terms) cost += op === 'gather' ? 3 : 1;
  return cost;
}

/** Whether it stays in one piece. The arguments of an interleave, a seldom or a window are not computed once for every column. */
const isAtom = ({ op, depth }: Term): boolean =>
  depth <= MOST_RECOMPUTED_DEPTH || op === 'interleave' || op === 'seldom' || op === 'window';

/** A pass that is being filled. */
interface Piece {
  readonly stores: Store[];
  readonly feeds: number[];
  /** What stands in this piece for each term of the original pass. */
  readonly terms: Map<Term, Term>;
  cost: number;
}

/** The passes that together do the work of `pass`. The buffers between them are added to `buffers`. */
function cut(pass: Pass, buffers: RowBuffer[]): Pass[] {
  const pieces: Piece[] = [];
  const startPiece = (): Piece =>
    pieces[pieces.push({ stores: [], feeds: [], terms: new Map(), cost: 0 }) - 1];
  let piece = startPiece();
  /** The piece that computes each term, and the buffer that carries it to later ones. */
  const homes = new Map<Term, { piece: Piece; buffer?: number }>();

  const fromEarlierPiece = (original: Term): Term => {
    const home = homes.get(original) as { piece: Piece; buffer?: number };
    const value = home.piece.terms.get(original) as Term;
    if (home.buffer === undefined) {
      home.buffer = buffers.push({ value, range: value, edge: 'replicate', reachX: 0, reachY: 0 }) - 1;
      home.piece.feeds.push(home.buffer);
    }
    return leaf(
      { op: 'tap', source: home.buffer, channel: 0, dx: 0, dy: 0, stepX: 1, stepY: 1 },
      value.type,
      value,
    );
  };
  /** What stands in the current piece for a term that `compute` has seen. */
  const use = (original: Term): Term => {
    let own = piece.terms.get(original);
    if (!own) {
      own = isAtom(original) ? original : fromEarlierPiece(original);
      piece.terms.set(original, own);
      piece.cost += costOf(termsOf([own]));
    }
    return own;
  };
  const compute = (original: Term): void => {
    if (isAtom(original) || homes.has(original)) return;
    // With the deepest first, few values wait for a later piece.
    for (const arg of original.args.toSorted((a, b) => b.depth - a.depth)) compute(arg);
    const isTooDeep = original.args.some((arg) => (piece.terms.get(arg)?.depth ?? 0) >= MOST_DEPTH);
    if (isTooDeep || piece.cost >= MOST_COST) piece = startPiece();
    piece.terms.set(original, withArgs(original, original.args.map(use)));
    piece.cost += costOf([original]);
    homes.set(original, { piece });
  };
  const addRoots = (roots: readonly Term[]): Term[] => {
    if (piece.cost >= MOST_COST) piece = startPiece();
    for (const root of roots) compute(root);
    piece.cost += roots.length;
    return roots.map(use);
  };

  for (const index of pass.feeds) {
    const [value] = addRoots([buffers[index].value]);
    buffers[index] = { ...buffers[index], value };
    piece.feeds.push(index);
  }
  for (const store of pass.stores) {
    const values = addRoots(store.values);
    piece.stores.push({ ...store, values });
  }
  return pieces.map(({ stores, feeds }) => ({
    stores,
    feeds,
    taps: tapsOf(rootsOf({ stores, feeds }, buffers)),
    lead: pass.lead,
  }));
}

/** `stage` with every pass small enough for one function. */
export function cutLargePasses(stage: FusedStage): FusedStage {
  const buffers = [...stage.buffers];
  const passes = stage.passes.flatMap((pass) => {
    const roots = rootsOf(pass, buffers);
    const fits = roots.every(({ depth }) => depth <= MOST_DEPTH) && costOf(termsOf(roots)) <= MOST_COST;
    return fits ? pass : cut(pass, buffers);
  });
  return { ...stage, buffers, passes };
}
