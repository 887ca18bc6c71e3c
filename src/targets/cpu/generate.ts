import type { Pass } from '../../compiler/fuse.js';
import { rewriter } from '../../compiler/simplify.js';
import { type Term, term } from '../../compiler/term.js';
import { range, roundUp } from '../../context/checks.js';
import { VECTOR_PIXELS } from '../../data/plane.js';
import {
  add,
  assign,
  both,
  type Code,
  instruction,
  less,
  max,
  min,
  mul,
  repeat,
  sub,
  type WasmFunction,
  when,
} from './code.js';
import { splat } from './lanes.js';
import type { Arguments, Layout } from './layout.js';
import { leafRecipe } from './loads.js';
import { Rows } from './rows.js';
import { edgeBits, feed, reduce, store } from './stores.js';
import { Vectoriser } from './vectorise.js';

/** Rewrites terms for the row `dy` further down. What two rows have in common comes out as the same terms. */
const lowerBy = (dy: number): ((root: Term) => Term) =>
  rewriter((leaf) => {
    if (leaf.op === 'y') return term('y', 'int', leaf, [], [dy]);
    return leaf.op === 'load' || leaf.op === 'tap'
      ? term(leaf.op, leaf.type, leaf, [], leaf.data.with(3, leaf.data[3] + dy))
      : undefined;
  });

function generatePass({ stores, feeds }: Pass, layout: Layout, args: Arguments): WasmFunction {
  const rows = new Rows(layout, args);
  const { target, loop, x, width } = rows;
  const vectors: Vectoriser = new Vectoriser(target, loop, (leaf, bits) =>
    leafRecipe(rows, vectors, leaf, bits),
  );
  const after = range(layout.rowsAtOnce).flatMap((dy) => {
    const lowered = lowerBy(dy);
    return [
      ...feeds.flatMap((buffer) =>
        feed(rows, vectors, buffer, lowered(layout.stage.buffers[buffer].value), dy),
      ),
      ...stores.flatMap((each) =>
        (each.reducer ? reduce : store)(
          rows,
          vectors,
          { ...each, values: each.values.map(lowered) },
          layout.stores.indexOf(each),
          dy,
        ),
      ),
    ];
  });
  target.body.push(repeat([...loop, assign(x, add(x, VECTOR_PIXELS))], less(x, width)), ...after);
  return target;
}

/** Fills the rows that stand for everything above and below an image with a constant border. */
function fillConstantRows(rows: Rows): void {
  const { target, layout, x } = rows;
  layout.stage.buffers.forEach(({ value, edge }, buffer) => {
    if (typeof edge !== 'number') return;
    const { rows: slot, margin, pixelBytes } = layout.rings[buffer];
    const start = target.local('i32', sub(rows.ringSlot(buffer, slot), margin));
    const bytes = rows.argument(`ring ${buffer} stride`, ({ rings }) => rings[buffer].stride);
    const fill = instruction('v128.store', [0], add(start, x), splat(pixelBytes * 8, edgeBits(value, edge)));
    target.body.push(assign(x, 0), repeat([fill, assign(x, add(x, 16))], less(x, bytes)));
  });
}

/** The exported function: it takes the arguments, the workspace and the number of a strip, and calls each pass in step. */
function generateStrip(layout: Layout, args: Arguments): WasmFunction {
  const { rowsAtOnce, stage } = layout;
  const rows = new Rows(layout, args, 3);
  const { target, height } = rows;
  const [block, workspace, strip] = target.parameters;
  fillConstantRows(rows);
  const stripRows = rows.argument('strip', (each) => each.stripRows);
  const start = target.local('i32', mul(strip, stripRows));
  const end = target.local('i32', min(add(start, stripRows), height));
  const y = target.local('i32', sub(start, roundUp(2 * stage.passes[0].lead, rowsAtOnce)));
  const calls = stage.passes.map(({ lead }, index): Code => {
    const first = add(y, lead);
    const isNeeded = both(less(max(sub(start, lead), 0), add(first, rowsAtOnce)), less(first, height));
    return when(isNeeded, [instruction('call', [index], block, workspace, first, start, end)]);
  });
  target.body.push(repeat([...calls, assign(y, add(y, rowsAtOnce))], less(y, end)));
  return target;
}

/** The functions of a stage's module. They are small and called often, so V8 soon optimises them. */
export const generate = (layout: Layout, args: Arguments): WasmFunction[] => [
  ...layout.stage.passes.map((pass) => generatePass(pass, layout, args)),
  generateStrip(layout, args),
];
