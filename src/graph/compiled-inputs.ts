// The inputs of a call of a compiled function: the data objects among them, at any depth, and a key that
// is the same for two calls if one graph serves both.
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { DataObject } from '../data/data-object.js';
import { asObject } from '../nodes/bind.js';
import type { Engine } from './engine.js';
import { isPlainObject, keyOf } from './signature.js';

/** How deeply lists and plain objects may nest. */
const MOST_DEPTH = 32;
/** The limit on a typed array among the inputs, which is compared with earlier ones at every call. */
const MOST_ARRAY_BYTES = 16 * 2 ** 20;

const latin1 = new TextDecoder('latin1');

const isRecord = (value: unknown): value is Record<string, unknown> =>
  isPlainObject(value) || (typeof value === 'object' && value !== null && !Object.getPrototypeOf(value));

const describe = ({ descriptionKey, members }: DataObject): string =>
  `${descriptionKey}(${members.map(describe)})`;

/** `value` with `change` applied to each data object in it, in the order of `CallInputs.objects`. */
function replaceObjects(value: unknown, path: string, change: (path: string) => DataObject): unknown {
  if (asObject(value) instanceof DataObject) return change(path);
  if (Array.isArray(value))
    return value.map((each, index) => replaceObjects(each, `${path}.${index}`, change));
  if (!isRecord(value)) return value;
  const replaced = { ...value };
  for (const name of Object.keys(value).sort())
    replaced[name] = replaceObjects(value[name], path ? `${path}.${name}` : name, change);
  return replaced;
}

export class CallInputs {
  readonly objects: DataObject[] = [];
  readonly key: string;

  constructor(
    readonly given: unknown,
    readonly engine: Engine,
  ) {
    engine.context.assertAlive();
    if (!isRecord(given)) {
      const message = `A compiled function takes its inputs by name, as in { photo }, not ${show(given)}.`;
      throw new VxError('VX_ERROR_INVALID_TYPE', message);
    }
    this.key = this.#keyOf(given, '', 0);
  }

  /** A copy of the inputs in which `standIn` has replaced each object, given with a name such as `frames.0`. */
  withStandIns(standIn: (object: DataObject, name: string) => DataObject): unknown {
    let index = 0;
    return replaceObjects(this.given, '', (name) => standIn(this.objects[index++], name));
  }

  /** `name` is that of the input that `given` is, or is a part of. */
  #keyOf(given: unknown, name: string, depth: number): string {
    if (typeof given !== 'object' || given === null) return keyOf(given);
    const value = asObject(given);
    if (value instanceof DataObject) return this.#add(value, name);
    if (value instanceof Promise)
      throw new VxError('VX_ERROR_INVALID_TYPE', `The input ${show(name)} is a Promise. Await it first.`);
    if (depth > MOST_DEPTH) {
      const message = `The input ${show(name)} contains itself, or nests more than ${MOST_DEPTH} deep. Pass only what the graph needs of it.`;
      throw new VxError('VX_ERROR_NO_RESOURCES', message);
    }
    if (Array.isArray(value)) return `[${value.map((each) => this.#keyOf(each, name, depth + 1))}]`;
    if (ArrayBuffer.isView(value)) {
      if (value.byteLength > MOST_ARRAY_BYTES) {
        const message = `The input ${show(name)} has a typed array of more than ${MOST_ARRAY_BYTES} bytes. Put it in an image or a tensor, and pass that.`;
        throw new VxError('VX_ERROR_NO_RESOURCES', message);
      }
      const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength).slice();
      return `${value.constructor.name} ${bytes.length} ${latin1.decode(bytes)}`;
    }
    if (!isRecord(value)) return keyOf(value);
    let key = '{';
    for (const field of Object.keys(value).sort())
      key += `${keyOf(field)}:${this.#keyOf(value[field], name || field, depth + 1)},`;
    return `${key}}`;
  }

  #add(object: DataObject, name: string): string {
    object.assertVisible();
    if (object.scope !== this.engine)
      throw new VxError('VX_ERROR_INVALID_SCOPE', `The input ${show(name)} belongs to another context.`);
    const [missing] = object.missing;
    if (missing) {
      const message = `The ${missing} of the input ${show(name)} is not known yet. Await verify() or process() of the graph that makes it.`;
      throw new VxError('VX_ERROR_NOT_ALLOCATED', message);
    }
    this.objects.push(object);
    return describe(object);
  }
}
