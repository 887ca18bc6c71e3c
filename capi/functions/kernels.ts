// The functions for kernels, modules of kernels and meta formats.

import type { Context } from '../../src/index.js';
import {
  type Attribute,
  type Attributes,
  attribute,
  BYTES,
  findAttribute,
  getAttribute,
  I32,
  querying,
  setAttribute,
  setting,
  TEXT,
  U32,
  WORD,
} from '../attributes.js';
import { DIRECTIONS, expectSuccess, KINDS, PARAMETER_STATES } from '../constants.js';
import {
  action,
  type CFunctions,
  data,
  handle,
  int,
  maker,
  named,
  object,
  refuse,
  text,
  uint,
  word,
} from '../declare.js';
import { DESCRIPTIONS, type Described } from '../descriptions.js';
import { inheritCode } from '../format-codes.js';
import { forget, handleOf } from '../handles.js';
import { type CKernel, catalogues } from '../kernels.js';
import type { Link } from '../link.js';
import { CParameter } from '../nodes.js';
import { type Callbacks, type MetaFormat, UserKernel } from '../user-kernel.js';

const MOST_PARAMETERS = 256;
const DELTA_RECTANGLE = KINDS.numberOf('meta') << 8;
const REGION_CALLBACK = DELTA_RECTANGLE + 1;

function ownKernel(kernel: CKernel): UserKernel {
  return kernel instanceof UserKernel ? kernel : refuse(`'${kernel.name}' is built in.`);
}

function unfinished(kernel: CKernel): UserKernel {
  return kernel.engineName
    ? refuse(`'${kernel.name}' is finalized.`, 'VX_ERROR_NOT_SUPPORTED')
    : ownKernel(kernel);
}

const depth = (side: 'input' | 'output'): Attribute<CKernel> =>
  attribute(
    U32,
    (kernel: CKernel) => (kernel instanceof UserKernel ? kernel.depths[side] : 1),
    (kernel, value) => Object.assign(unfinished(kernel).depths, { [side]: Math.max(1, value) }),
  );

const ATTRIBUTES: Attributes<CKernel> = {
  0: attribute(U32, ({ slots }: CKernel) => slots.length),
  1: attribute(TEXT, ({ name }: CKernel) => name),
  2: attribute(I32, ({ enumeration }: CKernel) => enumeration),
  3: attribute(
    WORD,
    ({ localBytes }: CKernel) => localBytes,
    (kernel, localBytes) => Object.assign(unfinished(kernel), { localBytes }),
  ),
  4: depth('output'),
  5: depth('input'),
};

function metaAttribute({ dataKind }: MetaFormat, id: number): Attribute<MetaFormat> {
  if (id === DELTA_RECTANGLE)
    return attribute(
      { ...BYTES, bytes: 16 },
      ({ regionDelta }: MetaFormat) => regionDelta ?? new Int32Array(4),
      (meta, { buffer }) => Object.assign(meta, { regionDelta: new Int32Array(buffer) }),
    );
  if (id === REGION_CALLBACK)
    return attribute(
      WORD,
      ({ regionCallback }: MetaFormat) => regionCallback,
      (meta, regionCallback) => Object.assign(meta, { regionCallback }),
    );
  if (id >> 8 !== KINDS.numberOf(dataKind))
    refuse(`The attribute is not one of a ${dataKind}.`, 'VX_ERROR_INVALID_TYPE');
  return findAttribute<Described>(dataKind, DESCRIPTIONS[dataKind] ?? {}, id);
}

function moduleOf(link: Link, context: Context, name: string): { publish: number; withdraw: number } {
  const { modules } = catalogues.of(context);
  for (const library of modules.has(name) ? [] : [`lib${name}.so`, name]) {
    const [publish, withdraw] = link.findSymbols(library, ['vxPublishKernels', 'vxUnpublishKernels']);
    if (publish && !modules.has(name)) modules.set(name, { publish, withdraw });
  }
  return (
    modules.get(name) ??
    refuse(`No library lib${name}.so with vxPublishKernels was found.`, 'VX_ERROR_INVALID_MODULE')
  );
}

export function addUserKernel(
  context: Context,
  name: string,
  enumeration: number,
  count: number,
  callbacks: Callbacks,
): UserKernel {
  const { kernels } = catalogues.of(context);
  if (!callbacks.run || !name || count > MOST_PARAMETERS)
    refuse(`A kernel needs a name, a function, and ${MOST_PARAMETERS} parameters at most.`);
  if (kernels.some((other) => other.name === name)) refuse(`Another kernel is called '${name}' already.`);
  const made = new UserKernel(context, name, enumeration, count, callbacks);
  kernels.push(made);
  return made.retain();
}

const context = object('context');
const kernel = handle<CKernel>('kernel');
const meta = handle<MetaFormat>('meta');

export const kernelFunctions: CFunctions = {
  vxGetKernelByName: maker([context, text], (_, context, name) =>
    catalogues.of(context).find('name', name).retain(),
  ),
  vxGetKernelByEnum: maker([context, int], (_, context, enumeration) =>
    catalogues.of(context).find('enumeration', enumeration).retain(),
  ),
  vxGetKernelParameterByIndex: maker([kernel, uint], (_, kernel, index) => new CParameter(kernel, index)),
  vxQueryKernel: querying('kernel', ATTRIBUTES),
  vxSetKernelAttribute: setting('kernel', ATTRIBUTES),

  vxAddUserKernel: maker(
    [context, text, int, word, uint, word, word, word],
    (_, context, name, enumeration, run, count, validate, initialize, deinitialize) =>
      addUserKernel(context, name, enumeration, count, { run, validate, initialize, deinitialize }),
  ),
  vxAddParameterToKernel: action(
    [kernel, uint, named(DIRECTIONS), int, named(PARAMETER_STATES)],
    (_, kernel, index, direction, type, state) =>
      ownKernel(kernel).addParameter(index, direction, type, state === 'optional'),
  ),
  vxFinalizeKernel: action([kernel], (_, kernel) => ownKernel(kernel).finalize()),
  vxRemoveKernel: action([kernel], (_, kernel) => {
    const { context, engineName } = ownKernel(kernel);
    const { kernels } = catalogues.of(context as Context);
    if (engineName) context?.removeKernel(kernel.engine);
    kernels.splice(kernels.indexOf(kernel), 1);
    forget(kernel);
  }),

  vxRegisterKernelLibrary: action([context, text, word, word], (_, context, name, publish, withdraw) => {
    if (!publish) refuse('A library needs a function that publishes its kernels.');
    catalogues.of(context).modules.set(name, { publish, withdraw });
  }),
  vxLoadKernels: action([context, text], async (link, context, name) => {
    const { loaded } = catalogues.of(context);
    if (!loaded.has(name))
      expectSuccess(
        await link.call(moduleOf(link, context, name).publish, handleOf(context)),
        `Publishing '${name}'`,
      );
    loaded.set(name, (loaded.get(name) ?? 0) + 1);
  }),
  vxUnloadKernels: action([context, text], async (link, context, name) => {
    const { loaded } = catalogues.of(context);
    const count = loaded.get(name) ?? refuse(`'${name}' is not loaded.`, 'VX_ERROR_INVALID_MODULE');
    if (count > 1) return loaded.set(name, count - 1);
    const { withdraw } = moduleOf(link, context, name);
    if (withdraw) expectSuccess(await link.call(withdraw, handleOf(context)), `Withdrawing '${name}'`);
    return loaded.delete(name);
  }),

  vxSetMetaFormatAttribute: action([meta, int, word, word], (link, meta, id, address, capacity) =>
    setAttribute(link, meta, metaAttribute(meta, id), address, capacity),
  ),
  vxQueryMetaFormatAttribute: action([meta, int, word, word], (link, meta, id, address, capacity) =>
    getAttribute(link, meta, metaAttribute(meta, id), address, capacity),
  ),
  vxSetMetaFormatFromReference: action([meta, data], (_, meta, exemplar) => {
    if (exemplar.kind !== meta.dataKind)
      refuse(
        `The exemplar is a ${exemplar.kind}, but the output is a ${meta.dataKind}.`,
        'VX_ERROR_INVALID_TYPE',
      );
    meta.description = { ...exemplar.description };
    inheritCode(meta, [exemplar]);
  }),
};
