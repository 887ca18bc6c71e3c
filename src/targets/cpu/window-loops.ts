// What the code of windows shares: counted loops, and rows of pixels read into wider lanes.
import { type Lane, laneOf } from '../../compiler/ranges.js';
import type { PixelTerm, Term } from '../../compiler/term.js';
import { type Window, windowOf } from '../../compiler/window.js';
import { type Argument, add, assign, type Code, instruction, less, repeat, when } from './code.js';
import { signOf, storageLane, widen } from './lanes.js';
import type { View } from './layout.js';
import type { Rows } from './rows.js';

export const loadVector = (address: Code, offset = 0): Code => instruction('v128.load', [offset], address);
export const storeVector = (address: Code, value: Code, offset = 0): Code =>
  instruction('v128.store', [offset], address, value);

/** Adds to `block` a loop from `start` up to `end`. `body` adds its statements to the block that it is given. */
export function countUp(
  { target }: Rows,
  block: Code[],
  [start, end, step]: readonly [Argument, Argument, number],
  body: (index: Code, inner: Code[]) => void,
): void {
  const [index, last] = [start, end].map((value) => target.local('i32', value, block));
  const inner: Code[] = [];
  body(index, inner);
  block.push(
    when(less(index, last), [repeat([...inner, assign(index, add(index, step))], less(index, last))]),
  );
}

/** Vector `part` of the elements from `address` on, in lanes of `bits`. */
export function loadWidened(address: Code, lane: Lane, bits: number, part: number): Code {
  if (bits === lane.bits) return loadVector(address, part * 16);
  if (bits === 2 * lane.bits)
    return instruction(`v128.load${lane.bits}x${64 / lane.bits}_${signOf(lane)}`, [part * 8], address);
  return widen(loadWidened(address, lane, bits / 2, part >> 1), laneOf(bits / 2, lane.signed), part % 2);
}

/** A window term in the function of a pass. */
export class WindowSite {
  readonly pixels: PixelTerm;
  readonly window: Window;
  /** The lanes of its pixels, and of its result. */
  readonly source: Lane;
  readonly lane: Lane;
  /** The ring that it works in. */
  readonly ring: number;

  constructor(
    readonly rows: Rows,
    readonly term: Term,
  ) {
    this.pixels = term.args[0] as PixelTerm;
    this.window = windowOf(term, rows.layout.stage.windows);
    this.source = storageLane(this.pixels);
    this.lane = storageLane(term);
    this.ring = rows.layout.work.get(this.pixels.window as number) as number;
  }

  /** The number of the row that is being computed. */
  get y(): Code {
    return add(this.rows.y, this.pixels.dy);
  }

  /** A number that depends on the size or the weights of the window. */
  argument(name: string, getter: (window: Window, view: View) => number | Int32Array): Code {
    const index = (this.pixels.window as number) - 1;
    const get = (view: View): number | Int32Array => getter(view.stage.windows[index], view);
    return this.rows.argument(`window ${index} ${name}`, get, name === 'taps');
  }

  /** A local, set in `block`, with the address of the row of pixels that is `dy` below the current one. */
  row(dy: Argument, block: Code[]): Code {
    const { rows, pixels } = this;
    return rows.target.local('i32', rows.rowAt(pixels, add(this.y, dy), block), block);
  }

  /** A local, set in `block`, with the address of a row of its ring. */
  workRow(slot: Argument, block: Code[]): Code {
    return this.rows.target.local('i32', this.rows.ringSlot(this.ring, slot), block);
  }
}
