import type * as z from 'zod';
import { check } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { DataKind, DataObject, Home } from './data-object.js';
import { type MemoryPlane, OuterMemory } from './outer-memory.js';

const partialSchemas = new WeakMap<DataKind, z.ZodObject>();

function partialSchema(kind: DataKind): z.ZodObject {
  const schema = partialSchemas.get(kind) ?? kind.schema.partial();
  partialSchemas.set(kind, schema);
  return schema;
}

/** `description` without its undefined fields, which would hide others when it is spread. */
export const defined = <T extends object>(description: T): T =>
  Object.fromEntries(Object.entries(description).filter(([, value]) => value !== undefined)) as T;

/**
 * Makes an object of any kind from its description, which may have a `name` too. A virtual one may
 * leave fields out. If anything is wrong, nothing is left behind.
 */
export function createData<O extends DataObject>(
  kind: DataKind<O>,
  home: Home,
  options: unknown,
  contents?: unknown,
): O {
  home.scope.context.assertAlive();
  if (typeof options !== 'object' || options === null) {
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', `A new ${kind.name} needs an object that describes it.`);
  }
  const { name, ...fields } = options as { name?: string };
  const schema = home.graph ? partialSchema(kind) : kind.schema;
  const declared = Object.freeze(defined(check(schema, fields, `The new ${kind.name}`)));
  const object = kind.construct(home, declared);
  try {
    if (name !== undefined) object.name = name;
    if (object.missing.length === 0) object.resolve(declared);
    if (!home.graph) for (const { block } of object.storages) void block.address;
    if (contents !== undefined) object.write(contents as never);
    return object;
  } catch (error) {
    object.free();
    throw error;
  }
}

/** Makes an object from its description and the user's `planes`. */
export function createInMemory<O extends DataObject>(kind: DataKind<O>, home: Home, options: object): O {
  const { planes = [], ...description }: { planes?: MemoryPlane[] } = { ...options };
  const object = createData(kind, home, description);
  try {
    object.outerMemory = new OuterMemory(object.planes, object.label);
    object.swapMemory(planes);
    return object;
  } catch (error) {
    object.free();
    throw error;
  }
}

/** Makes an object from its description and its `data`. */
export function createFilled<O extends DataObject>(kind: DataKind<O>, home: Home, options: unknown): O {
  if (typeof options !== 'object' || options === null) return createData(kind, home, options);
  const { data, ...description } = options as { data?: unknown };
  return createData(kind, home, description, data);
}
