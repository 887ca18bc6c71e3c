// Copies planes to and from one tightly packed array, in which they follow each other.
import { ELEMENTS, type TypedArray } from '../shape/element.js';
import { bytesOf } from './element.js';
import type { Plane } from './plane.js';

export const packedBytes = (planes: readonly Plane[]): number =>
  planes.reduce((sum, plane) => sum + plane.rowBytes * plane.height, 0);

export function packedLength(planes: readonly Plane[]): number {
  return packedBytes(planes) / ELEMENTS[planes[0].type].array.BYTES_PER_ELEMENT;
}

export function forEachPacked(
  planes: readonly Plane[],
  elements: TypedArray,
  copy: (plane: Plane, bytes: Uint8Array) => void,
): void {
  const bytes = bytesOf(elements);
  let start = 0;
  for (const plane of planes) {
    const end = start + plane.rowBytes * plane.height;
    copy(plane, bytes.subarray(start, end));
    start = end;
  }
}
