// Fuses the operations of a stage into passes, which are loops along a row.
// A point operation is inlined into its reader, and the input of a stencil goes through a buffer of a few rows.
import { roundUp } from '../base/checks.js';
import type { Edge } from '../shape/border.js';
import type { SlotPlane } from '../shape/plane-layout.js';
import {
  type ArgumentValue,
  isInStep,
  isStencil,
  opacityTestOf,
  type PixelOperation,
  readsNeighbours,
  type Source,
  type Store,
  stencilsOf,
} from './operation.js';
import { union } from './ranges.js';
import { rewriter } from './simplify.js';
import {
  type Access,
  leaf,
  numberOf,
  type PixelTerm,
  type Range,
  type Term,
  term,
  termsOf,
  truth,
  type UniformTerm,
  withFields,
} from './term.js';
import { isWindowed, type Reach, type Window, windowOf } from './window.js';

/** A few rows of a value that later passes read, with its reader's border around them. */
export interface RowBuffer {
  readonly value: Term;
  readonly edge: Edge;
  /** Of the value and the border's constant. */
  readonly range: Range;
  reachX: number;
  reachY: number;
  /** If windows read it, how far they may look. No code depends on that. */
  span?: Reach;
}

/** A stored plane as the loads of a stage read it. */
export interface Input extends Source {
  readonly stepX: number;
  readonly stepY: number;
  /** How far past its edges they may look. */
  reachX: number;
  reachY: number;
  /** Whether a window reads it, and so may look any distance. */
  isWindowed?: boolean;
}

export interface FusionOptions {
  /**
   * Whether a stencil may load from `plane` itself, and not from a buffer that it is copied to. The reach is 0 for one
   * that stays in its column, and infinite for a window that does not. By default only windows do.
   */
  isDirect?(plane: SlotPlane, reach: number): boolean;
  /** The value to compile in for a specialisable uniform, if there is one. With it, the arguments are compiled in too. */
  assume?(plane: SlotPlane, index: number): number | undefined;
  /** Whether the fourth channel of every stored plane of bytes that it loads is 255 everywhere. */
  readonly isOpaque?: boolean;
  /** Whether the code may depend on the sizes of windows. The sums of a small box then take narrower lanes. */
  readonly hasFixedWindows?: boolean;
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

/** A stage as plain data. In its terms, a tap's source is an index into `buffers`, and any other's into `inputs`. */
export interface FusedStage {
  readonly width: number;
  readonly height: number;
  /** More than 1 if its columns are the elements of interleaved pixels. See interleave.ts. */
  readonly channels: number;
  readonly inputs: Input[];
  /** In the order in which the terms first use them. Two with the same value stay apart. */
  readonly arguments: readonly ArgumentValue[];
  readonly windows: readonly Window[];
  readonly buffers: RowBuffer[];
  readonly passes: Pass[];
}

/** How many rows ahead the furthest pass runs. It need not be the first, which may feed only the last. */
export const leadOf = ({ passes }: FusedStage): number => Math.max(0, ...passes.map(({ lead }) => lead));

interface Result {
  readonly values: readonly Term[];
  readonly level: number;
  /** Whether its fourth channel is known to be 255 everywhere. */
  readonly isOpaque: boolean;
}

/** Level 0 copies the stored planes that stencils read into buffers, which gives them their borders. */
const FIRST_LEVEL = 1;

const CENTRE = { dx: 0, dy: 0, stepX: 1, stepY: 1 } as const;

const rangeWith = (value: Term, edge: Edge): Range =>
  typeof edge === 'number' && value.type === 'int' ? union(value, { least: edge, most: edge }) : value;

/** The values that a pass computes: those of the buffers that it fills, and then those that it stores. */
export const rootsOf = (
  { stores, feeds }: Pick<Pass, 'stores' | 'feeds'>,
  buffers: readonly RowBuffer[],
): Term[] => [...feeds.map((index) => buffers[index].value), ...stores.flatMap(({ values }) => values)];

/** The indices of the buffers that `roots` read. */
export const tapsOf = (roots: readonly Term[]): number[] => [
  ...new Set([...termsOf(roots)].flatMap((each) => (each.op === 'tap' ? each.source : []))),
];

/** How many rows above and below their own the readers of a buffer may look. */
export const rowsReached = ({ reachY, span }: RowBuffer): number => Math.max(reachY, span?.y ?? 0);

/** Drops the buffers that simplification left unread, and works out how far ahead each pass must run. */
function schedule(passes: Pass[], buffers: readonly RowBuffer[]): Pass[] {
  const leads = new Map<number, number>();
  const scheduled: Pass[] = [];
  for (const { stores, feeds: candidates } of passes.toReversed()) {
    const feeds = candidates.filter((index) => leads.has(index));
    const roots = rootsOf({ stores, feeds }, buffers);
    if (roots.length === 0) continue;
    const lead = Math.max(0, ...feeds.map((index) => leads.get(index) ?? 0));
    const taps = tapsOf(roots);
    for (const index of taps)
      leads.set(index, Math.max(leads.get(index) ?? 0, lead + rowsReached(buffers[index])));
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
  isStored: (plane: SlotPlane) => boolean,
  { isDirect, assume, isOpaque = false, hasFixedWindows = false }: FusionOptions = {},
): FusedStage {
  const inputs: Input[] = [];
  const buffers: RowBuffer[] = [];
  const passes: Pass[] = [];
  const indices = new Map<ArgumentValue, number>();
  const windows: Window[] = [];
  const results = new Map<number, Result>();

  const passAt = (level: number): Pass => {
    while (passes.length <= level) passes.push({ stores: [], feeds: [], taps: [], lead: 0 });
    return passes[level];
  };
  /** `access` as a read of one of the stage's inputs. */
  const fromInput = (access: Access, args: Term[], { plane, edge, mayBeShort }: Source): Term => {
    const { dx, dy, stepX, stepY } = access.op === 'load' ? access : CENTRE;
    const matches = (input: Input): boolean =>
      input.plane.equals(plane) &&
      Object.is(input.edge, edge) &&
      input.stepX === stepX &&
      input.stepY === stepY;
    let slot = inputs.findIndex(matches);
    if (slot < 0) slot = inputs.push({ plane, edge, stepX, stepY, reachX: 0, reachY: 0 }) - 1;
    // The pixels that one step covers are inside.
    const past = (offset: number, step: number): number =>
      offset >= 0 && offset < step && !mayBeShort ? 0 : Math.abs(offset);
    inputs[slot].reachX = Math.max(inputs[slot].reachX, past(dx, stepX));
    inputs[slot].reachY = Math.max(inputs[slot].reachY, past(dy, stepY));
    if (isWindowed(access)) inputs[slot].isWindowed = true;
    return withFields(access, { source: slot }, args);
  };
  const tap = (value: Term, level: number, edge: Edge, dx: number, dy: number): Term => {
    const { feeds } = passAt(level);
    // The pixel itself may come from the buffer of a window.
    const suits = (buffer: RowBuffer): boolean =>
      buffer.value === value && (buffer.span ? dx === 0 && dy === 0 : Object.is(buffer.edge, edge));
    let index = feeds.find((fed) => suits(buffers[fed]));
    if (index === undefined) {
      index = buffers.push({ value, edge, range: rangeWith(value, edge), reachX: 0, reachY: 0 }) - 1;
      feeds.push(index);
    }
    const buffer = buffers[index];
    buffer.reachX = Math.max(buffer.reachX, Math.abs(dx));
    buffer.reachY = Math.max(buffer.reachY, Math.abs(dy));
    return leaf(
      { op: 'tap', source: index, channel: 0, dx, dy, stepX: 1, stepY: 1 },
      value.type,
      buffer.span ? value : buffer.range,
    );
  };
  /** The pixels of a window, from a buffer that has the range of `load`, since the window's steps were made for that. */
  const tapWindow = (load: PixelTerm, value: Term, level: number, edge: Edge): Term => {
    const { feeds } = passAt(level);
    const suits = ({ span, range, ...buffer }: RowBuffer): boolean =>
      span !== undefined &&
      buffer.value === value &&
      Object.is(buffer.edge, edge) &&
      range.least === load.least &&
      range.most === load.most;
    let source = feeds.find((fed) => suits(buffers[fed]));
    if (source === undefined) {
      source = buffers.push({ value, edge, range: load, reachX: 0, reachY: 0 }) - 1;
      feeds.push(source);
    }
    const { axis, reach } = windowOf(load, windows);
    const { x, y } = buffers[source].span ?? { x: 0, y: 0 };
    // A sliding window also reads the row that leaves it, and may start a row early. Even leads keep the parity of rows.
    const rows = axis === 'x' ? 0 : roundUp(reach.y + 2, 2);
    buffers[source].span = { x: Math.max(x, reach.x), y: Math.max(y, rows) };
    return leaf({ op: 'tap', source, channel: 0, ...CENTRE, window: load.window }, load.type, load);
  };
  const isFixedSum = (pixels: Term): boolean =>
    hasFixedWindows && pixels.type === 'int' && windowOf(pixels, windows).kind === 'sum';
  /** A sliding sum with the range that its own number of taps gives it. */
  const fixedSum = (args: Term[]): Term => {
    const [{ least, most }, { length }] = [args[0], windowOf(args[0], windows).taps];
    return term('window', 'int', { least: least * length, most: most * length }, args);
  };

  for (const operation of operations) {
    const { sources, accesses, store } = operation;
    const producerOf = (access: Access): Result | undefined => results.get(sources[access.source].plane.slot);
    const level = accesses.reduce(
      (most, access) => Math.max(most, (producerOf(access)?.level ?? 0) + Number(readsNeighbours(access))),
      FIRST_LEVEL,
    );
    const stencils = stencilsOf(accesses);
    const reach = stencils.some(({ dx }) => dx !== 0)
      ? stencils.reduce((most, { dx, dy }) => Math.max(most, Math.abs(dx), Math.abs(dy)), 0)
      : 0;
    const inlineUniform = (uniform: UniformTerm): Term => {
      const { source, channel, x, y, isSpecialisable, type } = uniform;
      const { plane } = sources[source];
      const value = isSpecialisable
        ? assume?.(plane, y * plane.elementStride + x * plane.channels + channel)
        : undefined;
      return value === undefined ? fromInput(uniform, [], sources[source]) : numberOf(value, type);
    };
    const inlineWindow = (given: PixelTerm): Term => {
      const window = windowOf(given, operation.windows);
      const load = withFields(given, { window: windows.indexOf(window) + 1 || windows.push(window) });
      const [producer, source] = [producerOf(load), sources[load.source]];
      if (producer) {
        const value = producer.values[load.channel];
        const pixels = isFixedSum(load) ? leaf(load, 'int', rangeWith(value, source.edge)) : load;
        return tapWindow(pixels as PixelTerm, value, producer.level, source.edge);
      }
      if (isDirect?.(source.plane, window.axis === 'y' ? 0 : Infinity) ?? true)
        return fromInput(load, [], source);
      const centre = fromInput(withFields(load, { window: 0 }), [], {
        plane: source.plane,
        edge: 'replicate',
      });
      return tapWindow(load, centre, 0, source.edge);
    };
    const inlineLoad = (load: PixelTerm): Term => {
      const { channel, dx, dy } = load;
      const producer = producerOf(load);
      if (producer?.level === level) return producer.values[channel];
      // The centre of a stencil shares the rows of its neighbours.
      const { plane } = sources[load.source];
      const isSibling = (other: PixelTerm): boolean =>
        other.channel === channel && sources[other.source].plane.equals(plane);
      const stencil = isStencil(load) ? load : isInStep(load) ? stencils.find(isSibling) : undefined;
      const source = sources[(stencil ?? load).source];
      if (producer) return tap(producer.values[channel], producer.level, source.edge, dx, dy);
      if (!stencil || isDirect?.(plane, reach)) return fromInput(load, [], source);
      const centre = fromInput(withFields(load, CENTRE), [], { plane, edge: 'replicate' });
      return tap(centre, 0, source.edge, dx, dy);
    };
    const staysOpaque = (alpha: Term | undefined): boolean => {
      if (alpha?.op !== 'load') return alpha?.least === 255 && alpha.most === 255;
      const isAlpha = alpha.channel === 3 && alpha.most === 255 && isInStep(alpha) && !readsNeighbours(alpha);
      return isAlpha && (producerOf(alpha)?.isOpaque ?? isOpaque);
    };
    const inline = rewriter((at, args) => {
      switch (at.op) {
        case 'assumed':
          return truth(assume !== undefined);
        case 'opaque':
          return truth(staysOpaque(at.args[0]));
        case 'argument': {
          const argument = operation.arguments[at.index];
          if (assume) return numberOf(argument.value, argument.type);
          if (!indices.has(argument)) indices.set(argument, indices.size);
          return withFields(at, { index: indices.get(argument) });
        }
        case 'uniform':
          return inlineUniform(at);
        case 'load':
          return at.window ? inlineWindow(at) : inlineLoad(at);
        case 'window':
          return isFixedSum(args[0]) ? fixedSum(args) : undefined;
        case 'gather':
          return fromInput(at, args, sources[at.source]);
        default:
          return undefined;
      }
    });
    for (const load of accesses.filter(isWindowed)) inline(load);
    const values = store.values.map(inline);
    const alpha = opacityTestOf(store)?.args[0] ?? store.values[3];
    results.set(store.plane.slot, { values, level, isOpaque: staysOpaque(alpha) });
    if (isStored(store.plane)) passAt(level).stores.push({ ...store, values });
  }
  const [{ width, height }] = operations;
  return {
    width,
    height,
    channels: 1,
    inputs,
    arguments: [...indices.keys()],
    windows,
    buffers,
    passes: schedule(passes, buffers),
  };
}
