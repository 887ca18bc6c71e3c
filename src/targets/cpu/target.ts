// The CPU as a target: WebAssembly SIMD on the context's threads, with kernels' TypeScript on the calling one.

import { isPixelOperation, type PixelOperation } from '../../compiler/operation.js';
import { toCpu } from '../../data/storage.js';
import type {
  Chain,
  KernelOperation,
  PlanSite,
  RunControl,
  StageCode,
  StageOperations,
  Target,
  Work,
} from '../../nodes/target.js';
import { CpuChain } from './chain.js';
import { compilePixels } from './opaque-stage.js';
import { withRegularLookups } from './regular-lookups.js';
import { compileKernel } from './routine-stage.js';
import type { CpuRuntime } from './runtime.js';
import type { CpuStage, Part } from './stage.js';

const isGenerator = (value: unknown): value is Generator =>
  (value as Generator | undefined)?.[Symbol.toStringTag as never] === 'Generator';

/** A serial step of a routine. If it is a generator, the event loop may turn wherever it yields. */
function runSerial(step: () => unknown, control: RunControl): Promise<void> | undefined {
  const guarded = <Result>(code: () => Result): Result => {
    try {
      return code();
    } catch (error) {
      throw control.failed(error);
    }
  };
  const steps = guarded(step);
  if (!isGenerator(steps)) return undefined;
  const finish = async (): Promise<void> => {
    while (!guarded(() => steps.next().done)) if (control.slice.isOver) await control.slice.next();
  };
  return finish();
}

export class CpuTarget implements Target {
  readonly name = 'cpu';
  readonly isBatched = false;
  readonly isSoftware = false;

  constructor(readonly runtime: CpuRuntime) {}

  accepts(operation: PixelOperation | KernelOperation): boolean {
    return (
      isPixelOperation(operation) ||
      (operation.call.definition.run ?? operation.call.definition.loops) !== undefined
    );
  }

  obstacle(): undefined {
    return undefined;
  }

  compile(operations: StageOperations, site: PlanSite): StageCode {
    const [first] = operations;
    return isPixelOperation(first)
      ? compilePixels(
          (operations as readonly PixelOperation[]).map(withRegularLookups),
          site.isStored,
          this.runtime,
        )
      : compileKernel(first, this.runtime);
  }

  run([work]: readonly Work[], control: RunControl): Promise<void> | undefined {
    const start = (): Promise<void> | undefined => {
      control.slice.checkpoint();
      for (const { block } of work.writes) block.changedOn('cpu');
      return this.#runParts((work.bound as CpuStage).parts(), 0, control);
    };
    return toCpu(work.needs)?.then(start) ?? start();
  }

  createChain(): Chain | undefined {
    return this.runtime.threads > 1 ? new CpuChain(this.runtime) : undefined;
  }

  #runParts(parts: readonly Part[], first: number, control: RunControl): Promise<void> | undefined {
    for (let index = first; index < parts.length; index++) {
      if (index > first && control.slice.isOver)
        return control.slice.next().then(() => this.#runParts(parts, index, control));
      const pending = this.#runPart(parts[index], control);
      if (pending) return pending.then(() => this.#runParts(parts, index + 1, control));
    }
    return undefined;
  }

  #runPart(part: Part, control: RunControl): Promise<void> | undefined {
    if (typeof part === 'function') return runSerial(part, control);
    return 'definition' in part ? control.call(part) : this.runtime.run(part, control);
  }
}
