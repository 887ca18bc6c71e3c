// Encodes functions as a WebAssembly module, in the binary format or as text.
// A module imports one shared memory, and exports its last function as `run`.
import { bytesOf } from '../../data/element.js';
import type { Code, WasmFunction } from './code.js';
import { OPCODES } from './opcodes.js';

const TYPES = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, v128: 0x7b } as const;
const ELSE = 0x05;
const END = 0x0b;

const touchesMemory = (op: string): boolean => /\.(load|store|atomic)/.test(op);

/** As a power of two. None is promised, except where it must be. */
const alignmentOf = (op: string): number => (op.includes('atomic') ? 2 : 0);

function unsigned(value: number, out: number[] = []): number[] {
  let rest = value;
  for (; rest > 127; rest >>>= 7) out.push((rest & 127) | 128);
  out.push(rest);
  return out;
}

function signed(value: number, out: number[]): void {
  let rest = value;
  for (; rest < -64 || rest > 63; rest = Math.floor(rest / 128)) out.push((rest & 127) | 128);
  out.push(rest & 127);
}

function encode({ op, args, immediates, body, otherwise }: Code, out: number[]): void {
  // Until V8 has optimised it, as in a first call, an iterator for each instruction would be most of the work.
  for (let index = 0; index < args.length; index++) encode(args[index], out);
  const opcode = OPCODES.get(op);
  if (!opcode) throw new Error(`There is no instruction ${op}.`);
  for (let index = 0; index < opcode.length; index++) out.push(opcode[index]);
  if (body) {
    out.push(0x40);
    for (const statement of body) encode(statement, out);
    if (otherwise) out.push(ELSE);
    for (const statement of otherwise ?? []) encode(statement, out);
    out.push(END);
  } else if (op === 'i32.const' || op === 'i64.const') signed(immediates[0], out);
  else if (op === 'local.get' || op === 'local.set') unsigned(immediates[0], out);
  else if (op === 'f32.const') out.push(...bytesOf(Float32Array.from(immediates)));
  else if (op === 'f64.const') out.push(...bytesOf(Float64Array.from(immediates)));
  else if (op === 'v128.const') out.push(...immediates);
  else if (immediates.length > 0) {
    if (touchesMemory(op)) out.push(alignmentOf(op));
    for (const immediate of immediates) unsigned(immediate, out);
  }
}

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);
const list = (items: number[][]): number[] => unsigned(items.length).concat(...items);
const section = (id: number, items: number[][]): number[] => [id].concat(sized(list(items)));
const name = (text: string): number[] => sized([...text].map((letter) => letter.charCodeAt(0)));

/** A function in the binary format. */
export interface EncodedFunction {
  readonly parameterCount: number;
  readonly bytes: Uint8Array;
}

export function encodeFunction({ parameters, locals, body }: WasmFunction): EncodedFunction {
  const out = unsigned(locals.length);
  for (const type of locals) out.push(1, TYPES[type]);
  for (const statement of body) encode(statement, out);
  out.push(END);
  return { parameterCount: parameters.length, bytes: new Uint8Array(out) };
}

export function link(functions: readonly EncodedFunction[]): Uint8Array<ArrayBuffer> {
  const lengthOf = (parts: readonly ArrayLike<number>[]): number =>
    parts.reduce((sum, { length }) => sum + length, 0);
  const bodies = [
    unsigned(functions.length),
    ...functions.flatMap(({ bytes }) => [unsigned(bytes.length), bytes]),
  ];
  const parts = [
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
    section(
      1,
      functions.map(({ parameterCount }) => [0x60, ...sized(new Array(parameterCount).fill(TYPES.i32)), 0]),
    ),
    section(2, [[...name('env'), ...name('memory'), 2, 3, 1, ...unsigned(65_536)]]),
    section(
      3,
      functions.map((_, index) => unsigned(index)),
    ),
    section(7, [[...name('run'), 0, ...unsigned(functions.length - 1)]]),
    unsigned(lengthOf(bodies), [10]),
    ...bodies,
  ];
  const binary = new Uint8Array(lengthOf(parts));
  let offset = 0;
  for (const part of parts) {
    binary.set(part, offset);
    offset += part.length;
  }
  return binary;
}

export const toBinary = (functions: readonly WasmFunction[]): Uint8Array<ArrayBuffer> =>
  link(functions.map(encodeFunction));

const printNumber = (value: number): string => String(value).replace('Infinity', 'inf').toLowerCase();

function print({ op, args, immediates, body, otherwise }: Code, indent: string): string {
  const [first, ...rest] = immediates;
  const shown = touchesMemory(op)
    ? [`offset=${first}`, `align=${2 ** alignmentOf(op)}`, ...rest]
    : op === 'v128.const'
      ? ['i8x16', ...immediates]
      : immediates.map(printNumber);
  const head = [op, ...shown, ...args.map((arg) => print(arg, indent))].join(' ');
  if (!body) return `(${head})`;
  const statements = printBlock(body, `${indent}  `);
  const other = otherwise ? ` (else${printBlock(otherwise, `${indent}  `)})` : '';
  return op === 'if' ? `(${head} (then${statements})${other})` : `(${head}${statements})`;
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
