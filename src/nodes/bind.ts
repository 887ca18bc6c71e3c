// Turns the arguments of a node into checked options and data objects, and holds references to those objects.
import { check, either, show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { Reference } from '../base/reference.js';
import { createData } from '../data/create.js';
import { DataObject } from '../data/data-object.js';
import { KINDS } from '../data/kinds.js';
import { ObjectArray, objectArrayKind } from '../data/object-array.js';
import type { DataScope } from '../data/scope.js';
import { howToMake, whereItBelongs } from './advice.js';
import type { AnyDefinition, Values } from './definition.js';
import { type DataParameter, declarationFor, type Parameter } from './parameter.js';

/** The graph in which arguments become objects, and whether the virtual ones among them are the engine's own. */
export interface ArgumentSite {
  readonly graph: Reference & { readonly scope: DataScope };
  readonly ownership: 'held' | 'hidden';
}

/** The steps of composed kernels, with the kernel of each. */
const steps = new WeakMap<object, AnyDefinition>();

/** Lets the bound `values` of a composed kernel's step stand for its output, as a node does. */
export function asStep(definition: AnyDefinition, values: Values): Values {
  steps.set(values, definition);
  return values;
}

/** The one output among `values`, which messages say are those of `label`. */
export function soleOutputOf({ outputs }: AnyDefinition, values: Values, label: string): DataObject {
  const names = Object.keys(outputs).filter((name) => values[name] !== undefined);
  const output = values[names[0]];
  if (names.length === 1 && output instanceof DataObject) return output;
  const problem =
    names.length === 0 ? 'has no output' : `has several outputs. Pass one of them: ${either(names)}`;
  throw new VxError('VX_ERROR_INVALID_TYPE', `The ${label} ${problem}.`);
}

/** The output of a node or a step that is given in place of an object. Any other value stays as it is. */
export function asObject(value: unknown): unknown {
  if (value instanceof Reference)
    return value.kind === 'node' ? (value as Reference & { soleOutput: DataObject }).soleOutput : value;
  const step = steps.get(value as object);
  return step ? soleOutputOf(step, value as Values, `step ${step.name}`) : value;
}

function checkedObject(
  object: DataObject,
  { kind, rules }: DataParameter,
  { graph }: ArgumentSite,
): DataObject {
  object.assertAlive();
  if (object.scope !== graph.scope)
    throw new VxError('VX_ERROR_INVALID_SCOPE', `The ${object.label} belongs to another context.`);
  if (object.graph && object.graph !== graph) {
    throw new VxError(
      'VX_ERROR_INVALID_SCOPE',
      `The ${object.label} is virtual in another graph. Keep it there first.`,
    );
  }
  const isTaken = kind === 'any' || object.kind === kind || (rules.takesImages && object.kind === 'image');
  const accepted = isTaken ? object : KINDS[kind].adapt?.(object);
  if (accepted) return accepted;
  throw new VxError(
    'VX_ERROR_INVALID_TYPE',
    `Found the ${object.label}, but it needs to be of the kind '${kind}'.`,
  );
}

function constantFor(value: unknown, { kind, rules }: DataParameter, { graph }: ArgumentSite): DataObject {
  const plain =
    value instanceof Promise || kind === 'any' ? undefined : KINDS[kind].fromPlain?.(value, rules.types[0]);
  if (!plain || kind === 'any') {
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `Found ${show(value)}, but it needs to be an object of the kind '${kind}'.${howToMake(kind, value)}`,
    );
  }
  const object = createData(
    KINDS[kind],
    { scope: graph.scope, ownership: 'hidden' },
    plain.description,
    plain.contents,
  );
  object.isConstant = true;
  return object;
}

/** Whether an output that may be a tensor or an image is the latter: by its fields, or else as its `model` is. */
function isImageDescription(description: unknown, model: unknown): boolean {
  const fields = Object.keys(Object(description)).filter((field) => field !== 'name');
  return fields.length > 0 ? fields[0] in KINDS.image.schema.shape : (model as DataObject)?.kind === 'image';
}

function virtualFor(
  description: unknown,
  { kind, rules }: DataParameter,
  site: ArgumentSite,
  bound: Values,
): DataObject {
  const home = { graph: site.graph, ownership: site.ownership, scope: site.graph.scope };
  const { typeField } = KINDS[kind === 'any' ? 'objectArray' : kind];
  if (typeField && typeof description === 'string')
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `Found ${show(description)}, but it needs an object that describes it, as in { ${typeField}: ${show(description)} }.`,
    );
  const model = bound[rules.like ?? ''];
  if (rules.takesImages && isImageDescription(description, model))
    return createData(KINDS.image, home, description);
  if (kind !== 'any') return createData(KINDS[kind], home, description);
  if (!(model instanceof DataObject))
    throw new VxError('VX_ERROR_NOT_SUFFICIENT', 'Nothing says what kind of object it is. Pass one.');
  if (!(model instanceof ObjectArray)) return createData(model.dataKind, home, description);
  return createData(objectArrayKind, home, model.description).populate(model.item(0), model.count);
}

function fallbackOf({ rules }: Parameter, bound: Values): unknown {
  const { input = '', option = '' } = ('overwrites' in rules && rules.overwrites) || {};
  return bound[option] ? bound[input] : rules.fallback;
}

/** Which of the declarations of a parameter an argument is for. */
function alternativeFor(parameter: Parameter, value: unknown): Parameter {
  if (parameter.kind === 'option' || !parameter.rules.alternatives || value instanceof Promise)
    return parameter;
  const given = asObject(value);
  return declarationFor(parameter, given instanceof Reference ? given.kind : 'option');
}

function bindList(list: unknown, bindEach: (each: unknown) => DataObject): readonly DataObject[] {
  if (!Array.isArray(list))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `Found ${show(list)}, but it needs to be a list, as in [a, b].`,
    );
  const objects: DataObject[] = [];
  try {
    for (const each of list) objects.push(bindEach(each));
    return Object.freeze(objects);
  } catch (error) {
    unbind({ objects });
    throw error;
  }
}

/** The data objects that a bound value is, or is a list of. */
export function objectsIn(value: unknown): DataObject[] {
  if (value instanceof DataObject) return [value];
  return Array.isArray(value) ? value.filter((each) => each instanceof DataObject) : [];
}

/** A bound value with `change` applied to each of its data objects. */
export function mapObjects(value: unknown, change: (object: DataObject) => unknown): unknown {
  if (value instanceof DataObject) return change(value);
  return Array.isArray(value) && value[0] instanceof DataObject ? value.map((each) => change(each)) : value;
}

/** What a node keeps for one argument: the value of an option, or an object, which is held for it. */
export function bindOne(
  definition: AnyDefinition,
  name: string,
  argument: unknown,
  site: ArgumentSite,
  bound: Values,
): unknown {
  const { inputs, outputs } = definition;
  const isOutput = Object.hasOwn(outputs, name);
  if (!isOutput && !Object.hasOwn(inputs, name)) {
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `${definition.name} has no parameter ${show(name)}.${whereItBelongs(definition, name)}`,
    );
  }
  const declared = isOutput ? outputs[name] : inputs[name];
  const value = argument === undefined ? fallbackOf(declared, bound) : argument;
  const subject = `${definition.name}, parameter '${name}'`;
  if (value === undefined && (!isOutput || declared.rules.isOptional)) return undefined;
  const parameter = alternativeFor(declared, value);
  if (parameter.kind === 'option') return check(parameter.schema, value, subject, 'VX_ERROR_INVALID_VALUE');
  try {
    const bindEach = (given: unknown): DataObject => {
      const each = asObject(given);
      if (each instanceof DataObject) return checkedObject(each, parameter, site).hold();
      if (!isOutput) return constantFor(each, parameter, site).hold();
      return virtualFor(each ?? {}, parameter, site, bound).hold();
    };
    const { list } = parameter.rules;
    return list
      ? bindList(value ?? Array.from({ length: list.count?.(bound) ?? 0 }), bindEach)
      : bindEach(value);
  } catch (error) {
    throw locate(subject, error);
  }
}

export function unbind(values: Values): void {
  for (const name in values) {
    const value = values[name];
    if (value instanceof DataObject) value.drop();
    else if (Array.isArray(value)) for (const object of objectsIn(value)) object.drop();
  }
}

/** Binds every parameter, or none. A required input that is missing is left for `verify()` to find. */
export function bind(definition: AnyDefinition, parameters: Values, site: ArgumentSite): Values {
  if (typeof parameters !== 'object' || parameters === null || parameters instanceof DataObject) {
    const message = `${definition.name} takes its parameters by name, as in { ${Object.keys(definition.inputs).join(', ')} }.`;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
  }
  // A kernel's function gets views of the heap.
  if (definition.run) site.graph.scope.heap.isExposed = true;
  const values: Values = {};
  try {
    const bindName = (name: string): void => {
      if (!Object.hasOwn(values, name))
        values[name] = bindOne(definition, name, parameters[name], site, values);
    };
    Object.keys(definition.inputs).forEach(bindName);
    Object.keys(definition.outputs).forEach(bindName);
    Object.keys(parameters).forEach(bindName);
    return values;
  } catch (error) {
    unbind(values);
    throw error;
  }
}

/** The data objects among `values` that `parameters` declares, with their names. Those of a list share its name. */
export function objectsOf(parameters: object, values: Values): [string, DataObject][] {
  const found: [string, DataObject][] = [];
  eachObject(parameters, values, (object, name) => found.push([name, object]));
  return found;
}

/** The same without their names. */
export function listObjects(parameters: object, values: Values): DataObject[] {
  const found: DataObject[] = [];
  eachObject(parameters, values, (object) => found.push(object));
  return found;
}

/** Visits the same objects. */
export function eachObject(
  parameters: object,
  values: Values,
  visit: (object: DataObject, name: string) => void,
): void {
  for (const name in parameters) {
    const value = values[name];
    if (typeof value !== 'object') continue;
    if (value instanceof DataObject) visit(value, name);
    else if (Array.isArray(value)) for (const object of objectsIn(value)) visit(object, name);
  }
}
