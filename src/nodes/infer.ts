// Checks a node's inputs against its kernel's declaration, and infers the descriptions of its outputs.
import { check, either, show, statusOfField } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { defined } from '../data/create.js';
import type { DataObject } from '../data/data-object.js';
import { Image } from '../data/image.js';
import { sameSize } from '../shape/rectangle.js';
import { howToConvert } from './advice.js';
import { eachObject } from './bind.js';
import type { AnyDefinition, Values } from './definition.js';
import type { Node } from './node.js';
import { type DataParameter, declarationFor } from './parameter.js';

type Described = Record<string, object | undefined> | undefined;

const typeOf = (object: unknown): unknown => {
  const { description, dataKind } = object as DataObject<Values>;
  return description[dataKind.typeField ?? ''];
};

/** Refuses `object` unless it is of the kind of `model`, and all that is known of it agrees. */
function checkAlike(name: string, object: DataObject, model: DataObject): void {
  const wanted = model.description as Values;
  const differing = Object.entries(object.description).find(
    ([field, value]) => String(value) !== String(wanted[field]),
  );
  if (object.kind !== model.kind || differing) {
    const status = object.kind === model.kind ? statusOfField(differing?.[0]) : 'VX_ERROR_INVALID_TYPE';
    throw new VxError(status, `'${name}' is the ${object.label}, but must be like the ${model.label}.`);
  }
  if (object.members.length > 0) checkAlike(name, object.members[0], model.members[0]);
}

/** The types that a parameter may have, given the type of the input that it is `like`. */
function typesBeside(
  { like, table }: DataParameter['rules'],
  values: Values,
): readonly unknown[] | undefined {
  if (!like || !values[like]) return undefined;
  const model = typeOf(values[like]);
  return table?.[model as string] ?? [model];
}

function checkType(
  name: string,
  object: DataObject,
  { inputs, outputs }: AnyDefinition,
  values: Values,
): void {
  const isOutput = Object.hasOwn(outputs, name);
  const { kind, rules } = isOutput
    ? outputs[name]
    : (declarationFor(inputs[name], object.kind) as DataParameter);
  const like = values[rules.like ?? ''] as DataObject | undefined;
  if (kind === 'any' && like) checkAlike(name, object, like);
  const { typeField } = object.dataKind;
  const found = typeOf(object);
  if (found === undefined) return;
  const refuse = (needed: readonly unknown[], why = ''): never => {
    const hint = isOutput ? '' : howToConvert(object, found, needed);
    throw new VxError(
      statusOfField(typeField),
      `'${name}' is ${found}, but must be ${either(needed)}${why}.${hint}`,
    );
  };
  if (rules.types.length > 0 && !rules.types.includes(found as string)) refuse(rules.types);
  const allowed = rules.table && object.isConstant ? undefined : typesBeside(rules, values);
  if (allowed && !allowed.includes(found))
    refuse(allowed, `, as '${rules.like}' is${rules.table ? ` ${typeOf(like)}` : ''}`);
}

/** Checks the inputs against their declarations, and gives the image that sets the node's size. */
function checkInputs(definition: AnyDefinition, values: Values): Image | undefined {
  const { inputs } = definition;
  let first: Image | undefined;
  let firstName = '';
  eachObject(inputs, values, (object, name) => {
    const parameter = declarationFor(inputs[name], object.kind) as DataParameter;
    checkType(name, object, definition, values);
    if (parameter.rules.isAnySize || !(object instanceof Image)) return;
    if (!first) {
      first = object;
      firstName = name;
    }
    if (sameSize(object, first)) return;
    const message = `'${name}' is ${object.summary}, but must have the size of '${firstName}', which is ${first.summary}. Resize it with scaleImage, or take a region().`;
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  });
  return first;
}

/** A field of a description as text. Dimensions of 1 at the end of a shape mean nothing. */
const canonical = (value: unknown): string => String(value).replace(/(,1)+$/, '');

function resolveOutput(name: string, object: DataObject, required: Values, fallback: Values): void {
  const known = defined(object.description as Values);
  for (const field in required) {
    const value = required[field];
    if (known[field] === undefined || known[field] === value || canonical(known[field]) === canonical(value))
      continue;
    throw new VxError(
      statusOfField(field),
      `The ${field} of '${name}' is ${show(known[field])}, but must be ${show(value)}.`,
    );
  }
  if (object.missing.length === 0) return;
  const description = Object.assign(defined(fallback), required, known);
  object.resolve(check(object.dataKind.schema, description, `Output '${name}'`));
  object.container?.memberResolved();
}

/** Checks one use of a kernel, whose inputs are resolved, and completes the descriptions of its outputs. */
export function infer(definition: AnyDefinition, values: Values, node?: Node): Promise<void> | undefined {
  const model = checkInputs(definition, values);
  eachObject(definition.outputs, values, (object, name) => checkType(name, object, definition, values));
  const refuse = (error: unknown): never => {
    throw error instanceof VxError
      ? error
      : locate('Its kernel refused the parameters', error, 'VX_ERROR_INVALID_PARAMETERS');
  };
  const finish = (described: Described): undefined =>
    void resolveOutputs(definition, values, model, described);
  let described: Described | Promise<Described>;
  try {
    described = definition.validate?.(values, node);
  } catch (error) {
    return refuse(error);
  }
  return described instanceof Promise ? described.then(finish, refuse) : finish(described);
}

function resolveOutputs(
  definition: AnyDefinition,
  values: Values,
  model: Image | undefined,
  described: Described,
): void {
  eachObject(definition.outputs, values, (object, name) => {
    const { kind, rules } = definition.outputs[name];
    if (object.isReadOnly)
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `'${name}' is the ${object.label}, which is read-only.`,
      );
    const { typeField } = object.dataKind;
    const size = model && object instanceof Image ? { width: model.width, height: model.height } : {};
    const type = (typesBeside(rules, values) ?? rules.types)[0];
    const copied =
      kind === 'any' ? (values[rules.like ?? ''] as DataObject | undefined)?.description : undefined;
    const required: Values = Object.assign(
      {} as Values,
      copied ?? (rules.isAnySize ? {} : size),
      defined(described?.[name] ?? {}),
    );
    const fallback: Values = Object.assign({}, size);
    if (typeField) fallback[typeField] = type;
    resolveOutput(name, object, required, fallback);
    checkType(name, object, definition, values);
  });
}
