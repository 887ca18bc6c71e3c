// Turns each node into operations: an expression for each plane that a pixel kernel writes, or a call of any
// other kernel. A composed kernel becomes the operations of its steps.

import { warn } from '../../base/announce.js';
import { check } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { Expression, RowReduction } from '../../compiler/expression.js';
import { losesFraction, lower, type PlaneValue } from '../../compiler/lower.js';
import { CONDITION_IN_JAVASCRIPT, QUOTIENT_AS_FLOAT, watchConditions } from '../../compiler/mistakes.js';
import type { PixelOperation } from '../../compiler/operation.js';
import { coordinate } from '../../compiler/term.js';
import type { DataObject } from '../../data/data-object.js';
import type { Image } from '../../data/image.js';
import { type ArgumentSite, bind, mapObjects, objectsOf } from '../../nodes/bind.js';
import type { AnyDefinition, AnyKernel, PixelValue, Values } from '../../nodes/definition.js';
import { infer } from '../../nodes/infer.js';
import type { Node } from '../../nodes/node.js';
import { Sampler, SourceTable } from '../../nodes/sampler.js';
import type { KernelOperation } from '../../nodes/target.js';
import { type Border, borderSchema } from '../../shape/border.js';
import { createBounds, shrinkRules } from '../valid-regions.js';
import type { Expansion } from './expansion.js';
import { callsOf } from './scattered.js';

export type NodeOperation = (PixelOperation | KernelOperation) & { readonly node: Node };

/** Where a kernel is expanded: in a node, or as a step of another kernel. */
interface Site {
  readonly expansion: Expansion;
  readonly inner: ArgumentSite;
  readonly border: Border;
  readonly depth: number;
  /** Whether plain values are compiled in at once. The GPU has no specialised form to wait for. */
  readonly inlinesPlainValues: boolean;
}

function planeValues(
  value: PixelValue | undefined,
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

/** Calls the pixel function, and gives the operations of each output. */
function trace(
  definition: AnyDefinition,
  values: Values,
  table: SourceTable,
  { inner: { graph } }: Site,
): [DataObject, PixelOperation[]][] {
  const inputs = objectsOf(definition.inputs, values);
  const outputs = objectsOf(definition.outputs, values);
  const along = (axis: 'x' | 'y', side: 'width' | 'height'): Expression =>
    new Expression(
      coordinate(axis, Math.max(LIMITS.imageSide, ...outputs.map(([, { plane }]) => plane[side]))),
    );
  const samplers = Object.fromEntries(
    inputs.map(([name]) => [name, mapObjects(values[name], (object) => new Sampler(object, table))]),
  );
  const tools = {
    x: along('x', 'width'),
    y: along('y', 'height'),
    argument: table.argument,
    floatArgument: table.floatArgument,
    outputs: Object.fromEntries(outputs.map(([name]) => [name, values[name]])),
  };
  const report = (mistake: string): void =>
    warn([graph], `The pixel function of ${definition.name} ${mistake}`);
  const { result: results, isMistaken } = watchConditions(
    () => definition.pixel?.({ ...values, ...samplers }, tools),
    () => String(definition.pixel),
  );
  if (isMistaken) report(CONDITION_IN_JAVASCRIPT);
  return outputs.map(([name, object]) => {
    try {
      const [bound, result] = [values[name], results?.[name]];
      const own = Array.isArray(bound) ? (result as PixelValue[])[bound.indexOf(object)] : result;
      const planes = planeValues(own, object);
      if (losesFraction(object.planes[0], planes[0])) report(QUOTIENT_AS_FLOAT);
      const operations = planes.map((value, index) =>
        lower(
          table.slots.planeOf(object.planes[index]),
          value,
          table,
          value instanceof RowReduction ? inputs[0][1].plane : undefined,
        ),
      );
      return [object, operations];
    } catch (error) {
      throw locate(`output '${name}'`, error);
    }
  });
}

function expandPixel(definition: AnyDefinition, values: Values, site: Site): PixelOperation[] {
  const { border, expansion } = site;
  const tableWith = (inlines: boolean): SourceTable =>
    new SourceTable(typeof border === 'object' ? border.constant : border, expansion.slots, inlines);
  const table = tableWith(site.inlinesPlainValues);
  let outputs: ReturnType<typeof trace>;
  try {
    outputs = trace(definition, values, table, site);
  } catch (error) {
    if (table.inlinesPlainValues || !table.hasPlainValues) throw error;
    // The expression may be valid only for the values that it was given, as a shift by a scalar is.
    outputs = trace(definition, values, tableWith(true), site);
  }
  for (const [object, operations] of outputs)
    expansion.regionRules.push(...shrinkRules({ definition, values, border }, object, operations, expansion));
  return outputs.flatMap(([, operations]) => operations);
}

function expandKernel(
  definition: AnyDefinition,
  values: Values,
  { border, expansion }: Site,
): KernelOperation {
  const call = expansion.callOf(definition, values, border);
  const outputs = objectsOf(definition.outputs, values);
  for (const [, object] of outputs)
    expansion.regionRules.push(...shrinkRules({ definition, values, border }, object, [], expansion));
  const slotsOf = (objects: [string, DataObject][]): number[] =>
    objects.flatMap(([, { storages }]) => storages.map((storage) => expansion.slots.slotOf(storage)));
  return { call, values, reads: slotsOf(objectsOf(definition.inputs, values)), writes: slotsOf(outputs) };
}

function expandSteps(
  definition: AnyDefinition,
  values: Values,
  site: Site,
): (PixelOperation | KernelOperation)[] {
  const { expansion, depth } = site;
  if (depth >= LIMITS.compositionDepth)
    throw new VxError('VX_ERROR_NO_RESOURCES', `Kernels may be composed ${LIMITS.compositionDepth} deep.`);
  const operations: (PixelOperation | KernelOperation)[] = [];
  const add = (
    { definition: step }: AnyKernel,
    parameters: Values,
    options?: { border?: Border },
  ): Values => {
    const refuse = (problem: string): never => {
      throw new VxError(
        'VX_ERROR_NOT_SUPPORTED',
        `${step.name} ${problem}, so it cannot be a step of another kernel.`,
      );
    };
    if (step.setup || step.teardown) refuse('keeps state for its node');
    const bound = bind(step, parameters, site.inner);
    expansion.held.push(bound);
    if (infer(step, bound)?.catch(() => undefined)) refuse('validates with a promise');
    for (const [, object] of [...objectsOf(step.inputs, bound), ...objectsOf(step.outputs, bound)])
      expansion.numberOf(object);
    const border = options?.border
      ? check(borderSchema, options.border, `The border of ${step.name}`)
      : site.border;
    for (const operation of expandCall(step, bound, { ...site, border, depth: depth + 1 }))
      operations.push(operation);
    return bound;
  };
  definition.compose?.(values, add, {
    border: site.border,
    validBounds: (image: Image) => createBounds(image, expansion),
  });
  return operations;
}

function expandCall(
  definition: AnyDefinition,
  values: Values,
  site: Site,
): (PixelOperation | KernelOperation)[] {
  const { expansion, border } = site;
  const operations = definition.pixel
    ? expandPixel(definition, values, site)
    : definition.compose
      ? expandSteps(definition, values, site)
      : [expandKernel(definition, values, site)];
  if (definition.validRegion)
    expansion.regionRules.push({ rule: 'kernel', call: expansion.callOf(definition, values, border) });
  return operations;
}

/** The operations of a node whose parameters are inferred. */
export function expand(node: Node, expansion: Expansion, isOnGpu: boolean): NodeOperation[] {
  const inner = { graph: node.graph, ownership: 'hidden' } as const;
  const site = { expansion, inner, border: node.border, depth: 0, inlinesPlainValues: isOnGpu };
  try {
    return expansion
      .watching(() =>
        callsOf(node, expansion.held).flatMap(([definition, values]) => expandCall(definition, values, site)),
      )
      .map((operation) => ({ ...operation, node }));
  } catch (error) {
    throw locate(`The ${node.label}`, error);
  }
}
