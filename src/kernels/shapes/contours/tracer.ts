// Follows the borders of a mask. A crack is the line between two pixels of a row of which only one is set, and is
// numbered as the right one. Each crack lies on one border, so the scan starts a border at each that none has passed.
import { SLICE_ELEMENTS } from '../../../base/slices.js';
import { RECORD } from '../../../data/contours.js';
import {
  EAST,
  LONE_PIXEL,
  lastNeighbour,
  ON_EAST_SIDE,
  ON_WEST_SIDE,
  STEP_X,
  STEP_Y,
  stepTable,
  WEST,
  WINDOWS,
} from './steps.js';

/** The blank pixels left of the mask in a framed row. There is a blank row above and below, too. */
export const FRAME_BITS = 32;

export interface TracerMemory {
  /** The framed mask, a bit for each pixel. */
  readonly bits: Int32Array;
  /** A bit for each crack that a border has passed, laid out as `bits`. It starts clear. */
  readonly passed: Int32Array;
  /** The contour of each crack that has been passed, if what lies inside contours is wanted. */
  readonly owners: Int32Array | undefined;
  readonly rowWords: number;
  /** Takes the records, in the order in which the contours are found. */
  readonly records: Int32Array;
  readonly coordinates: Float32Array;
}

export interface TracerOptions {
  readonly simplify: boolean;
  readonly minArea: number;
}

/** In place of a contour's index: a border inside which nothing is traced, and no border at all. */
const OPAQUE = -2;
const NONE = -1;

export class Tracer {
  /** The contours so far. */
  length = 0;
  hasOverflowed = false;
  readonly #memory: TracerMemory;
  readonly #options: TracerOptions;
  readonly #view: DataView;
  /** The points of the contours so far. */
  #stored = 0;
  /** The work that is left of this slice. */
  #budget = 0;

  // The scan: its next crack, the innermost contour round it, and the one round that if it is `OPAQUE`.
  #crack = 0;
  #inside = NONE;
  #outside = NONE;

  // The border that is being followed: the state that it starts and ends in, and its state now.
  #isFollowing = false;
  #isHole = false;
  #owner = 0;
  #firstPixel = 0;
  #firstBack = 0;
  #pixel = 0;
  #back = 0;
  #end = 0;
  #twiceArea = 0;

  constructor(memory: TracerMemory, options: TracerOptions) {
    this.#memory = memory;
    this.#options = options;
    this.#view = new DataView(memory.bits.buffer, memory.bits.byteOffset, memory.bits.byteLength);
  }

  /** Does a slice of the work, and says whether any is left. */
  advance(): boolean {
    this.#budget = SLICE_ELEMENTS;
    while (this.#budget > 0) {
      if (!this.#isFollowing && !this.#scan()) return false;
      if (this.#isFollowing && this.#follow()) this.#finish();
      if (this.hasOverflowed) return false;
    }
    return true;
  }

  /** Goes on to the start of a new border, or to the end of the slice. It gives false at the end of the mask. */
  #scan(): boolean {
    const { bits, passed } = this.#memory;
    const first = Math.max(1, this.#crack >>> 5);
    const stop = Math.min(bits.length, first + this.#budget);
    let ahead = -1 << this.#crack;
    for (let word = first; word < stop; word++, ahead = -1) {
      let cracks = (bits[word] ^ ((bits[word] << 1) | (bits[word - 1] >>> 31))) & ahead;
      while (cracks !== 0) {
        const bit = 31 - Math.clz32(cracks & -cracks);
        cracks &= cracks - 1;
        if ((passed[word] >>> bit) & 1) this.#cross(32 * word + bit);
        else if (this.#inside !== OPAQUE) {
          this.#budget -= word - first;
          this.#begin(32 * word + bit, ((bits[word] >>> bit) & 1) === 0);
          return true;
        }
      }
    }
    this.#budget = 0;
    this.#crack = 32 * stop;
    return stop < bits.length;
  }

  /** Enters or leaves the contour of a crack. */
  #cross(crack: number): void {
    const { owners, records } = this.#memory;
    if (this.#inside === OPAQUE) {
      this.#inside = this.#outside;
      return;
    }
    const owner = owners ? owners[crack] : OPAQUE;
    this.#outside = this.#inside;
    this.#inside = owner === this.#inside ? records[RECORD.words * owner + RECORD.parent] : owner;
  }

  #begin(crack: number, isHole: boolean): void {
    this.#crack = crack;
    this.#isHole = isHole;
    this.#firstPixel = isHole ? crack - 1 : crack;
    this.#firstBack = lastNeighbour(this.#windowAt(this.#firstPixel), isHole ? EAST : WEST);
    this.#restart(this.length);
  }

  #restart(owner: number): void {
    this.#isFollowing = true;
    this.#owner = owner;
    this.#pixel = this.#firstPixel;
    this.#back = this.#firstBack;
    this.#end = this.#stored;
    this.#twiceArea = 0;
  }

  #windowAt(pixel: number): number {
    const rowBytes = 4 * this.#memory.rowWords;
    const byte = (pixel - 1) >>> 3;
    const shift = (pixel - 1) & 7;
    return (
      ((this.#view.getUint16(byte - rowBytes, true) >> shift) & 7) |
      (((this.#view.getUint16(byte, true) >> shift) & 7) << 3) |
      (((this.#view.getUint16(byte + rowBytes, true) >> shift) & 7) << 6)
    );
  }

  #pass(crack: number): void {
    const { passed, owners } = this.#memory;
    passed[crack >>> 5] |= 1 << crack;
    if (owners) owners[crack] = this.#owner;
  }

  /** Follows the border to its end, which gives true, or to the end of the slice. Points that do not fit are only counted. */
  #follow(): boolean {
    const { coordinates, rowWords } = this.#memory;
    const keepsAll = !this.#options.simplify;
    const steps = stepTable();
    const rowBits = 32 * rowWords;
    let pixel = this.#pixel;
    let back = this.#back;
    let end = this.#end;
    let twiceArea = this.#twiceArea;
    let x = (pixel % rowBits) - FRAME_BITS;
    let y = Math.floor(pixel / rowBits) - 1;
    let budget = this.#budget;
    do {
      const window = this.#windowAt(pixel);
      const isLone = window === LONE_PIXEL;
      const step = isLone ? ON_EAST_SIDE | ON_WEST_SIDE : steps[WINDOWS * back + window];
      const direction = step & 7;
      if (step & ON_WEST_SIDE) this.#pass(pixel);
      if (step & ON_EAST_SIDE) this.#pass(pixel + 1);
      if (keepsAll || isLone || direction !== (back ^ 4)) {
        if (2 * end < coordinates.length) {
          coordinates[2 * end] = x;
          coordinates[2 * end + 1] = y;
        }
        end++;
      }
      budget--;
      if (isLone) break;
      const across = STEP_X[direction];
      const down = STEP_Y[direction];
      twiceArea += x * down - y * across;
      x += across;
      y += down;
      pixel += across + down * rowBits;
      back = direction ^ 4;
    } while (budget > 0 && (pixel !== this.#firstPixel || back !== this.#firstBack));
    this.#pixel = pixel;
    this.#back = back;
    this.#end = end;
    this.#twiceArea = twiceArea;
    this.#budget = budget;
    return pixel === this.#firstPixel && back === this.#firstBack;
  }

  #finish(): void {
    const { records, coordinates, owners } = this.#memory;
    this.#isFollowing = false;
    if (Math.abs(this.#twiceArea) < 2 * this.#options.minArea) {
      // What lies inside it is smaller still, so it is followed once more to mark it as opaque.
      if (owners && this.#owner !== OPAQUE) this.#restart(OPAQUE);
      return;
    }
    const at = RECORD.words * this.length;
    this.hasOverflowed = at === records.length || 2 * this.#end > coordinates.length;
    if (this.hasOverflowed) return;
    records[at + RECORD.start] = this.#stored;
    records[at + RECORD.count] = this.#end - this.#stored;
    records[at + RECORD.parent] = this.#inside;
    records[at + RECORD.isHole] = this.#isHole ? 1 : 0;
    this.#stored = this.#end;
    this.length++;
  }
}
