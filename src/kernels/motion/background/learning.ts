// What the kernels that learn from frame after frame share: the count of frames, and their pixels as vectors of floats.

import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { type Image, imageKind } from '../../../data/image.js';
import type { GpuCall } from '../../../nodes/gpu-plan.js';
import type { Loops } from '../../../nodes/loops.js';
import { param } from '../../../nodes/parameter.js';
import { ELEMENTS, type ElementType } from '../../../shape/element.js';
import { channelCount } from '../../../shape/format.js';
import { loadFour, pickBytes } from '../../geometry/resize/floats.js';

/** The channels that are learnt. A fourth is not. */
export const learntChannels = ({ format }: Image): number => Math.min(channelCount(format), 3);

/** How many frames a node has learnt from, as the one pixel of an image. The count stops short of wrapping. */
export const frameCount = {
  parameter: param.image('S32').anySize(),
  state: [imageKind, { width: 1, height: 1, format: 'S32' }] as const,
};
const MOST_FRAMES = 2 ** 30;

export function countFrame(plan: Loops, frames: Image<'S32'>): void {
  plan.host(() => {
    const { data } = frames.plane;
    data[0] = Math.min(Number(data[0]) + 1, MOST_FRAMES);
  });
}

/** The call of a shader that counts the frame, once it has learnt from it. */
export const COUNT_CALL: GpuCall = { entry: 'count_frame', width: 1 };

/** WGSL for that count, and for `color_at(x, y)`, which gives the learnt channels of `input` as a vector padded with zeros. */
export const learningWgsl = (input: Image): string => `
fn count_frame(x: i32, y: i32) {
  frames_set(0, 0, min(frames_at(0, 0) + 1, ${MOST_FRAMES}));
}

fn color_at(x: i32, y: i32) -> vec3<f32> {
  return ${learntChannels(input) === 1 ? 'vec3(f32(input_at(x, y)), 0.0, 0.0)' : 'vec3<f32>(input_at(x, y).rgb)'};
}`;

/** The four elements at these rising `indices` from `address`, as floats. Each pair must lie within 16 bytes. */
export function loadFloats(f: Routine, type: ElementType, address: Value, indices: readonly number[]): Value {
  const size = ELEMENTS[type].bits / 8;
  if (type === 'U8' && indices[3] - indices[0] < 16) {
    const block = indices[0] >> 4 === indices[3] >> 4 ? indices[0] & -16 : indices[0];
    return pickBytes(
      f,
      f.load('u8x16', address, block),
      indices.map((index) => index - block),
    );
  }
  if (indices.every((index, lane) => index === indices[0] + lane))
    return loadFour(f, type, address.add(indices[0] * size));
  const offsets = indices.map((index) => index * size);
  const starts = [offsets[0], offsets[3] + size - offsets[0] <= 16 ? offsets[0] : offsets[2]];
  const low = f.load('u8x16', address, starts[0]);
  const high = starts[1] === starts[0] ? low : f.load('u8x16', address, starts[1]);
  // Each element goes to the top of its lane, and a shift brings it down with its sign.
  const picks = offsets.flatMap((offset, lane) => {
    const first = lane < 2 || high === low ? offset - starts[0] : 16 + offset - starts[1];
    return range(4).map((byte) => first + (byte % size));
  });
  const lanes = low.shuffle(picks, high);
  if (type === 'F32') return lanes.as('f32x4');
  return lanes
    .as(type === 'S16' ? 'i32x4' : 'u32x4')
    .shr(32 - 8 * size)
    .as('i32x4')
    .to('f32x4');
}
