import type { DataObject } from './data-object.js';
import type { Plane } from './plane.js';
import { Tensor, type TensorType } from './tensor.js';

/** Memory of `parent` as a tensor that is just `plane`, for a step of a composed kernel, which must take it at once. */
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
