// Turns what a device reports into errors. Outside an error scope WebGPU fails silently.
import { locate, VxError } from '../../base/error.js';

/** Resolves when the device has answered: to its error, if it has one. It never rejects. */
export type Outcome = Promise<VxError | undefined>;

const FILTERS = ['validation', 'internal', 'out-of-memory'] as const;

export class DeviceErrors {
  #loss: GPUDeviceLostInfo | undefined;

  constructor(readonly device: GPUDevice) {
    device.lost.then((info) => {
      this.#loss = info;
    });
  }

  /** The error for a device that is known to be lost. */
  get loss(): VxError | undefined {
    if (!this.#loss) return undefined;
    const message = `The GPU device was lost (${this.#loss.reason}): ${this.#loss.message}`;
    return new VxError('VX_ERROR_NO_RESOURCES', message, { cause: this.#loss });
  }

  /**
   * Calls `work` at once, and gives the outcome of what it did before its first `await`, and of the promise that it
   * returns. All the answers are awaited together, so they cost one round trip.
   */
  async check(work: () => unknown): Outcome {
    const { device } = this;
    for (const filter of FILTERS) device.pushErrorScope(filter);
    const settled = Promise.allSettled([(async () => work())()]);
    const [memory, ...others] = await Promise.all(
      FILTERS.map(() => device.popErrorScope().catch(() => null)),
    );
    const [result] = await settled;
    if (this.#loss) return this.loss;
    const error = memory ?? others.find(Boolean);
    if (error)
      return new VxError(memory ? 'VX_ERROR_NO_MEMORY' : 'VX_FAILURE', `The GPU failed: ${error.message}`, {
        cause: error,
      });
    if (result.status === 'fulfilled') return undefined;
    return result.reason instanceof VxError ? result.reason : locate('The GPU failed', result.reason);
  }

  /** As `check`, but it gives the result of `work`, or rejects. */
  async guard<Result>(work: () => Result): Promise<Awaited<Result>> {
    let result: Result | undefined;
    const failure = await this.check(() => {
      result = work();
      return result;
    });
    if (failure) throw failure;
    return await (result as Result);
  }
}
