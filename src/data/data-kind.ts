// What describes a kind of data object, and what is needed to construct one.
import type * as z from 'zod';
import type { Ownership, Reference } from '../base/reference.js';
import type { DataObject } from './data-object.js';
import type { DataScope } from './scope.js';

/** The scope of a new object, and who owns it. */
export interface Home {
  readonly scope: DataScope;
  readonly ownership: Ownership;
  /** The graph that it is virtual in. */
  readonly graph?: Reference;
}

/** What the engine, the graph file and the C interface need to know of one kind of data. */
export interface DataKind<O extends DataObject = DataObject> {
  readonly name: string;
  /** A complete description. */
  readonly schema: z.ZodObject;
  /** The field of the description that kernels restrict. */
  readonly typeField?: string;
  construct(home: Home, declared: object): O;
  /** A view of this kind on an object of another, for a node that takes either. */
  adapt?(object: DataObject): O | undefined;
  /** The description and contents that a plain value stands for. `type` is what the kernel prefers. */
  fromPlain?(value: unknown, type: string | undefined): { description: object; contents: unknown };
}

const fields = new Map<DataKind, { readonly all: string[]; readonly required: string[] }>();

/** The names of the fields of a kind's description. */
export function fieldsOf(kind: DataKind): { readonly all: string[]; readonly required: string[] } {
  const known = fields.get(kind);
  if (known) return known;
  const { shape } = kind.schema;
  const all = Object.keys(shape);
  fields.set(kind, { all, required: all.filter((field) => shape[field].type !== 'optional') });
  return fieldsOf(kind);
}
