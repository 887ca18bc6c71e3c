// The intermediate representation of pixel expressions: immutable, interned terms, each with the range of its values.
// Building one here does not simplify it; `apply` in simplify.ts does.

/** Integers are exact, floats are F32, and a boolean is −1 for true and 0 for false, as vector masks are. */
export type ValueType = 'int' | 'float' | 'bool';

/** The operators whose terms have no fields of their own. */
export type Operator =
  | 'x'
  /** Whether y is odd. */
  | 'oddRow'
  /** Whether the row is the second of two that are computed together. No result may depend on it. */
  | 'secondRow'
  /** Whether this is the specialised form of the code. */
  | 'assumed'
  /** Whether this is the form of the code for an image whose alpha, which its argument loads, is 255 everywhere. */
  | 'opaque'
  /** Its first argument in even columns, and its second in odd ones. Only they may have loads with a stepX of ½. */
  | 'interleave'
  /** The total of a loop over the pixels around the current one. See window.ts. */
  | 'window'
  | 'add'
  | 'sub'
  | 'mul'
  | 'div'
  | 'shl'
  | 'shr'
  | 'and'
  | 'or'
  | 'xor'
  | 'min'
  | 'max'
  | 'abs'
  | 'less'
  | 'equal'
  | 'select'
  /** A select whose condition is mostly false. The CPU skips its first value for a vector in which it is. */
  | 'seldom'
  | 'wrap'
  | 'toFloat'
  /** A whole float as an integer, clamped to the term's range. NaN gives the least. */
  | 'toInt'
  /** The bits of a float as an S32, and the float with the low 32 bits of an integer. */
  | 'toBits'
  | 'fromBits'
  | 'floor'
  | 'round'
  | 'trunc'
  | 'sqrt'
  /** The square root of an integer, rounded to the nearest. */
  | 'roundedSqrt';

export interface Range {
  readonly least: number;
  readonly most: number;
}

interface Common extends Range {
  readonly id: number;
  readonly type: ValueType;
  readonly args: readonly Term[];
  /** Whether it differs along a row. What does not is computed outside the loop. */
  readonly varies: boolean;
  /** Whether it differs from row to row. What does not is computed once for a strip. */
  readonly variesDown: boolean;
  readonly depth: number;
}

export interface OperatorTerm extends Common {
  readonly op: Operator;
}

export interface ConstantTerm extends Common {
  readonly op: 'constant';
  readonly value: number;
}

/** A number that is known when the graph is planned, but is passed to the code and not compiled in. */
export interface ArgumentTerm extends Common {
  readonly op: 'argument';
  /** Into the `arguments` of its operation or stage. */
  readonly index: number;
}

/** What the steps of a window see: the total so far, the pixels at (dx, dy) and (−dx, −dy), and the tap. */
export const VARIABLES = ['total', 'pixel', 'opposite', 'weight', 'dx', 'dy'] as const;
export type Variable = (typeof VARIABLES)[number];

export interface VariableTerm extends Common {
  readonly op: 'variable';
  /** Into `VARIABLES`. */
  readonly index: number;
}

/** The number of the row `dy` below the current one. */
export interface RowTerm extends Common {
  readonly op: 'y';
  readonly dy: number;
}

interface Read extends Common {
  /** An index into the `sources` of its operation or the `inputs` of its stage. A tap's is into the stage's `buffers`. */
  readonly source: number;
  readonly channel: number;
}

/** The pixel at (⌊stepX · x⌋ + dx, ⌊stepY · y⌋ + dy): a load's of a stored plane, a tap's of a row buffer. */
export interface PixelTerm extends Read {
  readonly op: 'load' | 'tap';
  readonly dx: number;
  readonly dy: number;
  readonly stepX: number;
  readonly stepY: number;
  /** If it stands for all the pixels of a window: which of the `windows` of its operation or stage, from 1. */
  readonly window?: number;
}

/** One fixed element of a plane, such as the value of a scalar. */
export interface UniformTerm extends Read {
  readonly op: 'uniform';
  readonly x: number;
  readonly y: number;
  /** Whether the specialised form of the code has its value compiled in. */
  readonly isSpecialisable: boolean;
}

/** The pixel (dx, dy) from the coordinates that its first two arguments give. A third is the slope. See `GatherOptions`. */
export interface GatherTerm extends Read {
  readonly op: 'gather';
  readonly dx: number;
  readonly dy: number;
  readonly count: number;
  readonly rows: number;
}

/** A term that reads memory. */
export type Access = PixelTerm | UniformTerm | GatherTerm;
type TermWithFields = ConstantTerm | ArgumentTerm | VariableTerm | RowTerm | Access;

/** A node of an expression. Terms are immutable and interned, so equal ones are the same object. */
export type Term = OperatorTerm | TermWithFields;

/** The operator and the own fields of a kind of term. */
export type FieldsOf<T> = T extends Term ? Omit<T, keyof Common> : never;

export const ANY: Range = { least: -Infinity, most: Infinity };
export const MASK: Range = { least: -1, most: 0 };

type Own<T> = Omit<T, keyof Common | 'op'>;
/** Every term has the fields of all kinds, so that all have one hidden class and reading them stays quick. */
type Fields = Own<ConstantTerm> &
  Own<ArgumentTerm> &
  Required<Own<PixelTerm>> &
  Own<UniformTerm> &
  Own<GatherTerm>;
type StoredTerm = Common & Fields & Pick<Term, 'op'>;

const fieldsFrom = (given: Partial<Fields>, rest?: Fields): Fields => ({
  value: given.value ?? rest?.value ?? 0,
  index: given.index ?? rest?.index ?? 0,
  source: given.source ?? rest?.source ?? 0,
  channel: given.channel ?? rest?.channel ?? 0,
  dx: given.dx ?? rest?.dx ?? 0,
  dy: given.dy ?? rest?.dy ?? 0,
  stepX: given.stepX ?? rest?.stepX ?? 0,
  stepY: given.stepY ?? rest?.stepY ?? 0,
  window: given.window ?? rest?.window ?? 0,
  x: given.x ?? rest?.x ?? 0,
  y: given.y ?? rest?.y ?? 0,
  isSpecialisable: given.isSpecialisable ?? rest?.isSpecialisable ?? false,
  count: given.count ?? rest?.count ?? 0,
  rows: given.rows ?? rest?.rows ?? 0,
});
const NO_FIELDS = fieldsFrom({});
const NO_ARGS: readonly Term[] = [];

const sameFields = (a: Fields, b: Fields): boolean =>
  Object.is(a.value, b.value) &&
  a.index === b.index &&
  a.source === b.source &&
  a.channel === b.channel &&
  a.dx === b.dx &&
  a.dy === b.dy &&
  a.stepX === b.stepX &&
  a.stepY === b.stepY &&
  a.window === b.window &&
  a.x === b.x &&
  a.y === b.y &&
  a.isSpecialisable === b.isSpecialisable &&
  a.count === b.count &&
  a.rows === b.rows;

const mix = (hash: number, value: number): number => Math.imul(hash ^ value ^ (hash >>> 15), 0x9e3779b1);

function hashOfFields({ value, index, source, channel, dx, dy, x, y }: Fields): number {
  const fraction = value * 2 ** 20;
  return mix(mix(mix(mix(mix(source, value), fraction), index + channel), dx + x), dy + y);
}

/** Forgetting the table only costs sharing: identifiers are never used twice. */
const MOST_INTERNED = 200_000;
const interned = new Map<number, StoredTerm[]>();
let nextId = 0;

function intern(op: Term['op'], type: ValueType, range: Range, args: readonly Term[], fields: Fields): Term {
  const { least, most } = range;
  const hasFields = args.length === 0 || op === 'gather';
  let hash = mix(mix(op.charCodeAt(1) + op.length * 128, least), most);
  if (hasFields) hash = mix(hash, hashOfFields(fields));
  for (const { id } of args) hash = mix(hash, id);
  // Small integers make the quickest keys.
  const key = hash >> 2;
  const bucket = interned.get(key);
  for (const known of bucket ?? []) {
    if (known.op !== op || known.type !== type || known.least !== least || known.most !== most) continue;
    // No operator takes more than three arguments.
    const hasSameArgs = known.args[0] === args[0] && known.args[1] === args[1] && known.args[2] === args[2];
    if (hasSameArgs && (!hasFields || sameFields(known, fields))) return known as Term;
  }
  const isPerPixel = op === 'load' || op === 'tap' || op === 'interleave' || op === 'variable';
  let varies = isPerPixel || op === 'x';
  let variesDown = isPerPixel || op === 'y' || op === 'oddRow';
  let depth = 1;
  for (const arg of args) {
    varies ||= arg.varies;
    variesDown ||= arg.variesDown;
    depth = Math.max(depth, arg.depth + 1);
  }
  const { value, index, source, channel, dx, dy, stepX, stepY, window, x, y, isSpecialisable, count, rows } =
    fields;
  // biome-ignore format: a line for each field would hide that this only copies them
  const made: StoredTerm = {
    id: nextId++, op, type, least, most, args, varies, variesDown, depth,
    value, index, source, channel, dx, dy, stepX, stepY, window, x, y, isSpecialisable, count, rows,
  };
  if (interned.size >= MOST_INTERNED) interned.clear();
  interned.set(key, bucket ? [...bucket, made] : [made]);
  return made as Term;
}

export const term = (op: Operator, type: ValueType, range: Range, args = NO_ARGS): Term =>
  intern(op, type, range, args, NO_FIELDS);

/** A term of a kind that has fields. Only a gather has `args`. */
export const leaf = (fields: FieldsOf<TermWithFields>, type: ValueType, range: Range, args = NO_ARGS): Term =>
  intern(fields.op, type, range, args, fieldsFrom(fields));

/** `of` with some of its fields changed. */
export const withFields = <T extends TermWithFields>(of: T, changes: Partial<Own<T>>, args = of.args): T =>
  intern(of.op, of.type, of, args, fieldsFrom(changes, of as StoredTerm)) as T;

/** `of` with other arguments, and not simplified. */
export const withArgs = (of: Term, args: readonly Term[]): Term =>
  intern(of.op, of.type, of, args, of as StoredTerm);

export const integer = (value: number): Term =>
  leaf({ op: 'constant', value: value + 0 }, 'int', { least: value + 0, most: value + 0 });
export const float = (value: number): Term =>
  leaf({ op: 'constant', value: Math.fround(value) }, 'float', ANY);
export const truth = (value: boolean): Term => leaf({ op: 'constant', value: value ? -1 : 0 }, 'bool', MASK);

/** A constant of a numeric type. */
export const numberOf = (value: number, type: ValueType): Term =>
  type === 'float' ? float(value) : integer(value);

/** The column or the row of the current pixel, from 0 to `most`. */
export const coordinate = (axis: 'x' | 'y', most: number): Term =>
  intern(axis, 'int', { least: 0, most }, NO_ARGS, NO_FIELDS);

export const constantOf = (of: Term): number | undefined => (of.op === 'constant' ? of.value : undefined);

export const isPixel = (of: Term): of is PixelTerm => of.op === 'load' || of.op === 'tap';
export const isAccess = (of: Term): of is Access => isPixel(of) || of.op === 'uniform' || of.op === 'gather';

/** The 32 bits that stand for a number, as a signed integer. */
export const bitsOf = (value: number, type: ValueType): number =>
  type === 'float' ? new Int32Array(Float32Array.of(value).buffer)[0] : value | 0;

/** Every term under `roots`, once each, arguments first. */
export function termsOf(roots: readonly Term[]): Set<Term> {
  const seen = new Set<Term>();
  const visit = (at: Term): void => {
    if (seen.has(at)) return;
    for (const arg of at.args) visit(arg);
    seen.add(at);
  };
  for (const root of roots) visit(root);
  return seen;
}
