import { warn } from '../base/announce.js';
import { check } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { Expression, RowReduction } from '../compiler/expression.js';
import { losesFraction, lower, type PlaneValue } from '../compiler/lower.js';
import { CONDITION_IN_JAVASCRIPT, QUOTIENT_AS_FLOAT, watchConditions } from '../compiler/mistakes.js';
import type { Operation, PixelOperation } from '../compiler/operation.js';
import { coordinate } from '../compiler/term.js';
import type { DataObject } from '../data/data-object.js';
import { bind, mapObjects, objectsOf } from '../nodes/bind.js';
import type { AnyDefinition, ComposeTools, PixelValue, Values } from '../nodes/definition.js';
import { infer } from '../nodes/infer.js';
import type { Node } from '../nodes/node.js';
import { Sampler, SourceTable } from '../nodes/sampler.js';
import { type Border, borderSchema } from '../shape/border.js';
import { callsOf } from './scattered.js';
import { ownRegionRules, regionRules, trackBounds } from './valid-regions.js';

/** A kernel's TypeScript body, with its arguments. */
export interface HostOperation extends Operation {
  readonly definition: AnyDefinition;
  readonly values: Values;
  readonly border: Border;
}

export type NodeOperation = (PixelOperation | HostOperation) & { readonly node: Node };

/** What the nodes of a graph come to. */
export interface Expansion {
  /** The arguments of the inner steps of composed kernels, which are held until it is given up. */
  readonly held: Values[];
  /** Each sets the valid region of one image from those of its node's inputs. */
  readonly regionRules: (() => void)[];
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

function expandPixel(
  definition: AnyDefinition,
  values: Values,
  { graph, border }: Pick<Node, 'graph' | 'border'>,
  expansion: Expansion,
): PixelOperation[] {
  const table = new SourceTable(typeof border === 'object' ? border.constant : border);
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
  return outputs.flatMap(([name, object]) => {
    try {
      const [bound, result] = [values[name], results?.[name]];
      const own = Array.isArray(bound) ? (result as PixelValue[])[bound.indexOf(object)] : result;
      const planes = planeValues(own, object);
      if (losesFraction(object.planes[0], planes[0])) report(QUOTIENT_AS_FLOAT);
      const operations = planes.map((value, index) =>
        lower(
          object.planes[index],
          value,
          table,
          value instanceof RowReduction ? inputs[0][1].plane : undefined,
        ),
      );
      expansion.regionRules.push(...regionRules(definition, values, border, object, operations));
      return operations;
    } catch (error) {
      throw locate(`output '${name}'`, error);
    }
  });
}

function expandHost(
  definition: AnyDefinition,
  values: Values,
  border: Border,
  expansion: Expansion,
): HostOperation {
  const inputs = objectsOf(definition.inputs, values);
  const outputs = objectsOf(definition.outputs, values);
  for (const [, object] of outputs)
    expansion.regionRules.push(...regionRules(definition, values, border, object));
  const storagesOf = (objects: [string, DataObject][]): Operation['reads'] =>
    objects.flatMap(([, object]) => object.storages);
  return { definition, values, border, reads: storagesOf(inputs), writes: storagesOf(outputs) };
}

function expandBody(
  definition: AnyDefinition,
  values: Values,
  { graph, border }: Pick<Node, 'graph' | 'border'>,
  expansion: Expansion,
  depth: number,
): (PixelOperation | HostOperation)[] {
  if (definition.pixel) return expandPixel(definition, values, { graph, border }, expansion);
  if (!definition.compose) return [expandHost(definition, values, border, expansion)];
  if (depth >= LIMITS.compositionDepth) {
    throw new VxError('VX_ERROR_NO_RESOURCES', `Kernels may be composed ${LIMITS.compositionDepth} deep.`);
  }
  const operations: (PixelOperation | HostOperation)[] = [];
  const validBounds: ComposeTools['validBounds'] = (image) => {
    const { bounds, update } = trackBounds(image);
    expansion.held.push({ bounds });
    expansion.regionRules.push(update);
    return bounds;
  };
  const add: Parameters<typeof definition.compose>[1] = ({ definition: step }, parameters, options) => {
    if (step.setup || step.teardown) {
      throw new VxError(
        'VX_ERROR_NOT_SUPPORTED',
        `${step.name} keeps state for its node, so it cannot be a step of another kernel.`,
      );
    }
    const bound = bind(step, parameters, { graph, ownership: 'hidden' });
    expansion.held.push(bound);
    const pending = infer(step, bound);
    if (pending) {
      pending.catch(() => undefined);
      throw new VxError(
        'VX_ERROR_NOT_SUPPORTED',
        `${step.name} validates with a promise, so it cannot be a step of another kernel.`,
      );
    }
    const site = {
      graph,
      border: check(borderSchema, options?.border ?? border, `The border of ${step.name}`),
    };
    operations.push(...expandCall(step, bound, site, expansion, depth + 1));
    return bound;
  };
  definition.compose(values, add, { validBounds, border });
  return operations;
}

const expandCall: typeof expandBody = (definition, values, site, expansion, depth) => {
  const operations = expandBody(definition, values, site, expansion, depth);
  expansion.regionRules.push(...ownRegionRules(definition, values, site.border));
  return operations;
};

/** The operations of a node whose parameters are inferred. */
export function expand(node: Node, expansion: Expansion): NodeOperation[] {
  try {
    return callsOf(node, expansion.held)
      .flatMap(([definition, values]) => expandCall(definition, values, node, expansion, 0))
      .map((operation) => ({ ...operation, node }));
  } catch (error) {
    throw locate(`The ${node.label}`, error);
  }
}
