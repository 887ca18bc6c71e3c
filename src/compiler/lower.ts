// Turns what a pixel function gave for one plane into an operation.
// It refuses a value that the plane cannot hold, an input of the wrong size, and an expression that is too large.
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { ELEMENTS } from '../shape/element.js';
import type { PlaneShape, SlotPlane } from '../shape/plane-layout.js';
import type { Size } from '../shape/rectangle.js';
import { constant, Expression, type Operand, RowReduction, termOf } from './expression.js';
import type { PixelOperation, Store } from './operation.js';
import { within } from './ranges.js';
import { isAccess, type Term, termsOf } from './term.js';

/** What a pixel kernel gives for one plane: a value, or one for each channel. */
export type PlaneValue = Operand | readonly Operand[];

function storable(operand: Operand, plane: SlotPlane, count: number): Term {
  const value = termOf(operand);
  const { type } = plane;
  if (value.type === 'bool')
    throw new VxError('VX_ERROR_INVALID_TYPE', 'A condition cannot be stored. Use select(255, 0).');
  if (ELEMENTS[type].bits > 32)
    throw new VxError('VX_ERROR_NOT_SUPPORTED', `A pixel expression cannot write ${type}.`);
  if (type === 'F32') return constant(operand).toFloat().term;
  const range = { least: value.least * count, most: value.most * count };
  if (value.type === 'int' && within(range, ELEMENTS[type])) return value;
  const found =
    value.type === 'float' ? 'is a float' : `may lie anywhere from ${range.least} to ${range.most}`;
  const fix =
    type === 'U1'
      ? 'ne(0).select(1, 0)'
      : `saturate('${type}')${value.type === 'int' ? ` or wrap('${type}')` : ''}`;
  throw new VxError(
    'VX_ERROR_INVALID_VALUE',
    `The value ${found}, which ${type} cannot hold. End it with ${fix}.`,
  );
}

/** Whether `value` would put a quotient of integers, which has lost its fraction, in a plane of floats. */
export const losesFraction = (plane: PlaneShape, value: PlaneValue | RowReduction): boolean =>
  plane.type === 'F32' && [value].flat().some((each) => each instanceof Expression && each.roundedBy);

/** The operation that writes `value` to `plane`. A reduction runs over `domain`; anything else over the plane. */
export function lower(
  plane: SlotPlane,
  value: PlaneValue | RowReduction,
  table: Pick<PixelOperation, 'sources' | 'arguments' | 'windows'>,
  domain: Size = plane,
): PixelOperation {
  const reduction = value instanceof RowReduction ? value : undefined;
  const operands: readonly Operand[] = reduction ? [reduction.value] : Array.isArray(value) ? value : [value];
  if (operands.length !== plane.channels) {
    throw new VxError(
      'VX_ERROR_INVALID_FORMAT',
      `A pixel has ${plane.channels} channels, but the kernel gave ${operands.length}.`,
    );
  }
  const values = operands.map((operand) =>
    reduction?.value.term.type === 'float'
      ? termOf(operand)
      : storable(operand, plane, reduction?.reducer === 'sum' ? domain.width : 1),
  );
  const terms = [...termsOf(values)];
  if (terms.length > LIMITS.expressionSize) {
    const message = `A pixel expression may have ${LIMITS.expressionSize} operations, but this has ${terms.length}. Divide the work among several kernels.`;
    throw new VxError('VX_ERROR_NO_RESOURCES', message);
  }
  const traced = {
    store: { values, reducer: reduction?.reducer },
    accesses: terms.filter(isAccess),
    size: terms.length,
    depth: Math.max(...values.map(({ depth }) => depth)),
  };
  return onPlanes(traced, plane, table, domain);
}

/** The terms of an operation as an operation on other planes of the same types. */
export function onPlanes(
  {
    store,
    accesses,
    size,
    depth,
  }: Pick<PixelOperation, 'accesses' | 'size' | 'depth'> & { store: Omit<Store, 'plane'> },
  plane: SlotPlane,
  table: Pick<PixelOperation, 'sources' | 'arguments' | 'windows'>,
  domain: Size,
): PixelOperation {
  const { sources } = table;
  const { values, reducer } = store;
  const { width, height } = reducer ? domain : plane;
  if (reducer === 'sum' && values[0].type === 'int') storable(new Expression(values[0]), plane, width);
  for (const load of accesses) {
    if (load.op !== 'load') continue;
    const read = sources[load.source].plane;
    // Half of an odd size is rounded up.
    const matches = (side: number, own: number, step: number): boolean =>
      Math.abs(side - own * step) < Math.max(step, 1);
    if (matches(read.width, width, load.stepX) && matches(read.height, height, load.stepY)) continue;
    const message = `It reads ${read.width}×${read.height} pixels to write ${width}×${height}. Use lookup(), sample() or element() on an input of another size${width * height === 1 ? ', or reduce for a scalar' : ''}.`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  }
  return {
    width,
    height,
    sources,
    arguments: table.arguments,
    windows: table.windows,
    accesses,
    store: { plane, values, reducer },
    size,
    depth,
    reads: [...new Set(accesses.map(({ source }) => sources[source].plane.slot))],
    writes: [plane.slot],
  };
}
