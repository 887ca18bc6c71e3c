// Gives the application the buffers of an object on the GPU, and makes tensors of the application's buffers.
import * as z from 'zod';
import { check, roundUp } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { createBare, defined } from './create.js';
import type { DataKind, Home } from './data-kind.js';
import type { DataObject } from './data-object.js';
import type { GpuMemory } from './scope.js';
import { BUFFER_USAGE } from './storage.js';

/** The options of `gpuPlanes()` and `gpuBuffer()`. */
export interface GpuAccessOptions {
  /** Pass `true` each time that your own commands change the contents. */
  readonly write?: boolean;
}

const bufferSchema = z.custom<GPUBuffer>((value) => typeof (value as GPUBuffer)?.mapAsync === 'function', {
  error: 'a GPUBuffer',
});

/** Calls `use` in the turn of `object`, when its contents are on the GPU. With `write`, the CPU's copy counts as stale. */
export async function whenOnGpu<Result>(
  object: DataObject,
  write: boolean,
  use: (gpu: GpuMemory) => Result | Promise<Result>,
): Promise<Result> {
  object.assertVisible();
  return object.inTurn(write, async (asOwner) => {
    const gpu = await object.scope.openGpu();
    if (write) asOwner(() => object.assertWritable());
    object.assertAlive();
    for (const memory of object.outerMemories) memory.pull();
    const blocks = object.storages.map(({ block }) => block);
    const patched = blocks.filter(({ hasDeferredWrites }) => hasDeferredWrites);
    await Promise.all([gpu.allocate(blocks), ...patched.map((block) => block.toCpu())]);
    object.assertAlive();
    for (const block of blocks) {
      gpu.upload(block);
      if (write) gpu.written(block);
    }
    return use(gpu);
  });
}

/** The buffer of each plane of `object`, up to date, for the application to keep. */
export function shareBuffers(object: DataObject, options: GpuAccessOptions): Promise<GPUBuffer[]> {
  return whenOnGpu(object, Boolean(options?.write), (gpu) => {
    // The application may keep the buffers and forget the object.
    object.scope.references.pin(object);
    return object.planes.map(({ storage }) => gpu.share(storage.block));
  });
}

/** Makes an object of one plane from its description and the application's `buffer`, with no copy. */
export function createOnGpu(kind: DataKind, home: Home, options: object): DataObject {
  const { buffer: given, name, ...fields }: { buffer?: unknown; name?: string } = { ...options };
  const { context, gpuMemory } = home.scope;
  const what = `The new ${kind.name}`;
  const refuse = (problem: string): never => {
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', `${what} ${problem}.`);
  };
  context.assertAlive();
  const buffer = check(bufferSchema, given, `${what}: buffer`);
  const description = Object.freeze(defined(check(kind.schema, fields, what)));
  if (!gpuMemory) return refuse("needs the buffer's device. Pass that to createContext({ device })");
  const usage = BUFFER_USAGE.storage | BUFFER_USAGE.copySource;
  if ((buffer.usage & usage) !== usage) refuse('needs a buffer with the usages STORAGE and COPY_SRC');
  const object = createBare(kind, home, description);
  try {
    if (name !== undefined) object.name = name;
    if (object.planes.length > 1) refuse('cannot be a list, since a buffer has no count');
    const { block } = object.plane.storage;
    const needed = roundUp(block.bytes, 4);
    if (buffer.size < needed)
      refuse(`(${object.summary}) needs ${needed} bytes, but the buffer has ${buffer.size}`);
    gpuMemory.borrow(block, buffer);
    return object;
  } catch (error) {
    object.free();
    throw error;
  }
}
