// Lays out the row buffers of a fused stage as tiles in workgroup memory, each with a halo,
// divides its pixels among workgroups, and says whether it fits the limits of a device.
import { type FusedStage, tapsOf } from '../../compiler/fuse.js';
import type { Store } from '../../compiler/operation.js';
import { isOneRun, ownsWords } from './bindings.js';

/** One invocation makes this many pixels of a row, which is whole words in every format but U1. */
export const INVOCATION_PIXELS = 4;
export const WORKGROUP = { x: 8, y: 16 } as const;
export const TILE = { width: WORKGROUP.x * INVOCATION_PIXELS, height: WORKGROUP.y } as const;

/** What every device allows in one dimension of a dispatch. */
const MOST_GROUPS = 65_535;

/** A dispatch of at least `count` workgroups, which the shader numbers row by row. */
export function groupsFor(count: number): [number, number] {
  const rows = Math.max(1, Math.ceil(count / MOST_GROUPS));
  return [Math.ceil(count / rows), rows];
}

export const storesOf = ({ passes }: FusedStage): Store[] => passes.flatMap(({ stores }) => stores);

/** Whether a row of a workgroup combines its pixels into one word: a reduction's partial result, or 32 pixels of U1. */
export const isFolded = ({ plane, reducer }: Store): boolean =>
  reducer !== undefined || (plane.type === 'U1' && ownsWords(plane, TILE.width));

/** Whether the invocations take the pixels as one long row. That suits tensors, whose rows are packed and may be very short. */
export const isFlat = (stage: FusedStage): boolean =>
  stage.passes.every(({ feeds }) => feeds.length === 0) &&
  storesOf(stage).every(({ plane, reducer }) => !reducer && isOneRun(plane));

/** A buffer of a stage as an array in workgroup memory: the workgroup's pixels, and a halo for its readers. */
export interface Tile {
  readonly haloX: number;
  readonly haloY: number;
  readonly width: number;
  readonly height: number;
}

/** The tile of each buffer that is in use, by the buffer's index. */
export function layTiles({ passes, buffers }: FusedStage): Map<number, Tile> {
  const tiles = new Map<number, Tile>();
  for (const { stores, feeds } of passes.toReversed()) {
    const readers = [
      { roots: stores.flatMap(({ values }) => values), haloX: 0, haloY: 0 },
      ...feeds.map((index) => ({ roots: [buffers[index].value], ...(tiles.get(index) as Tile) })),
    ];
    for (const reader of readers) {
      for (const index of tapsOf(reader.roots)) {
        const haloX = Math.max(tiles.get(index)?.haloX ?? 0, reader.haloX + buffers[index].reachX);
        const haloY = Math.max(tiles.get(index)?.haloY ?? 0, reader.haloY + buffers[index].reachY);
        tiles.set(index, { haloX, haloY, width: TILE.width + 2 * haloX, height: TILE.height + 2 * haloY });
      }
    }
  }
  return tiles;
}

/** Whether a device has the workgroups, their memory and the bindings for `stage`. */
export function fitsDevice(stage: FusedStage, limits: GPUSupportedLimits): boolean {
  const stores = storesOf(stage);
  const bytes = [...layTiles(stage).values()].reduce(
    (sum, { width, height }) => sum + 4 * width * height + 16,
    4 * WORKGROUP.x * WORKGROUP.y * stores.filter(isFolded).length,
  );
  const slots = new Set([...stage.inputs, ...stores].map(({ plane }) => plane.slot));
  const [taps, partials] = [stage.windows.length > 0, stores.some(({ reducer }) => reducer)].map(Number);
  const groups = Math.max(stage.width / TILE.width, stage.height / TILE.height);
  return (
    (groups <= limits.maxComputeWorkgroupsPerDimension || isFlat(stage)) &&
    bytes <= limits.maxComputeWorkgroupStorageSize &&
    slots.size + taps + partials <= limits.maxStorageBuffersPerShaderStage
  );
}
