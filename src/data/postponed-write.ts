// Delays a write until earlier reads and runs are over. It is checked at once, and done later from a copy of its data.
import { announce } from '../base/announce.js';
import { locate } from '../base/error.js';
import { createLike } from './create.js';
import type { DataObject } from './data-object.js';
import { toCpu } from './storage.js';

/** A copy that the caller can no longer change. */
function snapshot(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return 'length' in value ? Uint8Array.prototype.slice.call(value) : value;
  if (Array.isArray(value)) return value.map(snapshot);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, snapshot(each)]));
}

/** Queues `object[method](value)`. A trial on a similar object makes a wrong `value` throw at once. */
export function postponeWrite(object: DataObject, method: string, value: unknown): true {
  const apply = (target: DataObject, data: unknown): void =>
    (target as unknown as Record<string, (data: unknown) => void>)[method](data);
  const twin = createLike(object, 'hidden');
  try {
    twin.name = object.name;
    if (object.kind === 'array') twin.copyContents(object);
    apply(twin, value);
  } finally {
    twin.free();
  }
  const copy = snapshot(value);
  const done = object.inTurn(true, async (asOwner) => {
    const download = object.isFreed ? undefined : toCpu(object.storages);
    if (download) await download;
    if (!object.isFreed) asOwner(() => apply(object, copy));
  });
  Promise.resolve(done).catch((error) => {
    const { status, message } = locate(`A write to the ${object.label} that had to wait failed`, error);
    announce([object], 'log', { source: object, status, message });
  });
  return true;
}
