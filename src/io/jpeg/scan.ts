// Finds where the entropy-coded data of a JPEG scan ends, by walking its Huffman codes (ITU-T T.81, annexes F and G).
import { damaged } from '../raster.js';

/** As in a DHT segment: how many codes have each length from 1 to 16, then the symbols. */
export type HuffmanTable = Uint8Array;

export interface ScanComponent {
  readonly dc: HuffmanTable;
  readonly ac: HuffmanTable;
  /** How many of its blocks are in a minimum coded unit (MCU). */
  readonly blocks: number;
  /** In a progressive frame, 64 flags for each block: whether an earlier scan made that coefficient nonzero. */
  readonly nonzero: Uint8Array;
}

export interface Scan {
  readonly components: readonly ScanComponent[];
  readonly isProgressive: boolean;
  /** The first and last coefficient, in zigzag order. */
  readonly first: number;
  readonly last: number;
  /** Whether it adds one bit to coefficients that an earlier scan began. */
  readonly isRefinement: boolean;
}

/** Walks one restart interval. Afterwards `at` is the first byte that the interval does not use. */
export class IntervalWalker {
  #byte = 0;
  #bitsLeft = 0;
  /** How many more blocks have no new coefficient in this scan. */
  #emptyBlocks = 0;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly scan: Scan,
    public at: number,
  ) {}

  skipUnit(index: number): void {
    const { components, isProgressive, first, isRefinement } = this.scan;
    for (const component of components) {
      for (let block = 0; block < component.blocks; block++) {
        if (first === 0) this.#bits(isRefinement ? 1 : this.#symbol(component.dc));
        if (!isProgressive) this.#skipSequential(component.ac);
        else if (first > 0) this.#skipProgressive(component, 64 * index);
      }
    }
  }

  #skipSequential(table: HuffmanTable): void {
    for (let coefficient = 1; coefficient < 64; coefficient++) {
      const symbol = this.#symbol(table);
      if ((symbol & 15) === 0 && symbol !== 0xf0) return;
      coefficient += symbol >> 4;
      this.#bits(symbol & 15);
    }
  }

  #skipProgressive({ ac, nonzero }: ScanComponent, block: number): void {
    const { first, last, isRefinement } = this.scan;
    let at = block + first;
    // In a refinement, each nonzero coefficient on the way has a correction bit, and is no part of the run.
    const skipZeros = (run: number): void => {
      for (let left = run; at <= block + last; at++) {
        if (isRefinement && nonzero[at]) this.#bits(1);
        else if (left-- === 0) return;
      }
    };
    while (at <= block + last && this.#emptyBlocks === 0) {
      const symbol = this.#symbol(ac);
      const [run, size] = [symbol >> 4, symbol & 15];
      if (size === 0 && run < 15) this.#emptyBlocks = (1 << run) + this.#bits(run);
      else {
        this.#bits(size);
        skipZeros(run);
        if (size > 0) nonzero[at] = 1;
        at++;
      }
    }
    if (this.#emptyBlocks === 0) return;
    this.#emptyBlocks--;
    if (isRefinement) skipZeros(64);
  }

  #symbol(table: HuffmanTable): number {
    // `code` counts from the first code of the current length.
    for (let length = 0, code = 0, symbols = 16; length < 16; length++) {
      code = 2 * code + this.#bits(1);
      if (code < table[length]) return table[symbols + code];
      code -= table[length];
      symbols += table[length];
    }
    throw damaged('JPEG', `there is an invalid Huffman code at byte ${this.at}`);
  }

  #bits(count: number): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++) {
      if (this.#bitsLeft === 0) {
        this.#byte = this.bytes[this.at++];
        this.#bitsLeft = 8;
        // In the data 0xff is followed by 0. Anything else is a marker.
        if (this.at > this.bytes.length || (this.#byte === 0xff && this.bytes[this.at++] !== 0))
          throw damaged('JPEG', 'it ends before all its pixels');
      }
      value = 2 * value + ((this.#byte >> --this.#bitsLeft) & 1);
    }
    return value;
  }
}
