// Creates the data objects that a graph file describes.
import { check, show, statusOfField, suggest } from '../../base/checks.js';
import { blame, blamedPath, locate, VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { Container } from '../../data/container.js';
import { createData } from '../../data/create.js';
import { DataObject } from '../../data/data-object.js';
import { Delay } from '../../data/delay.js';
import { USUAL_DRAWING_BYTES } from '../../data/drawing.js';
import { Image } from '../../data/image.js';
import { KINDS, type ObjectKind } from '../../data/kinds.js';
import { Matrix } from '../../data/matrix.js';
import { ObjectArray } from '../../data/object-array.js';
import { setMask } from '../../data/pattern.js';
import { Pyramid } from '../../data/pyramid.js';
import type { DataScope } from '../../data/scope.js';
import { Tensor } from '../../data/tensor.js';
import { type GraphFile, type ObjectEntry, objectSchema } from '../../graph/file/schema.js';
import { fromJsonValue } from '../../graph/file/values.js';
import type { Graph } from '../../graph/graph.js';
import type { Channel } from '../../shape/format.js';
import type { Rectangle } from '../../shape/rectangle.js';

const refuse = (problem: string): never => {
  throw new VxError('VX_ERROR_INVALID_GRAPH', problem);
};

/** The part of `whole` that an entry describes, with a reference for the caller. */
function partOf(
  whole: DataObject,
  { index, channel, start, end }: NonNullable<ObjectEntry['part']>,
): DataObject {
  if (whole instanceof Pyramid) return whole.level(index as number).retain();
  if (whole instanceof ObjectArray) return whole.item(index as number).retain();
  if (whole instanceof Delay) return whole.slot(index as number).retain();
  if (whole instanceof Image) return channel ? whole.channel(channel as Channel) : whole.asImage();
  if (!(whole instanceof Tensor)) return refuse(`The ${whole.label} has no parts.`);
  return start || end ? whole.region({ start, end } as { start: number[]; end: number[] }) : whole.asImage();
}

/** Gives an object, or the members of a container, the attributes of an entry. It keeps any that it has, unless `overrides`. */
export function addAttributes(
  object: DataObject,
  { attributes, exemplar }: Partial<ObjectEntry> = {},
  overrides = false,
): DataObject {
  for (const member of object.members) {
    addAttributes(member, exemplar, overrides);
    addAttributes(member, { attributes }, overrides);
  }
  if (object instanceof Matrix && attributes && (overrides || !object.mask))
    setMask(object, { pattern: 'other', ...attributes });
  if (object instanceof Image) {
    const { colorSpace, channelRange } = attributes ?? {};
    if (colorSpace && (overrides || !object.hasColorSpace)) object.colorSpace = colorSpace as never;
    if (channelRange && (overrides || !object.hasChannelRange)) object.channelRange = channelRange as never;
  }
  return object;
}

/** Makes the objects that a file describes, each when it is first asked for. */
export class ObjectLoader implements Disposable {
  readonly objects = new Map<string, DataObject>();
  /** The objects that the loader has a reference of its own to. */
  readonly owned: DataObject[] = [];
  readonly #entries: Map<string, ObjectEntry>;
  /** The kinds of the objects that only a node's output names. */
  readonly #expected = new Map<string, () => ObjectKind>();
  readonly #making = new Set<string>();
  #site: { graph: Graph; file: GraphFile } | undefined;

  constructor(
    readonly scope: DataScope,
    entries: GraphFile['objects'] = {},
  ) {
    this.#entries = new Map(Object.entries(entries) as [string, ObjectEntry][]);
  }

  /** Virtual objects belong to `graph` from now on. */
  enter(graph: Graph, file: GraphFile): void {
    this.#site = { graph, file };
  }

  expect(name: string, kind: () => ObjectKind): void {
    this.#expected.set(name, kind);
  }

  /** Takes the caller's `object` for `name`, if it is what the file describes. Attributes that the caller set stay. */
  use(name: string, object: DataObject): void {
    if (!(object instanceof DataObject))
      throw new VxError('VX_ERROR_INVALID_TYPE', `${show(name)} must be a data object, not ${show(object)}.`);
    const entry = this.#entries.get(name);
    for (const [field, found] of Object.entries({ kind: object.kind, ...object.description })) {
      if (entry?.[field] === undefined || String(entry[field]) === String(found)) continue;
      throw new VxError(
        statusOfField(field),
        `The ${field} of ${show(name)} is ${show(found)}, but the graph file needs ${show(entry[field])}.`,
      );
    }
    try {
      addAttributes(object, entry);
    } catch (error) {
      throw blame(locate(`The object ${show(name)}`, error), ['objects', name, 'attributes']);
    }
    this.objects.set(name, object);
  }

  get(name: string): DataObject {
    let object = this.objects.get(name);
    if (object) return object;
    if (!this.#entries.has(name) && !this.#expected.has(name))
      refuse(
        `No object is called ${show(name)}.${suggest(name, [...this.#entries.keys(), ...this.#expected.keys(), ...this.objects.keys()])}`,
      );
    if (this.#making.has(name) || this.#making.size >= LIMITS.graphFileDepth)
      refuse(`${show(name)} is described by way of itself, or of more than ${LIMITS.graphFileDepth} others.`);
    this.#making.add(name);
    try {
      object = this.#create(
        name,
        this.#entries.get(name) ?? ({ kind: this.#expected.get(name)?.(), virtual: true } as ObjectEntry),
      );
    } catch (error) {
      const inner = blamedPath(error) ?? [];
      // The mistake may lie in another object, which this one is made from.
      const path = inner[0] === 'objects' ? inner : ['objects', name, ...inner];
      const located = locate(`The object ${show(name)}`, error);
      throw this.#entries.has(name) ? blame(located, path) : located;
    } finally {
      this.#making.delete(name);
    }
    object.name = name;
    this.objects.set(name, object);
    return object;
  }

  [Symbol.dispose](): void {
    for (const object of this.owned.splice(0)) object[Symbol.dispose]();
  }

  #create(name: string | undefined, entry: ObjectEntry): DataObject {
    const { kind, virtual, value, uniform, region, part, like, exemplar, attributes, ...own } = entry;
    const model =
      like === undefined
        ? []
        : Object.entries(this.get(like).description).filter(([field]) => field in KINDS[kind].schema.shape);
    const description = { ...Object.fromEntries(model), ...own };
    if (part) return addAttributes(this.#own(partOf(this.get(part.of), part)), { attributes }, true);
    if (region) {
      const whole = this.get(region.of);
      if (!(whole instanceof Image)) return refuse(`${show(region.of)} must be an image among the objects.`);
      const view = this.#own(whole.region({ ...description, ...region } as unknown as Rectangle));
      return addAttributes(view, { attributes }, true);
    }
    const object = this.#createBare(name, kind, description, virtual);
    if (object instanceof Container && !(object instanceof Pyramid)) {
      const [count] = Object.values(object.description) as number[];
      const member = check(objectSchema, exemplar, 'Its exemplar', 'VX_ERROR_INVALID_GRAPH') as ObjectEntry;
      object.populate(this.#create(undefined, member), count);
    }
    addAttributes(object, { attributes, exemplar });
    if (value === undefined || object.isVirtual) return object;
    if (uniform && object instanceof Image) object.makeUniform(fromJsonValue(value) as number);
    else object.write(fromJsonValue(value) as never);
    return object;
  }

  #createBare(
    name: string | undefined,
    kind: ObjectKind,
    given: object,
    virtual: boolean | undefined,
  ): DataObject {
    const { graph, file } = this.#site ?? {};
    const isAmong = (side: 'inputs' | 'outputs'): boolean =>
      name !== undefined && (file?.[side]?.includes(name) ?? false);
    const hasDefault = kind === 'drawing' && !virtual && !isAmong('outputs');
    const description = hasDefault ? { capacity: USUAL_DRAWING_BYTES, ...given } : given;
    const isComplete = KINDS[kind].schema.safeParse(description).success;
    if (graph && (virtual || (!isComplete && isAmong('outputs'))))
      return graph.createVirtual(kind, description);
    if (!isComplete && isAmong('inputs')) {
      throw new VxError(
        'VX_ERROR_NOT_SUFFICIENT',
        'The file does not describe this input in full, so an object must be given for it.',
      );
    }
    return this.#own(createData(KINDS[kind], { scope: this.scope, ownership: 'user' }, description));
  }

  #own(object: DataObject): DataObject {
    this.owned.push(object);
    return object;
  }
}
