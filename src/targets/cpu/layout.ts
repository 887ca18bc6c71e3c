import type { FusedStage, RowBuffer } from '../../compiler/fuse.js';
import { foldIndex, type Store } from '../../compiler/operation.js';
import { termsOf } from '../../compiler/term.js';
import { range, roundUp } from '../../context/checks.js';
import { type Plane, VECTOR_PIXELS } from '../../data/plane.js';
import { type Code, instruction } from './code.js';
import { storageLane } from './lanes.js';

/** The most bytes that one store makes of one vector of pixels. */
export const TAIL_BYTES = 128;

/** A ring of rows in a thread's workspace. With a constant border, a row of that constant follows the ring. */
interface Ring {
  /** Of the first pixel of its first row. */
  readonly offset: number;
  readonly stride: number;
  /** A power of two. */
  readonly rows: number;
  readonly pixelBytes: number;
  /** The bytes before each row's first pixel. */
  readonly margin: number;
}

/** Where a stage keeps its rows in a thread's workspace, and how it is cut into strips. */
export class Layout {
  /** How many rows a pass computes at once. Neighbouring rows of a stencil share loads and partial results. */
  readonly rowsAtOnce: number;
  readonly stores: readonly Store[];
  readonly rings: readonly Ring[];
  /** A row for what a pass computes outside its strip. Before it lie the buffers for the ends of rows. */
  readonly dumpOffset: number;
  readonly workspaceBytes: number;
  readonly stripRows: number;
  /** Whether it is enough work to be worth waking other threads. */
  readonly isParallel: boolean;

  constructor(
    readonly stage: FusedStage,
    threads: number,
  ) {
    const { width, height, passes, buffers } = stage;
    this.stores = passes.flatMap(({ stores }) => stores);
    const terms = termsOf([
      ...this.stores.flatMap(({ values }) => values),
      ...buffers.map(({ value }) => value),
    ]).size;
    const lead = passes[0]?.lead ?? 0;
    this.rowsAtOnce = lead > 0 && terms < 100 * passes.length ? 2 : 1;
    this.dumpOffset = this.stores.length * this.rowsAtOnce * TAIL_BYTES;
    let end = this.dumpOffset + (lead > 0 ? Math.ceil(width / VECTOR_PIXELS) * TAIL_BYTES : 0);
    this.rings = buffers.map((buffer, index) => {
      const ring = this.#placeRing(buffer, index, end);
      end += ring.stride * (ring.rows + 1);
      return ring;
    });
    this.workspaceBytes = roundUp(end + 64, 64);
    const work = width * height * (terms + 4);
    this.isParallel = threads > 1 && work > 400_000;
    // Enough strips to even out the threads and to keep each call short, yet few rows that two strips both compute.
    const strips = Math.max(this.isParallel ? threads * 4 : 1, work / 50_000_000);
    this.stripRows = roundUp(Math.max(height / strips, lead * 8, height / 30_000), this.rowsAtOnce);
  }

  /** Where the pixel `distance` past each end of a ring's row is copied from, in bytes from the row's start. */
  borderSource(buffer: number, distance: number, side: 'left' | 'right'): number {
    const { width, buffers } = this.stage;
    const edge = buffers[buffer].edge === 'mirror' ? 'mirror' : 'replicate';
    return (
      foldIndex(side === 'left' ? -distance : width - 1 + distance, width, edge) *
      this.rings[buffer].pixelBytes
    );
  }

  /** All that the generated code depends on. Sizes and addresses are arguments, so one module serves them all. */
  get key(): string {
    const { inputs, buffers, passes } = this.stage;
    const shape = ({ type, channels }: Plane): string => type + channels;
    return JSON.stringify([
      this.rowsAtOnce,
      inputs.map(shape),
      buffers.map(({ value, edge, reachX, reachY }) => [
        value.id,
        Object.is(edge, -0) ? '-0' : String(edge),
        reachX,
        reachY,
      ]),
      passes.map(({ feeds, lead, stores }) => [
        feeds,
        lead,
        stores.map(({ plane, values, reducer }) => [
          shape(plane),
          plane.isPadded,
          reducer,
          values.map(({ id }) => id),
        ]),
      ]),
    ]);
  }

  #placeRing({ range: values, reachX, reachY }: RowBuffer, index: number, start: number): Ring {
    const { passes, width } = this.stage;
    const produced = passes.find(({ feeds }) => feeds.includes(index))?.lead ?? 0;
    const read = Math.min(
      produced,
      ...passes.filter(({ taps }) => taps.includes(index)).map(({ lead }) => lead),
    );
    const pixelBytes = storageLane(values).bits / 8;
    const margin = roundUp(reachX * pixelBytes + 1, 64);
    const needed = produced - read + reachY + this.rowsAtOnce;
    const rows = range(16)
      .map((power) => 2 ** power)
      .find((size) => size >= needed) as number;
    return {
      offset: start + margin,
      stride: roundUp(width * pixelBytes, 64) + 2 * margin,
      rows,
      pixelBytes,
      margin,
    };
  }
}

/** The numbers that generated code loads from its block of arguments, each with how to find it for a stage. */
export class Arguments {
  readonly getters: ((layout: Layout) => number)[] = [];

  /** Code that loads a number from the block at `block`. */
  load(block: Code, getter: (layout: Layout) => number): Code {
    return instruction('i32.load', [4 * (this.getters.push(getter) - 1)], block);
  }
}
