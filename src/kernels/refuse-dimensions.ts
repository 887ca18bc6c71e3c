// The error for objects whose sizes do not go together.
import { VxError } from '../base/error.js';

/** For a kernel's `validate`, when the sizes of its objects do not go together. */
export function refuseDimensions(message: string): never {
  throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
}
