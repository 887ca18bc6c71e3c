// Keeps the traces of built-in pixel functions. Most read nothing of an image but its format, and take its size as an
// argument, so their terms serve a new size without another call.
import { RecentlyUsed } from '../../base/cache.js';
import { LIMITS } from '../../base/limits.js';
import { onPlanes } from '../../compiler/lower.js';
import { type ArgumentValue, isInStep } from '../../compiler/operation.js';
import type { PixelTerm } from '../../compiler/term.js';
import { type Window, workOfWindows } from '../../compiler/window.js';
import { DataObject } from '../../data/data-object.js';
import type { Plane } from '../../data/plane.js';
import { listObjects, mapObjects } from '../../nodes/bind.js';
import type { AnyDefinition, Values } from '../../nodes/definition.js';
import { type SideArgument, type SourceTable, valueOfSide } from '../../nodes/sampler.js';
import { holdsFor, type Reading, Watch } from '../../nodes/watch.js';
import type { Edge } from '../../shape/border.js';
import { identityOf, keyOf } from '../signature.js';
import type { Trace } from './trace.js';

/** Planes are numbered through all the objects of the call, and then those of the inner operations. It holds no object and no memory. */
interface SharedTrace extends Trace {
  readonly readings: readonly Reading[];
  readonly sources: readonly { readonly plane: number; readonly edge: Edge }[];
  readonly arguments: readonly ArgumentValue[];
  readonly sides: readonly SideArgument<number>[];
  readonly windows: readonly Window[];
}

const MOST_TERMS = 100_000;
/** The size that an entry counts as in the cache, besides its terms. */
const ENTRY_TERMS = 50;

/** The traces, shared by all contexts. `'unshared'` marks a function that depends on sizes. */
const traces = new RecentlyUsed<string, SharedTrace | 'unshared'>(MOST_TERMS);

/** One call of a built-in pixel function. */
export class TracedCall {
  readonly #outputs: readonly DataObject[];
  readonly #objects: readonly DataObject[];
  readonly #planes: Plane[] = [];

  constructor(
    readonly definition: AnyDefinition,
    readonly values: Values,
    readonly table: SourceTable,
  ) {
    this.#outputs = listObjects(definition.outputs, values);
    this.#objects = listObjects(definition.inputs, values).concat(this.#outputs);
    for (const { planes } of this.#objects) this.#planes.push(...planes);
  }

  /**
   * A shared trace, or else the one that `call` makes, which is then cached. If there is none, the caller traces
   * without sharing.
   */
  find(call: (values: Values) => Trace): Trace | undefined {
    // The ranges of coordinates are wider for a larger plane.
    if (this.#planes.some(({ width, height }) => Math.max(width, height) > LIMITS.imageSide))
      return undefined;
    const key = this.#key();
    const known = traces.get(key);
    if (known === 'unshared') return undefined;
    try {
      if (known?.readings.every((reading) => holdsFor(reading, this.#objects))) return this.#replay(known);
      return this.#record(key, call);
    } catch {
      // Either the function cannot work on proxies, or the call is wrong, which an unshared trace will report.
      traces.set(key, 'unshared', ENTRY_TERMS);
      return undefined;
    }
  }

  #numberOf(wanted: Plane): number {
    return this.#planes.findIndex((plane) => plane.storage === wanted.storage && plane.hasLayoutOf(wanted));
  }

  #key(): string {
    const keyOfObject = (object: DataObject): string => {
      let key = `${object.kind} ${this.#objects.indexOf(object)} ${object.isConstant}`;
      for (const plane of object.planes) key += ` ${this.#numberOf(plane)} ${plane.type}*${plane.channels}`;
      return key;
    };
    let key = `${identityOf(this.definition)} ${keyOf(this.table.border)}`;
    for (const name in this.values) {
      const value = this.values[name];
      key += `|${value instanceof DataObject ? keyOfObject(value) : keyOf(mapObjects(value, keyOfObject))}`;
    }
    return key;
  }

  #record(key: string, call: (values: Values) => Trace): Trace {
    const { table } = this;
    const watch = new Watch(this.#objects);
    const entries = Object.entries(this.values).map(([name, value]) => [
      name,
      mapObjects(value, watch.proxyOf),
    ]);
    const traced = call(Object.fromEntries(entries));
    const readings = [...watch.readings.values()];
    const sources = table.sources.map(({ plane, edge }, at) => {
      const inner = traced.inner.findIndex(({ writes }) => writes[0] === plane.slot);
      return { plane: inner < 0 ? this.#numberOf(table.planes[at]) : this.#planes.length + inner, edge };
    });
    const sides = table.sides.map((side) => ({ ...side, plane: this.#numberOf(side.plane) }));
    const isSize = ({ object, name }: Reading): boolean =>
      this.#objects[object].kind === 'image' && (name === 'width' || name === 'height');
    const isShared =
      !watch.isOpaque && !readings.some(isSize) && [...sources, ...sides].every(({ plane }) => plane >= 0);
    const shared = {
      ...traced,
      readings,
      sources,
      sides,
      arguments: table.arguments,
      windows: table.windows,
    };
    const terms = [...traced.inner, ...traced.outputs.flat()].reduce(
      (sum, { size, accesses }) => sum + size + workOfWindows(accesses, table.windows),
      ENTRY_TERMS,
    );
    traces.set(key, isShared ? shared : 'unshared', terms);
    return traced;
  }

  #replay(shared: SharedTrace): Trace {
    const { slots } = this.table;
    const planes = [...this.#planes];
    for (const { store, accesses } of shared.inner) {
      const load = accesses.find(isInStep) as PixelTerm | undefined;
      const { width, height } = load ? planes[shared.sources[load.source].plane] : this.#outputs[0].plane;
      planes.push(this.table.createPlane({ type: store.plane.type, width, height }));
    }
    const table = {
      sources: shared.sources.map(({ plane, edge }) => ({ plane: slots.planeOf(planes[plane]), edge })),
      windows: shared.windows.map((window) => ({ ...window })),
      arguments: shared.arguments.map((argument) => ({ ...argument })),
    };
    for (const side of shared.sides)
      table.arguments[side.index].value = valueOfSide(planes[side.plane], side);
    const inner = shared.inner.map((operation, index) =>
      onPlanes(operation, slots.planeOf(planes[this.#planes.length + index]), table, planes[0]),
    );
    const outputs = shared.outputs.map((operations, output) =>
      operations.map((operation, index) =>
        onPlanes(operation, slots.planeOf(this.#outputs[output].planes[index]), table, planes[0]),
      ),
    );
    return { outputs, inner };
  }
}
