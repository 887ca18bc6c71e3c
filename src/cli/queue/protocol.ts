// What a submitter and its workers keep on the Redis server.
import * as z from 'zod';

export const QUEUE_NAME = 'vxgraph';
export const PROTOCOL_VERSION = 1;

/** A recipe is stored once, however many jobs name it. */
export const recipeKey = (id: string): string => `vxgraph:recipe:${id}`;

const text = z.string({ error: 'a string' });
const bindings = z.array(z.tuple([text, text]), { error: 'a list of names with their values' });

export const storedRecipeSchema = z.strictObject({ graph: z.unknown(), values: bindings });

/** A job. Its paths have slashes and are relative to the shared folder, which each machine may mount elsewhere. */
export const jobSchema = z.object(
  {
    version: z.literal(PROTOCOL_VERSION, {
      error: `${PROTOCOL_VERSION}; run the same vxgraph on every machine`,
    }),
    recipe: text,
    inputs: bindings,
    outputs: bindings,
  },
  { error: 'an object' },
);

export type JobData = z.infer<typeof jobSchema>;
