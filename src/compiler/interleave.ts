// Turns a stage whose channels all do the same thing into one over the elements of the interleaved row, so that
// no channel is picked out, copied to a buffer of its own or put back. Horizontal offsets go in steps of a pixel.
import { PlaneLayout, SlotPlane } from '../shape/plane-layout.js';
import { type FusedStage, type Input, type RowBuffer, rootsOf, tapsOf } from './fuse.js';
import { isAccess, isPixel, type PixelTerm, type Term, withArgs, withFields } from './term.js';
import { keyOfWindow, windowOf } from './window.js';

/** A plane as one channel that is as many times as wide. */
export function asElements(plane: SlotPlane): SlotPlane {
  const { type, width, height, channels, offset, stride, isWhole, hasPadding } = plane;
  const layout = new PlaneLayout({ type, width: width * channels, height }, offset, stride, isWhole);
  return new SlotPlane(plane.slot, Object.assign(layout, { hasPadding }));
}

const isAlike = <T>([first, ...rest]: readonly T[], keyOf: (item: T) => unknown): boolean =>
  rest.every((item) => Object.is(keyOf(item), keyOf(first)));

/** Finds the one term that stands for a term of each channel. */
class Merger {
  readonly inputs: Input[] = [];
  readonly buffers: RowBuffer[] = [];
  /** For each of `buffers`, the index of the pass that fills it. */
  readonly feeders: number[] = [];
  readonly #terms = new Map<string, Term | undefined>();
  readonly #sources = new Map<string, number | undefined>();

  constructor(
    readonly stage: FusedStage,
    readonly channels: number,
  ) {}

  merge(terms: readonly Term[]): Term | undefined {
    const key = terms.map(({ id }) => id).join();
    if (!this.#terms.has(key)) this.#terms.set(key, this.#merged(terms));
    return this.#terms.get(key);
  }

  #merged(terms: readonly Term[]): Term | undefined {
    const [first] = terms;
    if (!isAlike(terms, ({ op, type, least, most, args }) => `${op} ${type} ${least} ${most} ${args.length}`))
      return undefined;
    if (first.op === 'x' || first.op === 'interleave') return undefined;
    if (isPixel(first)) return this.#pixel(terms as PixelTerm[]);
    if (first.op === 'argument') {
      const givenFor = (term: Term): number => this.stage.arguments[(term as typeof first).index].value;
      return isAlike(terms, givenFor) ? first : undefined;
    }
    const args: Term[] = [];
    for (const index of first.args.keys()) {
      const arg = this.merge(terms.map((term) => term.args[index]));
      if (!arg) return undefined;
      args.push(arg);
    }
    if (!isAlike(terms, (term) => withArgs(term, args))) return undefined;
    if (!isAccess(first)) return withArgs(first, args);
    const { plane, edge } = this.stage.inputs[first.source];
    const whole = { plane, edge, stepX: 1, stepY: 1, reachX: 0, reachY: 0 };
    const source = this.#source(`whole ${first.source}`, () => this.inputs.push(whole) - 1);
    return withFields(first, { source }, args);
  }

  #pixel(terms: readonly PixelTerm[]): Term | undefined {
    const [first] = terms;
    const { windows } = this.stage;
    const isInStep = terms.every(({ stepX, stepY }) => stepX === 1 && stepY === 1);
    if (!isInStep || !isAlike(terms, ({ dx, dy, window }) => `${dx} ${dy} ${Boolean(window)}`))
      return undefined;
    if (first.window && !isAlike(terms, (each) => keyOfWindow(windowOf(each, windows)))) return undefined;
    const key = `${first.op} ${terms.map(({ source, channel }) => `${source}.${channel}`)}`;
    const source = this.#source(key, () => (first.op === 'tap' ? this.#buffer(terms) : this.#input(terms)));
    return source === undefined ? undefined : withFields(first, { source, dx: first.dx * this.channels });
  }

  #source(key: string, add: () => number | undefined): number | undefined {
    if (!this.#sources.has(key)) this.#sources.set(key, add());
    return this.#sources.get(key);
  }

  #input(loads: readonly PixelTerm[]): number | undefined {
    const input = this.stage.inputs[loads[0].source];
    const isInOrder = loads.every(({ source, channel }, at) => source === loads[0].source && channel === at);
    if (!isInOrder || input.plane.channels !== this.channels) return undefined;
    const reachX = input.reachX * this.channels;
    return this.inputs.push({ ...input, plane: asElements(input.plane), reachX }) - 1;
  }

  #buffer(taps: readonly PixelTerm[]): number | undefined {
    const { buffers, passes } = this.stage;
    const feederOf = ({ source }: PixelTerm): number =>
      passes.findIndex(({ feeds }) => feeds.includes(source));
    const own = taps.map(({ source }) => buffers[source]);
    const suits =
      isAlike(taps, feederOf) &&
      isAlike(own, ({ edge }) => edge) &&
      isAlike(own, ({ reachX, reachY, span }) => JSON.stringify([reachX, reachY, span]));
    const value = suits ? this.merge(own.map((buffer) => buffer.value)) : undefined;
    if (!value) return undefined;
    const [{ reachX, span }] = own;
    this.feeders.push(feederOf(taps[0]));
    const buffer = { ...own[0], value, reachX: reachX * this.channels };
    return this.buffers.push({ ...buffer, span: span && { x: span.x * this.channels, y: span.y } }) - 1;
  }
}

/** `stage` over the elements of its rows, or nothing if its channels differ in what they do. */
export function interleaveChannels(stage: FusedStage): FusedStage | undefined {
  const all = stage.passes.flatMap(({ stores }) => stores);
  const channels = all[0]?.plane.channels ?? 1;
  if (channels === 1 || all.some(({ plane, reducer }) => reducer || plane.channels !== channels))
    return undefined;
  const merger = new Merger(stage, channels);
  if (!all.every(({ values }) => merger.merge(values))) return undefined;
  const { inputs, buffers, feeders } = merger;
  const passes = stage.passes.map((pass, index) => {
    const stores = pass.stores.map(({ plane, values }) => ({
      plane: asElements(plane),
      values: [merger.merge(values) as Term],
    }));
    const feeds = [...feeders.keys()].filter((buffer) => feeders[buffer] === index);
    return { stores, feeds, taps: tapsOf(rootsOf({ stores, feeds }, buffers)), lead: pass.lead };
  });
  return { ...stage, width: stage.width * channels, channels, inputs, buffers, passes };
}
