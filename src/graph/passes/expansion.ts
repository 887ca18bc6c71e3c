// What is gathered while the nodes of a graph are expanded: numbers for the inner objects of composed kernels,
// the rules for valid regions, and which contents the kernels looked at.

import type { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import { Plane, watchingReads } from '../../data/plane.js';
import type { DataScope } from '../../data/scope.js';
import type { Storage } from '../../data/storage.js';
import { objectsIn, unbind } from '../../nodes/bind.js';
import type { AnyDefinition, Values } from '../../nodes/definition.js';
import { type PlainValues, SourceTable } from '../../nodes/sampler.js';
import type { SlotTable } from '../../nodes/slots.js';
import type { Argument, KernelCall } from '../../nodes/target.js';
import type { Border } from '../../shape/border.js';
import type { PlaneShape } from '../../shape/plane-layout.js';
import type { Rectangle } from '../../shape/rectangle.js';
import type { Guard, ObjectSpec, RegionRule } from '../plan.js';
import type { Signature } from '../signature.js';

/** The objects that a user's `compose` brought in from outside its parameters, and their memory, by number. */
export interface Captured {
  readonly objects: Map<number, DataObject>;
  readonly storages: Map<number, Storage>;
}

export class Expansion {
  readonly slots: SlotTable;
  readonly regionRules: RegionRule[] = [];
  readonly captured: Captured = { objects: new Map(), storages: new Map() };
  /** The arguments of the inner steps of composed kernels, which are held until the plan is made. */
  readonly held: Values[] = [];
  readonly #objects: DataObject[];
  readonly #numbers: Map<DataObject, number>;
  /** The slots below this are those of the nodes' own objects. */
  readonly #given: number;
  readonly #givenObjects: number;
  readonly #looked = new Set<Storage>();
  readonly #declared: Storage[] = [];
  readonly #intermediates: Storage[] = [];

  constructor(
    signature: Signature,
    readonly scope: DataScope,
  ) {
    this.slots = signature.slots;
    this.#given = signature.slots.storages.length;
    this.#givenObjects = signature.objects.length;
    this.#objects = [...signature.objects];
    this.#numbers = new Map(signature.numbers);
  }

  /** The objects that are not the nodes' own. */
  get innerObjects(): DataObject[] {
    return this.#objects.slice(this.#givenObjects);
  }

  get guards(): Guard[] {
    return [...this.#looked].flatMap((storage) => {
      const slot = this.slots.storages.indexOf(storage);
      return slot >= 0 && this.isAttached(slot) && !storage.virtual
        ? [{ slot, contents: storage.block.view.slice() }]
        : [];
    });
  }

  get objectSpecs(): ObjectSpec[] {
    return this.#objects.map(({ dataKind, description, isConstant, members, planes }) => ({
      kind: dataKind,
      description,
      isConstant,
      planes: members.length > 0 ? [] : planes.map((plane) => this.slots.planeOf(plane)),
      members: members.map((member) => this.numberOf(member)),
    }));
  }

  /** Whether a slot belongs to an object that outlives the expansion. */
  isAttached(slot: number): boolean {
    return slot < this.#given || this.captured.storages.has(slot);
  }

  /** What a slot of the plan's own starts with, if anything has been written to it. */
  contentsOf(slot: number): Uint8Array | undefined {
    const { block } = this.slots.storages[slot];
    return this.isAttached(slot) || block.heapBytes === 0 ? undefined : block.view.slice();
  }

  /** Does `work`, and makes the plan depend on any contents that it reads. */
  watching<Result>(work: () => Result): Result {
    return watchingReads((storage) => this.#looked.add(storage), work);
  }

  numberOf(object: DataObject): number {
    const known = this.#numbers.get(object);
    if (known !== undefined) return known;
    const number = this.#objects.push(object) - 1;
    this.#numbers.set(object, number);
    for (const member of object.members) this.numberOf(member);
    const slots = object.storages.map((storage) => this.slots.slotOf(storage));
    const { view } = object;
    if (!object.outermost.hidden && slots.some((slot) => slot >= this.#given)) {
      this.captured.objects.set(number, object);
      for (const slot of slots)
        if (slot >= this.#given) this.captured.storages.set(slot, this.slots.storages[slot]);
    } else if (object instanceof Image && view?.recipe[0] === 'region') {
      const [parent, origin] = [this.numberOf(view.parent), view.recipe[1] as Rectangle];
      this.regionRules.push({ rule: 'region', output: number, parent, origin });
    }
    return number;
  }

  callOf(definition: AnyDefinition, values: Values, border: Border): KernelCall {
    const argumentOf = (value: unknown): Argument => {
      const numbers = objectsIn(value).map((object) => this.numberOf(object));
      if (numbers.length === 0) return { option: value };
      return Array.isArray(value) ? { list: numbers } : { object: numbers[0] };
    };
    const given: Record<string, Argument> = {};
    for (const name in values) given[name] = argumentOf(values[name]);
    return { definition, border, arguments: given };
  }

  declare(shape: PlaneShape): Plane {
    const plane = Plane.create(this.scope.heap, shape, { virtual: true });
    this.slots.slotOf(plane.storage);
    this.#declared.push(plane.storage);
    return plane;
  }

  /** A table for one call of a pixel function. */
  createTable(border: Border, plainValues: PlainValues): SourceTable {
    const edge = typeof border === 'object' ? border.constant : border;
    return new SourceTable(edge, this.slots, plainValues, (shape) => this.intermediate(shape));
  }

  /** A plane for a value inside a kernel. It gets memory only if it must be stored. */
  intermediate(shape: PlaneShape): Plane {
    const plane = Plane.create(this.scope.heap, shape, { virtual: true, pad: true });
    this.#intermediates.push(plane.storage);
    return plane;
  }

  isDeclared(slot: number): boolean {
    return this.#declared.includes(this.slots.storages[slot]);
  }

  /** Releases the inner objects, which the plan no longer refers to. */
  free(): void {
    for (const values of this.held) unbind(values);
    for (const storage of [...this.#declared, ...this.#intermediates]) storage.free();
  }
}
