// Buffers of one usage that are kept for reuse, so that a steady loop creates none.

const MOST_BYTES = 256 * 2 ** 20;
const MOST_BUFFERS = 512;

export class BufferPool {
  /** Oldest first. */
  readonly #idle: GPUBuffer[] = [];
  #bytes = 0;
  #isClosed = false;

  constructor(
    readonly device: GPUDevice,
    readonly usage: number,
  ) {}

  /** An idle buffer of this size, with whatever was left in it. */
  take(size: number): GPUBuffer | undefined {
    const index = this.#idle.findLastIndex((buffer) => buffer.size === size);
    if (index < 0) return undefined;
    this.#bytes -= size;
    return this.#idle.splice(index, 1)[0];
  }

  create(size: number): GPUBuffer {
    return this.device.createBuffer({ size, usage: this.usage });
  }

  /** Commands that were submitted may still use `buffer`: those of its next owner run after them. */
  give(buffer: GPUBuffer): void {
    this.#idle.push(buffer);
    this.#bytes += buffer.size;
    this.#shrinkTo(this.#isClosed ? 0 : MOST_BYTES);
  }

  clear(): void {
    this.#shrinkTo(0);
  }

  close(): void {
    this.#isClosed = true;
    this.clear();
  }

  #shrinkTo(bytes: number): void {
    while (this.#bytes > bytes || this.#idle.length > MOST_BUFFERS) {
      const oldest = this.#idle.shift() as GPUBuffer;
      this.#bytes -= oldest.size;
      oldest.destroy();
    }
  }
}
