// Finds the files that come with the examples, from whichever folder they are run.
import { fileURLToPath } from 'node:url';

export const sample = (name) => fileURLToPath(new URL(name, import.meta.url));
