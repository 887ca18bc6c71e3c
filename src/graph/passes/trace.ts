// Calls a pixel function, and turns what it gives into an operation for each plane of its outputs.

import { warn } from '../../base/announce.js';
import { locate, VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Reference } from '../../base/reference.js';
import { Expression, RowReduction } from '../../compiler/expression.js';
import { losesFraction, lower, type PlaneValue } from '../../compiler/lower.js';
import { CONDITION_IN_JAVASCRIPT, QUOTIENT_AS_FLOAT, watchConditions } from '../../compiler/mistakes.js';
import type { PixelOperation } from '../../compiler/operation.js';
import { Reduction } from '../../compiler/reduction.js';
import { coordinate } from '../../compiler/term.js';
import type { DataObject } from '../../data/data-object.js';
import { mapObjects, objectsOf } from '../../nodes/bind.js';
import type { AnyDefinition, PixelValue, Values } from '../../nodes/definition.js';
import { Sampler, type SourceTable } from '../../nodes/sampler.js';
import { unwatched } from '../../nodes/watch.js';
import { WindowTable } from '../../nodes/window.js';

export interface Trace {
  /** The operations of each output. */
  readonly outputs: readonly (readonly PixelOperation[])[];
  /** Those that make the values of its windows. */
  readonly inner: readonly PixelOperation[];
}

function planeValues(
  value: Exclude<PixelValue, Reduction> | undefined,
  object: DataObject,
): readonly (PlaneValue | RowReduction)[] {
  if (value === undefined)
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'The pixel function gave nothing for it.');
  const values = typeof value === 'object' && value !== null && 'planes' in value ? value.planes : [value];
  if (values.length === object.planes.length) return values;
  throw new VxError(
    'VX_ERROR_INVALID_FORMAT',
    `It has ${object.planes.length} planes, but the pixel function gave ${values.length}.`,
  );
}

/** What a pixel function gave, before it is checked and lowered. */
export interface PixelResults {
  readonly results: Readonly<Record<string, PixelValue | undefined>> | undefined;
  readonly table: SourceTable;
  readonly windows: WindowTable;
}

const reportMistake = (definition: AnyDefinition, graph: Reference, mistake: string): void =>
  warn([graph], `The pixel function of ${definition.name} ${mistake}`);

/** Calls the pixel function. Its mistakes are reported to `graph`. */
export function callPixel(
  definition: AnyDefinition,
  values: Values,
  table: SourceTable,
  graph: Reference,
): PixelResults {
  const inputs = objectsOf(definition.inputs, values);
  const outputs = objectsOf(definition.outputs, values);
  const along = (axis: 'x' | 'y', side: 'width' | 'height'): Expression =>
    new Expression(
      coordinate(axis, Math.max(LIMITS.imageSide, ...outputs.map(([, { plane }]) => unwatched(plane)[side]))),
    );
  const samplers = Object.fromEntries(
    inputs.map(([name]) => [name, mapObjects(values[name], (object) => new Sampler(object, table))]),
  );
  const windows = new WindowTable(table, () => unwatched(outputs[0][1].plane));
  const tools = {
    around: windows.around,
    x: along('x', 'width'),
    y: along('y', 'height'),
    argument: table.argument,
    floatArgument: table.floatArgument,
    sideArgument: table.sideArgument,
    outputs: Object.fromEntries(outputs.map(([name]) => [name, values[name]])),
  };
  const { result: results, isMistaken } = watchConditions(
    () => definition.pixel?.({ ...values, ...samplers }, tools),
    () => String(definition.pixel),
  );
  if (isMistaken) reportMistake(definition, graph, CONDITION_IN_JAVASCRIPT);
  return { results, table, windows };
}

/** The operations for what `callPixel` gave. */
export function lowerResults(
  definition: AnyDefinition,
  values: Values,
  { results, table, windows }: PixelResults,
  graph: Reference,
  lowerReduction: (reduction: Reduction, output: DataObject) => PixelOperation[],
): Trace {
  const inputs = objectsOf(definition.inputs, values);
  const lowered = objectsOf(definition.outputs, values).map(([name, object]) => {
    try {
      const [bound, result] = [values[name], results?.[name]];
      const own = Array.isArray(bound) ? (result as PixelValue[])[bound.indexOf(object)] : result;
      if (own instanceof Reduction) return lowerReduction(own, object);
      const planes = planeValues(own, object);
      if (losesFraction(object.planes[0], planes[0])) reportMistake(definition, graph, QUOTIENT_AS_FLOAT);
      const operations = planes.map((value, index) =>
        lower(
          table.slots.planeOf(unwatched(object.planes[index])),
          value,
          table,
          value instanceof RowReduction ? unwatched(inputs[0][1].plane) : undefined,
        ),
      );
      for (const { store } of operations) windows.checkClosed(store.values);
      return operations;
    } catch (error) {
      throw locate(`output '${name}'`, error);
    }
  });
  return { outputs: lowered, inner: windows.operations };
}
