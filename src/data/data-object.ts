// The base class of all data objects: their descriptions and planes, and the order of their reads and writes.

import { warn } from '../base/announce.js';
import { show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import type { Remains } from '../base/live-references.js';
import { Reference } from '../base/reference.js';
import { ELEMENTS, type ElementType, type TypedArray } from '../shape/element.js';
import type { PlaneShape } from '../shape/plane-layout.js';
import { type DataKind, fieldsOf, type Home } from './data-kind.js';
import { bytesOf, isArrayOf, toElements } from './element.js';
import type { Box, Footprint } from './footprint.js';
import type { MemoryPlane, OuterMemory } from './outer-memory.js';
import { forEachPacked, packedBytes, packedLength } from './packing.js';
import { Plane, type PlaneOptions } from './plane.js';
import { postponeWrite } from './postponed-write.js';
import type { DataScope } from './scope.js';
import { type Storage, toCpu } from './storage.js';

/** How a view, such as a region, shares the memory of its parent. */
export interface View<Description> {
  readonly parent: DataObject;
  readonly box: Box;
  /** The method of the parent that makes it, and the argument. */
  readonly recipe: readonly [method: 'region' | 'channel' | 'asImage' | 'asTensor', argument?: unknown];
  describe(): Partial<Description>;
  planes(): Plane[];
  /** The fields of the parent's description that follow from the view's. */
  toParent?(description: Description): object;
}

/**
 * The base class of everything that nodes read and write: images, tensors, scalars, arrays and the rest. Each has a
 * description (its format and size) and contents, which `read()` and `write()` copy out and in.
 */
export abstract class DataObject<Description extends object = object> extends Reference {
  /** @internal */
  abstract readonly dataKind: DataKind;
  /** @internal */
  declare readonly scope: DataScope;
  /** @internal For a binding's stand-in, the object whose memory it currently uses. */
  original: DataObject | undefined;
  /** @internal Set if it is a placeholder for an input of a compiled function: `'blank'` between calls. */
  placeholder: 'blank' | 'filled' | undefined;
  /** @internal Whether it stands for a plain value, which cannot change and may be compiled in. */
  isConstant = false;
  /**
   * @internal Whether it was virtual, so that reading it before a run is a mistake. Cleared when a callback ends a run
   * early.
   */
  expectsRun = false;
  /** @internal The number of running callbacks and kernels that may access it although it is virtual. */
  exposure = 0;
  /** @internal */
  readonly view: View<Description> | undefined;
  /** @internal The objects that it is made of. */
  readonly members: readonly DataObject[] = [];
  /** @internal The pyramid, object array or delay that it is a member of. */
  container: DataObject | undefined;
  /** @internal */
  outerMemory: OuterMemory | undefined;
  readonly #declared: Partial<Description>;
  #description: Partial<Description>;
  #graph: Reference | undefined;
  #planes: Plane[] | undefined;
  /** The description that `#planes` were laid out for. */
  #layout = '';

  /** @internal */
  constructor(home: Home, declared: Partial<Description>, view?: View<Description>) {
    super(home.scope, home.ownership);
    this.#graph = home.graph;
    this.#declared = declared;
    this.#description = declared;
    this.view = view;
    view?.parent.hold();
  }

  /** Its format and size, as far as they are known. `verify()` completes those of a virtual object. */
  get description(): Partial<Description> {
    return this.view ? this.view.describe() : this.#description;
  }

  /** The description that it was created with, before `verify()` inferred anything. */
  get declared(): Partial<Description> {
    return this.view ? this.view.describe() : this.#declared;
  }

  /**
   * Whether it exists only inside a graph, and so cannot be read or written. `graph.keep()` makes it an ordinary
   * object.
   */
  get isVirtual(): boolean {
    return this.graph !== undefined;
  }

  /** Whether writes are refused, as for a uniform image or an input of a compiled function. */
  get isReadOnly(): boolean {
    return this.isConstant || this.placeholder !== undefined || (this.view?.parent.isReadOnly ?? false);
  }

  /** Its format and size in a few words, such as `U8 640×480`. */
  get summary(): string {
    return Object.values(this.description)
      .map((value) => (Array.isArray(value) ? `[${value.join(', ')}]` : value))
      .join(' ');
  }

  override get label(): string {
    if (this.original) return this.original.label;
    return this.name || !this.summary ? super.label : `${this.kind} (${this.summary})`;
  }

  /** @internal The graph that it is virtual in. */
  get graph(): Reference | undefined {
    return this.view ? this.view.parent.graph : this.#graph;
  }

  /** @internal The object that it is a view of, or else a member of. */
  get enclosing(): DataObject | undefined {
    return this.view?.parent ?? this.container;
  }

  /** @internal The top of its chain of parents and containers, or itself. */
  get outermost(): DataObject {
    return this.enclosing?.outermost ?? this;
  }

  /** @internal The image behind a tensor that the engine made of it, and otherwise itself. */
  get asGiven(): DataObject {
    return this.view?.recipe[0] === 'asTensor' ? this.view.parent : this;
  }

  /** @internal Its kind, its description and the attributes that code depends on, as text. */
  get descriptionKey(): string {
    return `${this.kind} ${this.#planes && !this.#graph ? this.#layout : this.#layoutKey()}`;
  }

  /** @internal */
  override get remains(): Remains {
    const memory = (this.#planes ?? []).map(({ storage }) => storage);
    return { ...super.remains, memory, held: this.view ? [this.view.parent] : [...this.members] };
  }

  /** @internal The fields that its description still lacks. */
  get missing(): string[] {
    const description: Record<string, unknown> = this.description;
    return fieldsOf(this.dataKind).required.filter((field) => description[field] === undefined);
  }

  /** @internal The rows of elements that hold its contents. */
  get planes(): readonly Plane[] {
    if (this.view) return this.view.planes();
    if (this.members.length > 0) return this.members.flatMap((member) => member.planes);
    this.#planes ??= this.#layOut();
    return this.#planes;
  }

  /** @internal The first of its planes. */
  get plane(): Plane {
    return this.planes[0];
  }

  /** @internal */
  get storages(): Storage[] {
    const { planes } = this;
    return planes.length === 1 ? [planes[0].storage] : [...new Set(planes.map((plane) => plane.storage))];
  }

  /** @internal */
  get footprints(): Footprint[] {
    if (this.members.length > 0) return this.members.flatMap((member) => member.footprints);
    if (!this.view) return [{ base: this, box: [] }];
    const { parent, box } = this.view;
    return parent.footprints.map(({ base }) => ({ base, box }));
  }

  /** @internal The user's memory behind it. */
  get outerMemories(): OuterMemory[] {
    return this.view?.parent.outerMemories ?? (this.outerMemory ? [this.outerMemory] : []);
  }

  /** Returns a copy of its contents, after any earlier runs that write it have ended. */
  abstract read(): Promise<unknown>;

  /** Copies new contents in. */
  abstract write(contents: never): void;

  /** Returns its contents as bytes, little-endian and tightly packed, whatever its kind. */
  readBytes(): Promise<Uint8Array> {
    return this.whenReadable(() => this.toBytes());
  }

  /** Replaces its contents with bytes that `readBytes()` gave for an object of the same description. */
  writeBytes(bytes: Uint8Array): void {
    if (!(bytes instanceof Uint8Array))
      throw new VxError('VX_ERROR_INVALID_TYPE', `writeBytes() takes a Uint8Array, not ${show(bytes)}.`);
    if (!this.postpone('writeBytes', bytes)) this.change(() => this.fromBytes(bytes));
  }

  /**
   * For an object made from your own memory: replaces the arrays behind it, and returns the previous ones. `null`
   * takes them back without a replacement.
   */
  swapMemory(planes: readonly MemoryPlane[] | null): readonly MemoryPlane[] | null {
    this.assertWritable();
    if (this.outerMemory) return this.outerMemory.swap(planes);
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `The ${this.label} was not made from memory, or is a view of what was.`,
    );
  }

  /** @internal */
  toBytes(): Uint8Array {
    const bytes = new Uint8Array(packedBytes(this.planes));
    forEachPacked(this.planes, bytes, (plane, part) => plane.copyTo(part));
    return bytes;
  }

  /** @internal */
  fromBytes(bytes: Uint8Array): void {
    const { planes } = this;
    if (bytes.length !== packedBytes(planes))
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `The ${this.label} holds ${packedBytes(planes)} bytes, not ${bytes.length}.`,
      );
    this.checkBytes(bytes);
    forEachPacked(planes, bytes, (plane, part) => plane.copyFrom(part));
  }

  /** @internal Whether the call of `method` has been put off until earlier reads and runs are over. */
  postpone(method: string, value?: unknown): boolean {
    this.assertVisible();
    return !this.isReadOnly && this.scope.order.delaysWrite(this) && postponeWrite(this, method, value);
  }

  /** @internal Does a write, if it may be written now, and keeps the user's memory in step. */
  change(write: () => void): void {
    this.assertWritable();
    const { outerMemories } = this;
    for (const memory of outerMemories) memory.pull();
    write();
    for (const memory of outerMemories) memory.push();
  }

  /** @internal Whether it has the same kind and description as `other`. */
  isLike(other: DataObject): boolean {
    const [own, others] = [this, other].map((object) => `${object.kind} ${object.#layoutKey()}`);
    return own === others && this.members.every((member, index) => member.isLike(other.members[index]));
  }

  /**
   * @internal Whether its planes have the same layout and size as those of the argument, so that it could use that
   * object's memory.
   */
  liesLike({ planes }: DataObject): boolean {
    const own = this.planes;
    return (
      own.length === planes.length &&
      own.every(
        (plane, index) =>
          plane.hasLayoutOf(planes[index]) && plane.storage.bytes === planes[index].storage.bytes,
      )
    );
  }

  /** @internal Copies attributes, such as a colour space, from an object with the same description. */
  copyAttributes(source: DataObject): void {
    for (const [index, member] of this.members.entries()) member.copyAttributes(source.members[index]);
  }

  /** @internal */
  adoptPlanes(planes: Plane[]): void {
    this.#layout = this.#layoutKey();
    this.#planes = planes;
  }

  /** @internal */
  adoptMembers(members: readonly DataObject[]): void {
    for (const member of members) {
      member.container = this;
      (this.members as DataObject[]).push(member.hold());
    }
    this.noteChange();
  }

  /** @internal After a node has inferred one of its members. */
  memberResolved(): void {}

  /** @internal What a kernel's TypeScript body gets for it: its contents, without a copy. */
  abstract open(): unknown;

  /** @internal Its contents now, as `write` and a node's parameter take them. An image has that only if it is uniform. */
  abstract get plain(): unknown;

  /** @internal Forgets what was inferred, before the graph is verified again. */
  unresolve(): void {
    this.#description = this.#declared;
    for (const member of this.members) member.unresolve();
  }

  /** @internal Completes its description. Its contents are kept if the description has not changed. */
  resolve(description: Description): void {
    this.checkDescription(description);
    if (this.view) {
      const { parent, toParent } = this.view;
      if (toParent) parent.resolve({ ...toParent(description), ...parent.description });
      return;
    }
    this.#description = description;
    if (this.#planes && this.#layout !== this.#layoutKey()) this.#discard();
  }

  /** @internal Makes a virtual object an ordinary one. */
  materialise(): void {
    this.hidden = false;
    this.#graph = undefined;
    this.expectsRun = true;
    for (const object of [this.view?.parent, this.container, ...this.members])
      if (object?.isVirtual) object.materialise();
    for (const { storage } of this.#planes ?? []) {
      storage.virtual = false;
      storage.reset(false);
    }
  }

  /** @internal Takes the contents of an object with the same description. Both must be up to date on the CPU. */
  copyContents(source: DataObject): void {
    const [from, to] = [source.planes, this.planes];
    if (from.length !== to.length || from.some(({ height }, index) => height !== to[index].height))
      this.fromBytes(source.toBytes());
    else for (const [index, plane] of from.entries()) to[index].copyFrom(bytesOf(plane.data), plane.stride);
  }

  /** @internal Refuses a complete description whose fields do not go together. */
  protected checkDescription(_description: Description): void {}

  /** @internal Throws, before anything is written, for bytes of the right length that are no valid contents. */
  protected checkBytes(_bytes: Uint8Array): void {}

  /** @internal Makes its planes, once its description is complete. */
  protected layOut(): Plane[] {
    return [];
  }

  /** @internal */
  protected createPlane<T extends ElementType>(shape: PlaneShape<T>, options?: PlaneOptions): Plane<T> {
    try {
      return Plane.create(this.scope.heap, shape, {
        eager: !options?.pad,
        ...options,
        virtual: this.isVirtual,
      });
    } catch (error) {
      throw locate(`The ${this.label}`, error);
    }
  }

  /** @internal One field of its description, which must be known by now. */
  protected field<Field extends keyof Description & string>(name: Field): Description[Field] {
    const value = this.description[name];
    if (value !== undefined) return value as Description[Field];
    throw new VxError(
      'VX_ERROR_NOT_ALLOCATED',
      `The ${name} of the ${this.label} is not known yet: verify() infers it.`,
    );
  }

  /** @internal */
  assertVisible(): void {
    this.assertAlive();
    if (this.outermost.placeholder === 'blank') {
      const message = `The ${this.label} only describes an input of a compiled function. Its contents come with each call: give it to a node.`;
      throw new VxError('VX_ERROR_NOT_ALLOCATED', message);
    }
    if (!this.isVirtual || this.#isExposed()) return;
    throw new VxError(
      'VX_ERROR_OPTIMIZED_AWAY',
      `The ${this.label} is virtual, so it may never exist in memory. Pass it to graph.keep() before the run.`,
    );
  }

  /** @internal */
  assertWritable(): void {
    this.assertVisible();
    if (this.isReadOnly) throw new VxError('VX_ERROR_NOT_SUPPORTED', `The ${this.label} is read-only.`);
    if (!this.scope.order.delaysWrite(this)) return;
    const message = `The ${this.label} cannot be changed in this way while a run or a read of it is pending. Await that first.`;
    throw new VxError('VX_ERROR_GRAPH_SCHEDULED', message);
  }

  /**
   * @internal Calls `look` once the CPU's copy is up to date and earlier runs that write it (with `writes`, that use
   * it) have ended. The call is synchronous if there is nothing to wait for.
   */
  async whenReadable<Result>(look: () => Result, writes = false): Promise<Result> {
    this.assertVisible();
    return this.inTurn(writes, (asOwner) => {
      const attempt = (): Result | Promise<Result> => {
        this.assertAlive();
        const download = toCpu(this.storages);
        if (download) return download.then(attempt);
        for (const memory of this.outerMemories) memory.pull();
        if (!writes) this.#warnIfUnwritten();
        return asOwner(look);
      };
      return attempt();
    });
  }

  /** @internal Calls `work` when the scheduler gives it access to the object, which is kept alive until then. */
  inTurn<Result>(
    writes: boolean,
    work: (asOwner: <Value>(step: () => Value) => Value) => Result | Promise<Result>,
  ): Result | Promise<Result> {
    const result = this.scope.order.inTurn(this, writes, work);
    if (!(result instanceof Promise)) return result;
    this.hold();
    return result.finally(() => this.drop());
  }

  /** @internal The elements of `planes`, one after another, in `into` or in a fresh array. */
  protected pack<Elements extends TypedArray>(into?: Elements, planes = this.planes): Elements {
    const { array } = ELEMENTS[planes[0].type];
    const length = packedLength(planes);
    if (into !== undefined && (!isArrayOf(planes[0].type, into) || into.length < length)) {
      const found = ArrayBuffer.isView(into) ? `${show(into)} of ${into.length}` : show(into);
      const message = `Reading the ${this.label} needs a ${array.name} of ${length} or more, not ${found}.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    const elements = into ?? (new array(length) as Elements);
    forEachPacked(planes, elements, (plane, bytes) => plane.copyTo(bytes));
    return elements;
  }

  /** @internal Copies tightly packed elements into `planes`. */
  protected unpack(values: unknown, planes = this.planes): void {
    this.assertWritable();
    const elements: TypedArray = toElements(planes[0].type, values, `the data for the ${this.label}`);
    const length = packedLength(planes);
    if (elements.length !== length) {
      const message = `The ${this.label} holds ${length} values, but the data has ${elements.length}.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    }
    this.change(() => forEachPacked(planes, elements, (plane, bytes) => plane.copyFrom(bytes)));
  }

  /** @internal */
  protected destroy(): void {
    this.#discard();
    for (const member of this.members) {
      member.container = undefined;
      member.drop();
    }
    this.view?.parent.drop();
  }

  #warnIfUnwritten(): void {
    if (!this.expectsRun || this.storages.some(({ block }) => block.isWritten)) return;
    const advice = 'Call graph.keep() before process(), and await a run that completes before reading.';
    warn([this], `The ${this.label} is read, but no run has written it, so it holds only zeros. ${advice}`);
  }

  #isExposed(): boolean {
    const { enclosing } = this;
    return this.exposure > 0 || (enclosing ? enclosing.#isExposed() : false);
  }

  #layoutKey(): string {
    const description: Record<string, unknown> = this.description;
    let key = '';
    for (const field of fieldsOf(this.dataKind).all) key += `${description[field] ?? ''};`;
    return key;
  }

  #layOut(): Plane[] {
    this.assertAlive();
    for (const name of this.missing) this.field(name as keyof Description & string);
    this.#layout = this.#layoutKey();
    this.noteChange();
    return this.layOut();
  }

  #discard(): void {
    for (const { storage } of this.#planes ?? []) storage.free();
    this.#planes = undefined;
  }
}
