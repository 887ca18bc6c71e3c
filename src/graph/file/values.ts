// JSON has no big integers, typed arrays or infinities, so a graph file spells them in other ways.

/** `value` with only what JSON can hold. */
export function toJsonValue(value: unknown): unknown {
  if (typeof value === 'bigint') return { integer: String(value) };
  if (typeof value === 'number') return Number.isFinite(value) ? value : { number: String(value) };
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Uint8Array) return { bytes: Array.from(value) };
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as unknown[], toJsonValue);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, toJsonValue(field)]));
}

/** The inverse of `toJsonValue`. */
export function fromJsonValue(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(fromJsonValue);
  const { integer, number, bytes } = value as Record<string, unknown>;
  if (typeof integer === 'string' && /^-?\d{1,20}$/.test(integer)) return BigInt(integer);
  if (typeof number === 'string' && /^(NaN|-?Infinity)$/.test(number)) return Number(number);
  if (Array.isArray(bytes) && bytes.every((byte) => byte === (byte & 255))) return Uint8Array.from(bytes);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, fromJsonValue(field)]));
}
