// Wraps one plane of an object as a tensor, for the steps of composed kernels.
import type { DataObject } from './data-object.js';
import type { Plane } from './plane.js';
import { Tensor, type TensorType } from './tensor.js';

/** A tensor that views `plane` of `parent`. It must be passed to a step of a composed kernel at once. */
export const viewOfPlane = (parent: DataObject, plane: Plane): Tensor =>
  new Tensor(
    { scope: parent.scope, ownership: 'hidden' },
    {},
    {
      recipe: ['asTensor'],
      parent,
      box: [],
      describe: () => ({ type: plane.type as TensorType, dims: [plane.width, plane.height] }),
      planes: () => [plane],
    },
  );
