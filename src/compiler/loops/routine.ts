// The builder of routines: WebAssembly functions with loops, branches and raw addresses.
// It serves the kernels that are no pixel expression, such as a histogram or a Fourier transform.
import { range } from '../../base/checks.js';
import { ELEMENTS, type ElementType } from '../../shape/element.js';
import type { PlaneLayout } from '../../shape/plane-layout.js';
import { type Code, code, instruction, WasmFunction } from '../wasm.js';
import {
  type MemoryType,
  memoryTypeOf,
  traitsOf,
  type ValueType,
  type VectorType,
  vectorType,
} from './types.js';
import { type Emitter, type Operand, Value, Variable } from './value.js';

/** A plane whose address is asked for anew whenever a binding is attached to other objects. */
export type LocatedPlane = PlaneLayout & { readonly address: number };

/** A plane as generated code sees it. Nothing checks that an address lies inside it. */
export interface PlaneAccess {
  readonly address: Value;
  readonly stride: Value;
  /** The address of a row. */
  row(y: Operand): Value;
  /** The address of a pixel. */
  at(x: Operand, y?: Operand): Value;
  /** The first element of a pixel. */
  get(x?: Operand, y?: Operand): Value;
  set(x: Operand, y: Operand, value: Operand): void;
}

export interface LoopExits {
  break(): void;
  continue(): void;
}

type LoopBody = (index: Value, loop: LoopExits) => void;

/** The functions that `reuse` has built. The keys are the kernels' own, and few. */
const reusable = new Map<string, WasmFunction>();

/** Builds the function that does one task of a pass. */
export class Routine implements Emitter {
  /** It takes the address of its arguments, the thread's workspace and the number of the task. */
  readonly target = new WasmFunction(3);
  readonly arguments: (number | LocatedPlane)[] = [];
  /** The loads of the arguments, which come before all else. */
  readonly #prologue: Code[] = [];
  #finished: WasmFunction | undefined;
  /** The statements of each block that is open, outermost first. */
  readonly #blocks: Code[][] = [this.target.body];

  /** The address of this thread's own bytes, which hold whatever was left there. */
  readonly workspace = new Value(this, 'i32', this.target.parameters[1]);
  readonly task = new Value(this, 'i32', this.target.parameters[2]);

  emit(statement: Code): void {
    this.#blocks[this.#blocks.length - 1].push(statement);
  }

  name(type: ValueType, expression: Code): Value {
    return new Value(this, type, this.target.local(traitsOf(type).local, expression, this.#blocks.at(-1)));
  }

  of(type: ValueType, operand: Operand): Value {
    const { lanes, local, prefix, family } = traitsOf(type);
    if (typeof operand === 'number') {
      if (lanes > 1) return this.vector(type as VectorType, [operand]);
      return new Value(this, type, instruction(`${local}.const`, [local === 'i32' ? operand | 0 : operand]));
    }
    const given = traitsOf(operand.type);
    if (given.prefix === prefix) return new Value(this, type, operand.code);
    if (lanes > 1 && given.lanes === 1 && (given.family === 'f') === (family === 'f'))
      return this.name(type, code(`${prefix}.splat`, operand.code));
    throw new TypeError(`${operand.type} cannot stand for ${type}: convert it with to() or as().`);
  }

  /** A constant whose lanes repeat `values`. */
  vector(type: VectorType, values: readonly number[]): Value {
    const { family, bits, lanes } = traitsOf(type);
    const elements = new ELEMENTS[`${family === 'f' ? 'F' : 'U'}${bits}` as ElementType].array(lanes);
    for (const lane of range(lanes)) {
      const value = values[lane % values.length];
      elements[lane] = family !== 'f' && bits === 64 ? BigInt(value) : value;
    }
    return new Value(this, type, instruction('v128.const', [...new Uint8Array(elements.buffer)]));
  }

  variable(type: ValueType, initial: Operand = 0): Variable {
    return new Variable(this, type, this.name(type, this.of(type, initial).code).code);
  }

  /** An i32 that is not compiled in, so that one module serves every size and address. */
  argument(value: number | LocatedPlane): Value {
    const load = instruction('i32.load', [4 * (this.arguments.push(value) - 1)], this.target.parameters[0]);
    return new Value(this, 'i32', this.target.local('i32', load, this.#prologue));
  }

  /** A float that is not compiled in. It is passed as its bits. */
  floatArgument(type: 'f32' | 'f64', value: number): Value {
    const words = new Int32Array((type === 'f32' ? Float32Array : Float64Array).of(value).buffer);
    const offset = 4 * (this.arguments.push(...words) - words.length);
    const load = instruction(`${type}.load`, [offset], this.target.parameters[0]);
    return new Value(this, type, this.target.local(type, load, this.#prologue));
  }

  plane(plane: LocatedPlane): PlaneAccess {
    const [address, stride] = [plane, plane.stride].map((value) => this.argument(value));
    const type = memoryTypeOf(plane.type);
    const row = (y: Operand): Value => (y === 0 ? address : stride.mul(y).add(address));
    const at = (x: Operand, y: Operand = 0): Value =>
      row(y).add(plane.type === 'U1' ? this.of('i32', x).shr(3) : this.of('i32', x).mul(plane.pixelBytes));
    return {
      address,
      stride,
      row,
      at,
      get: (x = 0, y = 0) => this.load(type, at(x, y)),
      set: (x, y, value) => this.store(type, at(x, y), value),
    };
  }

  /**
   * Ends the routine with what `build` adds, which is called only the first time that `key` is seen. That spares a new
   * size the building of the same code. The key must settle all of the code, and the arguments must be asked for first.
   */
  reuse(key: string, build: () => void): void {
    const count = this.arguments.length;
    this.#finished = reusable.get(key);
    if (this.#finished) return;
    build();
    if (this.arguments.length > count) throw new TypeError(`${key} asks for an argument inside reuse().`);
    reusable.set(key, this.finish());
  }

  /** The whole function. Nothing may be added after this. */
  finish(): WasmFunction {
    if (!this.#finished) this.target.body.unshift(...this.#prologue);
    this.#finished ??= this.target;
    return this.#finished;
  }

  /** `offset` is in bytes, and not negative. */
  load(type: MemoryType, address: Value, offset = 0): Value {
    const { bits, lanes, local, sign } = traitsOf(type);
    if (lanes > 1 || bits >= 32) return this.#access(type as ValueType, `${local}.load`, [offset], address);
    return this.#access('i32', `i32.load${bits}${sign}`, [offset], address);
  }

  /** Eight bytes, whose lanes are widened to those of `type`. */
  loadWidening(type: VectorType, address: Value, offset = 0): Value {
    const { bits, lanes, sign } = traitsOf(type);
    return this.#access(type, `v128.load${bits / 2}x${lanes}${sign}`, [offset], address);
  }

  /** One element, in every lane. */
  loadSplat(type: VectorType, address: Value, offset = 0): Value {
    return this.#access(type, `v128.load${traitsOf(type).bits}_splat`, [offset], address);
  }

  /** `vector` with one lane from memory. */
  loadLane(vector: Value, lane: number, address: Value, offset = 0): Value {
    return this.#access(
      vector.type,
      `v128.load${traitsOf(vector.type).bits}_lane`,
      [offset, lane],
      address,
      vector,
    );
  }

  store(type: MemoryType, address: Value, value: Operand, offset = 0): void {
    const { bits, lanes, local } = traitsOf(type);
    const isNarrow = lanes === 1 && bits < 32;
    const { code: stored } = this.of(isNarrow ? 'i32' : (type as ValueType), value);
    this.emit(instruction(`${local}.store${isNarrow ? bits : ''}`, [offset], address.code, stored));
  }

  storeLane(address: Value, vector: Value, lane: number, offset = 0): void {
    this.emit(
      instruction(`v128.store${traitsOf(vector.type).bits}_lane`, [offset, lane], address.code, vector.code),
    );
  }

  /** Stores the lanes of `vector` below `count`, for the end of a row that other data follows. */
  storeFirst(address: Value, vector: Value, count: Operand): void {
    const { bits, lanes } = traitsOf(vector.type);
    const wanted = this.of('i32', count);
    const singly = (): void => {
      for (const lane of range(lanes - 1))
        this.if(wanted.gt(lane), () =>
          this.storeLane(address, vector.as(vectorType('i', bits)), lane, (lane * bits) / 8),
        );
    };
    this.if(wanted.ge(lanes), () => this.store(vector.type, address, vector), singly);
  }

  copy(to: Value, from: Value, bytes: Operand): void {
    this.emit(code('memory.copy', to.code, from.code, this.of('i32', bytes).code));
  }

  fill(to: Value, byte: Operand, bytes: Operand): void {
    this.emit(code('memory.fill', to.code, this.of('i32', byte).code, this.of('i32', bytes).code));
  }

  /** Any instruction with a result, by its name in the text format. An atomic one gets an offset of 0. */
  op(type: ValueType, name: string, ...operands: Value[]): Value {
    return this.#access(type, name, name.includes('atomic') ? [0] : [], ...operands);
  }

  if(condition: Value, then: () => void, otherwise?: () => void): void {
    this.emit({
      ...code('if', condition.code),
      body: this.#block(then),
      otherwise: otherwise && this.#block(otherwise),
    });
  }

  /** Runs `body` while `condition` holds. */
  while(condition: () => Value, body: (loop: LoopExits) => void): void {
    this.#loop(condition, body, () => undefined);
  }

  /** Counts from `start` up to, but not including, `end`; downwards if `step` is a negative number. */
  for(start: Operand, end: Operand, body: LoopBody): void;
  for(start: Operand, end: Operand, step: Operand, body: LoopBody): void;
  for(start: Operand, end: Operand, ...rest: [LoopBody] | [Operand, LoopBody]): void {
    const [step, body] = rest.length === 1 ? [1, rest[0]] : rest;
    const index = this.variable('i32', start);
    this.#loop(
      () => (typeof step === 'number' && step < 0 ? index.gt(end) : index.lt(end)),
      (loop) => body(index, loop),
      () => index.set(index.add(step)),
    );
  }

  /** Ends the task. */
  return(): void {
    this.emit(code('return'));
  }

  #access(type: ValueType, op: string, immediates: number[], ...operands: Value[]): Value {
    return this.name(type, instruction(op, immediates, ...operands.map((operand) => operand.code)));
  }

  #block(fill: () => void): Code[] {
    this.#blocks.push([]);
    fill();
    return this.#blocks.pop() as Code[];
  }

  /** The test stands before the loop and at its foot, which spares each round a jump. */
  #loop(condition: () => Value, body: (loop: LoopExits) => void, advance: () => void): void {
    const outer = this.#blocks.length;
    const leave = (depth: number) => (): void =>
      this.emit(instruction('br', [this.#blocks.length - outer - depth]));
    const round = (): void => {
      this.emit({ ...code('block'), body: this.#block(() => body({ break: leave(1), continue: leave(3) })) });
      advance();
      this.emit(instruction('br_if', [0], condition().code));
    };
    this.if(condition(), () => this.emit({ ...code('loop'), body: this.#block(round) }));
  }
}
