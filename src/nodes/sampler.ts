// The inputs of a pixel function: a `Sampler` turns reads of an object into terms,
// and a `SourceTable` collects the planes and arguments that the terms of one node refer to.

import { check, oneOf, range, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { type ArgumentTools, constant, Expression, type Operand, termOf } from '../compiler/expression.js';
import { type Grid, type Interpolation, interpolate, toPosition } from '../compiler/interpolate.js';
import type { ArgumentValue, Source } from '../compiler/operation.js';
import { fittingLane } from '../compiler/ranges.js';
import { ANY, leaf, MASK, type Range, type Term, term } from '../compiler/term.js';
import type { Window } from '../compiler/window.js';
import type { DataObject } from '../data/data-object.js';
import { toElement } from '../data/element.js';
import { Image } from '../data/image.js';
import type { Plane } from '../data/plane.js';
import type { Edge } from '../shape/border.js';
import { ELEMENTS, type ElementType } from '../shape/element.js';
import { type Channel, channelNumber, isGrey } from '../shape/format.js';
import type { PlaneShape } from '../shape/plane-layout.js';
import { type Band, edgeOf, element, gather, load } from './band.js';
import type { SlotTable } from './slots.js';
import { unwatched } from './watch.js';

/** How far from its pixel a stencil may look. */
const MOST_REACH = 64;
const checkOffset = (offset: number, name: string): number =>
  Number.isInteger(offset) && Math.abs(offset) <= MOST_REACH
    ? offset
    : check(wholeNumber(-MOST_REACH, MOST_REACH), offset, name);

type Size = Readonly<Record<'width' | 'height', Expression>>;

/** An argument whose value is a side of a plane, reduced by `less` but not below 0. */
export interface SideArgument<PlaneName = Plane> {
  /** Into the arguments. */
  readonly index: number;
  readonly plane: PlaneName;
  readonly side: 'width' | 'height';
  readonly less: number;
}

export const valueOfSide = (plane: Plane, { side, less }: Pick<SideArgument, 'side' | 'less'>): number =>
  Math.max(0, plane[side] - less);

export type PlainValues = 'loads' | 'arguments' | 'constants';

/** The planes that one node's expressions read, the border that applies to them, and the values of their arguments. */
export class SourceTable implements ArgumentTools {
  readonly sources: Source[] = [];
  readonly arguments: ArgumentValue[] = [];
  /** The plane of each source. */
  readonly planes: Plane[] = [];
  readonly sides: SideArgument[] = [];
  readonly windows: Window[] = [];
  /** What each load of a sampler reads. */
  readonly bands = new Map<Term, Band>();
  readonly #sizes = new Map<Plane, Size>();

  /** The argument that stands for each plain value's element that has been loaded. */
  readonly passed = new Map<Term, Term>();
  /** Whether an expression has read an element of a plain value. */
  hasPlainValues = false;

  constructor(
    readonly border: 'undefined' | 'replicate' | 'mirror' | number | readonly number[],
    readonly slots: SlotTable,
    /** Whether plain values are loaded until a stage is specialised, as on the CPU; are arguments, as on a GPU; or are constants. */
    readonly plainValues: PlainValues,
    /** Makes a virtual plane for the value of a window. */
    readonly createPlane: (shape: PlaneShape) => Plane,
  ) {}

  /** What lies past the edges of a channel of `plane`. Ask only if it matters, since a constant must fit the plane. */
  edge({ plane, channel, number = channel }: Band, ifUndefined: Edge): Edge {
    const { border } = this;
    const given = typeof border === 'object' ? (border[number] ?? border[channel]) : border;
    if (typeof given === 'string') return given === 'undefined' ? ifUndefined : given;
    return Number(toElement(plane.type, plane.type === 'U1' && given ? 1 : given, 'The border constant'));
  }

  slot(given: Plane, edge: Edge): number {
    const plane = unwatched(given);
    const slot = this.slots.slotOf(plane.storage);
    const known = this.sources.findIndex(
      (source) => source.edge === edge && source.plane.slot === slot && source.plane.hasLayoutOf(plane),
    );
    if (known >= 0) return known;
    this.planes.push(plane);
    return this.sources.push({ plane: this.slots.planeOf(plane), edge }) - 1;
  }

  readonly argument = (value: number, range: Range): Expression => {
    if (!Number.isInteger(value) || value < range.least || value > range.most || !fittingLane(range)) {
      const message = `An argument is ${value}, but must be a whole number from ${range.least} to ${range.most}, a range that must fit 32 bits.`;
      throw new VxError('VX_ERROR_INVALID_VALUE', message);
    }
    return this.#addArgument({ type: 'int', value }, range);
  };

  readonly floatArgument = (value: number): Expression =>
    this.#addArgument({ type: 'float', value: Math.fround(value) }, ANY);

  readonly sideArgument = (
    image: { readonly plane: PlaneShape },
    side: 'width' | 'height',
    range: Range,
    less = 0,
  ): Expression => {
    const argument = { index: this.arguments.length, plane: unwatched(image.plane as Plane), side, less };
    this.sides.push(argument);
    return this.argument(valueOfSide(argument.plane, argument), range);
  };

  /** The size of `plane` as arguments. All its channels share them, and so share what is computed from them. */
  sizeOf(plane: Plane): Size {
    const side = (name: 'width' | 'height'): Expression =>
      this.sideArgument({ plane }, name, { least: 1, most: ELEMENTS.S32.most });
    const size = this.#sizes.get(plane) ?? { width: side('width'), height: side('height') };
    this.#sizes.set(plane, size);
    return size;
  }

  #addArgument(argument: ArgumentValue, range: Range): Expression {
    return new Expression(
      leaf({ op: 'argument', index: this.arguments.push(argument) - 1 }, argument.type, range),
    );
  }
}

/** An integer brought inside a side of `size`. Its range never grows, so its lanes stay narrow. */
function inside(index: Expression, size: Expression): Expression {
  const above = index.term.least >= 0 ? index : index.max(0);
  return above.min(size.sub(1).min(Math.min(above.term.most, ELEMENTS.S32.most)));
}

const interpolations = oneOf<Interpolation>(['nearest', 'bilinear']);

/**
 * An input of a `pixel` function. Used as an expression it is the current pixel, or the value of a scalar. Its methods
 * read other pixels and channels.
 */
export class Sampler<O extends DataObject = DataObject> extends Expression {
  readonly #band: Band;

  /** @internal */
  constructor(
    /** The object itself, for its format and size. */
    readonly object: O,
    table: SourceTable,
    plane: Plane = object.plane,
    channel = 0,
    number = channel,
    isPremultiplied = false,
  ) {
    const band = { table, plane, channel, number, isPremultiplied };
    super(object.kind === 'scalar' ? element(object, band, 0, 0, 'if plain') : load(band, 0, 0, false));
    this.#band = band;
  }

  /** The type of the values that it reads. Weighted by alpha, 8 bits become U16 and 16 bits F32. */
  get elementType(): ElementType {
    const { plane, isPremultiplied } = this.#band;
    return !isPremultiplied ? plane.type : plane.type === 'U8' ? 'U16' : 'F32';
  }

  /** The pixel `dx` to the right and `dy` below. Past the edges, the node's border applies. */
  at(dx: number, dy: number): Expression {
    return new Expression(
      load(this.#band, checkOffset(dx, 'dx'), checkOffset(dy, 'dy'), dx !== 0 || dy !== 0),
    );
  }

  /** The pixels around the current one, as rows. Both sides are odd. */
  window(columns: number, rows = columns): Expression[][] {
    return range(rows).map((row) =>
      range(columns).map((column) => this.at(column - (columns - 1) / 2, row - (rows - 1) / 2)),
    );
  }

  /** The element at fixed coordinates, such as a coefficient of a matrix. */
  element(x: number, y = 0): Expression {
    return new Expression(element(this.object, this.#band, x, y, 'if plain'));
  }

  /** @internal An element that seldom changes. A stage that has run long enough with one value is specialised for it. */
  specialisable(x = 0, y = 0): Expression {
    return new Expression(element(this.object, this.#band, x, y, 'always'));
  }

  /** @internal An element that is not worth compiling in, so that one module serves all its values. */
  uniform(x = 0, y = 0): Expression {
    return new Expression(element(this.object, this.#band, x, y, 'never'));
  }

  /** @internal See `ArgumentTools`. */
  argument(value: number, range: Range): Expression {
    return this.#band.table.argument(value, range);
  }

  /** @internal See `ArgumentTools`. */
  floatArgument(value: number): Expression {
    return this.#band.table.floatArgument(value);
  }

  /** The element at computed integer coordinates, as of a table. They are clamped to the edges. */
  lookup(x: Operand, y: Operand = 0): Expression {
    if (termOf(x).type !== 'int' || termOf(y).type !== 'int')
      throw new VxError('VX_ERROR_INVALID_TYPE', 'lookup() needs integers. Use sample() with floats.');
    const { width, height } = this.#band.table.sizeOf(this.#band.plane);
    return gather(this.#band, inside(constant(x), width), inside(constant(y), height), {});
  }

  /**
   * The value at a computed position, where whole numbers are the centres of pixels. The position is rounded to
   * 1/256 of a pixel. Past the edges the node's border applies, and an undefined one gives 0.
   */
  sample(x: Operand, y: Operand, interpolation: Interpolation = 'bilinear'): Expression {
    const grid = this.grid(0);
    return interpolate(
      grid,
      toPosition(constant(x), grid.width, grid.edge),
      toPosition(constant(y), grid.height, grid.edge),
      check(interpolations, interpolation, 'The interpolation'),
    );
  }

  /** @internal Its pixels for reading at computed positions, with what stands for an undefined border. */
  grid(ifUndefined: Edge): Grid {
    const band = this.#band;
    const { table, plane } = band;
    const { type, channels } = plane;
    // The bound keeps positions within 32 bits, and columns within 16.
    const [width, height] = (['width', 'height'] as const).map((side) =>
      table.sizeOf(plane)[side].min(Math.max(LIMITS.imageSide, unwatched(plane)[side])),
    );
    const edge = edgeOf(band, ifUndefined);
    const { argument, floatArgument, sideArgument } = table;
    const hasPairs = type === 'U8' && channels === 1;
    return {
      width,
      height,
      edge,
      hasPairs,
      isFloat: this.elementType === 'F32',
      pick: (x, y, options = {}) => gather(band, x, y, options),
      argument,
      floatArgument,
      sideArgument,
    };
  }

  /** One channel of a colour image, by name or number. */
  channel(channel: Channel | number): Sampler<O> {
    const { object } = this;
    const { table, plane } = this.#band;
    if (object instanceof Image) {
      const { plane: located, index } = object.locate(channel);
      return new Sampler(
        object,
        table,
        located,
        index,
        typeof channel === 'number' ? channel : channelNumber(channel),
      );
    }
    return new Sampler(
      object,
      table,
      plane,
      check(wholeNumber(0, plane.channels - 1), channel, 'The channel'),
    );
  }

  /**
   * @internal The pixel that `general` gives, which is opaque and equals that of `quick` if this RGBA image is opaque. The
   * CPU looks at its alpha before each run, and has code for either case.
   */
  ifOpaque(quick: () => Expression[], general: () => Expression[]): Expression[] {
    const alpha = this.channel(3);
    const { table, plane } = alpha.#band;
    const edge = table.edge(alpha.#band, 'replicate');
    if (plane.type !== 'U8' || table.plainValues !== 'loads' || (typeof edge === 'number' && edge !== 255))
      return general();
    const [test, otherwise] = [new Expression(term('opaque', 'bool', MASK, [alpha.term])), general()];
    return quick().map((value, index) => test.select(value, otherwise[index]));
  }

  /** @internal Another of the object's planes. */
  over(plane: Plane, channel = 0, number = channel): Sampler<O> {
    return new Sampler(this.object, this.#band.table, plane, channel, number);
  }

  /** @internal This channel of an image with alpha, multiplied by that alpha wherever it is read. */
  premultiplied(): Sampler<O> {
    const { table, plane, channel } = this.#band;
    return new Sampler(this.object, table, plane, channel, channel, true);
  }

  /** @internal The element in the current column `x` of row `y`, for an output of the same width. */
  inRow(x: Expression, y: Operand): Expression {
    const { height } = this.#band.table.sizeOf(this.#band.plane);
    return gather(this.#band, x, inside(constant(y), height), {});
  }

  /**
   * @internal Pixel (⌊stepX · x⌋ + dx, ⌊stepY · y⌋ + dy), for an output of another size. A step is ½ or a
   * whole number, and a stepX of ½ belongs inside `interleave`. Only a grey image, not U1, has a border here.
   */
  stepped(stepX: number, stepY: number, dx = 0, dy = 0): Expression {
    if (stepX === 1 && stepY === 1) return this.at(dx, dy);
    const isBordered = this.object instanceof Image && isGrey(this.object.format);
    return new Expression(load(this.#band, dx, dy, isBordered, stepX, stepY));
  }
}
