// Lays out the row buffers of a fused stage as tiles in workgroup memory, each with a halo,
// and says whether a stage fits the limits of a device.
import { type FusedStage, tapsOf } from '../../compiler/fuse.js';

/** One invocation makes this many pixels of a row, which is whole words in every format but U1. */
export const INVOCATION_PIXELS = 4;
export const WORKGROUP = { x: 8, y: 16 } as const;
export const TILE = { width: WORKGROUP.x * INVOCATION_PIXELS, height: WORKGROUP.y } as const;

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
  const bytes = [...layTiles(stage).values()].reduce(
    (sum, { width, height }) => sum + 4 * width * height + 16,
    0,
  );
  const planes = [...stage.inputs, ...stage.passes.flatMap(({ stores }) => stores)];
  const groups = Math.max(stage.width / TILE.width, stage.height / TILE.height);
  return (
    groups <= limits.maxComputeWorkgroupsPerDimension &&
    bytes <= limits.maxComputeWorkgroupStorageSize &&
    new Set(planes.map(({ plane }) => plane.slot)).size + Math.min(stage.windows.length, 1) <=
      limits.maxStorageBuffersPerShaderStage
  );
}
