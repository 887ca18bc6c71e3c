// WebAssembly instructions and functions as trees, which the builder of loops and the CPU target both make.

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

export const toCode = (argument: Argument): Code =>
  typeof argument === 'number' ? { op: 'i32.const', args: [], immediates: [argument | 0] } : argument;

export const instruction = (op: string, immediates: readonly number[], ...args: Argument[]): Code => ({
  op,
  immediates,
  args: args.map(toCode),
});

export const code = (op: string, ...args: Argument[]): Code => instruction(op, [], ...args);

export const assign = (variable: Code, value: Argument): Code =>
  instruction('local.set', variable.immediates, value);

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
