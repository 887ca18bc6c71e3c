// How rows of pixels lie in a block of memory, without saying which block.
import { roundUp } from '../base/checks.js';
import { ELEMENTS, type ElementType } from './element.js';

/** Generated code works on this many pixels at a time. */
export const VECTOR_PIXELS = 16;

export interface PlaneShape<T extends ElementType = ElementType> {
  readonly type: T;
  readonly width: number;
  readonly height?: number;
  /** The elements of one pixel, which lie together. */
  readonly channels?: number;
}

export class PlaneLayout<T extends ElementType = ElementType> {
  readonly type: T;
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  /** Whether its rows are padded on purpose, and so would be at any width. */
  readonly hasPadding: boolean = false;

  constructor(
    shape: PlaneShape<T>,
    /** Bytes from the start of the block to the first pixel. */
    readonly offset: number,
    /** Bytes from one row to the next. */
    readonly stride: number,
    /** Whether it covers its whole block, so that no other pixels are stored there. */
    readonly isWhole: boolean,
  ) {
    this.type = shape.type;
    this.width = shape.width;
    this.height = shape.height ?? 1;
    this.channels = shape.channels ?? 1;
  }

  /** The bytes of a pixel, which is a fraction for U1. */
  get pixelBytes(): number {
    return (this.channels * ELEMENTS[this.type].bits) / 8;
  }

  get rowBytes(): number {
    return Math.ceil(this.width * this.pixelBytes);
  }

  /** `stride` in elements of its typed array. */
  get elementStride(): number {
    return this.stride / ELEMENTS[this.type].array.BYTES_PER_ELEMENT;
  }

  /** Whether whole vectors may be stored past the end of a row. */
  get isPadded(): boolean {
    const padded = roundUp(this.width, VECTOR_PIXELS);
    return padded === this.width || (this.isWhole && this.stride >= padded * this.pixelBytes);
  }

  /** A key that is the same for equal layouts. */
  get key(): string {
    return `${this.type}*${this.channels} ${this.width}x${this.height} ${this.offset}+${this.stride}${this.isWhole ? '' : ' part'}`;
  }

  hasLayoutOf(other: PlaneLayout): boolean {
    return (
      this.offset === other.offset &&
      this.stride === other.stride &&
      this.type === other.type &&
      this.channels === other.channels &&
      this.width === other.width &&
      this.height === other.height
    );
  }
}

/** Whether there are no gaps between its rows. */
export const isPacked = (plane: PlaneLayout): boolean =>
  plane.height === 1 || plane.stride === plane.rowBytes;

/** A plane as a plan knows it: a layout in a numbered slot, to which a binding gives memory. */
export class SlotPlane extends PlaneLayout {
  declare readonly hasPadding: boolean;

  constructor(
    readonly slot: number,
    layout: PlaneLayout,
  ) {
    super(layout, layout.offset, layout.stride, layout.isWhole);
    this.hasPadding = layout.hasPadding;
  }

  equals(other: SlotPlane): boolean {
    return this.slot === other.slot && this.hasLayoutOf(other);
  }
}
