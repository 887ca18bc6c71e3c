// Turns each node into operations: an expression for each plane that a pixel kernel writes, or a call of any
// other kernel. A composed kernel becomes the operations of its steps.

import { check } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { PixelOperation } from '../../compiler/operation.js';
import type { DataObject } from '../../data/data-object.js';
import type { Image } from '../../data/image.js';
import { type ArgumentSite, asStep, bind, eachObject, listObjects } from '../../nodes/bind.js';
import type { AnyDefinition, AnyKernel, Values } from '../../nodes/definition.js';
import { infer } from '../../nodes/infer.js';
import type { Node } from '../../nodes/node.js';
import type { PlainValues, SourceTable } from '../../nodes/sampler.js';
import type { KernelOperation } from '../../nodes/target.js';
import { type Border, borderSchema } from '../../shape/border.js';
import { combineRows } from '../combine-rows.js';
import { addShrinkRule, createBounds } from '../valid-regions.js';
import type { Expansion } from './expansion.js';
import { lowerReduction } from './reductions.js';
import { callsOf } from './scattered.js';
import { TracedCall } from './shared-trace.js';
import { callPixel, lowerResults, type PixelResults, type Trace } from './trace.js';

export type NodeOperation = (PixelOperation | KernelOperation) & { readonly node: Node };

/** Where a kernel is expanded: in a node, or as a step of another kernel. */
interface Site {
  readonly expansion: Expansion;
  readonly inner: ArgumentSite;
  readonly border: Border;
  readonly depth: number;
  /** On the GPU, plain values are arguments, since each would otherwise take a buffer. */
  readonly isOnGpu: boolean;
  /** Whether the node's kernel is built in, so that its steps depend on nothing but their parameters. */
  readonly isBuiltIn: boolean;
  /** What the node's own pixel function gave, if it has been called already. */
  readonly called: PixelResults | undefined;
}

function expandPixel(
  definition: AnyDefinition,
  values: Values,
  site: Site,
): (PixelOperation | KernelOperation)[] {
  const { border, expansion, inner } = site;
  const tableWith = (plainValues: PlainValues): SourceTable => expansion.createTable(border, plainValues);
  const callWith = (given: Values, table: SourceTable): PixelResults =>
    callPixel(definition, given, table, inner.graph);
  /** The arguments of `combineRows` for each output that is a reduction. */
  const combinations = new Map<DataObject, Values>();
  const traceWith = (given: Values, table: SourceTable, called = callWith(given, table)): Trace =>
    lowerResults(definition, given, called, inner.graph, (reduction, output) => {
      const inputs = listObjects(definition.inputs, values);
      const { operations, combination } = lowerReduction(reduction, output, {
        inputs,
        table,
        inner,
        expansion,
      });
      combinations.set(output, combination);
      return operations;
    });
  const tracePlainly = (): Trace => {
    const table = site.called?.table ?? tableWith(site.isOnGpu ? 'arguments' : 'loads');
    try {
      return traceWith(values, table, site.called);
    } catch (error) {
      if (!table.hasPlainValues) throw error;
      // The expression may be valid only for the values that it was given, as a shift by a scalar is.
      return traceWith(values, tableWith('constants'));
    }
  };
  const findShared = (table: SourceTable): Trace | undefined =>
    new TracedCall(definition, values, table).find((watched) => traceWith(watched, table));
  // A reduction makes objects of its own, which a shared trace cannot hold.
  const written = listObjects(definition.outputs, values);
  const mayReduce = written.some(({ kind }) => kind === 'scalar');
  const isShared = site.isBuiltIn && !site.isOnGpu && !mayReduce;
  const { outputs, inner: windows } =
    (isShared ? findShared(tableWith('loads')) : undefined) ?? tracePlainly();
  const operations: PixelOperation[] = windows.slice();
  written.forEach((object, index) => {
    addShrinkRule({ definition, values, border }, object, outputs[index], expansion, windows);
    operations.push(...outputs[index]);
  });
  if (combinations.size === 0) return operations;
  const compose: AnyDefinition['compose'] = (_, add) => {
    for (const combination of combinations.values()) add(combineRows, combination);
  };
  return [...operations, ...expandSteps({ ...definition, compose }, values, site)];
}

function expandKernel(
  definition: AnyDefinition,
  values: Values,
  { border, expansion }: Site,
): KernelOperation {
  const call = expansion.callOf(definition, values, border);
  const outputs = listObjects(definition.outputs, values);
  for (const object of outputs) addShrinkRule({ definition, values, border }, object, [], expansion);
  const slotsOf = (objects: readonly DataObject[]): number[] => {
    const slots: number[] = [];
    for (const { storages } of objects)
      for (const storage of storages) slots.push(expansion.slots.slotOf(storage));
    return slots;
  };
  return { call, values, reads: slotsOf(listObjects(definition.inputs, values)), writes: slotsOf(outputs) };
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
  const number = (object: DataObject): number => expansion.numberOf(object);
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
    if (step.setup || step.teardown || step.nodeState) refuse('keeps state for its node');
    const bound = bind(step, parameters, site.inner);
    expansion.held.push(bound);
    if (infer(step, bound)?.catch(() => undefined)) refuse('validates with a promise');
    eachObject(step.inputs, bound, number);
    eachObject(step.outputs, bound, number);
    const border = options?.border
      ? check(borderSchema, options.border, `The border of ${step.name}`)
      : site.border;
    for (const operation of expandCall(step, bound, { ...site, border, depth: depth + 1 }))
      operations.push(operation);
    return asStep(step, bound);
  };
  definition.compose?.(values, add, {
    border: site.border,
    isOnGpu: site.isOnGpu,
    validBounds: (image: Image) => createBounds(image, expansion),
    stateObject: <O extends DataObject>(name: string) => values[name] as O,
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
export function expand(
  node: Node,
  expansion: Expansion,
  { isOnGpu, isBuiltIn }: { readonly isOnGpu: boolean; readonly isBuiltIn: boolean },
  called?: PixelResults,
): NodeOperation[] {
  const inner = { graph: node.graph, ownership: 'hidden' } as const;
  const site = {
    expansion,
    inner,
    border: node.border,
    depth: 0,
    isOnGpu,
    isBuiltIn,
    called,
  };
  try {
    return expansion
      .watching(() =>
        callsOf(node, expansion.held).flatMap(([definition, values]) => expandCall(definition, values, site)),
      )
      .map((operation) => ({ node, ...operation }));
  } catch (error) {
    throw locate(`The ${node.label}`, error);
  }
}
