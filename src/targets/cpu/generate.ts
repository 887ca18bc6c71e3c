// Generates the WebAssembly of a fused stage: a function for each pass,
// and the exported one, which calls them row by row down a strip.

import { range, roundUp } from '../../base/checks.js';
import { rewriter } from '../../compiler/simplify.js';
import { isPixel, type Term, truth, withFields } from '../../compiler/term.js';
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import { withAnchors } from './anchors.js';
import {
  add,
  assign,
  both,
  type Code,
  code,
  instruction,
  less,
  max,
  min,
  mul,
  repeat,
  sub,
  WasmFunction,
  when,
} from './code.js';
import { shapeOf } from './lanes.js';
import { endBytes, type Layout, type View } from './layout.js';
import { reduce } from './reduce.js';
import { lookBack, Rows } from './rows.js';
import { columnSplitter } from './split.js';
import { feed, store, writeBorders } from './stores.js';
import { nextTurn } from './unroll.js';
import { Vectoriser } from './vectorise.js';
import type { Arguments, PassView } from './view.js';

/**
 * Rewrites terms for the row `dy` further down from one whose number has `parity`. What two
 * rows have in common comes out as the same terms.
 */
const shiftDown = (dy: number, parity: number): ((root: Term) => Term) =>
  rewriter((leaf) => {
    const { op } = leaf;
    if (op === 'y') return withFields(leaf, { dy });
    if (op === 'oddRow') return truth((parity + dy) % 2 === 1);
    if (op === 'secondRow') return truth(dy % 2 === 1);
    if (!isPixel(leaf)) return undefined;
    const further = leaf.stepY < 1 ? (parity + dy) >> 1 : dy * leaf.stepY;
    return withFields(leaf, { dy: leaf.dy + further });
  });

/** A loop over the columns from x on, each of whose turns runs `body` for `pixels` of them, while its last vector starts before `end`. */
function loopOverColumns(rows: Rows, end: Code, body = rows.loop, pixels: number = VECTOR_PIXELS): Code {
  const { x, target, scratch } = rows;
  const isVector = (local: number): boolean => target.locals[local - target.parameters.length] === 'v128';
  const goesOn = less(x, add(end, VECTOR_PIXELS - pixels));
  return when(goesOn, [repeat([...withAnchors(body, isVector, scratch), assign(x, add(x, pixels))], goesOn)]);
}

/** Takes two vectors a turn for as long as it can, if that is quicker. */
function unrolledLoop(rows: Rows, end: Code): Code[] {
  const next = nextTurn(rows);
  return next ? [loopOverColumns(rows, end, [...rows.loop, ...next], 2 * VECTOR_PIXELS)] : [];
}

/** Copies both ends of each row that is read past its edges, gives the copies borders, and points the loop at them. */
function switchToEnds(rows: Rows): Code[] {
  const { layout } = rows;
  return rows.bordered.flatMap(({ slot, pointer, copy }) => {
    const input = layout.stage.inputs[slot];
    const [bytes, back] = [endBytes(layout, input), lookBack(input) * input.plane.pixelBytes];
    const last = rows.input(slot, 'end', ({ rowBytes }) => rowBytes - bytes);
    const steps: Code[] = [];
    const row = rows.target.local('i32', copy, steps);
    for (const start of [0, last]) {
      for (const offset of range(bytes / 16).map((index) => index * 16)) {
        const vector = instruction('v128.load', [back + offset], add(pointer, start));
        steps.push(instruction('v128.store', [offset], add(row, start), vector));
      }
    }
    const borders = writeBorders(rows, layout.ends.get(slot) as number, row);
    return [...steps, ...borders, assign(pointer, sub(row, back))];
  });
}

/** One loop serves three parts of a row: the interior from the inputs themselves, and then the two ends from copies. */
function loopWithEnds(rows: Rows): Code[] {
  const { target, layout, x, width } = rows;
  const { start } = layout.interior;
  const interiorEnd = rows.argument('interior end', ({ interior }) => interior.end);
  const toEnds = switchToEnds(rows);
  const [part, end] = [target.local('i32', 0), target.local('i32', interiorEnd)];
  const body = [
    loopOverColumns(rows, end),
    assign(x, interiorEnd),
    assign(end, width),
    when(less(part, 1), [...toEnds, assign(x, 0), assign(end, min(width, start))]),
    assign(part, add(part, 1)),
  ];
  return [assign(x, start), ...unrolledLoop(rows, interiorEnd), repeat(body, less(part, 3))];
}

/** Adds the loop that computes the rows `dys` below the first of a pass. */
function addLoop(layout: PassView, rows: Rows, dys: readonly number[]): void {
  const { stores, feeds, parity } = layout;
  const vectors = new Vectoriser(rows, layout.columns);
  const split = columnSplitter(
    ({ source, stepX }) => layout.stage.inputs[source].plane.pixelBytes === 1 && stepX === 1,
  );
  const after = dys.flatMap((dy) => {
    const shift = shiftDown(dy, parity);
    const shifted = (root: Term): Term => split(shift(root));
    return [
      ...feeds.flatMap((value, ring) => feed(rows, vectors, ring, shifted(value), dy)),
      ...stores.flatMap((each, index) =>
        (each.reducer ? reduce : store)(
          rows,
          vectors,
          { ...each, values: each.values.map(shifted) },
          index,
          dy,
        ),
      ),
    ];
  });
  rows.addWrites();
  const loops =
    rows.bordered.length > 0
      ? loopWithEnds(rows)
      : [...unrolledLoop(rows, rows.width), loopOverColumns(rows, rows.width)];
  rows.target.body.push(...loops, ...after);
}

/** A pass is small and called often, so V8 soon optimises it. A window must end one row before it starts the next. */
export function generatePass(layout: PassView, args: Arguments): WasmFunction {
  const target = new WasmFunction(5);
  const dys = range(layout.rowsAtOnce);
  for (const group of layout.work.size > 0 ? dys.map((dy) => [dy]) : [dys])
    addLoop(layout, new Rows(layout, args, target), group);
  return target;
}

/** Fills the rows of the terms that depend on the column alone. */
function fillColumns(rows: Rows): void {
  if (rows.layout.columns.size === 0) return;
  const vectors = new Vectoriser(rows, new Map());
  for (const [column, ring] of rows.layout.columns) feed(rows, vectors, ring, column, 0);
  rows.addWrites();
  rows.target.body.push(loopOverColumns(rows, rows.width));
}

/** Fills the rows that stand for everything above and below an image with a constant border. */
function fillConstantRows(rows: Rows): void {
  const { target, layout, x } = rows;
  layout.rings.forEach(({ edge, pixelBytes }, ring) => {
    if (typeof edge !== 'number') return;
    const margin = rows.argument(`ring ${ring} margin`, ({ rings }) => rings[ring].margin);
    const start = target.local('i32', sub(rows.constantRow(ring), margin));
    const bytes = rows.argument(`ring ${ring} stride`, ({ rings }) => rings[ring].stride);
    const constant = code(`${shapeOf(pixelBytes * 8)}.splat`, rows.borderConstant(ring));
    const fill = instruction('v128.store', [0], add(start, x), constant);
    target.body.push(assign(x, 0), repeat([fill, assign(x, add(x, 16))], less(x, bytes)));
  });
}

/** The function of a pass, and how many bytes its arguments come before those of the strip. */
export interface Call {
  readonly index: number;
  readonly before: number;
}

/** The exported function: it takes the arguments, the workspace and the number of a strip, and calls each pass in step. */
export function generateStrip(layout: Layout, passes: readonly Call[], args: Arguments): WasmFunction {
  const { rowsAtOnce, stage } = layout;
  const rows = new Rows(layout, args, new WasmFunction(3));
  const { target, height } = rows;
  const [block, workspace, strip] = target.parameters;
  fillColumns(rows);
  fillConstantRows(rows);
  const leads = stage.passes.map((_, at) =>
    rows.argument(`lead ${at}`, (view: View) => (view as Layout).stage.passes[at].lead),
  );
  const early = rows.argument('early', ({ lead }) => roundUp(2 * lead, rowsAtOnce));
  // Every argument has been asked for by now, and the first row of each strip follows them.
  const bounds = add(block, mul(strip, 4));
  const [start, end] = [0, 1].map((next) =>
    target.local('i32', instruction('i32.load', [4 * (args.getters.length + next)], bounds)),
  );
  const y = target.local('i32', sub(start, early));
  const calls = leads.flatMap((lead, at) => {
    const { index, before } = passes[at];
    const count = layout.groups[at].rows;
    const from = target.local('i32', max(sub(start, lead), 0));
    const to = target.local('i32', min(add(end, lead), height));
    return range(rowsAtOnce / count).map((turn) => {
      const first = add(add(y, lead), turn * count);
      const call = instruction('call', [index], sub(block, before), workspace, first, start, end);
      return when(both(less(from, add(first, count)), less(first, to)), [call]);
    });
  });
  target.body.push(repeat([...calls, assign(y, add(y, rowsAtOnce))], less(y, end)));
  return target;
}
