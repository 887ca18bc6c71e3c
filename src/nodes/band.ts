// The terms that read one channel of a plane: a load near the current pixel, a fixed element, or a gather.
import { check, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { constant, Expression, type Operand } from '../compiler/expression.js';
import type { GatherOptions } from '../compiler/interpolate.js';
import { type Access, constantOf, type FieldsOf, leaf, numberOf, type Term } from '../compiler/term.js';
import type { DataObject } from '../data/data-object.js';
import { Plane } from '../data/plane.js';
import type { Edge } from '../shape/border.js';
import { ELEMENTS } from '../shape/element.js';
import type { SourceTable } from './sampler.js';

/** One channel of a plane that a node reads. */
export interface Band {
  readonly table: SourceTable;
  readonly plane: Plane;
  /** Its index in a pixel of the plane. */
  readonly channel: number;
  /** Its index among the channels of the whole image, as among Y, U and V, if that is another. */
  readonly number?: number;
  /** Whether its values are multiplied by the pixel's alpha as they are read. Alpha itself is multiplied by the full scale. */
  readonly isPremultiplied?: boolean;
}

const straight = (band: Band): Band => ({ ...band, isPremultiplied: false });

/** What `read` gives for a premultiplied channel. The product of two 16-bit values is a float. */
function premultiplied(band: Band, read: (band: Band) => Operand): Expression {
  const { plane, channel } = band;
  const alpha = constant(read({ ...straight(band), channel: 3, number: 3 }));
  const factor = channel === 3 ? ELEMENTS[plane.type].most : read(straight(band));
  return (plane.type === 'U8' ? alpha : alpha.toFloat()).mul(factor);
}

/** What lies past the edges of a channel. */
export function edgeOf(band: Band, ifUndefined: Edge): Edge {
  const edge = band.table.edge(band, ifUndefined);
  if (typeof edge !== 'number' || !band.isPremultiplied) return edge;
  return constantOf(premultiplied(band, (each) => Number(edgeOf(each, ifUndefined))).term) as number;
}

/** The fields of an access, but for those that say which channel of which plane it reads. */
type Addressing<T = FieldsOf<Access>> = T extends unknown ? Omit<T, 'source' | 'channel'> : never;

function access(band: Band, fields: Addressing, args: Term[] = [], isBordered = false): Term {
  if (band.isPremultiplied)
    return premultiplied(band, (each) => new Expression(access(each, fields, args, isBordered))).term;
  const { table, plane, channel } = band;
  if (ELEMENTS[plane.type].bits > 32 || (plane.type === 'U1' && fields.op !== 'load')) {
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `A pixel expression cannot read ${plane.type} elements in this way.`,
    );
  }
  const source = table.slot(plane, isBordered ? table.edge(band, 'replicate') : 'replicate');
  const values = fields.op === 'gather' && fields.count === 2 ? ELEMENTS.U16 : ELEMENTS[plane.type];
  const made = leaf({ source, channel, ...fields }, plane.type === 'F32' ? 'float' : 'int', values, args);
  if (fields.op === 'load') table.bands.set(made, band);
  return made;
}

export const load = (band: Band, dx: number, dy: number, isBordered: boolean, stepX = 1, stepY = 1): Term =>
  access(band, { op: 'load', dx: dx + 0, dy: dy + 0, stepX, stepY }, [], isBordered);

/** Whether a specialised stage compiles an element in: if the node was given a plain value, always, or never. */
type Specialisation = 'if plain' | 'always' | 'never';

export function element(object: DataObject, band: Band, x: number, y: number, when: Specialisation): Term {
  const { table, plane, channel } = band;
  const checkIndex = (index: number, size: number, name: string): void => {
    if (!Number.isInteger(index) || index < 0 || index >= size)
      check(wholeNumber(0, size - 1), index, `The ${name} of an element of the ${object.label}`);
  };
  checkIndex(x, plane.width, 'column');
  checkIndex(y, plane.height, 'row');
  const isPlain = object.isConstant && when !== 'never';
  const loaded = access(band, { op: 'uniform', x, y, isSpecialisable: isPlain || when === 'always' });
  table.hasPlainValues ||= isPlain;
  if (!isPlain || table.plainValues === 'loads') return loaded;
  const value = Number(plane.data[y * plane.elementStride + x * plane.channels + channel]);
  // A convolution's zeros and small ranges save much work, whereas a level or a transform may change with every frame.
  if (table.plainValues === 'constants' || object.kind === 'convolution') return numberOf(value, loaded.type);
  const passed =
    table.passed.get(loaded) ??
    (loaded.type === 'float' ? table.floatArgument(value) : table.argument(value, ELEMENTS[plane.type])).term;
  table.passed.set(loaded, passed);
  return passed;
}

export function gather(band: Band, x: Expression, y: Expression, options: GatherOptions): Expression {
  const { dx = 0, dy = 0, count = 1, rows = 1, slope } = options;
  const args = slope ? [x.term, y.term, slope.term] : [x.term, y.term];
  if (band.plane.type !== 'U1')
    return new Expression(access(band, { op: 'gather', dx, dy, count, rows }, args));
  const { storage, rowBytes, height, offset, stride } = band.plane;
  const plane = new Plane(storage, { type: 'U8', width: rowBytes, height }, offset, stride);
  const column = x.add(dx);
  const byte = gather({ ...band, plane }, column.shr(3), y, { dy, rows, slope: slope?.div(8) });
  const has = (bit: number): Expression => column.and(bit).ne(0);
  const mask = has(1).select(2, 1).mul(has(2).select(4, 1)).mul(has(4).select(16, 1));
  return byte.and(mask).min(1);
}
