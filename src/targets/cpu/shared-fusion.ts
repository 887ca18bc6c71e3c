// Fuses a stage in its general form, and keeps the result: the same terms on other planes, of any size, fuse alike.
import { RecentlyUsed } from '../../base/cache.js';
import { type FusedStage, type FusionOptions, fuse } from '../../compiler/fuse.js';
import { asElements, interleaveChannels } from '../../compiler/interleave.js';
import { type ArgumentValue, type PixelOperation, readsNeighbours } from '../../compiler/operation.js';
import { isWindowed, keyOfWindow, unrollWindows, windowOf, workOfWindows } from '../../compiler/window.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { cutLargePasses } from './large-passes.js';
import { reuseBuffers } from './reuse.js';
import { separateOutputs } from './separate.js';

/** Up to here a stencil copies only the ends of its rows. Further, the code for that grows too long. */
const MOST_DIRECT_REACH = 4;
const MOST_TERMS = 100_000;
/** What an entry counts as beside its terms. */
const ENTRY_TERMS = 50;

const isDirect = ({ type, channels }: SlotPlane, reach: number): boolean =>
  channels === 1 && type !== 'U1' && reach <= MOST_DIRECT_REACH;

const isDirectInterleaved = ({ type, channels }: SlotPlane, reach: number): boolean =>
  type !== 'U1' && reach * channels <= MOST_DIRECT_REACH;

/** Whether it makes colour from pixels with as many channels, and otherwise only from uniforms and tables. */
const isColourToColour = ({ accesses, sources, store }: PixelOperation): boolean =>
  store.plane.channels > 1 &&
  accesses.every(
    ({ op, source }) =>
      op === 'uniform' || sources[source].plane.channels === (op === 'load' ? store.plane.channels : 1),
  );

const isColourFilter = (operations: readonly PixelOperation[], stored: ReadonlySet<number>): boolean =>
  operations.every(({ store: { plane } }) => plane.channels > 1 || !stored.has(plane.slot)) &&
  (operations.some(({ accesses }) => accesses.some(readsNeighbours)) || operations.every(isColourToColour));

/** The passes of a stage, each small enough for one function. A colour filter works on the interleaved row if it can. */
export function fuseForCpu(
  given: readonly PixelOperation[],
  stored: ReadonlySet<number>,
  assume?: FusionOptions['assume'],
  isOpaque = false,
): FusedStage {
  const operations = assume ? given.map(unrollWindows) : given;
  const fused = (rule: FusionOptions['isDirect']): FusedStage =>
    fuse(operations, ({ slot }) => stored.has(slot), {
      isDirect: rule,
      assume,
      isOpaque,
      hasFixedWindows: assume !== undefined,
    });
  const interleaved = isColourFilter(operations, stored) && interleaveChannels(fused(isDirectInterleaved));
  return cutLargePasses(separateOutputs(reuseBuffers(interleaved || fused(isDirect))));
}

/** Operations as all that fusion looks at, and the planes and arguments that it only passes on. */
interface Outline {
  readonly key: string;
  readonly planes: readonly SlotPlane[];
  readonly values: readonly ArgumentValue[];
}

function outlineOf(operations: readonly PixelOperation[], stored: ReadonlySet<number>): Outline {
  const planes: SlotPlane[] = [];
  const values: ArgumentValue[] = [];
  const lists = new Map<object, number>();
  const keyOfPlane = (plane: SlotPlane): string => {
    planes.push(plane);
    const inSlot = planes.findIndex(({ slot }) => slot === plane.slot);
    return `${inSlot} ${planes.findIndex((other) => other.equals(plane))} ${plane.type}*${plane.channels}`;
  };
  let key = '';
  for (const { store, sources, arguments: list, accesses, windows } of operations) {
    if (!lists.has(list)) lists.set(list, values.push(...list) - list.length);
    key += `\n${store.values.map(({ id }) => id)} ${store.reducer} ${lists.get(list)}`;
    key += ` ${keyOfPlane(store.plane)} ${stored.has(store.plane.slot)}`;
    for (const { plane, edge, mayBeShort } of sources)
      key += `|${keyOfPlane(plane)} ${Object.is(edge, -0) ? '-0' : edge} ${mayBeShort}`;
    for (const load of accesses.filter(isWindowed)) key += keyOfWindow(windowOf(load, windows));
  }
  // Channels are interleaved only if their arguments are equal.
  if (isColourFilter(operations, stored))
    key += values.map(({ value }) => values.findIndex((other) => Object.is(other.value, value)));
  return { key, planes, values };
}

/** Those of every context. */
const stages = new RecentlyUsed<string, { stage: FusedStage; outline: Outline }>(MOST_TERMS);

/** Stages that come of the same fusion share their `buffers`, and the `feeds` of each pass. */
export function fuseShared(
  operations: readonly PixelOperation[],
  stored: ReadonlySet<number>,
  isOpaque: boolean,
): FusedStage {
  const outline = outlineOf(operations, stored);
  const key = `${isOpaque}${outline.key}`;
  const known = stages.get(key);
  if (!known) {
    const terms = operations.reduce(
      (sum, { size, accesses, windows }) => sum + size + workOfWindows(accesses, windows),
      ENTRY_TERMS,
    );
    return stages.set(key, { stage: fuseForCpu(operations, stored, undefined, isOpaque), outline }, terms)
      .stage;
  }
  const { stage, outline: first } = known;
  const move = <Use extends { plane: SlotPlane }>(use: Use): Use => {
    const index = first.planes.indexOf(use.plane);
    if (index >= 0) return { ...use, plane: outline.planes[index] };
    const isOrigin = (plane: SlotPlane): boolean =>
      plane.channels === stage.channels && asElements(plane).equals(use.plane);
    return { ...use, plane: asElements(outline.planes[first.planes.findIndex(isOrigin)]) };
  };
  const [{ width, height }] = operations;
  return {
    ...stage,
    width: width * stage.channels,
    height,
    inputs: stage.inputs.map(move),
    arguments: stage.arguments.map((value) => outline.values[first.values.indexOf(value)]),
    passes: stage.passes.map((pass) => ({ ...pass, stores: pass.stores.map(move) })),
  };
}
