import type { Plane } from '../data/plane.js';
import { type Edge, isStencil, type PixelOperation, type Store } from './operation.js';
import { union } from './ranges.js';
import { rewriter } from './simplify.js';
import { type Range, type Term, term, termsOf } from './term.js';

/** A few rows of a value that later passes read, with its reader's border around them. */
export interface RowBuffer {
  readonly value: Term;
  readonly edge: Edge;
  /** Of the value and the border's constant. */
  readonly range: Range;
  /** The level of the pass that fills it. */
  readonly level: number;
  reachX: number;
  reachY: number;
}

/** One loop along a row, with all of its point operations inlined. */
export interface Pass {
  readonly stores: Store[];
  /** The indices of the buffers that it fills. */
  readonly feeds: number[];
  /** The indices of the buffers that it reads. */
  taps: number[];
  /** How many rows ahead of the last pass it runs. */
  lead: number;
}

/** A stage as plain data. In its terms, a load's slot is an index into `inputs`, and a tap's into `buffers`. */
export interface FusedStage {
  readonly width: number;
  readonly height: number;
  readonly inputs: Plane[];
  readonly buffers: RowBuffer[];
  readonly passes: Pass[];
}

interface Result {
  readonly values: readonly Term[];
  readonly level: number;
}

/** Level 0 copies the stored planes that stencils read into buffers, which gives them their borders. */
const FIRST_LEVEL = 1;

/** Drops the buffers that simplification left unread, and works out how far ahead each pass must run. */
function schedule(passes: Pass[], buffers: readonly RowBuffer[]): Pass[] {
  const leads = new Map<number, number>();
  const scheduled: Pass[] = [];
  for (const { stores, feeds: offered } of passes.toReversed()) {
    const feeds = offered.filter((index) => leads.has(index));
    const roots = [...stores.flatMap(({ values }) => values), ...feeds.map((index) => buffers[index].value)];
    if (roots.length === 0) continue;
    const lead = Math.max(0, ...feeds.map((index) => leads.get(index) ?? 0));
    const taps = [
      ...new Set([...termsOf(roots)].filter(({ op }) => op === 'tap').map(({ data }) => data[0])),
    ];
    for (const index of taps) leads.set(index, Math.max(leads.get(index) ?? 0, lead + buffers[index].reachY));
    scheduled.unshift({ stores, feeds, taps, lead });
  }
  return scheduled;
}

/**
 * Turns the operations of a stage into passes. A point operation is inlined into its reader; a
 * stencil's input goes through a buffer. Only what `isStored` reaches memory.
 */
export function fuse(operations: readonly PixelOperation[], isStored: (plane: Plane) => boolean): FusedStage {
  const inputs: Plane[] = [];
  const buffers: RowBuffer[] = [];
  const passes: Pass[] = [];
  const results = new Map<Plane['storage'], Result>();

  const passAt = (level: number): Pass => {
    while (passes.length <= level) passes.push({ stores: [], feeds: [], taps: [], lead: 0 });
    return passes[level];
  };
  const inputSlot = (plane: Plane): number => {
    const known = inputs.findIndex((input) => input.equals(plane));
    return known >= 0 ? known : inputs.push(plane) - 1;
  };
  const tap = (value: Term, level: number, edge: Edge, dx: number, dy: number): Term => {
    const suits = (buffer: RowBuffer): boolean =>
      buffer.value === value && buffer.level === level && Object.is(buffer.edge, edge);
    let index = buffers.findIndex(suits);
    if (index < 0) {
      const range =
        typeof edge === 'number' && value.type === 'int' ? union(value, { least: edge, most: edge }) : value;
      index = buffers.push({ value, edge, range, level, reachX: 0, reachY: 0 }) - 1;
      passAt(level).feeds.push(index);
    }
    const buffer = buffers[index];
    buffer.reachX = Math.max(buffer.reachX, Math.abs(dx));
    buffer.reachY = Math.max(buffer.reachY, Math.abs(dy));
    return term('tap', value.type, buffer.range, [], [index, 0, dx, dy, 1]);
  };

  for (const { sources, accesses, store } of operations) {
    const producerOf = (access: Term): Result | undefined =>
      results.get(sources[access.data[0]].plane.storage);
    const level = Math.max(
      FIRST_LEVEL,
      ...accesses.map((access) => (producerOf(access)?.level ?? 0) + Number(isStencil(access))),
    );
    const inline = rewriter((leaf, args) => {
      if (leaf.op !== 'load' && leaf.op !== 'uniform' && leaf.op !== 'gather') return undefined;
      const [slot, channel, dx, dy] = leaf.data;
      const producer = producerOf(leaf);
      if (producer?.level === level) return producer.values[channel];
      // The centre of a stencil shares the buffer of its neighbours.
      const { plane } = sources[slot];
      const isSibling = (other: Term): boolean =>
        isStencil(other) && other.data[1] === channel && sources[other.data[0]].plane.equals(plane);
      const stencil =
        leaf.op === 'load' && leaf.data[4] === 1 ? [leaf, ...accesses].find(isSibling) : undefined;
      const { edge } = sources[(stencil ?? leaf).data[0]];
      if (producer) return tap(producer.values[channel], producer.level, edge, dx, dy);
      if (!stencil) return term(leaf.op, leaf.type, leaf, args, [inputSlot(plane), ...leaf.data.slice(1)]);
      return tap(term('load', leaf.type, leaf, [], [inputSlot(plane), channel, 0, 0, 1]), 0, edge, dx, dy);
    });
    const values = store.values.map(inline);
    results.set(store.plane.storage, { values, level });
    if (isStored(store.plane)) passAt(level).stores.push({ ...store, values });
  }
  const [{ width, height }] = operations;
  return { width, height, inputs, buffers, passes: schedule(passes, buffers) };
}
