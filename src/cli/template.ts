// Path templates with fields such as `{name}`.
import { suggest } from '../base/checks.js';
import { UsageError } from './open.js';

const FIELD = /\{(\w+)\}/g;

export const hasField = (template: string, fields: readonly string[]): boolean =>
  fields.some((field) => template.includes(`{${field}}`));

/** Replaces fields such as `{name}` with their values. */
export function fill(template: string, values: Readonly<Record<string, string>>): string {
  return template.replace(FIELD, (whole, field: string) => {
    if (Object.hasOwn(values, field)) return values[field];
    throw new UsageError(
      `'${template}' has the unknown field ${whole}.${suggest(field, Object.keys(values))}`,
    );
  });
}
