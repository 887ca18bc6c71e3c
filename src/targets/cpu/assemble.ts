import type { Code, WasmFunction } from './code.js';
import { PLAIN_OPCODES, VECTOR_OPCODES } from './opcodes.js';

// A module imports one shared memory, and exports its last function as `run`.

const TYPES = { i32: 0x7f, v128: 0x7b } as const;
const END = 0x0b;

const touchesMemory = (op: string): boolean => op.includes('.load') || op.includes('.store');

function unsigned(value: number, out: number[] = []): number[] {
  let rest = value;
  for (; rest > 127; rest >>>= 7) out.push((rest & 127) | 128);
  out.push(rest);
  return out;
}

function signed(value: number, out: number[]): void {
  let rest = value;
  for (; rest < -64 || rest > 63; rest >>= 7) out.push((rest & 127) | 128);
  out.push(rest & 127);
}

function encode({ op, args, immediates, body }: Code, out: number[]): void {
  for (const arg of args) encode(arg, out);
  const plain = PLAIN_OPCODES.get(op);
  const vector = VECTOR_OPCODES.get(op);
  if (plain !== undefined) out.push(plain);
  else if (vector !== undefined) out.push(0xfd, ...unsigned(vector));
  else if (op === 'memory.copy') out.push(0xfc, 10, 0, 0);
  else throw new Error(`There is no instruction ${op}.`);
  if (body) {
    out.push(0x40);
    for (const statement of body) encode(statement, out);
    out.push(END);
  } else if (op === 'i32.const') signed(immediates[0], out);
  else if (op === 'v128.const') out.push(...immediates);
  else if (immediates.length > 0) {
    // No alignment is promised.
    if (touchesMemory(op)) out.push(0);
    for (const immediate of immediates) unsigned(immediate, out);
  }
}

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const section = (id: number, items: number[][]): number[] => [id].concat(sized(list(items)));
const name = (text: string): number[] => sized([...text].map((letter) => letter.charCodeAt(0)));

function encodeFunction({ locals, body }: WasmFunction): number[] {
  const out = unsigned(locals.length);
  for (const type of locals) out.push(1, TYPES[type]);
  for (const statement of body) encode(statement, out);
  out.push(END);
  return sized(out);
}

export function toBinary(functions: readonly WasmFunction[]): Uint8Array<ArrayBuffer> {
  return new Uint8Array(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(
        1,
        functions.map(({ parameters }) => [0x60, ...list(parameters.map(() => [TYPES.i32])), 0]),
      ),
      section(2, [[...name('env'), ...name('memory'), 2, 3, 1, ...unsigned(65_536)]]),
      section(
        3,
        functions.map((_, index) => unsigned(index)),
      ),
      section(7, [[...name('run'), 0, ...unsigned(functions.length - 1)]]),
      section(10, functions.map(encodeFunction)),
    ),
  );
}

function print({ op, args, immediates, body }: Code, indent: string): string {
  const [first, ...rest] = immediates;
  const shown = touchesMemory(op)
    ? [`offset=${first}`, 'align=1', ...rest]
    : op === 'v128.const'
      ? ['i8x16', ...immediates]
      : immediates;
  const head = [op, ...shown, ...args.map((arg) => print(arg, indent))].join(' ');
  if (!body) return `(${head})`;
  const statements = printBlock(body, `${indent}  `);
  return op === 'if' ? `(${head} (then${statements}))` : `(${head}${statements})`;
}

const printBlock = (body: readonly Code[], indent: string): string =>
  body.map((statement) => `\n${indent}${print(statement, indent)}`).join('');

/** The same module in the text format. It holds no text of the user's. */
export function toText(functions: readonly WasmFunction[]): string {
  const printed = functions.map(({ parameters, locals, body }) => {
    const head = `(func (param${' i32'.repeat(parameters.length)})\n    (local ${locals.join(' ')})`;
    return `\n  ${head}${printBlock(body, '    ')})`;
  });
  return `(module\n  (import "env" "memory" (memory 1 65536 shared))${printed.join('')}\n  (export "run" (func ${functions.length - 1})))\n`;
}
