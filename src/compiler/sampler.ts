import { check, range, wholeNumber } from '../context/checks.js';
import { VxError } from '../context/error.js';
import type { DataObject } from '../data/data-object.js';
import { ELEMENTS, toElement } from '../data/element.js';
import type { Channel } from '../data/format.js';
import { Image } from '../data/image.js';
import type { Plane } from '../data/plane.js';
import { Expression, type Operand, termOf } from './expression.js';
import type { Edge, Source } from './operation.js';
import { clamp } from './simplify.js';
import { float, integer, type Operator, type Term, term } from './term.js';

/** How far from its pixel a stencil may look. */
const MOST_REACH = 64;
const offsets = wholeNumber(-MOST_REACH, MOST_REACH);

/** The planes that one node's expressions read, and the border that applies to them. */
export class SourceTable {
  readonly sources: Source[] = [];

  constructor(readonly border: 'replicate' | 'mirror' | number | readonly number[]) {}

  /** The slot of a channel of `plane`. Only a stencil has a use for the border, and for a constant that fits. */
  slot(plane: Plane, channel: number, bordered: boolean): number {
    const { border } = this;
    const given = !bordered ? 'replicate' : typeof border === 'object' ? border[channel] : border;
    const edge: Edge =
      typeof given === 'string'
        ? given
        : Number(toElement(plane.type, plane.type === 'U1' && given ? 1 : given, 'The border constant'));
    const known = this.sources.findIndex((source) => source.edge === edge && source.plane.equals(plane));
    return known >= 0 ? known : this.sources.push({ plane, edge }) - 1;
  }
}

interface Place {
  readonly table: SourceTable;
  readonly plane: Plane;
  readonly channel: number;
}

function access(op: Operator, { table, plane, channel }: Place, data: number[], args: Term[] = []): Term {
  if (ELEMENTS[plane.type].bits > 32 || (plane.type === 'U1' && op !== 'load')) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `A pixel expression cannot read ${plane.type} elements in this way.`,
    );
  }
  const slot = table.slot(plane, channel, op === 'load' && data[2] === 1 && (data[0] !== 0 || data[1] !== 0));
  return term(op, plane.type === 'F32' ? 'float' : 'int', ELEMENTS[plane.type], args, [
    slot,
    channel,
    ...data,
  ]);
}

function element(object: DataObject, place: Place, x: number, y: number): Term {
  const { plane, channel } = place;
  check(wholeNumber(0, plane.width - 1), x, `The column of an element of the ${object.label}`);
  check(wholeNumber(0, plane.height - 1), y, `The row of an element of the ${object.label}`);
  const loaded = access('uniform', place, [x, y]);
  if (!object.isConstant) return loaded;
  const value = Number(plane.data[y * plane.elementStride + x * plane.channels + channel]);
  return loaded.type === 'float' ? float(value) : integer(value);
}

/** An input of a pixel kernel. As an expression it is the current pixel, or the value of a scalar. */
export class Sampler<O extends DataObject = DataObject> extends Expression {
  readonly #place: Place;

  /** @internal */
  constructor(
    /** The object itself, for its format and size. */
    readonly object: O,
    table: SourceTable,
    plane: Plane = object.plane,
    channel = 0,
  ) {
    const place = { table, plane, channel };
    super(object.kind === 'scalar' ? element(object, place, 0, 0) : access('load', place, [0, 0, 1]));
    this.#place = place;
  }

  /** The pixel `dx` to the right and `dy` below. Past the edges, the node's border applies. */
  at(dx: number, dy: number): Expression {
    return new Expression(
      access('load', this.#place, [check(offsets, dx, 'dx') + 0, check(offsets, dy, 'dy') + 0, 1]),
    );
  }

  /** The pixels around the current one, as rows. Both sides are odd. */
  window(columns: number, rows = columns): Expression[][] {
    return range(rows).map((row) =>
      range(columns).map((column) => this.at(column - (columns - 1) / 2, row - (rows - 1) / 2)),
    );
  }

  /** One fixed element, as of a matrix. It is compiled in if the node was given a plain value. */
  element(x: number, y = 0): Expression {
    return new Expression(element(this.object, this.#place, x, y));
  }

  /** The element at computed integer coordinates, as of a table. They are clamped to the edges. */
  lookup(x: Operand, y: Operand = 0): Expression {
    const { width, height } = this.#place.plane;
    const inside = (operand: Operand, size: number): Term => {
      const value = termOf(operand);
      if (value.type === 'int') return clamp(value, { least: 0, most: size - 1 });
      throw new VxError('VX_ERROR_INVALID_TYPE', "lookup() needs integers. Use saturate('S32') on a float.");
    };
    return new Expression(access('gather', this.#place, [], [inside(x, width), inside(y, height)]));
  }

  /** One channel of a colour image, by name or number. */
  channel(channel: Channel | number): Sampler<O> {
    const { object } = this;
    const { table, plane } = this.#place;
    if (object instanceof Image) {
      const { plane: located, index } = object.locate(channel);
      return new Sampler(object, table, located, index);
    }
    return new Sampler(
      object,
      table,
      plane,
      check(wholeNumber(0, plane.channels - 1), channel, 'The channel'),
    );
  }

  /** @internal Another of the object's planes. */
  over(plane: Plane, channel = 0): Sampler<O> {
    return new Sampler(this.object, this.#place.table, plane, channel);
  }

  /** @internal The element in the current column `x` of row `y`, for an output of the same width. */
  inRow(x: Expression, y: Operand): Expression {
    const row = clamp(termOf(y), { least: 0, most: this.#place.plane.height - 1 });
    return new Expression(access('gather', this.#place, [], [x.term, row]));
  }

  /** @internal Pixel `step · x + phase` of the row, for an output that is `step` times narrower. */
  every(step: number, phase: number): Expression {
    return new Expression(access('load', this.#place, [phase, 0, step]));
  }
}
