import * as z from 'zod';
import { LIMITS } from '../../context/limits.js';
import { KINDS } from '../../data/kinds.js';
import { nodeOptionsSchema } from '../../nodes/options.js';

export const GRAPH_FILE_VERSION = 1;

const text = z.string({ error: 'a string' });
const flag = z.boolean({ error: 'true or false' }).optional();

/** The fields that every object has besides those of its kind's description. */
export const objectFields = {
  virtual: flag,
  /** Its contents, as its `write()` takes them. */
  value: z.unknown().optional(),
  /** An image with `value` at every pixel. */
  uniform: flag,
  region: z.strictObject({ of: text, x: z.number(), y: z.number() }).optional(),
};

const objectSchemas: z.ZodObject[] = Object.entries(KINDS).map(([kind, { schema }]) =>
  schema.partial().extend({ kind: z.literal(kind), ...objectFields }),
);
const objectSchema = z.discriminatedUnion('kind', objectSchemas as [(typeof objectSchemas)[number]], {
  error: `an object whose kind is one of ${Object.keys(KINDS).join(', ')}`,
});

const names = z.array(text, { error: 'a list of names' }).optional();

export const graphFileSchema = z.strictObject(
  {
    $schema: text.optional(),
    version: z.literal(GRAPH_FILE_VERSION, {
      error: `${GRAPH_FILE_VERSION}; a later version needs a newer vxgraph`,
    }),
    name: text.optional(),
    fuse: flag,
    inputs: names,
    outputs: names,
    objects: z.record(text, objectSchema, { error: 'an object' }).optional(),
    nodes: z
      .array(
        nodeOptionsSchema.extend({
          kernel: text,
          parameters: z.record(text, z.unknown(), { error: 'an object' }),
        }),
        { error: 'a list' },
      )
      .max(LIMITS.nodes, { error: `a list of at most ${LIMITS.nodes}` }),
  },
  { error: 'an object with a version and nodes' },
);

export type GraphFile = z.infer<typeof graphFileSchema>;

export interface ObjectEntry extends z.infer<z.ZodObject<typeof objectFields>> {
  kind: keyof typeof KINDS;
  [field: string]: unknown;
}

/** The JSON Schema of graph files, for editors. */
export const graphFileJsonSchema = (): object => z.toJSONSchema(graphFileSchema);
