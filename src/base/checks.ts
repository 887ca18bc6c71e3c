// Checks the user's arguments against schemas, and words the messages for those that fail.
import * as z from 'zod';
import { blame, type Path, type Status, VxError } from './error.js';
import { isNode } from './platform.js';
import { accepting, parseQuickly, UNDECIDED } from './quick-parse.js';

// Otherwise zod tries `new Function`, which a page's content security policy reports as a violation.
z.config({ jitless: !isNode });

/** Formats a value for a message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 60 ? `${value.slice(0, 60)}…` : value}'`;
  if (Array.isArray(value)) {
    const flat = value.length <= 8 && value.every((item) => typeof item !== 'object');
    return flat ? `[${value.map(show).join(', ')}]` : `a list of ${value.length}`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if ('label' in value && typeof value.label === 'string') return value.label;
  const name = value.constructor?.name;
  return !name || name === 'Object' ? 'an object' : `a ${name}`;
}

/** Joins words as "a, b or c". */
export const either = (items: readonly unknown[]): string =>
  items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} or ${items.at(-1)}`;

/** The edit distance from `a` to `b`. A prefix, as 'gaussian' is of 'gaussian3x3', counts as 1.5. */
function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return Math.min(row[b.length], a.length < 4 ? Infinity : Math.min(...row) + 1.5);
}

function nearest(name: string, valid: readonly string[]): { name: string; isClose: boolean } | undefined {
  const [wanted, ...candidates] = [String(name), ...valid].map((each) => each.slice(0, 100).toLowerCase());
  const [best] = candidates
    .map((candidate, index) => ({ name: valid[index], distance: editDistance(wanted, candidate) }))
    .sort((a, b) => a.distance - b.distance);
  return best && { name: best.name, isClose: best.distance <= Math.max(2, wanted.length / 2) };
}

/** A sentence, with a leading space, that points from a wrong name to the valid ones. */
export function suggest(name: string, valid: readonly string[]): string {
  const best = nearest(name, valid);
  if (!best) return '';
  return best.isClose || valid.length > 12
    ? ` Did you mean '${best.name}'?`
    : ` The names are ${[...new Set(valid)].join(', ')}.`;
}

/** A sentence, with a leading space, for a data object that was given in place of its contents. */
export const howToRead = (value: unknown): string =>
  'read' in Object(value) ? ' Await its read() first.' : '';

const isBetween = (value: unknown, least: number, most: number): boolean =>
  (value as number) >= least && (value as number) <= most;

export const wholeNumber = (least: number, most: number): z.ZodNumber => {
  const error = `a whole number from ${least} to ${most}`;
  // Each step of a chain would make a whole new schema, which slows the import.
  const schema = z.int({ error }).check(z.gte(least, { error }), z.lte(most, { error }));
  return accepting(schema, (value) => Number.isSafeInteger(value) && isBetween(value, least, most));
};

export const finiteNumber = (least = -Infinity, most = Infinity): z.ZodNumber => {
  const bounds = [least > -Infinity ? ` from ${least}` : '', most < Infinity ? ` up to ${most}` : ''];
  const error = `a finite number${bounds.join('')}`;
  const above = least > -Infinity ? z.number({ error }).min(least, { error }) : z.number({ error });
  const schema = most < Infinity ? above.max(most, { error }) : above;
  return accepting(schema, (value) => Number.isFinite(value) && isBetween(value, least, most));
};

export const oneOf = <const T extends string | number>(values: readonly T[]): z.ZodLiteral<T> =>
  accepting(z.literal(values, { error: either(values.map(show)) }), (value) => values.includes(value as T));

/** A list that is parsed into a frozen copy. Zod's `readonly()` would also freeze any value that it refuses. */
export const frozen = <T>(list: z.ZodType<T[]>): z.ZodType<readonly T[]> =>
  list.overwrite((items) => Object.freeze(items) as T[]);

/** The status that a wrong value of a description's field gets. */
export function statusOfField(field: unknown): Status {
  if (field === 'type') return 'VX_ERROR_INVALID_TYPE';
  if (typeof field !== 'string') return 'VX_ERROR_INVALID_PARAMETERS';
  if (/format$/i.test(field)) return 'VX_ERROR_INVALID_FORMAT';
  const isSize = /(width|height|rows|columns|capacity|dims|levels|count)$/i.test(field);
  return isSize ? 'VX_ERROR_INVALID_DIMENSION' : 'VX_ERROR_INVALID_PARAMETERS';
}

const fieldOf = (value: unknown, key: PropertyKey): unknown => (value as Record<PropertyKey, unknown>)?.[key];

/** The schema for the part of `value` at `path`, as far as it can be told. */
function schemaAt(schema: unknown, value: unknown, path: Path): unknown {
  if (schema instanceof z.ZodOptional) return schemaAt(schema.unwrap(), value, path);
  if (schema instanceof z.ZodDiscriminatedUnion) {
    const key = schema.def.discriminator;
    const chosen = (schema.options as z.ZodObject[]).find(
      ({ shape }) => z.safeParse(shape[key], fieldOf(value, key)).success,
    );
    return chosen ? schemaAt(chosen, value, path) : schema;
  }
  const [key, ...rest] = path;
  if (key === undefined) return schema;
  const { shape, element, valueType } = (schema ?? {}) as Partial<z.ZodObject & z.ZodArray & z.ZodRecord>;
  return schemaAt(shape?.[key as string] ?? element ?? valueType, fieldOf(value, key), rest);
}

/** The values that a schema names. */
function choicesOf(schema: unknown): unknown[] {
  if (schema instanceof z.ZodDiscriminatedUnion)
    return (schema.options as z.ZodObject[]).flatMap(({ shape }) =>
      choicesOf(shape[schema.def.discriminator]),
    );
  if (schema instanceof z.ZodUnion) return schema.options.flatMap(choicesOf);
  return schema instanceof z.ZodLiteral ? [...schema.values] : [];
}

/** Checks `value`, which messages call `what`. The schema's own messages say what is needed. */
export function check<T>(schema: z.ZodType<T>, value: unknown, what: string, status?: Status): T {
  const parsed = parseQuickly(schema, value);
  if (parsed !== UNDECIDED) return parsed as T;
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { issues } = result.error;
  const [issue] = issues;
  const subject = (path: Path): string => (path.length > 0 ? `${what}: ${path.join('.')}` : what);
  const found = issue.path.reduce(fieldOf, value);
  // A field is often missing because its name is misspelt.
  const stray = (found === undefined ? issues : [issue])
    .filter((each) => each.code === 'unrecognized_keys')
    .find((each) => each === issue || each.path.join() === issue.path.slice(0, -1).join());
  const failure = stray === issue ? 'VX_ERROR_INVALID_PARAMETERS' : (status ?? statusOfField(issue.path[0]));
  if (stray) {
    const [key] = stray.keys;
    const names = Object.keys((schemaAt(schema, value, stray.path) as z.ZodObject | undefined)?.shape ?? {});
    const problem = stray === issue ? 'has no' : 'is missing, and there is no field';
    const message = `${subject(issue.path)} ${problem} ${show(key)}.${suggest(key, names)}`;
    throw blame(new VxError(failure, message), [...stray.path, key]);
  }
  const needed = /^[A-Z][a-z]/.test(issue.message) ? `. ${issue.message}` : `, but must be ${issue.message}`;
  const choices = choicesOf(schemaAt(schema, value, issue.path)).filter(
    (choice) => typeof choice === 'string',
  );
  // Among names as short as U8, any is close to any other.
  const close = typeof found === 'string' && found.length > 3 ? nearest(found, choices) : undefined;
  const hint = close?.isClose ? ` Did you mean '${close.name}'?` : '';
  const message = `${subject(issue.path)} is ${found === undefined ? 'missing' : show(found)}${needed}.${hint}`;
  throw blame(new VxError(failure, message), issue.path);
}

export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

/** Whether it is an array or a typed array. A DataView is neither, since it has no length. */
export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

/** 0, 1, … `count` − 1. */
export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

export const totalOf = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);
