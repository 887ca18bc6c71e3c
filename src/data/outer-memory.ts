// The user's own arrays behind an object, which are copied to and from the heap around each use.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { ELEMENTS } from '../shape/element.js';
import { bytesOf } from './element.js';
import type { Plane } from './plane.js';

/** One plane of an image or a tensor, in your own array. */
export interface MemoryPlane {
  /** A typed array of the plane's element type. */
  readonly data: ArrayBufferView & ArrayLike<number | bigint>;
  /** The elements from one row to the next, if the rows are not tightly packed. */
  readonly stride?: number;
}

/**
 * The user's arrays behind an object. Generated code cannot address them, so they are copied in before
 * anything looks at the object, and back after anything changes it.
 */
export class OuterMemory {
  #given: readonly MemoryPlane[] | null = null;
  /** The number of runs that are using the object. While there are any, the heap's copy is the current one. */
  runs = 0;

  constructor(
    readonly planes: readonly Plane[],
    readonly label: string,
  ) {}

  swap(given: readonly MemoryPlane[] | null): readonly MemoryPlane[] | null {
    if (given !== null) this.#check(given);
    const previous = this.#given;
    this.#given = given?.map(({ data, stride }) => ({ data, stride })) ?? null;
    return previous;
  }

  pull(): void {
    if (!this.#given)
      throw new VxError(
        'VX_ERROR_NO_MEMORY',
        `The memory of the ${this.label} was taken back. Give it some with swapMemory().`,
      );
    this.#each((plane, bytes, stride) => plane.copyFrom(bytes, stride));
  }

  push(): void {
    this.#each((plane, bytes, stride) => plane.copyTo(bytes, stride));
  }

  #each(copy: (plane: Plane, bytes: Uint8Array, stride: number) => void): void {
    if (this.runs > 0) return;
    this.#given?.forEach(({ data, stride }, index) => {
      const plane = this.planes[index];
      const step =
        stride === undefined ? plane.rowBytes : stride * ELEMENTS[plane.type].array.BYTES_PER_ELEMENT;
      copy(plane, bytesOf(data).subarray(0, step * (plane.height - 1) + plane.rowBytes), step);
    });
  }

  #check(given: readonly MemoryPlane[]): void {
    const refuse = (problem: string): never => {
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `The memory for the ${this.label} ${problem}.`);
    };
    if (!Array.isArray(given) || given.length !== this.planes.length)
      refuse(`must be a list of ${this.planes.length} { data, stride }, one for each plane`);
    this.planes.forEach(({ type, rowBytes, height }, index) => {
      const { array } = ELEMENTS[type];
      const row = rowBytes / array.BYTES_PER_ELEMENT;
      const { data, stride = row } = given[index] ?? {};
      const isClamped = data instanceof Uint8ClampedArray && array.name === 'Uint8Array';
      if (!(data instanceof array) && !isClamped) refuse(`must be a ${array.name}, not ${show(data)}`);
      if (!Number.isInteger(stride) || stride < row)
        refuse(`has a stride of ${show(stride)}, but a row takes ${row}`);
      const needed = stride * (height - 1) + row;
      if (data.length < needed) refuse(`has ${data.length} elements in plane ${index}, but needs ${needed}`);
    });
  }
}
