// The format of graph files, as a schema that checks them and gives their types.
import * as z from 'zod';
import { LIMITS } from '../../base/limits.js';
import { KINDS } from '../../data/kinds.js';
import { nodeOptionsSchema } from '../../nodes/options.js';

export const GRAPH_FILE_VERSION = 1;

const text = z.string({ error: 'a string' });
const flag = z.boolean({ error: 'true or false' }).optional();

/** The fields that every object has besides those of its kind's description. */
const objectFields = {
  virtual: flag,
  /** Its contents, as its `write()` takes them. */
  value: z.unknown().optional(),
  /** An image with `value` at every pixel. */
  uniform: flag,
  region: z.strictObject({ of: text, x: z.number(), y: z.number() }).optional(),
  /** A level, item or slot of another object, one of its channels, a part of a tensor, or with none of these a tensor as an image. */
  part: z
    .strictObject({
      of: text,
      index: z.number().optional(),
      channel: text.optional(),
      start: z.array(z.number()).optional(),
      end: z.array(z.number()).optional(),
    })
    .optional(),
  /** Another object, whose description fills in what this one leaves out. */
  like: text.optional(),
  /** What the items of an object array, or the slots of a delay, are like: an entry of its own. */
  exemplar: z.record(text, z.unknown()).optional(),
  /** What an image or a mask has besides its description. */
  attributes: z
    .strictObject({
      colorSpace: text.optional(),
      channelRange: text.optional(),
      pattern: text.optional(),
      origin: z.strictObject({ x: z.number(), y: z.number() }).optional(),
    })
    .optional(),
};

const objectSchemas: z.ZodObject[] = Object.entries(KINDS).map(([kind, { schema }]) =>
  schema.partial().extend({ kind: z.literal(kind), ...objectFields }),
);
export const objectSchema = z.discriminatedUnion('kind', objectSchemas as [(typeof objectSchemas)[number]], {
  error: `an object whose kind is one of ${Object.keys(KINDS).join(', ')}`,
});

const names = z.array(text, { error: 'a list of names' }).optional();

export const graphFileSchema = z.strictObject(
  {
    $schema: text.optional(),
    version: z.literal(GRAPH_FILE_VERSION, {
      error: ({ input }) =>
        `the number ${GRAPH_FILE_VERSION}${typeof input !== 'object' && Number(input) > GRAPH_FILE_VERSION ? '; a later version needs a newer vxgraph' : ''}`,
    }),
    name: text.optional(),
    fuse: flag,
    inputs: names,
    outputs: names,
    /** The delays that are aged after each run. */
    autoAge: names,
    /** The graph's own parameters. `node` is an index into `nodes`. */
    parameters: z.record(text, z.strictObject({ node: z.number(), parameter: text })).optional(),
    objects: z.record(text, objectSchema, { error: 'an object' }).optional(),
    nodes: z
      .array(
        nodeOptionsSchema.extend({
          kernel: text,
          replicate: names,
          parameters: z.record(text, z.unknown(), { error: 'an object' }),
        }),
        { error: 'a list' },
      )
      .max(LIMITS.nodes, { error: `a list of at most ${LIMITS.nodes}` }),
  },
  { error: 'an object with a version and nodes' },
);

/** A graph file as parsed JSON: what `graph.toJSON()` returns and `context.loadGraph()` takes. */
export type GraphFile = z.infer<typeof graphFileSchema>;

export interface ObjectEntry extends z.infer<z.ZodObject<typeof objectFields>> {
  kind: keyof typeof KINDS;
  [field: string]: unknown;
}

/** The JSON Schema of graph files, for editors. */
export const graphFileJsonSchema = (): object => z.toJSONSchema(graphFileSchema);
