// What an object holds besides its description and its bytes.

import * as z from 'zod';
import { wholeNumber } from '../../base/checks.js';
import { VxArray } from '../../data/array.js';
import { defined } from '../../data/create.js';
import type { DataObject } from '../../data/data-object.js';
import { Image, type ImageAttributes } from '../../data/image.js';
import { Matrix } from '../../data/matrix.js';
import { setMask } from '../../data/pattern.js';

export interface ObjectState {
  /** Of a member. The other objects' names are listed apart. */
  name?: string;
  /** An image's own colour space, range and valid region, or a matrix's pattern and origin. Whoever takes them checks them. */
  attributes?: Record<string, unknown>;
  /** For an array that overflowed, the number of items that were found. */
  found?: number;
  members?: ObjectState[];
}

export const stateSchema: z.ZodType<ObjectState> = z.strictObject({
  name: z.string().optional(),
  attributes: z.record(z.string(), z.unknown()).optional(),
  found: wholeNumber(0, 2 ** 32 - 1).optional(),
  get members() {
    return z.array(stateSchema).optional();
  },
});

function attributesOf(object: DataObject, hasContents: boolean): object | undefined {
  if (object instanceof Matrix) return object.mask;
  if (!(object instanceof Image)) return undefined;
  return { ...object.ownAttributes, ...(hasContents ? {} : { validRegion: undefined }) };
}

/** A valid region and an overflow are saved only together with the contents. */
export function stateOf(object: DataObject, hasContents: boolean): ObjectState {
  const { container, members, name } = object;
  const attributes = attributesOf(object, hasContents);
  const hasOverflowed = hasContents && object instanceof VxArray && object.overflowed;
  return defined({
    name: (container && name) || undefined,
    attributes: attributes && defined({ ...attributes }),
    found: hasOverflowed ? object.countPlane.data[0] : undefined,
    members: members.length > 0 ? members.map((member) => stateOf(member, hasContents)) : undefined,
  });
}

export function restoreState(
  object: DataObject,
  { name, attributes, found = 0, members }: ObjectState,
): void {
  if (name) object.name = name;
  if (attributes && object instanceof Matrix) setMask(object, attributes);
  if (attributes && object instanceof Image) object.ownAttributes = attributes as ImageAttributes;
  if (found && object instanceof VxArray && object.length === object.capacity)
    object.open().length = Math.max(found, object.capacity);
  for (const [index, member] of object.members.entries()) restoreState(member, members?.[index] ?? {});
}
