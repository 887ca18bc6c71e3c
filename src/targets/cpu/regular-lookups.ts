// Turns a lookup whose coordinates follow the pixel's own, as in `lookup(2x + 1, 2y)` or `lookup(x >> 1, y >> 1)`, into
// plain loads with a replicated border. Pyramids are written like that, and loads are many times quicker than gathers.
import type { PixelOperation, Source } from '../../compiler/operation.js';
import { apply, rewriter, withOperands } from '../../compiler/simplify.js';
import {
  constantOf,
  type GatherTerm,
  integer,
  isAccess,
  leaf,
  MASK,
  numberOf,
  type Term,
  term,
  termsOf,
  withArgs,
} from '../../compiler/term.js';

const MOST_STEP = 4;
/** The code that copies the ends of rows grows with it. */
const MOST_OFFSET = 6;
/** What is computed by parity cannot be cut into several functions. */
const MOST_TERMS_BY_PARITY = 300;

/** The coordinate ⌊step · position + offset⌋. */
interface Line {
  readonly step: number;
  readonly offset: number;
}

function lineOf({ op, args: [a, b] }: Term, axis: 'x' | 'y'): Line | undefined {
  if (op === axis) return { step: 1, offset: 0 };
  if (!['add', 'sub', 'mul', 'shl', 'shr'].includes(op)) return undefined;
  const [line, value] = [lineOf(a, axis), a === b ? 2 : constantOf(b)];
  if (!line || value === undefined) return undefined;
  const { step, offset } = line;
  if (op === 'sub') return a === b ? undefined : { step, offset: offset - value };
  if (op === 'add' && a !== b) return { step, offset: offset + value };
  if (op === 'shr') return step === 1 && value === 1 ? { step: 0.5, offset: offset / 2 } : undefined;
  const factor = op === 'shl' ? 2 ** value : value;
  const isWhole = step >= 1 && factor > 0 && (a !== b || op === 'add');
  return isWhole ? { step: step * factor, offset: offset * factor } : undefined;
}

/** The line of a coordinate that is clamped to a side of `size`, if that many pixels suit `own` of the output. */
function clampedLine(
  coordinate: Term,
  axis: 'x' | 'y',
  size: number,
  own: number,
  known: (bound: Term) => number | undefined,
): Line | undefined {
  if (coordinate.op !== 'min') return undefined;
  const [raised, bound] = coordinate.args;
  const isRaised = raised.op === 'max' && constantOf(raised.args[1]) === 0;
  const line = raised.least >= 0 ? lineOf(isRaised ? raised.args[0] : raised, axis) : undefined;
  if (!line || line.step > MOST_STEP || Math.abs(line.offset) > MOST_OFFSET) return undefined;
  const suits = Math.abs(size - own * line.step) < Math.max(line.step, 1);
  return suits && known(bound) === size - 1 ? line : undefined;
}

/** A constant column, without its clamp to the width, where that does nothing. */
function fixedColumn(
  { op, args: [bound, column] }: Term,
  known: (bound: Term) => number | undefined,
): Term | undefined {
  const isFixed = op === 'min' && !bound.varies && !bound.variesDown && column.op === 'constant';
  return isFixed && (known(bound) ?? -1) >= column.value ? column : undefined;
}

const ODD_ROW = term('oddRow', 'bool', MASK);

function loadsAlong(gather: GatherTerm, source: number, across: Line, down: Line): Term {
  const { channel, type } = gather;
  const load = (column: number, row: number): Term => {
    const [dx, dy] = [across.offset + column / 2, down.offset + row / 2].map((each) => Math.floor(each) + 0);
    return leaf({ op: 'load', source, channel, dx, dy, stepX: across.step, stepY: down.step }, type, gather);
  };
  const inRow = (column: number): Term =>
    down.step < 1 ? apply('select', ODD_ROW, load(column, 1), load(column, 0)) : load(column, 0);
  return across.step < 1 ? apply('interleave', inRow(0), inRow(1)) : inRow(0);
}

/** They are not computed lane by lane from their arguments. */
const NOT_ELEMENTWISE = new Set<Term['op']>(['gather', 'interleave', 'seldom', 'opaque']);

/** Computes for the even and the odd columns apart whatever depends on nothing else along the row, so that they share their work. */
function byParity(halved: ReadonlySet<string>): (root: Term) => Term {
  const done = new Map<Term, Term>();
  const rewritten = (at: Term): Term => {
    if (at.args.length === 0 || at.op === 'interleave') return at;
    if (at.op === 'and' && halved.has(at.args[0].op) && constantOf(at.args[1]) === 1) {
      const [even, odd] = [integer(0), integer(1)];
      return at.args[0].op === 'x' ? apply('interleave', even, odd) : apply('select', ODD_ROW, odd, even);
    }
    const args = at.args.map(visit);
    const isApart = at.varies && args.every((arg) => !arg.varies || arg.op === 'interleave');
    if (!isApart || NOT_ELEMENTWISE.has(at.op)) return withOperands(at, args);
    const inColumns = (phase: number): Term[] => args.map((arg) => (arg.varies ? arg.args[phase] : arg));
    return apply('interleave', withOperands(at, inColumns(0)), withOperands(at, inColumns(1)));
  };
  const visit = (at: Term): Term => done.get(at) ?? (done.set(at, rewritten(at)).get(at) as Term);
  return visit;
}

/** `operation` with its regular lookups as loads. The results are the same. */
export function withRegularLookups(operation: PixelOperation): PixelOperation {
  const { accesses, store, width, height } = operation;
  if (operation.windows.length > 0 || !accesses.some(({ op }) => op === 'gather')) return operation;
  const withArguments = rewriter((at) =>
    at.op === 'argument' ? numberOf(operation.arguments[at.index].value, at.type) : undefined,
  );
  const known = (bound: Term): number | undefined => constantOf(withArguments(bound));
  const sources: Source[] = [...operation.sources];
  const bordered = new Map<number, number>();
  const loads = new Map<Term, Term>();
  const columns = new Map<Term, Term>();
  const halved = new Set<string>();
  for (const gather of accesses) {
    if (gather.op !== 'gather' || gather.dx !== 0 || gather.dy !== 0 || gather.count > 1) continue;
    const { plane } = sources[gather.source];
    const column = gather.varies && fixedColumn(gather.args[0], known);
    if (column) columns.set(gather, column);
    // Borders are written an element of up to 32 bits at a time.
    if (![1, 2, 4].includes(plane.pixelBytes)) continue;
    const across = clampedLine(gather.args[0], 'x', plane.width, width, known);
    const down = across && clampedLine(gather.args[1], 'y', plane.height, height, known);
    if (!down || (across.step < 1 && 2 * plane.width < width)) continue;
    if (!bordered.has(gather.source))
      bordered.set(gather.source, sources.push({ plane, edge: 'replicate', mayBeShort: true }) - 1);
    loads.set(gather, loadsAlong(gather, bordered.get(gather.source) as number, across, down));
    if (across.step < 1) halved.add('x');
    if (down.step < 1) halved.add('y');
  }
  if (loads.size + columns.size === 0) return operation;
  const loaded = store.values.map(
    rewriter((at, args) => {
      const column = columns.get(at);
      return column ? withArgs(at, args.with(0, column)) : loads.get(at);
    }),
  );
  const values = operation.size <= MOST_TERMS_BY_PARITY ? loaded.map(byParity(halved)) : loaded;
  const terms = [...termsOf(values)];
  return {
    ...operation,
    sources,
    // With none left, there is no specialised form to compile.
    arguments: terms.some(({ op }) => op === 'argument') ? operation.arguments : [],
    store: { ...store, values },
    accesses: terms.filter(isAccess),
    size: terms.length,
  };
}
