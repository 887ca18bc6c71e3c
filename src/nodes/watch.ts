// Records what code reads of some objects, so that its result can serve other objects that would give the same answers.
import type { DataObject } from '../data/data-object.js';
import type { Plane } from '../data/plane.js';

/** A property that was read, of an object or of one of its planes, and its value. */
export interface Reading {
  readonly object: number;
  readonly plane: number | undefined;
  readonly name: string;
  readonly value: unknown;
}

const targets = new WeakMap<object, object>();

/** The object behind a proxy of a `Watch`, for code whose reads need not be recorded. */
export const unwatched = <T extends object>(value: T): T => (targets.get(value) ?? value) as T;

export const holdsFor = ({ object, plane, name, value }: Reading, objects: readonly DataObject[]): boolean =>
  Object.is(Reflect.get(plane === undefined ? objects[object] : objects[object].planes[plane], name), value);

export class Watch {
  /** In the order in which they were first made. */
  readonly readings = new Map<string, Reading>();
  /** Whether something was read that cannot be compared. */
  isOpaque = false;
  readonly #proxies: readonly DataObject[];

  constructor(readonly objects: readonly DataObject[]) {
    this.#proxies = objects.map((object, index) => {
      const planes = object.planes.map((plane, at) => this.#watch<Plane>(plane, index, at, {}));
      return this.#watch(object, index, undefined, { planes, plane: planes[0] });
    });
  }

  readonly proxyOf = (object: DataObject): DataObject => this.#proxies[this.objects.indexOf(object)];

  /** A method runs on the proxy, so what it reads is recorded too. One that uses a private field throws. */
  #watch<T extends object>(target: T, object: number, plane: number | undefined, parts: object): T {
    const known = new Map<string | symbol, unknown>(Object.entries(parts));
    const get = (_: T, name: string | symbol): unknown => {
      if (known.has(name)) return known.get(name);
      const value: unknown = Reflect.get(target, name);
      known.set(name, value);
      if (typeof value === 'function') return value;
      if (typeof name === 'symbol' || Object(value) === value) this.isOpaque = true;
      else this.readings.set(`${object} ${plane} ${name}`, { object, plane, name, value });
      return value;
    };
    const proxy = new Proxy(target, { get });
    targets.set(proxy, target);
    return proxy;
  }
}
