// The check of a scalar parameter's value at verify().
import { VxError } from '../base/error.js';
import type { Scalar } from '../data/scalar.js';

/** Refuses NaN, and a value outside the range. A scalar may change afterwards, so the kernel must cope with any value too. */
export function checkScalar(name: string, scalar: Scalar, least = -Infinity, most = Infinity): void {
  if (scalar.isVirtual || scalar.placeholder) return;
  const value = Number(scalar.value);
  if (value >= least && value <= most) return;
  const unbounded = least === -Infinity ? 'a number' : `${least} or more`;
  const needed = most === Infinity ? unbounded : `from ${least} to ${most}`;
  throw new VxError(
    'VX_ERROR_INVALID_VALUE',
    `'${name}' is ${Number(value.toPrecision(7))}, but must be ${needed}.`,
  );
}
