import type { Edge } from '../../compiler/operation.js';
import type { Plane } from '../../data/plane.js';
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
  WasmFunction,
} from './code.js';
import type { Arguments, Layout } from './layout.js';

/** The function of one pass, and the addresses of its rows, each worked out once before its loop. */
export class Rows {
  readonly target: WasmFunction;
  readonly loop: Code[] = [];
  readonly x: Code;
  readonly #known = new Map<string, Code>();

  constructor(
    readonly layout: Layout,
    readonly args: Arguments,
    /** A pass takes the arguments, the workspace, its first row, and the start and end of the strip. */
    parameterCount = 5,
  ) {
    this.target = new WasmFunction(parameterCount);
    this.x = this.target.local('i32', 0);
  }

  get y(): Code {
    return this.target.parameters[2];
  }

  get width(): Code {
    return this.argument('width', ({ stage }) => stage.width);
  }

  get height(): Code {
    return this.argument('height', ({ stage }) => stage.height);
  }

  /** A local that is set the first time that `key` is asked for. */
  once(key: string, value: () => Argument, block?: Code[]): Code {
    const local = this.#known.get(key) ?? this.target.local('i32', value(), block);
    this.#known.set(key, local);
    return local;
  }

  argument(key: string, getter: (layout: Layout) => number): Code {
    return this.once(key, () => this.args.load(this.target.parameters[0], getter));
  }

  workspace(offset: Argument): Code {
    return add(this.target.parameters[1], offset);
  }

  /** The address of the loop's first pixel in a row. */
  at(row: Code, pixelBytes: number): Code {
    const offset = this.once(
      `x ${pixelBytes}`,
      () => (pixelBytes < 1 ? code('i32.shr_u', this.x, 3) : mul(this.x, pixelBytes)),
      this.loop,
    );
    return this.once(`at ${row.immediates} ${pixelBytes}`, () => add(row, offset), this.loop);
  }

  /** The address of row `y` of the plane that `key` stands for. */
  planeRow(key: string, plane: (layout: Layout) => Plane, y: Argument): Code {
    const address = this.argument(`${key} address`, (layout) => plane(layout).address);
    return add(
      address,
      mul(
        y,
        this.argument(`${key} stride`, (layout) => plane(layout).stride),
      ),
    );
  }

  inputRow(slot: number, dy: number): Code {
    return this.once(`input ${slot} ${dy}`, () =>
      this.planeRow(`input ${slot}`, ({ stage }) => stage.inputs[slot], this.#folded(dy, 'replicate')),
    );
  }

  /** Where a store puts a row: in the plane if the row is this strip's, and otherwise nowhere that matters. */
  outputRow(index: number, dy: number): Code {
    return this.once(`output ${index} ${dy}`, () => {
      const y = add(this.y, dy);
      const row = this.planeRow(`output ${index}`, ({ stores }) => stores[index].plane, y);
      const [, , , start, end] = this.target.parameters;
      return choose(
        both(code('i32.ge_s', y, start), less(y, end)),
        row,
        this.workspace(this.layout.dumpOffset),
      );
    });
  }

  /** The row of a ring that is written for row `y + dy`. */
  ringRow(buffer: number, dy: number): Code {
    return this.once(`ring ${buffer} ${dy}`, () =>
      this.ringSlot(buffer, both(add(this.y, dy), this.layout.rings[buffer].rows - 1)),
    );
  }

  /** The row of a ring that is read for row `y + dy`, from `reachX` pixels before its start. */
  tapRow(buffer: number, dy: number): Code {
    const { edge, reachX } = this.layout.stage.buffers[buffer];
    const { rows, pixelBytes } = this.layout.rings[buffer];
    return this.once(`tap ${buffer} ${dy}`, () => {
      const slot = both(this.#folded(dy, edge), rows - 1);
      const isInside = code('i32.lt_u', add(this.y, dy), this.height);
      return sub(
        this.ringSlot(buffer, typeof edge === 'number' ? choose(isInside, slot, rows) : slot),
        reachX * pixelBytes,
      );
    });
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

  /** The row inside the image that `y + dy` stands for. */
  #folded(dy: number, edge: Edge): Code {
    const y = add(this.y, dy);
    if (edge !== 'mirror') return this.once(`clamp ${dy}`, () => max(min(y, sub(this.height, 1)), 0));
    const period = this.argument('period', ({ stage }) => Math.max(1, 2 * stage.height - 2));
    const phase = this.once(`phase ${dy}`, () => code('i32.rem_u', max(y, sub(0, y)), period));
    return min(phase, sub(period, phase));
  }
}
