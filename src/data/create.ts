// Creates data objects of any kind from their descriptions.
import type * as z from 'zod';
import { check } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { DataKind, Home } from './data-kind.js';
import type { DataObject } from './data-object.js';
import { type MemoryPlane, OuterMemory } from './outer-memory.js';
import type { Plane } from './plane.js';

const partialSchemas = new WeakMap<DataKind, z.ZodObject>();

function partialSchema(kind: DataKind): z.ZodObject {
  const schema = partialSchemas.get(kind) ?? kind.schema.partial();
  partialSchemas.set(kind, schema);
  return schema;
}

/** `description` without its undefined fields, which would hide others when it is spread. */
export function defined<T extends object>(description: T): T {
  const known = {} as T;
  for (const field of Object.keys(description) as (keyof T)[])
    if (description[field] !== undefined) known[field] = description[field];
  return known;
}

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
    // An image's contents are all of its pixels.
    if (contents !== undefined && !home.graph && object.kind === 'image')
      for (const { type, storage } of object.planes) storage.block.needsZeros = type === 'U1';
    if (!home.graph) for (const { block } of object.storages) void block.address;
    if (contents !== undefined) object.write(contents as never);
    return object;
  } catch (error) {
    object.free();
    throw error;
  }
}

/** Creates an object with a description and no memory yet. The description is not checked, so it must be valid. */
export function createBare(kind: DataKind, home: Home, description: object): DataObject {
  const object = kind.construct(home, description);
  object.resolve(description);
  return object;
}

/** A new object like `model`, with its attributes but not its contents. It takes memory when it is first used. */
export function createLike(model: DataObject, ownership: Home['ownership']): DataObject {
  const { scope, dataKind, description, members } = model;
  const object = createBare(dataKind, { scope, ownership }, description);
  if (object.members.length < members.length)
    object.adoptMembers(
      members.map((member) => createLike(member, ownership === 'hidden' ? ownership : 'held')),
    );
  object.copyAttributes(model);
  return object;
}

/** Creates an internal object that uses the given planes or members, and has no memory of its own. */
export function createStandIn(
  kind: DataKind,
  scope: Home['scope'],
  description: object,
  { planes, members }: { readonly planes: Plane[]; readonly members: readonly DataObject[] },
): DataObject {
  const object = kind.construct({ scope, ownership: 'hidden' }, description);
  object.adoptPlanes(planes);
  object.adoptMembers(members);
  return object;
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
