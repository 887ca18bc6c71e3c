// One pass of a stage, renumbered so that its code does not depend on the rest, with the key that caches that code.
// Whatever is not in the key reaches the code through its block of arguments.
import { type Input, type Pass, type RowBuffer, rootsOf } from '../../compiler/fuse.js';
import { rewriter } from '../../compiler/simplify.js';
import { isAccess, type PixelTerm, type Term, termsOf, withFields } from '../../compiler/term.js';
import { isWindowed } from '../../compiler/window.js';
import type { Edge } from '../../shape/border.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { add, type Code, instruction } from './code.js';
import type { Layout, View } from './layout.js';

/** One pass by itself. Its inputs, arguments and buffers are numbered afresh, so like passes of all stages share their code. */
export interface PassView extends View {
  /** The values of the buffers that it fills, which come first. */
  readonly feeds: readonly Term[];
  /** Whether its first row is odd, where that matters. */
  readonly parity: number;
  /** All that its code depends on. Sizes and addresses are arguments, so one function serves them all. */
  readonly key: string;
}

/** The index of `item` in `list`, to which it is added if need be. */
const indexIn = (list: number[], item: number): number =>
  list.includes(item) ? list.indexOf(item) : list.push(item) - 1;

const shapeOf = ({ type, channels }: SlotPlane): string => type + channels;

/** What code depends on of a border. The value of a constant one is an argument. */
export const kindOfEdge = (edge: Edge): string => (typeof edge === 'number' ? 'constant' : edge);

const borderOf = ({ edge, reachX, reachY }: Input | RowBuffer): unknown => [kindOfEdge(edge), reachX, reachY];

/** The terms of a pass, renumbered, and the numbers in the stage of the inputs, arguments, windows and buffers that they use. */
interface Renumbered {
  readonly slots: readonly number[];
  readonly used: readonly number[];
  readonly numbers: readonly number[];
  readonly indices: readonly number[];
  readonly feeds: readonly Term[];
  /** For each store. */
  readonly values: readonly (readonly Term[])[];
  /** The terms that depend on the column alone, each with its renumbered form. */
  readonly columns: readonly (readonly [Term, Term])[];
  /** The keys of its views, by which of the stores are padded. Nothing else in a key differs between sizes. */
  readonly keys: Map<string, string>;
}

/** By the `feeds` of a pass, which all sizes of it share. */
const renumbered = new WeakMap<object, Renumbered>();

function renumberPass({ stage, columns }: Layout, pass: Pass): Renumbered {
  const slots: number[] = [];
  const used: number[] = [];
  const numbers: number[] = [];
  const indices = [...pass.feeds];
  const renumber = rewriter((leaf, args) => {
    if (leaf.op === 'argument') return withFields(leaf, { index: indexIn(used, leaf.index) });
    if (!isAccess(leaf)) return undefined;
    const source = indexIn(leaf.op === 'tap' ? indices : slots, leaf.source);
    if (!isWindowed(leaf)) return withFields(leaf, { source }, args);
    return withFields<PixelTerm>(leaf, { source, window: 1 + indexIn(numbers, leaf.window as number) });
  });
  const feeds = pass.feeds.map((index) => renumber(stage.buffers[index].value));
  const values = pass.stores.map((store) => store.values.map(renumber));
  const terms = columns.size > 0 ? [...termsOf(rootsOf(pass, stage.buffers))] : [];
  const own = terms.filter((each) => columns.has(each)).map((each) => [each, renumber(each)] as const);
  return { slots, used, numbers, indices, feeds, values, columns: own, keys: new Map() };
}

export function viewOfPass(layout: Layout, pass: Pass): PassView {
  const { stage, interior, mostAfterInterior, dumpOffset } = layout;
  const { rows: rowsAtOnce, isPaired } = layout.groups[stage.passes.indexOf(pass)];
  const terms = renumbered.get(pass.feeds) ?? renumberPass(layout, pass);
  renumbered.set(pass.feeds, terms);
  const { slots, used, numbers, indices, feeds } = terms;
  const stores = pass.stores.map(({ plane, reducer }, at) => ({ plane, reducer, values: terms.values[at] }));
  const buffers = indices.map((index) => stage.buffers[index]);
  const inputs = slots.map((slot) => stage.inputs[slot]);

  const rings = indices.map((index) => layout.rings[index]);
  const adopt = <Key>(map: Map<Key, number>, key: Key, ring: number | undefined): void => {
    if (ring !== undefined) map.set(key, rings.push(layout.rings[ring]) - 1);
  };
  const ends = new Map<number, number>();
  const columns = new Map<Term, number>();
  const work = new Map<number, number>();
  slots.forEach((slot, at) => void adopt(ends, at, layout.ends.get(slot)));
  for (const [term, own] of terms.columns) adopt(columns, own, layout.columns.get(term));
  numbers.forEach((number, at) => void adopt(work, at + 1, layout.workOfPasses.get(pass)?.get(number)));
  const windows = numbers.map((number) => stage.windows[number - 1]);
  const parity = isPaired ? pass.lead % 2 : 0;
  const padding = stores.map(({ plane }) => plane.hasPadding).join();
  const key =
    terms.keys.get(padding) ??
    JSON.stringify([
      rowsAtOnce,
      parity,
      stage.channels,
      windows.map(({ kind, axis, weightType }) => [kind, kind !== 'fold' && axis, weightType]),
      [...ends.keys()],
      ends.size > 0 && mostAfterInterior,
      inputs.map((input) => [shapeOf(input.plane), input.stepX, input.stepY, borderOf(input)]),
      feeds.map(({ id }) => id),
      buffers.map((buffer) => [buffer.range.least, buffer.range.most, borderOf(buffer)]),
      rings.map(({ span, edge }) => [span !== undefined, kindOfEdge(edge)]),
      [...columns.keys()].map(({ id }) => id),
      stores.map(({ plane, values, reducer }) => [
        shapeOf(plane),
        plane.hasPadding,
        reducer,
        values.map(({ id }) => id),
      ]),
    ]);
  terms.keys.set(padding, key);
  return {
    stage: {
      width: stage.width,
      height: stage.height,
      channels: stage.channels,
      inputs,
      windows,
      arguments: used.map((index) => stage.arguments[index]),
      buffers,
    },
    feeds,
    stores,
    rings,
    ends,
    columns,
    work,
    lead: pass.lead,
    rowsAtOnce,
    interior,
    mostAfterInterior,
    dumpOffset,
    parity,
    key,
  };
}

/** An argument: a number, a plane, which stands for the address that a binding gives it, or a table. */
export type Word = number | SlotPlane | Int32Array;

/** The numbers that a function loads from its block of arguments, each with how to find it for a view. */
export class Arguments {
  readonly getters: ((view: View) => Word)[] = [];

  /** Code that loads a number from the block at `block`. */
  load(block: Code, getter: (view: View) => Word): Code {
    return instruction('i32.load', [4 * (this.getters.push(getter) - 1)], block);
  }

  /** Code for the address of a table. Tables follow all the blocks, and the word of each is its distance from that word. */
  table(block: Code, getter: (view: View) => Word): Code {
    return add(add(block, 4 * this.getters.length), this.load(block, getter));
  }
}
