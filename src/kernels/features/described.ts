import type { VxArray } from '../../data/array.js';
import type { Tensor } from '../../data/tensor.js';

/** The outputs of a kernel that finds keypoints and describes each. */
interface Described {
  readonly keypoints: VxArray;
  readonly descriptors: Tensor;
}

/** Their descriptions, for descriptors of `length` numbers. They have the room that either was given, or else for `capacity`. */
export function describedOutputs(
  { keypoints, descriptors }: Described,
  length: number,
  capacity: number,
): { keypoints: { capacity: number }; descriptors: { dims: number[]; isList: true } } {
  const room = keypoints.description.capacity ?? descriptors.description.dims?.[1] ?? capacity;
  return { keypoints: { capacity: room }, descriptors: { dims: [length, room], isList: true } };
}

/** Writes rows of x, y, score, orientation and size, which are those of the `found` that fit, and makes way for their descriptors. */
export function writeKeypoints(
  { keypoints, descriptors }: Described,
  rows: readonly (readonly number[])[],
  found: number,
): void {
  const view = keypoints.open();
  const data = view.data as Float32Array;
  for (const [index, row] of rows.entries()) data.set(row, index * row.length);
  view.length = found;
  descriptors.setCount(rows.length);
}
