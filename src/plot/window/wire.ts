// A chart as bytes, from a program to the page that was served by the same program.
import { roundUp } from '../../base/checks.js';
import { bytesOf } from '../../data/element.js';
import type { Chart } from '../chart.js';

const ARRAYS = { Float64Array, Uint8ClampedArray };
/** Where a typed array lies after the JSON. */
type Slot = { typedArray: keyof typeof ARRAYS; start: number; length: number };

/** The length of the JSON, the JSON, and then its typed arrays, each at a multiple of 8. */
export function encodeChart(chart: Chart): Uint8Array {
  const arrays: [number, Uint8Array][] = [];
  let end = 0;
  const json = JSON.stringify(chart, (_, value: unknown) => {
    if (!(value instanceof Float64Array || value instanceof Uint8ClampedArray)) return value;
    const slot: Slot = { typedArray: value[Symbol.toStringTag], start: end, length: value.length };
    arrays.push([end, bytesOf(value)]);
    end += roundUp(value.byteLength, 8);
    return slot;
  });
  const head = new TextEncoder().encode(json);
  const base = roundUp(8 + head.length, 8);
  const bytes = new Uint8Array(base + end);
  new DataView(bytes.buffer).setUint32(0, head.length);
  bytes.set(head, 8);
  for (const [start, array] of arrays) bytes.set(array, base + start);
  return bytes;
}

export function decodeChart(buffer: ArrayBuffer): Chart {
  const length = new DataView(buffer).getUint32(0);
  const base = roundUp(8 + length, 8);
  return JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 8, length)), (_, value: Slot | null) =>
    value?.typedArray ? new ARRAYS[value.typedArray](buffer, base + value.start, value.length) : value,
  );
}
