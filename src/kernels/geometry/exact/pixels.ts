// What the kernels that only move pixels share. They treat a pixel as bytes, so one module serves all formats of a size.
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { param } from '../../../nodes/parameter.js';
import { EVERYDAY_FORMATS } from '../../../shape/format.js';

/** Every format of one plane in which each pixel stands alone. */
export const movable = param.image(...EVERYDAY_FORMATS, 'U1', 'U32', 'S32');

/** Copies exactly one pixel of `bytes`. */
export function copyPixel(f: Routine, to: Value, from: Value, bytes: number): void {
  for (let done = 0, size = 8; done < bytes; size /= 2) {
    if (size > bytes - done) continue;
    const type = (['u8', 'u16', 'i32', 'i64'] as const)[Math.log2(size)];
    f.store(type, to, f.load(type, from, done), done);
    done += size;
  }
}
