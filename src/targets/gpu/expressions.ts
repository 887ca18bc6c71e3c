// Writes terms as WGSL statements, one `let` for each.
// Every integer is an i32 that holds its low 32 bits. One whose range passes 2^31 is cast wherever its size matters.
// Every float is rounded where it is made, as on the CPU, so that no driver can regroup the operations.
import {
  type Access,
  type ArgumentTerm,
  bitsOf,
  type PixelTerm,
  type Term,
  termsOf,
  VARIABLES,
} from '../../compiler/term.js';
import { isWindowed, loopTerms } from '../../compiler/window.js';
import type { Edge } from '../../shape/border.js';
import { block } from './text.js';
import type { Uniforms } from './uniforms.js';

const INFIX = { add: '+', sub: '-', mul: '*', and: '&', or: '|', xor: '^', less: '<', equal: '==' } as const;

const isUnsigned = ({ type, most }: Term): boolean => type === 'int' && most >= 2 ** 31;

/** A float goes by its bits, through a function, since WGSL has no constant infinity or NaN. */
export const literal = (value: number, type: 'f32' | 'i32'): string =>
  type === 'i32' ? `i32(${value | 0})` : `vx_float(${bitsOf(value, 'float')})`;

/** `fetch` at (`x`, `y`), or what `edge` makes of a coordinate outside the image. A constant border is one of the `uniforms`. */
export function bordered(
  edge: Edge,
  type: 'f32' | 'i32',
  size: string,
  fetch: string,
  uniforms: Uniforms,
): string[] {
  const isOutside = `any(vec2(x, y) < vec2(0)) | any(vec2(x, y) >= ${size})`;
  return [
    `let p = ${edge === 'mirror' ? `vx_mirror(vec2(x, y), ${size})` : `clamp(vec2(x, y), vec2(0), ${size} - 1)`};`,
    // A branch for each pixel of a stencil would make the shader slow to compile.
    `return ${typeof edge === 'number' ? `select(${fetch}, ${uniforms.add(edge, type, 'border')}, ${isOutside})` : fetch};`,
  ];
}

function divide({ args: [a, b] }: Term, [x, y]: string[]): string {
  if (a.type === 'float') return `vx_rounded(${x} / ${y})`;
  const [size, divisor] = [a, b].map((arg, index) =>
    arg.least < 0 ? `u32(abs(${[x, y][index]}))` : `u32(${[x, y][index]})`,
  );
  const negative = [a, b]
    .map((arg, index) => (arg.least < 0 ? `(${[x, y][index]} < 0)` : 'false'))
    .join(' != ');
  return `select(i32(${size} / ${divisor}) * select(1, -1, ${negative}), 0, ${y} == 0)`;
}

/** It has no `||`, since a branch for each conversion would make the shader slow to compile. */
function toInteger({ least, most }: Term, value: string): string {
  const converted = most >= 2 ** 31 ? `i32(u32(${value}))` : `i32(${value})`;
  return `select(select(${converted}, ${literal(most, 'i32')}, ${value} >= ${most}.0), ${literal(least, 'i32')}, vx_is_nan(${value}) | (${value} <= ${least}.0))`;
}

/** Gives the WGSL for a term whose value comes from a buffer, from the names of its arguments. */
export type LeafWriter = (term: Access | ArgumentTerm, args: string[]) => string;

/** The WGSL for the taps of a window: where they start and end, a field of the one at `tap`, and the pixel at an offset. */
export type WindowWriter = (pixels: PixelTerm) => {
  readonly start: string;
  readonly end: string;
  field(index: number): string;
  pixel(dx: string, dy: string): string;
};

function expression(term: Term, names: string[], leaf: LeafWriter): string {
  const { op, type, args } = term;
  const [a, b, c] = names;
  const [wideA, wideB] = args.some(isUnsigned) ? names.map((name) => `u32(${name})`) : names;
  switch (op) {
    case 'constant':
      return type === 'bool'
        ? String(term.value !== 0)
        : literal(term.value, type === 'float' ? 'f32' : 'i32');
    case 'x':
    case 'y':
      return `p.${op}`;
    case 'oddRow':
      return '(p.y & 1) == 1';
    case 'secondRow':
      return 'false';
    case 'window':
    case 'variable':
    case 'assumed':
    case 'opaque':
      throw new Error(`${op} is settled before code is generated.`);
    case 'interleave':
      return `select(${a}, ${b}, (p.x & 1) == 1)`;
    case 'argument':
    case 'load':
    case 'tap':
    case 'uniform':
    case 'gather':
      return leaf(term, names);
    case 'add':
    case 'sub':
    case 'mul':
      return type === 'float' ? `vx_rounded(${a} ${INFIX[op]} ${b})` : `${a} ${INFIX[op]} ${b}`;
    case 'and':
    case 'or':
    case 'xor':
      return `${a} ${type === 'bool' && op === 'xor' ? '!=' : INFIX[op]} ${b}`;
    case 'less':
    case 'equal':
      return `${wideA} ${INFIX[op]} ${wideB}`;
    case 'min':
    case 'max':
      return type === 'float' ? `${op}(${a}, ${b})` : `i32(${op}(${wideA}, ${wideB}))`;
    case 'div':
      return divide(term, names);
    case 'shl':
      return `${a} << u32(${b})`;
    case 'shr':
      return `i32(${wideA} >> u32(${b}))`;
    case 'select':
    case 'seldom':
      return `select(${c}, ${b}, ${a})`;
    case 'wrap':
      return `i32(extractBits(${term.least < 0 ? a : `u32(${a})`}, 0u, ${Math.round(Math.log2(term.most - term.least + 1))}u))`;
    case 'toFloat':
      return `f32(${wideA})`;
    case 'toBits':
      return `bitcast<i32>(${a})`;
    case 'fromBits':
      return `bitcast<f32>(${a})`;
    case 'toInt':
      return toInteger(term, a);
    case 'roundedSqrt':
      return `vx_rounded_sqrt(u32(${a}))`;
    case 'abs':
    case 'floor':
    case 'round':
    case 'trunc':
    case 'sqrt':
      return `${op}(${a})`;
  }
}

/** Statements that compute `roots` at the pixel `p`, and the name that each term then has. */
export function statements(
  roots: readonly Term[],
  leaf: LeafWriter,
  window: WindowWriter,
): { lines: string[]; nameOf(term: Term): string } {
  const names = new Map([...termsOf(roots)].map((term, index) => [term, `t${index}`]));
  const nameOf = (term: Term): string => names.get(term) as string;
  const define = (term: Term): string =>
    `let ${nameOf(term)} = ${expression(term, term.args.map(nameOf), leaf)};`;
  const loop = (term: Term): string[] => {
    const [pixels, first, next] = term.args;
    const { start, end, field, pixel } = window(pixels as PixelTerm);
    const total = nameOf(term);
    const step = (root: Term): string[] => {
      const lines = [...loopTerms([root])].map((each) => {
        if (each.op !== 'variable') return define(each);
        const weight = `bitcast<${each.type === 'float' ? 'f32' : 'i32'}>(${field(2)})`;
        const values = {
          total,
          pixel: pixel('dx', 'dy'),
          opposite: pixel('-dx', '-dy'),
          weight,
          dx: 'dx',
          dy: 'dy',
        };
        return `let ${nameOf(each)} = ${values[VARIABLES[each.index]]};`;
      });
      return [`let dx = ${field(0)};`, `let dy = ${field(1)};`, ...lines, `${total} = ${nameOf(root)};`];
    };
    return [
      `var ${total}: ${term.type === 'float' ? 'f32' : 'i32'};`,
      ...block('', [`let tap = ${start};`, ...step(first)]),
      ...block(`for (var tap = ${start} + 1; tap < ${end}; tap++)`, step(next)),
    ];
  };
  const inLoop = loopTerms(roots);
  const outside = [...names.keys()].filter((term) => !inLoop.has(term) && !isWindowed(term));
  return { lines: outside.flatMap((term) => (term.op === 'window' ? loop(term) : define(term))), nameOf };
}
