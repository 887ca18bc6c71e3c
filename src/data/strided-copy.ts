// `copyTo`: copies a vector into the user's buffer, at a stride.
import * as z from 'zod';
import { check, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';

import type { TypedArray } from '../shape/element.js';
import type { ElementData } from './element-data.js';
import { failureOf } from './failures.js';

/** The options of `copyTo()`. */
export interface StrideOptions {
  /** The distance in the buffer from one value to the next, in elements. By default 1. */
  readonly stride?: number;
}

const strideOptions = z.strictObject({ stride: wholeNumber(1, Number.MAX_SAFE_INTEGER).optional() });

/** Writes element i of `vector`, whose shape `sidesOf` gives, at i·stride. It writes NaNs if the run that was to fill it failed. */
export async function copyStrided(
  vector: ElementData<object, TypedArray>,
  sidesOf: () => readonly number[],
  buffer: Float64Array | Float32Array,
  options: StrideOptions,
): Promise<void> {
  const { stride = 1 } = check(strideOptions, options, 'The options of copyTo');
  if (!/^Float(32|64)Array$/.test(buffer?.[Symbol.toStringTag]))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `copyTo needs a Float64Array or a Float32Array, not ${show(buffer)}.`,
    );
  vector.assertVisible();
  await vector.inTurn(false, (asOwner) => asOwner(() => copyNow(vector, sidesOf, buffer, stride)));
}

async function copyNow(
  vector: ElementData<object, TypedArray>,
  sidesOf: () => readonly number[],
  buffer: Float64Array | Float32Array,
  stride: number,
): Promise<void> {
  const failure = failureOf(vector);
  // A graph that failed before it could infer the vector has not even said how many NaNs to write.
  if (failure && vector.missing.length > 0) throw failure;
  const [first, second = 1, ...rest] = sidesOf();
  if (Math.min(first, second) > 1 || rest.some((side) => side > 1))
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `copyTo needs one row or one column, not the ${vector.label}.`,
    );
  if (vector.plane.channels > 1)
    throw new VxError('VX_ERROR_INVALID_TYPE', `copyTo needs real numbers, not the ${vector.label}.`);
  const count = first * second;
  const needed = stride * (count - 1) + 1;
  if (buffer.length < needed) {
    const message = `${count} values with a stride of ${stride} need a buffer of ${needed}, not ${buffer.length}.`;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
  }
  const values = failure ? undefined : await vector.read();
  for (let index = 0; index < count; index++)
    buffer[index * stride] = values ? Number(values[index]) : Number.NaN;
  if (failure) throw failure;
}
