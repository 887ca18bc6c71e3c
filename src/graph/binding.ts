// A binding: a plan with memory. It owns the scratch of one run in flight, and is attached to the objects of
// whichever graph uses it. Attaching it to other objects only rewrites addresses.
import { locate } from '../base/error.js';
import { createStandIn } from '../data/create.js';
import type { DataObject } from '../data/data-object.js';
import { Plane } from '../data/plane.js';
import type { DataScope } from '../data/scope.js';
import { Block, Storage } from '../data/storage.js';
import type { Values } from '../nodes/definition.js';
import type { Node } from '../nodes/node.js';
import type { BindingSite, BoundStage, KernelCall, Work } from '../nodes/target.js';
import type { PlaneShape } from '../shape/plane-layout.js';
import type { Plan, Stage } from './plan.js';

/**
 * The objects that a binding is attached to, indexed as in the plan. The entries for its own objects and slots are
 * empty.
 */
export interface Attachment {
  readonly nodes: readonly Node[];
  readonly objects: readonly (DataObject | undefined)[];
  readonly storages: readonly Storage[];
}

export interface Step extends Omit<Work, 'bound'> {
  readonly stage: Stage;
  readonly bound: BoundStage | undefined;
  /** What its last run took. */
  milliseconds?: number;
}

/** The blocks of a binding. It points at no object, so that it can free them once a graph has been collected. */
class Memory {
  readonly blocks = new Set<Block>();

  get heapBytes(): number {
    let bytes = 0;
    for (const block of this.blocks) bytes += block.heapBytes;
    return bytes;
  }

  get gpuBytes(): number {
    let bytes = 0;
    for (const { mirror } of this.blocks) bytes += mirror?.buffer.size ?? 0;
    return bytes;
  }

  free(): void {
    for (const block of this.blocks) block.free();
  }
}

export const compileFailure = (nodes: readonly Node[], error: unknown): Error =>
  locate(`Compiling ${nodes.map(({ name }) => `'${name}'`).join(', ')}`, error);

export class Binding implements BindingSite {
  readonly storages: readonly Storage[];
  readonly steps: Step[] = [];
  readonly memory = new Memory();
  readonly #buffers: readonly Block[];
  readonly #standIns = new Map<number, DataObject>();
  #attachment: Attachment | undefined;
  /** Whether a block has changed since the stages were last pointed at them. */
  #hasMoved = true;
  #workspace: Block | undefined;
  #allocatedBytes = 0;

  constructor(
    readonly plan: Plan,
    readonly scope: DataScope,
  ) {
    this.#buffers = plan.buffers.map((bytes) => this.#own(new Block(scope.heap, bytes, false)));
    this.storages = plan.slots.map(({ bytes, buffer }) => {
      const storage = new Storage(scope.heap, bytes, false);
      this.#own(storage.block);
      if (buffer !== undefined) storage.block = this.#buffers[buffer];
      return storage;
    });
  }

  get nodes(): readonly Node[] {
    return this.#attachment?.nodes ?? [];
  }

  /** By slot, the storages of the objects that it is attached to. */
  get attachedStorages(): readonly Storage[] {
    return this.#attachment?.storages ?? [];
  }

  get isOnCpu(): boolean {
    return this.plan.stages.every(({ target }) => target.name === 'cpu');
  }

  /** The bytes of stored intermediates, tables and row buffers. */
  get scratchBytes(): number {
    const { slots, buffers } = this.plan;
    const unshared = slots.filter(({ isScratch, buffer }) => isScratch && buffer === undefined);
    return [...buffers, ...unshared.map(({ bytes }) => bytes), this.#workspace?.bytes ?? 0].reduce(
      (sum, bytes) => sum + bytes,
      this.#allocatedBytes,
    );
  }

  /** Fills its tables and binds each stage, which is done once, before it is attached to anything. It yields after each. */
  *bindStages(nodes: readonly Node[]): Generator<void> {
    const { plan, storages } = this;
    plan.slots.forEach(({ contents }, slot) => {
      if (contents) storages[slot].block.view.set(contents);
    });
    for (const stage of plan.stages) {
      const [needs, writes, fetches] = [stage.needs, stage.writes, stage.fetches].map((slots) =>
        slots.map((slot) => storages[slot]),
      );
      try {
        this.steps.push({ stage, needs, writes, fetches, bound: stage.code?.bind(this) });
      } catch (error) {
        throw compileFailure(this.#nodesOf(stage, nodes), error);
      }
      yield;
    }
  }

  attachTo(attachment: Attachment): void {
    this.#returnBuffers();
    this.#attachment = attachment;
    for (const [number, standIn] of this.#standIns) standIn.original = attachment.objects[number];
    this.plan.slots.forEach(({ isAttached, buffer }, slot) => {
      if (isAttached && buffer !== undefined) attachment.storages[slot].block = this.#buffers[buffer];
    });
  }

  /**
   * Takes the blocks that its objects have now, and points the stages at them if any is new. With `isTransient`,
   * results that a run will overwrite are not cleared first: nobody sees them if it fails.
   */
  refresh(isTransient: boolean): Promise<void> | undefined {
    const { storages } = this.#attachment as Attachment;
    const { slots } = this.plan;
    for (let slot = 0; slot < slots.length; slot++) {
      if (!slots[slot].isAttached) continue;
      const { block } = storages[slot];
      if (this.storages[slot].block === block) continue;
      if (isTransient && slots[slot].isOverwritten) block.needsZeros = false;
      this.storages[slot].block = block;
      this.#hasMoved = true;
    }
    return this.#hasMoved ? this.attachStages() : undefined;
  }

  /** For a head start or a trial, while it is attached to nothing: takes the blocks of `storages`, but keeps its own buffers. */
  borrow(storages: readonly Storage[]): void {
    for (const [slot, { isAttached, buffer }] of this.plan.slots.entries())
      if (isAttached)
        this.storages[slot].block = buffer === undefined ? storages[slot].block : this.#buffers[buffer];
    this.#hasMoved = true;
  }

  /** Detaches it from its graph's objects. */
  detach(): void {
    this.#returnBuffers();
    this.#attachment = undefined;
    for (const standIn of this.#standIns.values()) standIn.original = undefined;
    for (const step of this.steps) step.milliseconds = undefined;
    this.plan.slots.forEach(({ isAttached }, slot) => {
      if (isAttached) this.storages[slot].reset(false);
    });
  }

  free(): void {
    this.detach();
    for (const standIn of this.#standIns.values()) standIn.free();
    this.memory.free();
  }

  /** The object with a number in the plan: the graph's own, or one that stands in for an inner object of a kernel. */
  object(number: number): DataObject {
    return this.#attachment?.objects[number] ?? this.#standIn(number);
  }

  /** The arguments of `call` as the objects that the binding is attached to. */
  values(call: KernelCall): Values {
    return this.#resolve(call, (number) => this.object(number));
  }

  standIns(call: KernelCall): Values {
    return this.#resolve(call, (number) => this.#standIn(number));
  }

  allocate<T extends Plane['type']>(shape: PlaneShape<T>, pad = false): Plane<T> {
    const plane = Plane.create(this.scope.heap, shape, { pad });
    this.#allocatedBytes += this.#own(plane.storage.block).bytes;
    return plane;
  }

  release({ storage: { block } }: Plane): void {
    this.#allocatedBytes -= block.bytes;
    this.#disown(block);
  }

  workspace(bytes: number): Block {
    const previous = this.#workspace;
    if (previous && previous.bytes >= bytes) return previous;
    if (previous) this.#disown(previous);
    this.#workspace = this.#own(new Block(this.scope.heap, bytes, false));
    return this.#workspace;
  }

  #own(block: Block): Block {
    this.memory.blocks.add(block);
    return block;
  }

  #disown(block: Block): void {
    block.free();
    this.memory.blocks.delete(block);
  }

  #nodesOf(stage: Stage, nodes: readonly Node[]): Node[] {
    return stage.nodes.flatMap((index) => nodes[index] ?? []);
  }

  #returnBuffers(): void {
    const storages = this.#attachment?.storages;
    if (!storages) return;
    this.plan.slots.forEach(({ isAttached, buffer }, slot) => {
      if (isAttached && buffer !== undefined) storages[slot].reset(false);
    });
  }

  /** Points the stages at the blocks that it has now. Only stages on a GPU wait, for new buffers, and they do so together. */
  attachStages(): Promise<void> | undefined {
    const pending: Promise<Error | undefined>[] = [];
    for (const { stage, bound } of this.steps) {
      const failure = (error: unknown): Error => compileFailure(this.#nodesOf(stage, this.nodes), error);
      try {
        const allocation = bound?.attach();
        if (allocation) pending.push(allocation.then(() => undefined, failure));
      } catch (error) {
        throw failure(error);
      }
    }
    if (pending.length > 0) return this.#attachAfter(pending);
    void this.#workspace?.address;
    this.#hasMoved = false;
    return undefined;
  }

  async #attachAfter(pending: readonly Promise<Error | undefined>[]): Promise<void> {
    const failure = (await Promise.all(pending)).find(Boolean);
    if (failure) throw failure;
    this.scope.context.assertAlive();
    await this.attachStages();
  }

  #resolve({ arguments: given }: KernelCall, objectOf: (number: number) => DataObject): Values {
    const values: Values = {};
    for (const name in given) {
      const argument = given[name];
      if ('option' in argument) values[name] = argument.option;
      else values[name] = 'list' in argument ? argument.list.map(objectOf) : objectOf(argument.object);
    }
    return values;
  }

  #standIn(number: number): DataObject {
    const known = this.#standIns.get(number);
    if (known) return known;
    const { kind, description, isConstant, planes, members } = this.plan.objects[number];
    const standIn = createStandIn(kind, this.scope, description, {
      planes: planes.map((plane) => Plane.inSlot(this.storages, plane)),
      members: members.map((member) => this.#standIn(member)),
    });
    standIn.isConstant = isConstant;
    standIn.original = this.#attachment?.objects[number];
    this.#standIns.set(number, standIn.hold());
    return standIn;
  }
}
