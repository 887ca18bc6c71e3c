// WebAssembly instructions, with shorthands for the scalar arithmetic and control flow of a stage.

import { bitsOf } from '../../compiler/term.js';
import { type Argument, type Code, code, instruction, toCode } from '../../compiler/wasm.js';

export * from '../../compiler/wasm.js';

export const add = (a: Argument, b: Argument): Code => (b === 0 ? toCode(a) : code('i32.add', a, b));
export const sub = (a: Argument, b: Argument): Code => code('i32.sub', a, b);
export const mul = (a: Argument, b: Argument): Code => (b === 1 ? toCode(a) : code('i32.mul', a, b));
export const less = (a: Argument, b: Argument): Code => code('i32.lt_s', a, b);
export const both = (a: Argument, b: Argument): Code => code('i32.and', a, b);
export const choose = (condition: Code, a: Argument, b: Argument): Code => code('select', a, b, condition);
export const min = (a: Argument, b: Argument): Code => choose(less(a, b), a, b);
export const max = (a: Argument, b: Argument): Code => choose(less(a, b), b, a);
export const when = (condition: Code, body: readonly Code[]): Code => ({ ...code('if', condition), body });

/** Runs `body`, and again while `condition` holds. */
export const repeat = (body: readonly Code[], condition: Code): Code => ({
  ...code('loop'),
  body: [...body, instruction('br_if', [0], condition)],
});

/** A vector constant whose lanes of `bits` repeat `values`. */
export function vectorOf(bits: number, values: readonly number[]): Code {
  const bytes: number[] = [];
  for (let bit = 0; bit < 128; bit += 8)
    bytes.push((values[Math.floor(bit / bits) % values.length] >> (bit % bits)) & 255);
  return instruction('v128.const', bytes);
}

export const floatBits = (value: number): number => bitsOf(value, 'float');
