// Nodes and parameters as the program sees them: by number, with the engine's options held in scalars.

import { type DataObject, type Format, type Graph, type Node, type Scalar, VxError } from '../src/index.js';
import { TYPES } from './constants.js';
import { refuse } from './declare.js';
import { createScalar } from './functions/scalars.js';
import { Local } from './handles.js';
import { FIXED_OPTIONS, type Slot } from './kernel-table.js';
import { type CKernel, catalogues } from './kernels.js';
import type { Link } from './link.js';
import { borderFor } from './pixels.js';
import { type CBorder, NO_BORDER } from './session.js';

const known = new WeakMap<Node, CNode>();

/** What the C interface keeps for a node. */
export class CNode {
  border: CBorder = NO_BORDER;
  callback = 0;
  /** The memory that a user kernel keeps for it. */
  readonly local = { bytes: 0, address: 0, isOpen: false };
  isPipingUp = false;
  /** The parameters that the program has given. The engine makes virtual objects for the other outputs. */
  readonly #given = new Set<number>();
  /** Why the engine refused a virtual object of another graph. In C that is for verification to report. */
  readonly #outOfScope = new Map<number, VxError>();
  /** The scalars that stand for options, with the value that the engine was last given. */
  readonly #options = new Map<number, { scalar: Scalar; sent?: string }>();

  private constructor(
    readonly node: Node,
    readonly kernel: CKernel,
  ) {
    known.set(node, this);
    this.local.bytes = kernel.localBytes;
    kernel.retain();
    // The end of a graph ends the program's reference to each of its nodes too.
    node.graph.once('freed', () => node[Symbol.dispose]());
    node.once('freed', () => {
      kernel.release();
      for (const { scalar } of this.#options.values()) scalar[Symbol.dispose]();
    });
  }

  static create(graph: Graph, kernel: CKernel): CNode {
    // An output that may be of any kind needs a model to be made from.
    const { inputs, outputs } = kernel.engine.definition;
    const needsModel = Object.values(outputs).flatMap(({ kind, rules }) =>
      kind === 'any' && rules.like ? [rules.like] : [],
    );
    using model = needsModel.length > 0 ? graph.context.createScalar('U8') : undefined;
    const models = Object.fromEntries(needsModel.map((name) => [name, model]));
    const made = new CNode(
      kernel.engine(graph, { ...FIXED_OPTIONS[kernel.name], ...models } as never),
      kernel,
    );
    for (const name of needsModel) if (name in inputs) made.node.setParameter(name, undefined);
    return made;
  }

  /** A node that was imported has all that it needs. */
  static of(node: Node): CNode {
    const found = known.get(node);
    if (found) return found;
    const made = new CNode(node, catalogues.of(node.context).find('engineName', node.definition.name));
    for (const index of made.kernel.slots.keys()) made.#given.add(index);
    return made;
  }

  isOption(index: number): boolean {
    const { name = '', value } = this.kernel.slot(index);
    return value !== undefined || this.node.definition.inputs[name]?.kind === 'option';
  }

  /** The object of a parameter, among `values` if it is that of a replica. */
  get(index: number, values = this.node.parameters): DataObject | undefined {
    if (this.isOption(index)) return this.#options.get(index)?.scalar;
    return this.#given.has(index)
      ? (values[this.kernel.slot(index).name as string] as DataObject | undefined)
      : undefined;
  }

  set(index: number, object: DataObject | undefined): void {
    const { name, output, isOptional } = this.kernel.slot(index);
    if (output && object) this.#bind(index, output, object);
    if (!object && !isOptional)
      refuse(`Parameter ${index} of '${this.kernel.name}' is required.`, 'VX_ERROR_INVALID_REFERENCE');
    if (!this.isOption(index)) this.#bind(index, name as string, object);
    else {
      if (object && object.kind !== 'scalar')
        refuse(`Parameter ${index} of '${this.kernel.name}' is a scalar.`, 'VX_ERROR_INVALID_TYPE');
      const previous = this.#options.get(index)?.scalar;
      if (object) this.#options.set(index, { scalar: object.retain() as Scalar });
      else this.#options.delete(index);
      previous?.release();
    }
    if (object) this.#given.add(index);
    else this.#given.delete(index);
  }

  /** Sets a parameter from an argument that is a value, or the address of a structure. */
  setValue(link: Link, index: number, { type }: NonNullable<Slot['value']>, raw: number): void {
    using scalar = createScalar(this.node.context, type);
    if (scalar.type === 'bytes') scalar.writeBytes(link.read(raw, scalar.bytes.length));
    else scalar.value = type === TYPES.bool ? raw !== 0 : raw;
    this.set(index, scalar);
  }

  /** Tells the engine what has changed on the program's side since the last run. */
  update(): void {
    const { node, kernel } = this;
    for (const error of this.#outOfScope.values()) throw error;
    const missing = kernel.slots.findIndex(({ isOptional }, index) => !isOptional && !this.#given.has(index));
    if (missing >= 0) refuse(`The ${node.label} lacks its parameter ${missing}.`, 'VX_ERROR_NOT_SUFFICIENT');
    for (const [index, option] of this.#options) {
      const { name, spread } = kernel.slot(index);
      const { value } = option.scalar;
      if (String(value) === option.sent) continue;
      const plain = typeof value === 'bigint' ? Number(value) : value;
      for (const [key, each] of Object.entries(spread?.(plain as never) ?? { [name as string]: plain }))
        node.setParameter(key, each);
      option.sent = String(value);
    }
    if (this.border === NO_BORDER) return;
    const formats = Object.values(node.parameters).map(
      (value) => (value as { description?: { format?: Format } })?.description?.format,
    );
    const border = borderFor(this.border, formats.find(Boolean));
    if (JSON.stringify(border) !== JSON.stringify(node.border)) node.border = border;
  }

  #bind(index: number, name: string, object: DataObject | undefined): void {
    try {
      this.node.setParameter(name, object);
      this.#outOfScope.delete(index);
    } catch (error) {
      if (!(error instanceof VxError) || error.status !== 'VX_ERROR_INVALID_SCOPE') throw error;
      this.#outOfScope.set(index, error);
    }
  }
}

/** A parameter of a kernel, or of one of its nodes. */
export class CParameter extends Local {
  constructor(
    readonly kernel: CKernel,
    readonly index: number,
    readonly node?: CNode,
  ) {
    kernel.slot(index);
    const owner = (node?.node ?? kernel).retain();
    super('parameter', kernel.context, () => owner.release());
  }
}
