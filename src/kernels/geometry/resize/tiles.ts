// How a resampling is cut into tiles on the CPU, each of which is one task with a ring of rows that stays in the cache.
import { roundUp } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { type Loops, MOST_TASKS } from '../../../nodes/loops.js';
import type { Size } from '../../../shape/rectangle.js';
import type { Weights } from './weights.js';

/** What a tile's workspace should fit in. */
const TILE_BYTES = 96 * 1024;
/** Tiles start at multiples of this many columns. */
const TILE_STEP = 16;
/** Tiles one above the other repeat a few rows' work, so they are not cut shorter than this for the sake of threads. */
const LEAST_TILE_ROWS = 64;
const MOST_TILE_WORK = 20_000_000;

/** The edges of a task's tile in the target. The right and the bottom are past its end. */
export type TileEdges = Readonly<Record<'left' | 'top' | 'right' | 'bottom', Value>>;

export class Tiling {
  readonly tileWidth: number;
  readonly tasks: number;
  readonly #tileHeight: number;
  readonly #tilesAcross: number;

  /** `bytes` is the workspace that a tile as wide as the target would need. */
  constructor(
    plan: Loops,
    readonly target: Size,
    { work, bytes }: { readonly work: number; readonly bytes: number },
  ) {
    const { width, height } = target;
    const wanted = Math.max(plan.isWorthThreads(work) ? 3 * plan.threads : 1, work / MOST_TILE_WORK);
    const across = Math.ceil(Math.max(bytes / TILE_BYTES, wanted / Math.ceil(height / LEAST_TILE_ROWS)));
    this.tileWidth = roundUp(width / across, TILE_STEP);
    this.#tilesAcross = Math.ceil(width / this.tileWidth);
    const down = Math.min(Math.ceil(wanted / this.#tilesAcross), Math.floor(MOST_TASKS / this.#tilesAcross));
    this.#tileHeight = Math.ceil(height / down);
    this.tasks = this.#tilesAcross * Math.ceil(height / this.#tileHeight);
  }

  /** The most input columns that a tile reads. */
  widestSpan({ firsts, taps }: Pick<Weights, 'firsts' | 'taps'>): number {
    const { tileWidth, target } = this;
    let widest = 0;
    for (let left = 0; left < target.width; left += tileWidth)
      widest = Math.max(widest, firsts[Math.min(target.width, left + tileWidth) - 1] - firsts[left]);
    return widest + taps;
  }

  /** Asks `f` for its arguments, and gives what finds the edges of the task's tile. */
  edgesIn(f: Routine): () => TileEdges {
    const [width, height, tileWidth, tileHeight, tilesAcross] = [
      this.target.width,
      this.target.height,
      this.tileWidth,
      this.#tileHeight,
      this.#tilesAcross,
    ].map((value) => f.argument(value));
    return () => {
      const [left, top] = [f.task.rem(tilesAcross).mul(tileWidth), f.task.div(tilesAcross).mul(tileHeight)];
      return { left, top, right: left.add(tileWidth).min(width), bottom: top.add(tileHeight).min(height) };
    };
  }
}

/** Each of `numbers` as an argument of `f`. */
export const argumentsOf = <Name extends string>(
  f: Routine,
  numbers: Record<Name, number>,
): Record<Name, Value> =>
  Object.fromEntries(
    Object.entries<number>(numbers).map(([name, value]) => [name, f.argument(value)]),
  ) as Record<Name, Value>;
