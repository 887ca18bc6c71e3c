import * as z from 'zod';
import { type Status, VxError } from './error.js';

/** A value as a message shows it. */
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

/** "a, b or c". */
export const either = (items: readonly unknown[]): string =>
  items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} or ${items.at(-1)}`;

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row[b.length];
}

/** A sentence, with a leading space, that points from a wrong name to the valid ones. */
export function suggest(name: string, valid: readonly string[]): string {
  const wanted = name.slice(0, 100).toLowerCase();
  const [nearest] = valid
    .map((candidate) => ({ candidate, distance: editDistance(wanted, candidate.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance);
  if (!nearest) return '';
  if (nearest.distance <= Math.max(2, wanted.length / 2) || valid.length > 12) {
    return ` Did you mean '${nearest.candidate}'?`;
  }
  return ` The names are ${valid.join(', ')}.`;
}

export const wholeNumber = (least: number, most: number): z.ZodNumber => {
  const error = `a whole number from ${least} to ${most}`;
  return z.number({ error }).int({ error }).min(least, { error }).max(most, { error });
};

export const finiteNumber = (least = -Infinity, most = Infinity): z.ZodNumber => {
  const bounds = [least > -Infinity ? ` from ${least}` : '', most < Infinity ? ` up to ${most}` : ''];
  const error = `a finite number${bounds.join('')}`;
  const above = least > -Infinity ? z.number({ error }).min(least, { error }) : z.number({ error });
  return most < Infinity ? above.max(most, { error }) : above;
};

export const oneOf = <const T extends string | number>(values: readonly T[]): z.ZodLiteral<T> =>
  z.literal(values, { error: either(values.map(show)) });

/** The status that a wrong value of a description's field gets. */
export function statusOfField(field: unknown): Status {
  if (field === 'type') return 'VX_ERROR_INVALID_TYPE';
  if (typeof field !== 'string') return 'VX_ERROR_INVALID_PARAMETERS';
  if (/format$/i.test(field)) return 'VX_ERROR_INVALID_FORMAT';
  const isSize = /(width|height|rows|columns|capacity|dims|levels|count)$/i.test(field);
  return isSize ? 'VX_ERROR_INVALID_DIMENSION' : 'VX_ERROR_INVALID_PARAMETERS';
}

/** Checks `value`, which messages call `what`. The schema's own messages say what is needed. */
export function check<T>(schema: z.ZodType<T>, value: unknown, what: string, status?: Status): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const place = issue.path.length > 0 ? `${what}: ${issue.path.join('.')}` : what;
  if (issue.code === 'unrecognized_keys') {
    const names = schema instanceof z.ZodObject && issue.path.length === 0 ? Object.keys(schema.shape) : [];
    const [key] = issue.keys;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', `${place} has no ${show(key)}.${suggest(key, names)}`);
  }
  const found = issue.path.reduce<unknown>((at, key) => (at as Record<PropertyKey, unknown>)?.[key], value);
  const needed = /^[A-Z][a-z]/.test(issue.message) ? `. ${issue.message}` : `, but must be ${issue.message}`;
  throw new VxError(
    status ?? statusOfField(issue.path[0]),
    `${place} is ${found === undefined ? 'missing' : show(found)}${needed}.`,
  );
}

export const roundUp = (value: number, multiple: number): number => Math.ceil(value / multiple) * multiple;

/** 0, 1, … `count` − 1. */
export const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
