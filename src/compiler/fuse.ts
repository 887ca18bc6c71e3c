import type { Plane } from '../data/plane.js';
import type { Edge } from '../shape/border.js';
import { isInStep, isStencil, type PixelOperation, type Source, type Store } from './operation.js';
import { union } from './ranges.js';
import { rewriter } from './simplify.js';
import { float, integer, type Range, type Term, term, termsOf, truth } from './term.js';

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

/** A stored plane as the loads of a stage read it. */
export interface Input extends Source {
  readonly stepX: number;
  readonly stepY: number;
  /** How far past its edges they may look. */
  reachX: number;
  reachY: number;
}

export interface FusionOptions {
  /** Whether a stencil may load from `plane` itself, and not from a buffer that it is copied to. */
  isDirect?(plane: Plane, reach: number): boolean;
  /** The value to compile in for a steady uniform, if there is one. */
  assume?(plane: Plane, index: number): number | undefined;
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
  readonly inputs: Input[];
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
export function fuse(
  operations: readonly PixelOperation[],
  isStored: (plane: Plane) => boolean,
  { isDirect, assume }: FusionOptions = {},
): FusedStage {
  const inputs: Input[] = [];
  const buffers: RowBuffer[] = [];
  const passes: Pass[] = [];
  const results = new Map<Plane['storage'], Result>();

  const passAt = (level: number): Pass => {
    while (passes.length <= level) passes.push({ stores: [], feeds: [], taps: [], lead: 0 });
    return passes[level];
  };
  /** `leaf` as an access to one of the stage's inputs. */
  const fromInput = (leaf: Term, args: Term[], { plane, edge }: Source, data = leaf.data): Term => {
    const [, , dx, dy, stepX, stepY] = leaf.op === 'load' ? data : [0, 0, 0, 0, 1, 1];
    const suits = (input: Input): boolean =>
      input.plane.equals(plane) &&
      Object.is(input.edge, edge) &&
      input.stepX === stepX &&
      input.stepY === stepY;
    let slot = inputs.findIndex(suits);
    if (slot < 0) slot = inputs.push({ plane, edge, stepX, stepY, reachX: 0, reachY: 0 }) - 1;
    // The pixels that one step covers are all inside.
    const past = (offset: number, step: number): number =>
      offset >= 0 && offset < step ? 0 : Math.abs(offset);
    inputs[slot].reachX = Math.max(inputs[slot].reachX, past(dx, stepX));
    inputs[slot].reachY = Math.max(inputs[slot].reachY, past(dy, stepY));
    return term(leaf.op, leaf.type, leaf, args, data.with(0, slot));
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
    return term('tap', value.type, buffer.range, [], [index, 0, dx, dy, 1, 1]);
  };

  for (const { sources, accesses, store } of operations) {
    const producerOf = (access: Term): Result | undefined =>
      results.get(sources[access.data[0]].plane.storage);
    const level = Math.max(
      FIRST_LEVEL,
      ...accesses.map((access) => (producerOf(access)?.level ?? 0) + Number(isStencil(access))),
    );
    const stencils = accesses.filter(isStencil);
    const reach = Math.max(0, ...stencils.map(({ data }) => Math.max(Math.abs(data[2]), Math.abs(data[3]))));
    const assumed = ({ op, data: [slot, channel, x, y, isSteady] }: Term): number | undefined => {
      if (op !== 'uniform' || !isSteady) return undefined;
      const { plane } = sources[slot];
      return assume?.(plane, y * plane.elementStride + x * plane.channels + channel);
    };
    const inline = rewriter((leaf, args) => {
      if (leaf.op === 'assumed') return truth(assume !== undefined);
      if (leaf.op !== 'load' && leaf.op !== 'uniform' && leaf.op !== 'gather') return undefined;
      const [slot, channel, dx, dy] = leaf.data;
      const value = assumed(leaf);
      if (value !== undefined) return leaf.type === 'float' ? float(value) : integer(value);
      const producer = producerOf(leaf);
      if (producer?.level === level) return producer.values[channel];
      // The centre of a stencil shares the rows of its neighbours.
      const { plane } = sources[slot];
      const isSibling = (other: Term): boolean =>
        isStencil(other) && other.data[1] === channel && sources[other.data[0]].plane.equals(plane);
      const stencil = isInStep(leaf) ? [leaf, ...stencils].find(isSibling) : undefined;
      const source = sources[(stencil ?? leaf).data[0]];
      if (producer) return tap(producer.values[channel], producer.level, source.edge, dx, dy);
      if (!stencil || isDirect?.(plane, reach)) return fromInput(leaf, args, source);
      const centre = fromInput(leaf, [], { plane, edge: 'replicate' }, [slot, channel, 0, 0, 1, 1]);
      return tap(centre, 0, source.edge, dx, dy);
    });
    const values = store.values.map(inline);
    results.set(store.plane.storage, { values, level });
    if (isStored(store.plane)) passAt(level).stores.push({ ...store, values });
  }
  const [{ width, height }] = operations;
  return { width, height, inputs, buffers, passes: schedule(passes, buffers) };
}
