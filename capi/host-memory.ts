// Keeps images and tensors that were made from handles in step with the program's memory.

import type { DataObject } from '../src/index.js';
import { refuse } from './declare.js';
import type { Link } from './link.js';
import { addMapping, copyPatch, type MapResults, type Patch, type Usage } from './patches.js';

/** One plane of an image or a tensor in the program's memory. */
export interface HostPlane {
  address: number;
  readonly strides: readonly number[];
  /** The whole of the plane in the engine's object. */
  readonly patch: Patch;
}

/**
 * The program's memory behind an object that was made from a handle. That memory has the true contents, except while
 * a run is using the object: they are copied in before a run, and out after it.
 */
export class HostMemory {
  runs = 0;

  constructor(
    readonly owner: DataObject,
    readonly planes: readonly HostPlane[],
  ) {}

  /** To the engine (`'write'`) or from it (`'read'`). */
  async copy(link: Link, mode: 'read' | 'write'): Promise<void> {
    if (this.planes.some(({ address }) => !address))
      refuse(`The memory of the ${this.owner.label} was taken back.`, 'VX_ERROR_NO_MEMORY');
    for (const { address, strides, patch } of this.planes)
      await copyPatch(link, patch, mode, address, strides);
  }

  /** Gives the program the address of a part of its own memory. */
  async map(link: Link, view: DataObject, address: number, mode: Usage, results: MapResults): Promise<void> {
    if (this.runs > 0 || this.planes.some((plane) => !plane.address)) await this.copy(link, 'read');
    addMapping(link, view, address, results, (ending) =>
      mode !== 'read' && this.runs > 0 ? this.copy(ending, 'write') : undefined,
    );
  }
}

/** Where an object lies in the program's memory: from `start`, and for a channel in one `plane`. */
export interface Placement {
  readonly memory: HostMemory;
  readonly start: readonly number[];
  readonly plane?: number;
}

export const placements = new WeakMap<DataObject, Placement>();

/** Records that `view` lies at `start` in `parent`, if that is in the program's memory. */
export function placeView<View extends DataObject>(
  view: View,
  parent: DataObject,
  start: readonly number[],
  plane?: number,
): View {
  const placed = placements.get(parent);
  if (placed)
    placements.set(view, {
      memory: placed.memory,
      start: placed.start.map((at, axis) => at + (start[axis] ?? 0)),
      plane: plane ?? placed.plane,
    });
  return view;
}

/** Does `access` to the engine's copy of `object`, and keeps the program's memory in step. */
export async function inStep(
  link: Link,
  object: DataObject,
  mode: Usage,
  access: () => unknown,
): Promise<void> {
  const memory = placements.get(object)?.memory;
  if (memory?.runs === 0) await memory.copy(link, 'write');
  await access();
  if (mode !== 'read') await memory?.copy(link, 'read');
}

/** Hands the memory behind `objects` to a run, and gives the function that takes it back. */
export async function lend(
  link: Link,
  objects: Iterable<[object: DataObject, isWritten: boolean]>,
): Promise<(link: Link) => Promise<void>> {
  const lent = new Map<HostMemory, boolean>();
  for (const [object, isWritten] of objects) {
    const memory = placements.get(object)?.memory;
    if (memory) lent.set(memory, isWritten || (lent.get(memory) ?? false));
  }
  for (const memory of lent.keys()) if (memory.runs === 0) await memory.copy(link, 'write');
  for (const memory of lent.keys()) memory.runs++;
  return async (ending) => {
    for (const memory of lent.keys()) memory.runs--;
    for (const [memory, isWritten] of lent) if (isWritten) await memory.copy(ending, 'read');
  };
}

/** Gives an object that was made from a handle the memory at `addresses`, or none, and gives the addresses that it had. */
export function swapHandles(
  object: DataObject,
  addresses: readonly number[] | undefined,
  count: number,
): number[] {
  const memory = placements.get(object)?.memory;
  if (memory?.owner !== object)
    refuse(`The ${object.label} was not made from a handle, or is a view of what was.`);
  if (count !== memory.planes.length)
    refuse(`The ${object.label} has ${memory.planes.length} planes, not ${count}.`);
  if (memory.runs > 0) refuse(`A run is using the ${object.label}.`, 'VX_ERROR_GRAPH_SCHEDULED');
  const previous = memory.planes.map(({ address }) => address);
  for (const [index, plane] of memory.planes.entries()) plane.address = addresses?.[index] ?? 0;
  return previous;
}
