// Terms and fused stages as text, for `explain()` and for debugging the compiler.
// Each line is an assignment. A part that is used twice, or is too long for its line, is named t0, t1, … first.
import type { FusedStage, Input, RowBuffer } from './fuse.js';
import type { Store } from './operation.js';
import { type Access, type ConstantTerm, type Term, termsOf, VARIABLES } from './term.js';
import type { Window } from './window.js';

const INFIX: Partial<Record<Term['op'], string>> = {
  add: '+',
  sub: '-',
  mul: '*',
  div: '/',
  shl: '<<',
  shr: '>>',
  and: '&',
  or: '|',
  xor: '^',
  less: '<',
  equal: '==',
};

/** The characters of a part that is written in place, at most. */
const MOST_INLINE = 60;

/** Whether the pixels of an input have several channels, so that the first needs its number too. */
type HasChannels = (source: number) => boolean;

const plus = (base: string, offset: number): string =>
  offset === 0 ? base : `${base} ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`;

const stepped = (axis: string, step: number): string =>
  step === 1 ? axis : step < 1 ? `${axis} / ${1 / step}` : `${step} * ${axis}`;

function printConstant({ type, value }: ConstantTerm): string {
  if (type === 'bool') return String(value !== 0);
  if (type === 'int' || !Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return '-0.0';
  // The fewest digits that give the same F32.
  let digits = 1;
  while (Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  const text = String(Number(value.toPrecision(digits)));
  return /[.e]/.test(text) ? text : `${text}.0`;
}

function printAccess(access: Access, [x, y]: readonly string[], hasChannels: HasChannels): string {
  const { op, source, channel } = access;
  const coordinates =
    (op === 'load' || op === 'tap') && access.window
      ? [`window${access.window - 1}`]
      : op === 'uniform'
        ? [access.x, access.y]
        : op === 'gather'
          ? [plus(x, access.dx), plus(y, access.dy)]
          : [plus(stepped('x', access.stepX), access.dx), plus(stepped('y', access.stepY), access.dy)];
  if (op === 'tap') return `buffer${source}(${coordinates.join(', ')})`;
  const pixel = `input${source}(${coordinates.join(', ')})${channel > 0 || hasChannels(source) ? `[${channel}]` : ''}`;
  return op === 'gather' && access.count === 2 ? `bytePair(${pixel})` : pixel;
}

/** A term that is not written with an infix operator, from the text of its arguments. */
function printCall(term: Term, args: readonly string[], hasChannels: HasChannels): string {
  switch (term.op) {
    case 'constant':
      return printConstant(term);
    case 'argument':
      return `argument${term.index}`;
    case 'variable':
      return VARIABLES[term.index];
    case 'window':
      return `fold(${args[0]}, first: ${args[1]}, next: ${args[2]})`;
    case 'y':
      return term.dy === 0 ? 'y' : `(${plus('y', term.dy)})`;
    case 'load':
    case 'tap':
    case 'uniform':
    case 'gather':
      return printAccess(term, args, hasChannels);
    case 'wrap':
    case 'toInt':
      return `${term.op}(${args[0]}, ${term.least}..${term.most})`;
    default:
      return args.length === 0 ? term.op : `${term.op}(${args.join(', ')})`;
  }
}

/** The assignments of the named parts of `roots`, and then the text of each root. */
function printTerms(roots: readonly Term[], hasChannels: HasChannels): { lines: string[]; values: string[] } {
  const terms = termsOf(roots);
  const uses = new Map<Term, number>();
  for (const used of [...roots, ...[...terms].flatMap(({ args }) => args)])
    uses.set(used, (uses.get(used) ?? 0) + 1);
  const lines: string[] = [];
  const texts = new Map<Term, string>();
  const named = new Set<Term>();
  const textOf = (term: Term): string => texts.get(term) as string;
  for (const term of terms) {
    const { op, args } = term;
    const operand = (arg: Term, index: number): string => {
      const isSum = index === 0 && [op, arg.op].every((each) => each === 'add' || each === 'sub');
      return INFIX[arg.op] && !named.has(arg) && !isSum ? `(${textOf(arg)})` : textOf(arg);
    };
    const text = INFIX[op]
      ? args.map(operand).join(` ${INFIX[op]} `)
      : printCall(term, args.map(op === 'gather' ? operand : textOf), hasChannels);
    const isShared = args.length > 0 && uses.get(term) !== 1;
    if (isShared || (text.length > MOST_INLINE && !roots.includes(term))) {
      named.add(term);
      texts.set(term, `t${lines.length}`);
      lines.push(`${textOf(term)} = ${text}`);
    } else texts.set(term, text);
  }
  return { lines, values: roots.map(textOf) };
}

/** The assignments of a term's named parts, and then its value. */
export function printTerm(term: Term): string {
  const { lines, values } = printTerms([term], () => false);
  return [...lines, ...values].join('\n');
}

const printPlane = ({ type, channels, width, height }: Store['plane']): string =>
  `${width}×${height} ${type}${channels > 1 ? `, ${channels} channels` : ''}`;

function printBorder({
  edge,
  reachX,
  reachY,
  ...rest
}: Partial<RowBuffer> & Omit<Input, 'plane' | 'stepX' | 'stepY'>): string {
  const reach = reachX + reachY > 0 ? `, reach (${reachX}, ${reachY})` : '';
  if (!reach && !rest.span && !rest.isWindowed) return '';
  return `${reach}, border ${typeof edge === 'number' ? `constant ${edge}` : edge}`;
}

const printWindow = ({ kind, taps, reach }: Window): string =>
  `${kind === 'fold' ? 'loop' : `sliding ${kind}`} of ${taps.length} taps, reach (${reach.x}, ${reach.y})`;

/** What a stage reads, keeps in row buffers and writes, and then the assignments of each pass in the order in which they run. */
export function printStage(stage: FusedStage): string {
  const { inputs, buffers, passes } = stage;
  const outputs = passes.flatMap(({ stores }) => stores);
  const declarations = [
    ...inputs.map((input, index) => `input${index}: ${printPlane(input.plane)}${printBorder(input)}`),
    ...stage.arguments.map(({ type, value }, index) => `argument${index}: ${type} = ${value}`),
    ...stage.windows.map((window, index) => `window${index}: ${printWindow(window)}`),
    ...passes
      .flatMap(({ feeds }) => feeds)
      .map((index) => {
        const { value, range } = buffers[index];
        const values = value.type === 'float' ? 'float' : `${range.least}..${range.most}`;
        return `buffer${index}: ${values}${printBorder(buffers[index])}`;
      }),
    ...outputs.map(
      ({ plane, reducer }, index) =>
        `output${index}: ${printPlane(plane)}${reducer ? `, the ${reducer} of each row` : ''}`,
    ),
  ];
  const bodies = passes.flatMap(({ feeds, stores, lead }, number) => {
    const assignments = [
      ...feeds.map((index) => ({ target: `buffer${index}`, value: buffers[index].value })),
      ...stores.flatMap((store) =>
        store.values.map((value, channel, { length }) => ({
          target: `output${outputs.indexOf(store)}${length > 1 ? `[${channel}]` : ''}`,
          value,
        })),
      ),
    ];
    const { lines, values } = printTerms(
      assignments.map(({ value }) => value),
      (source) => inputs[source].plane.channels > 1,
    );
    const body = [...lines, ...assignments.map(({ target }, index) => `${target} = ${values[index]}`)];
    const ahead = lead > 0 ? `, ${lead} ${lead > 1 ? 'rows' : 'row'} ahead` : '';
    return [`pass ${number}${ahead}:`, ...body.map((line) => `  ${line}`)];
  });
  return [
    `stage ${stage.width}×${stage.height}${stage.channels > 1 ? `, ${stage.channels} channels interleaved` : ''}`,
    ...[...declarations, ...bodies].map((line) => `  ${line}`),
  ].join('\n');
}
