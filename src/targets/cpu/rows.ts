// The state of a function while it is generated: its loop, its arguments,
// and the addresses of the rows that it reads and writes, with the top and bottom borders applied.
import { roundUp } from '../../base/checks.js';
import type { PixelTerm } from '../../compiler/term.js';
import type { Edge } from '../../shape/border.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import {
  type Argument,
  add,
  both,
  type Code,
  choose,
  code,
  less,
  max,
  min,
  mul,
  sub,
  type WasmFunction,
} from './code.js';
import type { View } from './layout.js';
import type { Arguments, Word } from './view.js';

/** Offsets in loads cannot be negative, so the pointer to a row starts early. An even number keeps pairs of pixels together. */
export const lookBack = ({ reachX }: { readonly reachX: number }): number => roundUp(reachX, 2);

/** The function of one pass, and the addresses of its rows, each worked out once before its loop. */
export class Rows {
  readonly loop: Code[] = [];
  readonly x: Code;
  /** The rows of inputs that are read past their ends: the local that points at each, and where its ends are copied to. */
  readonly bordered: { slot: number; pointer: Code; copy: Code }[] = [];
  /** The locals that follow the loop along a row, each with the bytes of its pixels. */
  readonly addresses = new Map<number, number>();
  readonly #writes: { readonly end: number; readonly make: () => Code }[] = [];
  readonly #known = new Map<string, Code>();

  constructor(
    readonly layout: View,
    readonly args: Arguments,
    /** A pass takes the arguments, the workspace, its first row, and the start and end of the strip. */
    readonly target: WasmFunction,
  ) {
    this.x = this.target.local('i32', 0);
  }

  get y(): Code {
    return this.target.parameters[2];
  }

  /** `SCRATCH_BYTES` of the thread's own. */
  get scratch(): Code {
    return this.target.parameters[1];
  }

  get width(): Code {
    return this.argument('width', ({ stage }) => stage.width);
  }

  get height(): Code {
    return this.argument('stage height', ({ stage }) => stage.height);
  }

  /** A local that is set the first time that `key` is asked for. */
  once(key: string, value: () => Argument, block?: Code[]): Code {
    const local = this.#known.get(key) ?? this.target.local('i32', value(), block);
    this.#known.set(key, local);
    return local;
  }

  /** Asks for a store in the loop. `end` is the share of the loop's pixels that it completes. */
  write(end: number, make: () => Code): void {
    this.#writes.push({ end, make });
  }

  /** Generates the stores from left to right, so that what rows and outputs share is used while it is in a register. */
  addWrites(): void {
    for (const { make } of this.#writes.splice(0).sort((a, b) => a.end - b.end)) this.loop.push(make());
  }

  /** Takes the statements from `start` on out of the loop, to go in a branch. Their locals are dropped from `names` and its own. */
  takeBranch(start: number, names: Map<string, Code>): Code[] {
    const body = this.loop.splice(start);
    const locals = new Set(body.flatMap(({ op, immediates }) => (op === 'local.set' ? immediates : [])));
    for (const table of [names, this.#known])
      for (const [key, { immediates }] of table) if (locals.has(immediates[0])) table.delete(key);
    return body;
  }

  /** A number from the block of arguments, or the address of a table. */
  argument(key: string, getter: (layout: View) => Word, isTable = false): Code {
    return this.once(key, () => this.args[isTable ? 'table' : 'load'](this.target.parameters[0], getter));
  }

  workspace(offset: Argument): Code {
    return add(this.target.parameters[1], offset);
  }

  /** The address of the loop's first pixel in a row. */
  at(row: Code, pixelBytes: number): Code {
    const offset = this.once(
      `x ${pixelBytes}`,
      () => (pixelBytes % 1 ? code('i32.shr_u', mul(this.x, pixelBytes * 8), 3) : mul(this.x, pixelBytes)),
      this.loop,
    );
    const address = this.once(`at ${row.immediates} ${pixelBytes}`, () => add(row, offset), this.loop);
    for (const { immediates } of [offset, address]) this.addresses.set(immediates[0], pixelBytes);
    return address;
  }

  /** The address of row `y` of the plane that `key` stands for. */
  planeRow(key: string, plane: (layout: View) => SlotPlane, y: Argument): Code {
    const address = this.argument(`${key} address`, plane);
    return add(
      address,
      mul(
        y,
        this.argument(`${key} stride`, (layout) => plane(layout).stride),
      ),
    );
  }

  /** A number that describes the plane of an input. */
  input(slot: number, name: string, getter: (plane: SlotPlane) => Word): Code {
    return this.argument(`input ${slot} ${name}`, ({ stage }) => getter(stage.inputs[slot].plane));
  }

  /** The address of row `y` of an input, which must be inside it. */
  inputRowAt(slot: number, y: Argument): Code {
    return this.planeRow(`input ${slot}`, ({ stage }) => stage.inputs[slot].plane, y);
  }

  /** The row of an input that is `dy` below the one that row `y` stands for, from `lookBack` pixels before its start. */
  inputRow(slot: number, dy: number): Code {
    const key = `input ${slot} ${dy}`;
    const known = this.#known.get(key);
    if (known) return known;
    const input = this.layout.stage.inputs[slot];
    const { plane, stepY, reachX, reachY } = input;
    const ring = this.layout.ends.get(slot);
    const y = add(stepY < 1 ? code('i32.shr_s', this.y, 1) : mul(this.y, stepY), dy);
    const row = this.rowAt({ op: 'load', source: slot }, y);
    const pointer = this.once(key, () => add(row, -lookBack(input) * plane.pixelBytes));
    if (ring !== undefined && reachX > 0)
      this.bordered.push({ slot, pointer, copy: this.ringSlot(ring, dy + reachY) });
    return pointer;
  }

  /** The address of row `y` of an input or a buffer, or of the row that its border puts there. */
  rowAt({ op, source }: Pick<PixelTerm, 'op' | 'source'>, y: Code, block?: Code[]): Code {
    const isTap = op === 'tap';
    const { edge } = isTap ? this.layout.rings[source] : this.layout.stage.inputs[source];
    const key = isTap ? 'stage' : `input ${source}`;
    const height = ({ stage }: View): number => (isTap ? stage : stage.inputs[source].plane).height;
    const folded = this.#folded(y, edge, key, height, block);
    const row = isTap
      ? this.ringSlot(source, both(folded, this.#ringMask(source)))
      : this.inputRowAt(source, folded);
    const ring = isTap ? source : this.layout.ends.get(source);
    if (ring === undefined || typeof edge !== 'number') return row;
    return choose(code('i32.lt_u', y, this.argument(`${key} height`, height)), row, this.constantRow(ring));
  }

  /** The row of a ring that holds its constant border. */
  constantRow(ring: number): Code {
    return this.ringSlot(
      ring,
      this.argument(`ring ${ring} rows`, ({ rings }) => rings[ring].rows),
    );
  }

  /** Where a store puts a row: in the plane if the row is this strip's, and otherwise in a row that nobody reads. */
  outputRow(index: number, dy: number): Code {
    return this.once(`output ${index} ${dy}`, () => {
      const y = add(this.y, dy);
      const row = this.planeRow(`output ${index}`, ({ stores }) => stores[index].plane, y);
      const [, , , start, end] = this.target.parameters;
      return choose(
        both(code('i32.ge_s', y, start), less(y, end)),
        row,
        this.workspace(this.argument('dump', ({ dumpOffset }) => dumpOffset)),
      );
    });
  }

  /** The row of a ring that is written for row `y + dy`. */
  ringRow(buffer: number, dy: number): Code {
    return this.once(`ring ${buffer} ${dy}`, () =>
      this.ringSlot(buffer, both(add(this.y, dy), this.#ringMask(buffer))),
    );
  }

  /** The row of a ring that is read for row `y + dy`, from `lookBack` pixels before its start. */
  tapRow(buffer: number, dy: number): Code {
    const ring = this.layout.rings[buffer];
    return this.once(`tap ${buffer} ${dy}`, () =>
      sub(this.rowAt({ op: 'tap', source: buffer }, add(this.y, dy)), lookBack(ring) * ring.pixelBytes),
    );
  }

  /** The bits of the constant border of a ring. */
  borderConstant(ring: number): Code {
    return this.argument(`ring ${ring} constant`, ({ rings }) => rings[ring].edge as number);
  }

  ringSlot(buffer: number, slot: Argument): Code {
    const offset = this.argument(`ring ${buffer} offset`, ({ rings }) => rings[buffer].offset);
    return this.workspace(
      add(
        offset,
        mul(
          slot,
          this.argument(`ring ${buffer} stride`, ({ rings }) => rings[buffer].stride),
        ),
      ),
    );
  }

  #ringMask(ring: number): Code {
    return this.argument(`ring ${ring} mask`, ({ rings }) => rings[ring].rows - 1);
  }

  /** The row that `y` stands for in the image that `key` names. */
  #folded(y: Code, edge: Edge, key: string, height: (layout: View) => number, block?: Code[]): Code {
    const row = this.target.local('i32', y, block);
    if (edge !== 'mirror') return max(min(row, sub(this.argument(`${key} height`, height), 1)), 0);
    const period = this.argument(`${key} period`, (layout) => Math.max(1, 2 * height(layout) - 2));
    const phase = this.target.local('i32', code('i32.rem_u', max(row, sub(0, row)), period), block);
    return min(phase, sub(period, phase));
  }
}
