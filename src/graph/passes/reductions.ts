// Turns a reduction into operations on rows, which fuse as any others do, and the arguments of the step that combines them.

import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { lower } from '../../compiler/lower.js';
import { isInStep, type PixelOperation } from '../../compiler/operation.js';
import { within } from '../../compiler/ranges.js';
import { encodingOf, FLOAT_SUM_WORDS, type Reduction, rowReductionsOf } from '../../compiler/reduction.js';
import { isAccess, termsOf } from '../../compiler/term.js';
import { createData } from '../../data/create.js';
import type { DataObject } from '../../data/data-object.js';
import { Image, imageKind } from '../../data/image.js';
import { NUMBER_TYPES, type NumberType } from '../../data/item.js';
import { Scalar } from '../../data/scalar.js';
import type { ArgumentSite } from '../../nodes/bind.js';
import type { Values } from '../../nodes/definition.js';
import type { SourceTable } from '../../nodes/sampler.js';
import { ELEMENTS, isFloat } from '../../shape/element.js';
import type { Size } from '../../shape/rectangle.js';
import type { Expansion } from './expansion.js';

export interface ReductionSite {
  readonly inputs: readonly DataObject[];
  readonly table: SourceTable;
  readonly inner: ArgumentSite;
  readonly expansion: Expansion;
}

/** The pixels that it runs over: those of the plane that it reads, or else of the kernel's first image. */
function domainOf({ value, where }: Reduction, { inputs, table }: ReductionSite): Size {
  const load = [...termsOf([value.term, (where ?? value).term])].filter(isAccess).find(isInStep);
  const plane = load
    ? table.sources[load.source].plane
    : inputs.find((input) => input instanceof Image)?.plane;
  if (!plane)
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'A reduction needs an image input to run over.');
  if (Math.max(plane.width, plane.height) <= LIMITS.imageSide) return plane;
  const message = `A reduction runs over up to ${LIMITS.imageSide} rows of ${LIMITS.imageSide}, but this has ${plane.height} of ${plane.width}. Reshape the input.`;
  throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
}

/** Refuses an output that might not hold the result. */
function checkOutput(
  output: DataObject,
  { reducer, value: { term } }: Reduction,
  { width, height }: Size,
): void {
  const type = (output instanceof Scalar && output.type) as NumberType;
  if (!NUMBER_TYPES.includes(type))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      "A reduction needs a scalar number, as in param.scalar('F64').",
    );
  const count = reducer === 'sum' ? width * height : 1;
  const range = { least: term.least * count, most: term.most * count };
  if (isFloat(type) || within(range, ELEMENTS[type])) return;
  const found =
    term.type === 'float' ? 'is a float' : `may lie anywhere from ${range.least} to ${range.most}`;
  const fix = term.type === 'float' ? 'F32 or F64' : 'S64 or F64';
  throw new VxError(
    'VX_ERROR_INVALID_VALUE',
    `The ${reducer} ${found}, which ${type} cannot hold. Make it ${fix}.`,
  );
}

/** The operations that reduce each row, and the arguments with which `combineRows` then writes `output`. */
export function lowerReduction(
  reduction: Reduction,
  output: DataObject,
  site: ReductionSite,
): { operations: PixelOperation[]; combination: Values } {
  const { table, inner, expansion } = site;
  const domain = domainOf(reduction, site);
  checkOutput(output, reduction, domain);
  const parts = rowReductionsOf(reduction).map((part) => {
    const { type, least } = part.value.term;
    const rows = createData(
      imageKind,
      { ...inner, scope: output.scope },
      {
        width: type === 'float' ? FLOAT_SUM_WORDS : 1,
        height: domain.height,
        format: part.reducer === 'sum' && least >= 0 ? 'U32' : 'S32',
      },
    ).hold();
    expansion.held.push({ rows });
    return { rows, operation: lower(table.slots.planeOf(rows.plane), part, table, domain) };
  });
  const [first, second] = parts.map(({ rows }) => rows);
  return {
    operations: parts.map(({ operation }) => operation),
    combination: { first, second, reducer: reduction.reducer, encoding: encodingOf(reduction.value), output },
  };
}
