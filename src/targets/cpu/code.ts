/** A WebAssembly instruction with its operands, as the text format folds them. */
export interface Code {
  readonly op: string;
  readonly args: readonly Code[];
  /** A memory access has its offset first, and then a lane if it needs one. */
  readonly immediates: readonly number[];
  /** The statements of a `block`, a `loop` or an `if`. */
  readonly body?: readonly Code[];
  readonly otherwise?: readonly Code[];
}

export type LocalType = 'i32' | 'i64' | 'f32' | 'f64' | 'v128';

/** A number stands for an i32 constant. */
export type Argument = Code | number;

const toCode = (argument: Argument): Code =>
  typeof argument === 'number' ? { op: 'i32.const', args: [], immediates: [argument | 0] } : argument;

export const instruction = (op: string, immediates: readonly number[], ...args: Argument[]): Code => ({
  op,
  immediates,
  args: args.map(toCode),
});

export const code = (op: string, ...args: Argument[]): Code => instruction(op, [], ...args);

export const add = (a: Argument, b: Argument): Code => (b === 0 ? toCode(a) : code('i32.add', a, b));
export const sub = (a: Argument, b: Argument): Code => code('i32.sub', a, b);
export const mul = (a: Argument, b: Argument): Code => (b === 1 ? toCode(a) : code('i32.mul', a, b));
export const less = (a: Argument, b: Argument): Code => code('i32.lt_s', a, b);
export const both = (a: Argument, b: Argument): Code => code('i32.and', a, b);
export const choose = (condition: Code, a: Argument, b: Argument): Code => code('select', a, b, condition);
export const min = (a: Argument, b: Argument): Code => choose(less(a, b), a, b);
export const max = (a: Argument, b: Argument): Code => choose(less(a, b), b, a);
export const assign = (variable: Code, value: Argument): Code =>
  instruction('local.set', variable.immediates, value);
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

export const floatBits = (value: number): number => new Int32Array(Float32Array.of(value).buffer)[0];

/** A function of i32 parameters that returns nothing. */
export class WasmFunction {
  readonly locals: LocalType[] = [];
  readonly body: Code[] = [];
  readonly parameters: Code[];

  constructor(parameterCount: number) {
    this.parameters = Array.from({ length: parameterCount }, (_, index) => instruction('local.get', [index]));
  }

  /** A new local, set to `value` at the end of `block`. */
  local(type: LocalType, value: Argument, block: Code[] = this.body): Code {
    const variable = instruction('local.get', [this.parameters.length + this.locals.push(type) - 1]);
    block.push(assign(variable, value));
    return variable;
  }
}
