// Turns the user's numbers and lists into the elements of typed arrays.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import {
  ELEMENTS,
  type ElementArrays,
  type ElementType,
  isFloat,
  type TypedArray,
} from '../shape/element.js';

export const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** `value` as an element of `type`. One that the type cannot hold is refused, never wrapped. */
export function toElement(type: ElementType, value: unknown, what: string): number | bigint {
  const { bits, least, most } = ELEMENTS[type];
  const number = typeof value === 'boolean' ? Number(value) : value;
  if (isFloat(type)) {
    if (typeof number === 'number') return number;
  } else if (typeof number === 'bigint' || (typeof number === 'number' && Number.isInteger(number))) {
    if (number >= least && (bits === 64 ? number < most : number <= most)) {
      return bits === 64 ? BigInt(number) : Number(number);
    }
  }
  const needed = isFloat(type) ? 'a number' : `a whole number from ${least} to ${most}`;
  throw new VxError('VX_ERROR_INVALID_VALUE', `${what} is ${show(value)}, but ${type} needs ${needed}.`);
}

/** Whether `values` is the typed array of `type`, from any realm. A canvas's clamped bytes count as bytes. */
export function isArrayOf(type: ElementType, values: unknown): boolean {
  const tag = ArrayBuffer.isView(values) && (values as TypedArray)[Symbol.toStringTag].replace('Clamped', '');
  return tag === ELEMENTS[type].array.name;
}

/** `values` as the typed array of `type`, without a copy if it is one already. */
export function toElements<T extends ElementType>(type: T, values: unknown, what: string): ElementArrays[T] {
  const { array } = ELEMENTS[type];
  if (isArrayOf(type, values)) return values as ElementArrays[T];
  if (!ArrayBuffer.isView(values) && !Array.isArray(values)) {
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `${what} must be a ${array.name} or a list, not ${show(values)}.`,
    );
  }
  const list = values as ArrayLike<unknown>;
  const elements = new array(list.length);
  const stored = type === 'U1' ? 'U8' : type;
  const each = `A value in ${what}`;
  for (let index = 0; index < list.length; index++) elements[index] = toElement(stored, list[index], each);
  return elements;
}
