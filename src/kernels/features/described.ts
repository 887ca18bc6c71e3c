// The outputs of the kernels that find keypoints and describe each: ORB, SIFT and GLOH.
import { eachInSlices, type Sliced } from '../../base/slices.js';
import type { VxArray } from '../../data/array.js';
import type { Tensor } from '../../data/tensor.js';

/** The outputs of a kernel that finds keypoints and describes each. */
interface Described {
  readonly keypoints: VxArray;
  readonly descriptors: Tensor;
}

/** Their descriptions, for descriptors of `length` numbers. Both have the capacity that either was given, or else `fallback`. */
export function describedOutputs(
  { keypoints, descriptors }: Described,
  length: number,
  fallback: number,
): { keypoints: { capacity: number }; descriptors: { dims: number[]; isList: true } } {
  const capacity = keypoints.description.capacity ?? descriptors.description.dims?.[1] ?? fallback;
  return { keypoints: { capacity }, descriptors: { dims: [length, capacity], isList: true } };
}

/** Writes the x, y, score, orientation and size of `kept`, which are those of the `found` that fit, and sets the count of their descriptors. */
export function* writeKeypoints<Item>(
  { keypoints, descriptors }: Described,
  kept: readonly Item[],
  found: number,
  fieldsOf: (item: Item, index: number) => readonly number[],
): Sliced {
  const view = keypoints.open();
  const data = view.data as Float32Array;
  yield* eachInSlices(kept, (item, index) => {
    const fields = fieldsOf(item, index);
    data.set(fields, index * fields.length);
  });
  view.length = found;
  descriptors.setCount(kept.length);
}
