// The functions for tensors.

import { LIMITS, type Tensor, type TensorType } from '../../src/index.js';
import { querying } from '../attributes.js';
import { action, type CFunctions, int, int8, maker, object, rectangle, refuse, word } from '../declare.js';
import { DESCRIPTIONS, tensorType } from '../descriptions.js';
import { formatArgument } from '../format-codes.js';
import { HostMemory, inStep, placements, placeView, swapHandles } from '../host-memory.js';
import type { Link } from '../link.js';
import {
  boxIn,
  copyPatch,
  hostMemory,
  mapPatch,
  type Patch,
  packedStrides,
  unmapping,
  usage,
} from '../patches.js';
import { warn } from '../session.js';

function readDims(link: Link, address: number, rank: number): number[] {
  if (rank < 1 || rank > LIMITS.tensorDimensions)
    refuse(
      `A tensor has 1 to ${LIMITS.tensorDimensions} dimensions, not ${rank}.`,
      'VX_ERROR_INVALID_DIMENSION',
    );
  return link.readWords(address, rank);
}

/** Without bounds, it is the whole tensor. */
function readBox(
  link: Link,
  tensor: Tensor,
  rank: number,
  start: number,
  end: number,
): { start: readonly number[]; end: readonly number[] } {
  return {
    start: start ? readDims(link, start, rank) : tensor.dims.map(() => 0),
    end: end ? readDims(link, end, rank) : tensor.dims,
  };
}

const patchOf = (tensor: Tensor, box?: ReturnType<typeof readBox>): Patch =>
  boxIn(tensor, tensor.strides[0], tensor.dims, box?.start, box?.end);

function attach(tensor: Tensor, address: number, strides: readonly number[]): Tensor {
  const memory = new HostMemory(tensor, [{ address, strides, patch: patchOf(tensor) }]);
  placements.set(tensor, { memory, start: strides.map(() => 0) });
  return tensor;
}

const tensor = object('tensor');
const shape = [word, word, int, int8] as const;

export const tensorFunctions: CFunctions = {
  vxCreateTensor: maker([object('context'), ...shape], (link, context, rank, dims, type, bits) =>
    context.createTensor({ dims: readDims(link, dims, rank), type: tensorType(type, bits) as TensorType }),
  ),
  vxCreateVirtualTensor: maker([object('graph'), ...shape], (link, graph, rank, address, type, bits) => {
    const dims = address ? readDims(link, address, rank) : [0];
    return graph
      .createVirtualTensor({ dims: dims.includes(0) ? undefined : dims, type: tensorType(type, bits) })
      .retain();
  }),
  vxCreateTensorFromHandle: maker(
    [object('context'), ...shape, word, word, hostMemory],
    (link, context, rank, dims, type, bits, steps, address) => {
      const strides = readDims(link, steps, rank);
      const made = context.createTensor({
        dims: readDims(link, dims, rank),
        type: tensorType(type, bits) as TensorType,
      });
      return attach(made, address, strides);
    },
  ),
  vxSwapTensorHandle: action([tensor, word, word], async (link, tensor, next, previous) => {
    // The Khronos suite swaps the memory of a tensor that had no handle, and expects its contents back.
    if (!placements.has(tensor) && previous) {
      warn(
        tensor,
        'vxSwapTensorHandle: the tensor must come from vxCreateTensorFromHandle. It takes the handle, and you must free the copy of its contents.',
      );
      const patch = patchOf(tensor);
      attach(tensor, link.allocate(await patch.read()), packedStrides(patch));
    }
    const addresses = swapHandles(tensor, [next], 1);
    if (previous) link.writeWords(previous, addresses);
  }),
  vxCreateTensorFromView: maker([tensor, word, word, word], (link, parent, rank, start, end) => {
    const box = readBox(link, parent, rank, start, end);
    return placeView(parent.region(box), parent, box.start);
  }),
  vxCreateImageObjectArrayFromTensor: maker(
    [tensor, rectangle, word, word, formatArgument],
    (_, tensor, region, count, jump, format) => {
      if (format !== (tensor.type === 'Q78' ? 'S16' : tensor.type))
        refuse(`The ${tensor.label} has no ${format} pixels.`, 'VX_ERROR_INVALID_FORMAT');
      const images = tensor.context.createObjectArrayFromTensor(tensor, {
        region,
        count,
        step: jump / tensor.strides[2],
      });
      return placeView(images, tensor, []);
    },
  ),
  vxQueryTensor: querying('tensor', DESCRIPTIONS.tensor),
  vxCopyTensorPatch: action(
    [tensor, word, word, word, word, word, usage, hostMemory],
    (link, tensor, rank, start, end, strides, address, mode) => {
      const patch = patchOf(tensor, readBox(link, tensor, rank, start, end));
      return inStep(link, tensor, mode, () =>
        copyPatch(link, patch, mode, address, readDims(link, strides, rank)),
      );
    },
  ),
  vxMapTensorPatch: action(
    [tensor, word, word, word, word, word, word, usage, hostMemory],
    (link, tensor, rank, start, end, id, strides, address, mode) => {
      const box = readBox(link, tensor, rank, start, end);
      const patch = patchOf(tensor, box);
      const placed = placements.get(tensor);
      const [host] = placed?.memory.planes ?? [];
      link.writeWords(strides, host?.strides ?? packedStrides(patch));
      if (!placed) return mapPatch(link, tensor, patch, mode, { id, address });
      const first = host.strides.reduce(
        (sum, stride, axis) => sum + stride * (placed.start[axis] + box.start[axis]),
        host.address,
      );
      return placed.memory.map(link, tensor, first, mode, { id, address });
    },
  ),
  vxUnmapTensorPatch: unmapping('tensor'),
};
