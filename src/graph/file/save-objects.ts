// Turns the data objects of a graph into entries of a graph file.
import { VxError } from '../../base/error.js';
import { defined } from '../../data/create.js';
import type { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import type { ObjectKind } from '../../data/kinds.js';
import { Matrix } from '../../data/matrix.js';
import type { Rectangle } from '../../shape/rectangle.js';
import type { ObjectEntry } from './schema.js';
import { toJsonValue } from './values.js';

function attributesOf(object: DataObject): ObjectEntry['attributes'] {
  if (object instanceof Matrix) return object.mask && defined(object.mask);
  if (!(object instanceof Image)) return undefined;
  // A default is left out: an image that was given none takes the space of another, or the range of a video.
  const colorSpace = object.hasColorSpace ? object.colorSpace : undefined;
  const channelRange = object.hasChannelRange ? object.channelRange : undefined;
  return colorSpace || channelRange ? defined({ colorSpace, channelRange }) : undefined;
}

/** All about an object but its contents. */
function describe(object: DataObject, description = object.declared): ObjectEntry {
  const [member] = object.kind === 'pyramid' ? [] : object.members;
  if (member?.view)
    throw new VxError(
      'VX_ERROR_NOT_SUPPORTED',
      `The ${object.label} is made of a tensor's slices, which a file cannot say.`,
    );
  return defined({
    kind: object.kind as ObjectKind,
    ...description,
    exemplar: member && describeExemplar(member, object.members),
    attributes: attributesOf(object),
  });
}

/** What the members of a container share. One that is named has an entry of its own for the rest. */
function describeExemplar(first: DataObject, members: readonly DataObject[]): ObjectEntry {
  const { attributes, ...entry } = describe(first);
  const isShared = members.every(
    (member) => JSON.stringify(attributesOf(member)) === JSON.stringify(attributes),
  );
  return defined({ ...entry, attributes: isShared ? attributes : undefined });
}

/** Gives objects the names and entries that they have in a file. */
export class ObjectSaver {
  readonly names = new Map<DataObject, string>();
  readonly entries = new Map<string, ObjectEntry>();

  constructor(
    /** What the entry of an ordinary object says of it: how much of its description, and whether its contents. */
    readonly choose: (object: DataObject) => { description: object; hasValue: boolean },
  ) {}

  nameOf(object: DataObject): string {
    const { view } = object;
    if (view?.recipe[0] === 'asTensor') return this.nameOf(view.parent);
    const known = this.names.get(object);
    if (known) return known;
    const entry = this.#entryFor(object);
    const stem = object.name.replace('__proto__', 'proto') || object.kind;
    let name = object.name && !this.entries.has(stem) ? stem : '';
    for (let number = this.entries.size + 1; !name || this.entries.has(name); number++)
      name = `${stem}${number}`;
    this.names.set(object, name);
    this.entries.set(name, entry);
    return name;
  }

  #entryFor(object: DataObject): ObjectEntry {
    const { view, container } = object;
    const kind = object.kind as ObjectKind;
    const asPart = (part: ObjectEntry['part']): ObjectEntry =>
      defined({ kind, part, attributes: attributesOf(object) });
    if (container) {
      const position = container.members.indexOf(object);
      return asPart({
        of: this.nameOf(container),
        index: container.kind === 'delay' ? 0 - position : position,
      });
    }
    if (view) {
      const [method, argument] = view.recipe;
      const of = this.nameOf(view.parent);
      if (method === 'channel') return asPart({ of, channel: argument as string });
      if (method === 'asImage' || kind === 'tensor') return asPart({ of, ...(argument as object) });
      const { x, y } = argument as Rectangle;
      return { ...describe(object), region: { of, x, y } };
    }
    if (object.isVirtual) return { ...describe(object), virtual: true };
    const uniform = (object instanceof Image && object.isUniform) || undefined;
    const { description, hasValue } = this.choose(object);
    const value = uniform || hasValue ? toJsonValue(object.plain) : undefined;
    return defined({ ...describe(object, description), value, uniform });
  }
}
