// The first dispatches of the kernels that group touching pixels on the GPU, with shaders/union-find.wgsl.
import type { GpuPlan } from '../../nodes/gpu-plan.js';
import type { Size } from '../../shape/rectangle.js';

/** The side of the square of pixels that a workgroup takes. */
export const TILE = 32;

export const tilesOf = ({ width, height }: Size): Size => ({
  width: Math.ceil(width / TILE),
  height: Math.ceil(height / TILE),
});

/** A plan that joins the pixels into trees, and then does `rest`. */
export function joinPixels({ width, height }: Size, rest: GpuPlan): GpuPlan {
  const tiles = tilesOf({ width, height });
  return {
    ...rest,
    constants: { ...rest.constants, TILE },
    scratch: { ...rest.scratch, parents: { type: 'S32', width, height } },
    calls: [
      { entry: 'join_tile', isWorkgroup: true, ...tiles },
      { entry: 'join_edges', width: 3 * TILE * tiles.width, height: tiles.height },
      ...rest.calls,
    ],
  };
}
