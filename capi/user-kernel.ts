// User kernels, whose validators and bodies are the program's functions.

import {
  type Context,
  type DataObject,
  defineKernel,
  type Image,
  type KernelDefinition,
  type Node,
  param,
  type Rectangle,
} from '../src/index.js';
import { expectSuccess, KINDS } from './constants.js';
import { encodeRectangle, rectangle, refuse } from './declare.js';
import { inheritCode } from './format-codes.js';
import { handleOf, Local } from './handles.js';
import { CKernel } from './kernels.js';
import type { Link } from './link.js';
import { CNode } from './nodes.js';
import { linkNow, withLink } from './session.js';

type Values = Readonly<Record<string, unknown>>;

/** What a validator says of an output. */
export class MetaFormat extends Local {
  description: Record<string, unknown> = {};
  /** The program's function that gives the output's valid rectangle. */
  regionCallback = 0;
  /** As in OpenVX 1.0: what is added to the left, top, right and bottom of the first input's valid rectangle. */
  regionDelta: Int32Array | undefined;

  constructor(
    context: Context,
    readonly dataKind: string,
  ) {
    super('meta', context);
  }

  /** What the engine must find of `output`, or make it. */
  requiredOf(output: DataObject): object {
    const { itemKind, rank, ...fields } = this.description;
    const { capacity } = output.description as { capacity?: number };
    if (itemKind && itemKind !== (output as unknown as { items: DataObject[] }).items[0].kind)
      refuse(`The items of the ${output.label} must be of the kind '${itemKind}'.`, 'VX_ERROR_INVALID_TYPE');
    if (Array.isArray(fields.dims)) fields.dims = fields.dims.slice(0, rank as number | undefined);
    // More capacity than is asked for does no harm, and 0 says nothing.
    if (capacity && capacity >= (fields.capacity as number)) fields.capacity = capacity;
    return Object.fromEntries(
      Object.entries(fields).filter(([field, value]) => value !== 0 || field === 'offset'),
    );
  }
}

export interface Callbacks {
  readonly run: number;
  readonly validate?: number;
  /** The validators of OpenVX 1.0, which are called for each parameter. */
  readonly validateInput?: number;
  readonly validateOutput?: number;
  readonly initialize: number;
  readonly deinitialize: number;
}

const regionRules = new WeakMap<DataObject, { meta: MetaFormat; node: CNode; index: number }>();

/** Calls `callback(node, parameters, count, …more)`, through `call`, and ends what that allocated once it is done. */
function withParameters(link: Link, node: CNode, values: Values): { head: number[]; end(): void } {
  const handles = node.kernel.slots.map((_, index) => handleOf(node.get(index, values)));
  const list = link.allocate(BigUint64Array.from(handles, BigInt));
  return { head: [handleOf(node.node), list, handles.length], end: () => link.free(list) };
}

async function callKernel(
  link: Link,
  callback: number | undefined,
  node: CNode,
  values: Values,
  what: string,
  ...more: number[]
): Promise<void> {
  if (!callback) return;
  const { head, end } = withParameters(link, node, values);
  const status = await link.call(callback, ...head, ...more);
  end();
  expectSuccess(status, `Its ${what}`);
}

/** `region` with `delta` added to its edges, inside `image`. */
function shifted(region: Rectangle, delta: Int32Array, { width, height }: Image): Rectangle {
  const [x, y, right, bottom] = Array.from(encodeRectangle(region), (edge, index) =>
    Math.min(Math.max(edge + delta[index], 0), index % 2 ? height : width),
  );
  return { x, y, width: Math.max(0, right - x), height: Math.max(0, bottom - y) };
}

function validRegionOf(output: Image, values: Values): Rectangle | undefined {
  const { meta, node, index } = regionRules.get(output) ?? {};
  if (!node || !(meta?.regionCallback || meta?.regionDelta)) return undefined;
  const link = linkNow(node.node.graph);
  const inputs = node.kernel.slots.flatMap((_, at) => {
    const object = node.get(at, values);
    return object?.kind === 'image' && node.kernel.describe(at).direction === 'input'
      ? [object as Image]
      : [];
  });
  const regions = [
    ...inputs.map(({ validRegion }) => validRegion),
    { x: 0, y: 0, width: output.width, height: output.height },
  ];
  if (!meta.regionCallback) return shifted(regions[0], meta.regionDelta as Int32Array, output);
  const addresses = regions.map((region) => link.allocate(encodeRectangle(region)));
  const list = link.allocate(BigUint64Array.from(addresses, BigInt));
  const status = link.callNow(
    meta.regionCallback,
    handleOf(node.node),
    index as number,
    list,
    list + 8 * inputs.length,
  );
  const region = rectangle.decode(addresses[inputs.length], link);
  for (const address of [list, ...addresses]) link.free(address);
  expectSuccess(status, 'Its valid rectangle callback');
  return region;
}

/** A kernel whose functions are the program's. */
export class UserKernel extends CKernel {
  /** How many buffers it must have at once for its outputs, and for its inputs. */
  readonly depths = { output: 1, input: 1 };
  readonly #parameters: { direction: 'input' | 'output' | 'both'; kind: string }[] = [];

  constructor(
    context: Context,
    name: string,
    enumeration: number,
    count: number,
    readonly callbacks: Callbacks,
  ) {
    super(
      context,
      name,
      enumeration,
      Array.from({ length: count }, (_, index) => ({ name: `parameter${index}` })),
    );
  }

  override describe(index: number): ReturnType<CKernel['describe']> {
    return this.#parameters[index] ?? refuse(`Parameter ${index} of '${this.name}' has not been added.`);
  }

  addParameter(
    index: number,
    direction: 'input' | 'output' | 'both',
    type: number,
    isOptional: boolean,
  ): void {
    const kind = type < KINDS.numberOf('any') && type > 0 ? 'scalar' : KINDS.nameOf(type);
    const isData = kind in param || (kind === 'delay' && direction === 'input');
    if (this.engineName || !isData) refuse(`'${this.name}' is finalized, or cannot take a ${kind} there.`);
    this.slots[index] = { ...this.slot(index), isOptional };
    this.#parameters[index] = { direction, kind };
  }

  finalize(): void {
    if (this.engineName) return;
    const side = (isInput: boolean): Record<string, never> =>
      Object.fromEntries(
        this.slots.flatMap(({ name }, index) => {
          const { direction, kind } = this.describe(index);
          const declared = param[(kind in param ? kind : 'any') as 'image']().anySize().optional();
          return (direction === 'input') === isInput ? [[name, declared]] : [];
        }),
      );
    (this.context as Context).registerKernel(
      defineKernel({ name: this.name, inputs: side(true), outputs: side(false), ...this.#bodies }),
    );
    this.engineName = this.name;
  }

  get #bodies(): Omit<KernelDefinition, 'name' | 'inputs' | 'outputs'> {
    const { run, initialize, deinitialize } = this.callbacks;
    return {
      pipeUp: this.depths.output - 1,
      validate: (values, node) =>
        withLink((node as Node).graph, (link) => this.#validate(link, CNode.of(node as Node), values)),
      validRegion: (values) => this.#validRegions(values),
      setup: (values, node) =>
        withLink(node.graph, async (link) => {
          const made = CNode.of(node);
          Object.assign(
            made.local,
            this.localBytes ? { address: link.allocate(this.localBytes) } : { isOpen: true },
          );
          await callKernel(link, initialize, made, values, 'initializer').finally(() =>
            Object.assign(made.local, { isOpen: false }),
          );
        }),
      run: (_, { node, objects, isPipingUp }) =>
        withLink(node.graph, (link) =>
          callKernel(link, run, Object.assign(CNode.of(node), { isPipingUp }), objects, 'function'),
        ),
      teardown: (_, node) => {
        const [link, made] = [linkNow(node.graph), CNode.of(node)];
        const { head, end } = withParameters(link, made, node.parameters);
        made.local.isOpen = !this.localBytes;
        const status = deinitialize && link.callNow(deinitialize, ...head);
        end();
        if (this.localBytes) link.free(made.local.address);
        Object.assign(made.local, { bytes: this.localBytes, address: 0, isOpen: false });
        expectSuccess(status, 'Its deinitializer');
      },
    };
  }

  async #validate(link: Link, node: CNode, values: Values): Promise<Record<string, object>> {
    const metas = this.slots.map((_, index) => {
      const { direction, kind } = this.describe(index);
      return direction === 'input'
        ? undefined
        : new MetaFormat(node.node.context, node.get(index, values)?.kind ?? kind);
    });
    const list = link.allocate(BigUint64Array.from(metas.map(handleOf), BigInt));
    try {
      await callKernel(link, this.callbacks.validate, node, values, 'validator', list);
      await this.#validateEach(link, node, values, metas);
    } finally {
      link.free(list);
      for (const meta of metas) meta?.release();
    }
    const described = metas.flatMap((meta, index) => {
      const output = node.get(index, values);
      if (!meta || !output) return [];
      regionRules.set(output, { meta, node, index });
      if (output.isVirtual) inheritCode(output, [meta]);
      return [[this.slots[index].name, meta.requiredOf(output)]];
    });
    return Object.fromEntries(described);
  }

  /** Calls the validators of OpenVX 1.0 for each parameter that is set, the inputs first. */
  async #validateEach(
    link: Link,
    node: CNode,
    values: Values,
    metas: readonly (MetaFormat | undefined)[],
  ): Promise<void> {
    const { validateInput, validateOutput } = this.callbacks;
    for (const index of this.slots.keys())
      if (validateInput && node.get(index, values) && this.describe(index).direction !== 'output')
        expectSuccess(await link.call(validateInput, handleOf(node.node), index), 'Its input validator');
    for (const [index, meta] of metas.entries())
      if (validateOutput && node.get(index, values) && this.describe(index).direction === 'output')
        expectSuccess(
          await link.call(validateOutput, handleOf(node.node), index, handleOf(meta)),
          'Its output validator',
        );
  }

  #validRegions(values: Values): Record<string, Rectangle | undefined> {
    const outputs = this.slots.filter((_, index) => this.describe(index).direction !== 'input');
    return Object.fromEntries(
      outputs.map(({ name = '' }) => [
        name,
        values[name] ? validRegionOf(values[name] as Image, values) : undefined,
      ]),
    );
  }
}
