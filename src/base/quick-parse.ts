// Accepts the commonest valid values without zod, which is slow for the many objects of a new plan. It refuses nothing:
// whatever it does not accept is passed on to zod.
import * as z from 'zod';

export const UNDECIDED = Symbol('undecided');

/** Gives what the schema would, or `UNDECIDED`. */
type Parser = (value: unknown) => unknown;

const parsers = new WeakMap<object, Parser>();
const undecided: Parser = () => UNDECIDED;

/** Notes that `schema` gives back unchanged whatever `accepts` passes. A schema that is derived from it does not inherit that. */
export function accepting<Schema extends z.ZodType>(
  schema: Schema,
  accepts: (value: unknown) => boolean,
): Schema {
  parsers.set(schema, (value) => (accepts(value) ? value : UNDECIDED));
  return schema;
}

function objectParser(shape: z.ZodObject['shape']): Parser {
  // A schema may contain itself, so inner objects are left to zod.
  const fields = Object.keys(shape).map((name) => ({
    name,
    parse: shape[name] instanceof z.ZodObject ? undecided : parserOf(shape[name]),
  }));
  return (value) => {
    if (!value || Object.getPrototypeOf(value) !== Object.prototype) return UNDECIDED;
    const parsed: Record<string, unknown> = {};
    let count = 0;
    for (let index = 0; index < fields.length; index++) {
      const { name, parse } = fields[index];
      const field = parse((value as Record<string, unknown>)[name]);
      if (field === UNDECIDED) return UNDECIDED;
      if (field === undefined) continue;
      if (!Object.hasOwn(value, name)) return UNDECIDED;
      parsed[name] = field;
      count++;
    }
    return count === Object.keys(value).length ? parsed : UNDECIDED;
  };
}

function createParser(schema: z.ZodType): Parser {
  if (schema.def?.checks?.length) return undecided;
  if (schema instanceof z.ZodBoolean) return (value) => (typeof value === 'boolean' ? value : UNDECIDED);
  if (schema instanceof z.ZodObject) return objectParser(schema.shape);
  if (!(schema instanceof z.ZodOptional)) return undecided;
  const inner = schema.unwrap() as z.ZodType;
  if (inner instanceof z.ZodOptional) return parserOf(inner);
  // Another kind of schema may have a default, which stands for a missing value.
  if (!['number', 'literal', 'string', 'boolean'].includes(inner.def.type)) return undecided;
  const parse = parserOf(inner);
  return (value) => (value === undefined ? value : parse(value));
}

function parserOf(schema: z.ZodType): Parser {
  let parser = parsers.get(schema);
  if (!parser) {
    parser = createParser(schema);
    parsers.set(schema, parser);
  }
  return parser;
}

export const parseQuickly = (schema: z.ZodType, value: unknown): unknown => parserOf(schema)(value);
