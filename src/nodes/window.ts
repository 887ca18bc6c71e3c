// `around`, the part of the kernel language for windows of any size. Any value but a plain pixel becomes an inner
// operation with a virtual plane of its own, which then fuses as the input of any stencil does.

import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { constant, Expression, type Operand, termOf } from '../compiler/expression.js';
import { lower } from '../compiler/lower.js';
import { isInStep, type PixelOperation } from '../compiler/operation.js';
import { exactLane, fittingLane, laneOf, union, within } from '../compiler/ranges.js';
import { rewriter } from '../compiler/simplify.js';
import {
  ANY,
  constantOf,
  leaf,
  numberOf,
  type PixelTerm,
  type Range,
  type Term,
  term,
  termsOf,
  type ValueType,
  type Variable,
} from '../compiler/term.js';
import {
  addedTo,
  loopTerms,
  type Tap,
  variable,
  type Window,
  windowOf,
  writeOut,
} from '../compiler/window.js';
import type { Plane } from '../data/plane.js';
import type { Edge } from '../shape/border.js';
import type { ElementType } from '../shape/element.js';
import type { Size } from '../shape/rectangle.js';
import type { SourceTable } from './sampler.js';
import { type Cells, cellsOf, invalid, tapsOf, type WindowShape } from './window-shape.js';

/** A cell of a window: its offset from the current pixel, and its weight, which is 1 in a box. */
export type WindowCell = Readonly<Record<'dx' | 'dy' | 'weight', Expression>>;
type Combine = (total: Expression, pixel: Expression, cell: WindowCell) => Operand;

/** The values in a window around the current pixel, from `around`. Its size and its weights are not compiled in. */
export interface PixelWindow {
  /** The sum of each value times its weight. For a box, the cost barely depends on the size. */
  sum(): Expression;
  /** The least value. For a box, the cost barely depends on the size. */
  min(): Expression;
  /** The greatest value. For a box, the cost barely depends on the size. */
  max(): Expression;
  /** Starts from `initial`, and combines the total with each cell, row by row. */
  fold(initial: Operand, combine: Combine): Expression;
}

/** The range of a weighted sum of `values`, if the magnitudes of its weights add up to `gain`. */
function scaledRange({ least, most }: Range, gain: number, isSigned: boolean): Range {
  const size = Math.max(-least, most) * gain;
  return isSigned
    ? { least: 0 - size, most: size }
    : { least: Math.min(least * gain, 0), most: Math.max(most * gain, 0) };
}

/** The range of a sum, widened to that of the first of `bounds` that covers its gain. Code depends on ranges, and so only on that bound. */
function sumRange(values: Range, gain: number, isSigned: boolean, bounds: readonly number[]): Range {
  const ranges = bounds.filter((bound) => bound >= gain).map((bound) => scaledRange(values, bound, isSigned));
  return ranges.find(fittingLane) ?? scaledRange(values, gain, isSigned);
}

const S16 = laneOf(16, true);
/** The integers that the total of a fold may be kept in, in the order in which they are tried. */
const TOTALS = [
  laneOf(8, false),
  laneOf(8, true),
  laneOf(16, false),
  S16,
  laneOf(32, true),
  laneOf(32, false),
];
const OFFSETS = { least: -LIMITS.windowSide, most: LIMITS.windowSide };
/** The operations of one step of a fold. */
const MOST_STEP_TERMS = 1000;

const named = (name: Variable, type: ValueType, values: Range): Expression =>
  new Expression(variable(name, type, type === 'float' ? ANY : values));

/** The weight of a cell: an integer if all of them are short ones. */
function weightOf(taps: readonly Tap[], isFloat = false): Expression {
  const isShort = taps.every(({ weight }) => Number.isInteger(weight) && Math.abs(weight) <= S16.most);
  return named('weight', isShort && !isFloat ? 'int' : 'float', S16);
}

const CENTRE: Tap = { dx: 0, dy: 0, weight: 0 };

/** The windows of one use of a pixel kernel. */
export class WindowTable {
  readonly #inner: { readonly operation: PixelOperation; readonly depth: number }[] = [];
  readonly #planes = new Map<Term, Plane>();
  /** For each window but a user's fold, by its taps, what it multiplies a constant by. */
  readonly #gains = new Map<readonly Tap[], number>();
  #isCombining = false;

  constructor(
    readonly table: SourceTable,
    /** The size of a value that reads no image. */
    readonly size: () => Size,
  ) {}

  /** The operations that make the values of the windows. Those that do not depend on each other lie together. */
  get operations(): PixelOperation[] {
    return this.#inner.toSorted((a, b) => a.depth - b.depth).map(({ operation }) => operation);
  }

  readonly around = (operand: Operand, shape: WindowShape): PixelWindow => {
    const [value, cells] = [termOf(operand), cellsOf(shape)];
    if (value.type === 'bool')
      throw new VxError('VX_ERROR_INVALID_TYPE', 'around() cannot take a condition. Use select(1, 0).');
    const extreme = (kind: 'min' | 'max'): Expression =>
      cells.weights ? this.#masked(value, cells, kind) : this.#box(value, cells, kind);
    return {
      sum: () => (cells.weights ? this.#weighted(value, cells) : this.#box(value, cells, 'sum')),
      min: () => extreme('min'),
      max: () => extreme('max'),
      fold: (initial, combine) => this.#fold(value, cells, constant(initial), combine),
    };
  };

  /** Refuses values that hold a part of a fold's step outside that fold. */
  checkClosed(values: readonly Term[]): void {
    if (this.table.windows.length === 0) return;
    const inLoop = loopTerms(values);
    if (values.some((value) => inLoop.has(value)))
      throw invalid("The arguments of a fold's function have no value outside it. Use what fold() returns.");
  }

  /** Down the columns first, which can read an image where it lies, and then along the row. */
  #box(value: Term, { width, height, anchor }: Cells, kind: 'sum' | 'min' | 'max'): Expression {
    const runs: Cells[] = [
      { width: 1, height, anchor: { x: 0, y: anchor.y }, axis: 'y' },
      { width, height: 1, anchor: { x: anchor.x, y: 0 }, axis: 'x' },
    ];
    return runs.reduce((source, run) => {
      const taps = tapsOf(run);
      if (taps.length === 1) return source;
      this.#gains.set(taps, kind === 'sum' ? taps.length : 1);
      const { type } = source.term;
      const values =
        kind === 'sum' ? sumRange(source.term, taps.length, false, [255, LIMITS.windowSide]) : source.term;
      const [total, pixel] = [named('total', type, values), named('pixel', type, source.term)];
      const step = total[kind === 'sum' ? 'add' : kind](pixel);
      return this.#window(source.term, run, { kind, taps, weightType: 'int' }, pixel, step, values);
    }, new Expression(value));
  }

  #masked(value: Term, cells: Cells, kind: 'min' | 'max'): Expression {
    const taps = tapsOf(cells);
    if (taps.length === 0) throw invalid(`${kind}() needs a window with a weight that is not 0.`);
    this.#gains.set(taps, 1);
    const [total, pixel] = [named('total', value.type, value), named('pixel', value.type, value)];
    return this.#window(
      value,
      cells,
      { kind: 'fold', taps, weightType: 'int' },
      pixel,
      total[kind](pixel),
      value,
    );
  }

  /** Weights that are the same on opposite sides of the anchor share one multiplication. */
  #weighted(value: Term, cells: Cells): Expression {
    const all = tapsOf(cells);
    const isPaired = all.every(({ dx, dy, weight }, index) => {
      const other = all[all.length - 1 - index];
      return other.dx === -dx && other.dy === -dy && other.weight === weight;
    });
    const hasCentre = !isPaired || all.length % 2 === 1;
    const half = all.length >> 1;
    const taps = isPaired ? [hasCentre ? all[half] : CENTRE, ...all.slice(0, half)] : all;
    this.#gains.set(
      taps,
      all.reduce((sum, tap) => sum + tap.weight, 0),
    );
    const weight = weightOf(all, value.type === 'float');
    const { type } = weight.term;
    const gain = all.reduce((sum, tap) => sum + Math.abs(tap.weight), 0);
    const isSigned = all.some((tap) => tap.weight < 0);
    const values = type === 'float' ? ANY : sumRange(value, gain, isSigned, [isSigned ? 128 : 256, 2 ** 15]);
    const [pixel, opposite] = (['pixel', 'opposite'] as const).map((name) => named(name, value.type, value));
    const pair = fittingLane(pixel.add(opposite).term) || type === 'int' ? pixel : pixel.toFloat();
    const step = named('total', type, values).add((isPaired ? pair.add(opposite) : pixel).mul(weight));
    const first = hasCentre ? pixel.mul(weight) : new Expression(numberOf(0, type));
    return this.#window(value, cells, { kind: 'fold', taps, weightType: type }, first, step, values);
  }

  #fold(value: Term, cells: Cells, initial: Expression, combine: Combine): Expression {
    if (typeof combine !== 'function')
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `fold() needs a first value and a function, not ${show(combine)}.`,
      );
    const taps = tapsOf(cells);
    const cell = { dx: named('dx', 'int', OFFSETS), dy: named('dy', 'int', OFFSETS), weight: weightOf(taps) };
    const stepFrom = (total: Expression): Expression => {
      this.#refuseNesting();
      this.#isCombining = true;
      try {
        return constant(combine(total, named('pixel', value.type, value), cell));
      } finally {
        this.#isCombining = false;
      }
    };
    const finish = (first: Expression, step: Expression, values: Range): Expression => {
      if (first.term.type === 'bool' || step.term.type === 'bool')
        throw new VxError(
          'VX_ERROR_INVALID_TYPE',
          'The total of a fold cannot be a condition. Use select(1, 0).',
        );
      if (termsOf([first.term, step.term]).size > MOST_STEP_TERMS)
        throw new VxError(
          'VX_ERROR_NO_RESOURCES',
          `A step of a fold may have ${MOST_STEP_TERMS} operations.`,
        );
      const window = { kind: 'fold', taps: [CENTRE, ...taps], weightType: cell.weight.term.type } as const;
      return this.#window(value, cells, window, first, step, values);
    };
    const lanes = initial.term.type === 'float' ? [] : TOTALS.filter((each) => within(initial.term, each));
    for (const lane of lanes) {
      const total = named('total', 'int', lane);
      const step = stepFrom(total).term;
      if (step.type === 'float') break;
      const added = addedTo(total.term, step);
      const grown = added && sumRange(added, taps.length, false, [2 ** 16]);
      const values = grown
        ? { least: grown.least + initial.term.least, most: grown.most + initial.term.most }
        : union(initial.term, step);
      if (grown || within(values, lane)) {
        // The step was simplified for the range that was tried, so it is made again for the one that was found.
        const found = named('total', 'int', values);
        const last = stepFrom(found);
        if (!grown || addedTo(found.term, last.term) === added) return finish(initial, last, values);
      }
      if (lane === lanes.at(-1))
        throw invalid(
          'The total of a fold may outgrow 32 bits. End its step with saturate() or wrap(), or start from a float, as constant(0).toFloat().',
        );
    }
    return finish(initial.toFloat(), stepFrom(named('total', 'float', ANY)).toFloat(), ANY);
  }

  #refuseNesting(): void {
    if (this.#isCombining)
      throw invalid("A window cannot be folded inside a fold's function. Fold it beforehand.");
  }

  #window(
    value: Term,
    { width, height, anchor, axis }: Cells,
    window: Pick<Window, 'kind' | 'taps' | 'weightType'>,
    first: Expression,
    step: Expression,
    values: Range,
  ): Expression {
    this.#refuseNesting();
    const { table } = this;
    const reach = {
      x: Math.max(anchor.x, width - 1 - anchor.x),
      y: Math.max(anchor.y, height - 1 - anchor.y),
    };
    const band = value.op === 'load' && isInStep(value) && !value.dx && !value.dy && table.bands.get(value);
    const source = table.slot(band ? band.plane : this.#planeOf(value), this.#edgeOf(value));
    const fields = { source, channel: band ? band.channel : 0, dx: 0, dy: 0, stepX: 1, stepY: 1 };
    const number = table.windows.push({ ...window, axis, reach });
    const pixels = leaf({ op: 'load', ...fields, window: number }, value.type, value);
    const { type } = step.term;
    return new Expression(
      term('window', type, type === 'float' ? ANY : values, [pixels, first.term, step.term]),
    );
  }

  /** The plane that an inner operation writes `value` to. */
  #planeOf(value: Term): Plane {
    const known = this.#planes.get(value);
    if (known) return known;
    this.checkClosed([value]);
    const { table } = this;
    const load = [...termsOf([value])].find(isInStep) as PixelTerm | undefined;
    const { width, height } = load ? table.sources[load.source].plane : this.size();
    const lane = value.type === 'int' && exactLane(value);
    const type = (lane ? `${lane.signed ? 'S' : 'U'}${lane.bits}` : 'F32') as ElementType;
    const plane = table.createPlane({ type, width, height });
    const operation = lower(table.slots.planeOf(plane), new Expression(value), table);
    const before = this.#inner.filter((each) => operation.reads.includes(each.operation.writes[0]));
    this.#inner.push({ operation, depth: 1 + Math.max(0, ...before.map(({ depth }) => depth)) });
    this.#planes.set(value, plane);
    return plane;
  }

  /** With a constant border, what `value` is where every pixel that it reads is that constant. */
  #edgeOf(value: Term): Edge {
    const { table } = this;
    if (typeof table.border === 'string') return table.border === 'mirror' ? 'mirror' : 'replicate';
    const outside = rewriter((at, args) => {
      if (at.op === 'argument') return numberOf(table.arguments[at.index].value, at.type);
      if (at.op === 'window') {
        const window = windowOf(at, table.windows);
        const [gain, pixel] = [this.#gains.get(window.taps), constantOf(args[0]) as number];
        return gain === undefined ? writeOut(args, window, () => args[0]) : numberOf(gain * pixel, at.type);
      }
      if (at.op !== 'load') return undefined;
      const band = table.bands.get(at);
      return numberOf((band ? table.edge(band, 0) : table.sources[at.source].edge) as number, at.type);
    });
    const edge = constantOf(outside(value));
    if (edge !== undefined) return edge;
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      "With a constant border, a window's value must be arithmetic on pixels and numbers, so that it is known past the edges. Compute it in a step of its own, or use the border 'replicate' or 'mirror'.",
    );
  }
}
