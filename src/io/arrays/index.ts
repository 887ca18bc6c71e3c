// The public functions that read and write tensors as ArrayFire and NumPy files.
import * as z from 'zod';
import { check, show, suggest } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import type { Context } from '../../context/context.js';
import { bytesOf } from '../../data/element.js';
import { Image } from '../../data/image.js';
import { Tensor } from '../../data/tensor.js';
import { isGrey } from '../../shape/format.js';
import { type ByteSource, bytesFrom, nameOf, toPath, writeWhole } from '../files.js';
import { appendArr, type Entry, parseArr } from './arr.js';
import { formatNpy, parseNpy } from './npy.js';
import type { StoredArray } from './stored.js';

const saveOptions = z.strictObject({ append: z.boolean({ error: 'true or false' }).optional() });
const NOTHING = new Uint8Array();
/** How many keys a message may choose its suggestion from. */
const MOST_SUGGESTED = 1000;

/** The last save to each path that has not ended. Two appends that overlapped would lose one array. */
const saves = new Map<string, Promise<unknown>>();

async function reading<Result>(source: ByteSource, use: (file: Uint8Array) => Result): Promise<Result> {
  try {
    return use(await bytesFrom(source));
  } catch (error) {
    throw locate(`Cannot read ${nameOf(source, 'the array file')}`, error);
  }
}

/** Replaces the file with what `update` makes, whole or not at all. */
async function saving(
  destination: string | URL,
  update: (path: string) => Promise<Uint8Array>,
): Promise<void> {
  try {
    const path = await toPath(destination);
    const save = async (): Promise<void> => writeWhole(path, await update(path));
    const own = Promise.resolve(saves.get(path)).then(save, save);
    saves.set(path, own);
    await own.finally(() => saves.get(path) === own && saves.delete(path));
  } catch (error) {
    throw locate(`Cannot write ${nameOf(destination, 'the array file')}`, error);
  }
}

function encodeKey(key: string): Uint8Array {
  const bytes = new TextEncoder().encode(check(z.string({ error: 'a string' }), key, 'The key'));
  if (!/\p{Surrogate}/u.test(key)) return bytes;
  throw new VxError('VX_ERROR_INVALID_VALUE', 'The key has half of a character, which UTF-8 cannot hold.');
}

function indexOfKey(entries: readonly Entry[], key: string): number {
  const bytes = encodeKey(key);
  return entries.findIndex(
    ({ key: own }) => own.length === bytes.length && own.every((byte, at) => byte === bytes[at]),
  );
}

function findEntry(entries: readonly Entry[], which: string | number): Entry {
  const entry = entries[typeof which === 'number' ? which : indexOfKey(entries, which)];
  if (entry) return entry;
  const keys = entries
    .slice(0, MOST_SUGGESTED)
    .map(({ key }) => new TextDecoder().decode(key.subarray(0, 100)));
  const hint =
    typeof which === 'number' ? ` It has ${entries.length}, numbered from 0.` : suggest(which, keys);
  throw new VxError('VX_ERROR_INVALID_PARAMETERS', `It has no array ${show(which)}.${hint}`);
}

async function toStored(given: Tensor | Image): Promise<StoredArray> {
  const isPlane = given instanceof Image && isGrey(given.format) && given.format !== 'U1';
  const tensor = given as Tensor;
  if (!(isPlane || given instanceof Tensor))
    throw new VxError('VX_ERROR_INVALID_TYPE', `Expected a tensor or a grey image, not ${show(tensor)}.`);
  const bytes = bytesOf(await tensor.read());
  const { type, dims } = tensor;
  if (type !== 'Q78') return { type, dims, bytes };
  throw new VxError('VX_ERROR_INVALID_TYPE', 'Array files have no Q78. Convert it with tensorCast.');
}

function toTensor(context: Context, { type, dims, bytes }: StoredArray): Tensor {
  if (context?.kind !== 'context')
    throw new VxError('VX_ERROR_INVALID_TYPE', `A context must come first, not ${show(context)}.`);
  const tensor = context.createTensor({ type, dims });
  tensor.plane.copyFrom(bytes);
  return tensor;
}

/** The bytes of an ArrayFire file that holds `tensor` under `key`, after the arrays of `appendTo` if that is given. */
export async function encodeArray(
  key: string,
  tensor: Tensor | Image,
  options: { readonly appendTo?: ByteSource } = {},
): Promise<Uint8Array> {
  const { appendTo = NOTHING } = check(
    z.strictObject({ appendTo: z.custom<ByteSource>().optional() }),
    options,
    'The options of encodeArray',
  );
  const entry = { key: encodeKey(key), ...(await toStored(tensor)) };
  return (await reading(appendTo, (file) => appendArr(file, entry))).file;
}

/** Saves `tensor` in an ArrayFire file, and gives its index there. A failure leaves the old file whole. */
export async function saveArray(
  path: string | URL,
  key: string,
  tensor: Tensor | Image,
  options: { readonly append?: boolean } = {},
): Promise<number> {
  const { append } = check(saveOptions, options, 'The options of saveArray');
  const entry = { key: encodeKey(key), ...(await toStored(tensor)) };
  const unlessMissing = (error: { code?: string }): Uint8Array => {
    if (error.code === 'ENOENT') return NOTHING;
    throw error;
  };
  let index = 0;
  await saving(path, async (location) => {
    const added = appendArr(append ? await bytesFrom(location).catch(unlessMissing) : NOTHING, entry);
    index = added.index;
    return added.file;
  });
  return index;
}

/** The array of an ArrayFire file that has this index, or the first that has this key. */
export function readArray(
  context: Context,
  source: ByteSource,
  keyOrIndex: string | number,
): Promise<Tensor> {
  return reading(source, (file) => toTensor(context, findEntry(parseArr(file), keyOrIndex)));
}

/** The index of the first array of an ArrayFire file that has this key, or −1. */
export function readArrayCheck(source: ByteSource, key: string): Promise<number> {
  return reading(source, (file) => indexOfKey(parseArr(file), key));
}

/** The bytes of a NumPy file that holds `tensor`. Its shape is the tensor's dims backwards. */
export async function encodeNpy(tensor: Tensor | Image): Promise<Uint8Array> {
  return formatNpy(await toStored(tensor));
}

/** Saves a tensor or a grey image as a NumPy `.npy` file. Its shape is the tensor's dims reversed. */
export async function saveNpy(path: string | URL, tensor: Tensor | Image): Promise<void> {
  const file = await encodeNpy(tensor);
  await saving(path, async () => file);
}

/** Reads a NumPy `.npy` file as a tensor, whose dims are the array's shape reversed. */
export function readNpy(context: Context, source: ByteSource): Promise<Tensor> {
  return reading(source, (file) => toTensor(context, parseNpy(file)));
}
