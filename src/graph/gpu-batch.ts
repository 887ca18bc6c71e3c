import type { VxError } from '../base/error.js';
import { isPixelOperation } from '../compiler/operation.js';
import { type Storage, toCpu } from '../data/storage.js';
import type { GpuRuntime } from '../targets/gpu/runtime.js';
import type { PlannedStage } from './plan.js';
import type { Step } from './program.js';

/** The storages whose contents a stage needs from before it: those that it reads, and those that it may write only a part of. */
export function neededBy({ operations }: PlannedStage): Storage[] {
  const made = new Set<Storage>();
  const needed = new Set<Storage>();
  for (const operation of operations) {
    const isWhole = isPixelOperation(operation) && operation.store.plane.isWhole;
    // A virtual object has no earlier contents to lose, unless another node wrote a region of it.
    const kept = operation.writes.filter((storage) => !isWhole && (!storage.virtual || storage.hasParts));
    for (const storage of [...operation.reads, ...kept]) if (!made.has(storage)) needed.add(storage);
    for (const storage of operation.writes) made.add(storage);
  }
  return [...needed];
}

/** Runs consecutive GPU steps in one submit, and fetches the small results that are read without waiting. */
export async function runBatch(gpu: GpuRuntime, steps: readonly Step[]): Promise<void> {
  const { device } = gpu;
  const patched = steps.flatMap(({ needs }) => needs.filter(({ block }) => block.hasDeferredWrites));
  if (patched.length > 0) await toCpu(patched);
  const writtenBy = ({ shader }: Step): Storage['block'][] =>
    shader?.bindings.filter(({ isWritten }) => isWritten).map(({ block }) => block) ?? [];
  try {
    await gpu.guard(() => {
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      for (const step of steps) {
        for (const { block } of step.needs) if (block.mirror) gpu.upload(block);
        step.encode?.(pass);
        for (const block of writtenBy(step)) gpu.written(block);
      }
      pass.end();
      device.queue.submit([encoder.finish()]);
      return device.queue.onSubmittedWorkDone();
    });
  } catch (error) {
    for (const block of steps.flatMap(writtenBy)) gpu.written(block, error as VxError);
    throw error;
  }
  const seen = new Set(steps.at(-1)?.gate?.outputObjects.flatMap(([, object]) => object.storages));
  await toCpu(
    steps.flatMap(({ writes }) =>
      writes.filter((storage) => storage.eager && (!storage.virtual || seen.has(storage))),
    ),
  );
}
