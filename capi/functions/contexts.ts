// The functions for contexts, their logs and their user structures.

import {
  type Context,
  type ContextOptions,
  createContext,
  LIMITS,
  type LogEntry,
  type NodeOptions,
} from '../../src/index.js';
import { ACCUMULATE_KERNELS } from '../accumulate.js';
import {
  type Attributes,
  attribute,
  BYTES,
  enumerated,
  querying,
  setting,
  TEXT,
  U16,
  U32,
  WORD,
} from '../attributes.js';
import { BORDER_POLICIES, FIRST_USER_STRUCT, STATUSES } from '../constants.js';
import {
  action,
  type CFunction,
  type CFunctions,
  int,
  maker,
  numeric,
  object,
  orNull,
  refuse,
  text,
  word,
} from '../declare.js';
import { findThing, forget, handleOf, thingsOf } from '../handles.js';
import { HOG_CONVENTION } from '../kernel-table.js';
import { catalogues } from '../kernels.js';
import { BORDER } from '../pixels.js';
import { linkNow, sessions } from '../session.js';
import { timeoutAttribute } from '../timeouts.js';

const VENDOR = 0xfff;
const USER_VENDOR = 0xffe;
const VERSION = 0x0103;
const NAME_BYTES = 64;
const KERNEL_NAME_BYTES = 256;
const MOST_LOG_CHARACTERS = 1023;
const EXTENSIONS = 'vx_khr_ix vx_khr_pipelining vx_khr_user_data_object';
const TARGET_ANY = 0x13000;

/** The target that the program names: any, or by the string "any", "cpu" or "gpu". */
export function targetOf(choice: number, name = ''): NonNullable<NodeOptions['target']> {
  const target = choice === TARGET_ANY ? 'any' : choice === TARGET_ANY + 1 ? name.toLowerCase() : '';
  if (target === 'any') return 'auto';
  return target === 'cpu' || target === 'gpu'
    ? target
    : refuse('The targets are "any", "cpu" and "gpu".', 'VX_ERROR_NOT_SUPPORTED');
}

function relay(context: Context, { source, status, message }: LogEntry): void {
  if (process.env.VXGRAPH_LOG) process.stderr.write(`vxgraph: ${status}: ${message}\n`);
  const { logCallback } = sessions.of(context);
  if (!logCallback || !findThing(handleOf(context))) return;
  const link = linkNow(source.kind === 'graph' ? (source as never) : (source as { graph?: never }).graph);
  const address = link.allocateText(message.slice(0, MOST_LOG_CHARACTERS));
  link.callNow(logCallback, handleOf(context), handleOf(source), STATUSES.numberOf(status), address);
  link.free(address);
}

/** With the target 'gpu', a context that is kept for its device. The others share that, and so its compiled shaders. */
let deviceOwner: Context | undefined;

async function openContext(): Promise<Context> {
  const { VXGRAPH_TARGET, VXGRAPH_THREADS } = process.env;
  if (!['sample', 'specification'].includes(HOG_CONVENTION))
    refuse(`VXGRAPH_HOG is '${HOG_CONVENTION}', but must be 'sample' or 'specification'.`);
  const target = (VXGRAPH_TARGET || undefined) as ContextOptions['target'];
  if (target === 'gpu' && !deviceOwner) {
    deviceOwner = await createContext({ target, threads: 1 });
    deviceOwner.device?.lost.then(() => {
      deviceOwner?.release();
      deviceOwner = undefined;
    });
  }
  const context = await createContext({
    target,
    threads: VXGRAPH_THREADS ? Number(VXGRAPH_THREADS) : undefined,
    device: deviceOwner?.device,
  });
  context.loadKernels(ACCUMULATE_KERNELS);
  context.on('log', (entry) => relay(context, entry));
  context.once('freed', () => thingsOf(context).forEach(forget));
  return context;
}

function kernelTable(context: Context): Uint8Array {
  const { finalized } = catalogues.of(context);
  const table = new Uint8Array(finalized.length * (4 + KERNEL_NAME_BYTES));
  for (const [index, { enumeration, name }] of finalized.entries()) {
    const entry = table.subarray(index * (4 + KERNEL_NAME_BYTES));
    entry.set(new Uint8Array(Int32Array.of(enumeration).buffer));
    new TextEncoder().encodeInto(name, entry.subarray(4, 3 + KERNEL_NAME_BYTES));
  }
  return table;
}

const ATTRIBUTES: Attributes<Context> = {
  0: attribute(U16, () => VENDOR),
  1: attribute(U16, () => VERSION),
  2: attribute(U32, (context: Context) => catalogues.of(context).finalized.length),
  3: attribute(U32, (context: Context) => catalogues.of(context).loaded.size),
  // Kernels belong to their context, as they do in the engine.
  4: attribute(U32, (context: Context) => thingsOf(context).filter(({ kind }) => kind !== 'kernel').length),
  5: attribute(TEXT, (_context: Context, _link, capacity) =>
    capacity <= NAME_BYTES ? 'vxgraph' : refuse(`The name has ${NAME_BYTES} bytes at most.`),
  ),
  6: attribute(WORD, () => EXTENSIONS.length + 1),
  7: attribute(TEXT, () => EXTENSIONS),
  8: attribute(WORD, () => LIMITS.convolutionSide),
  9: attribute(WORD, () => LIMITS.flowWindowSide),
  10: attribute(
    BORDER,
    (context: Context) => sessions.of(context).immediateBorder,
    (context, immediateBorder) => Object.assign(sessions.of(context), { immediateBorder }),
  ),
  11: attribute(BYTES, kernelTable),
  12: attribute(
    enumerated(BORDER_POLICIES),
    (context: Context) => sessions.of(context).immediateBorderPolicy,
    (context, immediateBorderPolicy) => Object.assign(sessions.of(context), { immediateBorderPolicy }),
  ),
  13: attribute(WORD, () => LIMITS.maskSide),
  14: attribute(WORD, () => LIMITS.tensorDimensions),
  16: timeoutAttribute,
};

function registerStruct(context: Context, bytes: number, name: string): number {
  const { structs } = sessions.of(context);
  const known = structs.findIndex((other) => name && other.name === name);
  if (bytes === 0 || structs.length >= 0x300 || (structs[known]?.bytes ?? bytes) !== bytes)
    refuse('A structure needs a size, and a name that none of another size has.');
  if (known >= 0) return FIRST_USER_STRUCT + known;
  return FIRST_USER_STRUCT + structs.push({ bytes, name }) - 1;
}

const allocating = (counter: 'kernelIds' | 'libraryIds', first: number, most: number): CFunction =>
  action([object('context'), word], (link, context, address) => {
    const session = sessions.of(context);
    if (session[counter] >= most) refuse(`All ${most} have been given out.`, 'VX_ERROR_NO_RESOURCES');
    link.write(address, Int32Array.of(first + session[counter]));
    session[counter]++;
  });

const context = object('context');
/** For the functions whose status for a wrong context is that of a wrong parameter. */
const structContext: typeof context = {
  ...context,
  decode: (raw, link) =>
    findThing(raw)?.kind === 'context' ? context.decode(raw, link) : refuse('It is no context.'),
};

export const contextFunctions: CFunctions = {
  vxCreateContext: maker([], openContext),
  vxQueryContext: querying('context', ATTRIBUTES),
  vxSetContextAttribute: setting('context', ATTRIBUTES),
  vxSetImmediateModeTarget: action([context, int, orNull(text)], (_, context, choice, name) =>
    Object.assign(sessions.of(context), { immediateTarget: targetOf(choice, name) }),
  ),
  vxRegisterLogCallback: action([context, word, int], (_, context, logCallback) =>
    Object.assign(sessions.of(context), { logCallback }),
  ),
  vxRegisterUserStruct: numeric([context, word], (_, context, bytes) => registerStruct(context, bytes, '')),
  vxRegisterUserStructWithName: numeric([context, word, orNull(text)], (_, context, bytes, name = '') =>
    registerStruct(context, bytes, name),
  ),
  vxGetUserStructNameByEnum: action(
    [structContext, int, word, word],
    (link, context, type, address, capacity) => {
      const { name } =
        sessions.of(context).structs[type - FIRST_USER_STRUCT] ??
        refuse(`${type} is no registered structure.`, 'VX_FAILURE');
      if (address && capacity <= name.length)
        refuse(`The name has ${name.length} characters.`, 'VX_ERROR_NO_MEMORY');
      link.write(address, TEXT.encode(name, capacity));
    },
  ),
  vxGetUserStructEnumByName: action([structContext, orNull(text), word], (link, context, name, address) => {
    const index = sessions.of(context).structs.findIndex((struct) => name && struct.name === name);
    if (index < 0) refuse(`No structure is called '${name}'.`, 'VX_FAILURE');
    link.write(address, Int32Array.of(FIRST_USER_STRUCT + index));
  }),
  vxAllocateUserKernelId: allocating('kernelIds', USER_VENDOR << 20, 4096),
  vxAllocateUserKernelLibraryId: allocating('libraryIds', 1, 255),
};
