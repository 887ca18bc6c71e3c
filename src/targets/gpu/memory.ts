// The buffers that mirror blocks of the heap on a device, and the submits that write and fetch them.
import { roundUp } from '../../base/checks.js';
import { locate } from '../../base/error.js';
import type { GpuMemory } from '../../data/scope.js';
import { type Block, BUFFER_USAGE, type Mirror, type Receiver } from '../../data/storage.js';
import { BufferPool } from './buffer-pool.js';
import type { DeviceErrors, Outcome } from './errors.js';

const MAP_READ = 1;
/** Other libraries' shaders read a buffer in whole vectors of this size. */
const VECTOR_BYTES = 16;
/** An upload goes in pieces of at most this size, through one reused array. */
const UPLOAD_BYTES = 16 * 2 ** 20;

/** One submit. */
export interface Commands {
  /** The blocks whose contents it uses. Those with no buffer are passed over. */
  readonly reads: readonly Block[];
  readonly writes: readonly Block[];
  /** The blocks to bring to the CPU within the same wait. */
  readonly fetches?: readonly Block[];
  /** Earlier work that it fails with. */
  readonly after?: readonly (Outcome | undefined)[];
  encode(encoder: GPUCommandEncoder): void;
}

class BufferMirror implements Mirror {
  /** The device's answer to the creation of its buffer, until that has come. */
  allocation: Promise<void> | undefined;
  /** The outcome of the commands that wrote it last. */
  outcome: Outcome | undefined;
  /** Whether its buffer still has the bytes of an earlier owner. */
  isDirty = false;
  /** Whether commands have used its contents since other commands wrote them. */
  isConsumed = false;
  isShared = false;
  /** Whether the application made the buffer. */
  isBorrowed = false;

  constructor(
    readonly memory: DeviceMemory,
    readonly buffer: GPUBuffer,
    /** The size of its block, in whole words. */
    readonly bytes: number,
  ) {}

  download(receive: Receiver): Promise<void> {
    return this.memory.download(this, receive);
  }

  free(): void {
    this.memory.free(this);
  }
}

const mirrorOf = ({ mirror }: Block): BufferMirror => mirror as BufferMirror;

async function failureToWrite({ outcome }: BufferMirror): Outcome {
  const failure = await outcome;
  return failure && locate('The run that should have written this data failed', failure);
}

export class DeviceMemory implements GpuMemory {
  /** What the buffers in use take. Those that are only kept for reuse are left out. */
  bytes = 0;
  readonly #storage: BufferPool;
  readonly #staging: BufferPool;
  #unshared = new Uint8Array();

  constructor(
    readonly device: GPUDevice,
    readonly errors: DeviceErrors,
  ) {
    const { storage, uniform, copySource, copyDestination, mapRead } = BUFFER_USAGE;
    this.#storage = new BufferPool(device, storage | uniform | copySource | copyDestination);
    this.#staging = new BufferPool(device, mapRead | copyDestination);
  }

  allocate(blocks: readonly Block[]): Promise<unknown> | undefined {
    const lacking = [...new Set(blocks)].filter((block) => !block.mirror && !this.#reuse(block));
    const pending = blocks.flatMap((block) => mirrorOf(block)?.allocation ?? []);
    if (lacking.length > 0) pending.push(this.#create(lacking));
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  bufferOf(block: Block): GPUBuffer {
    return mirrorOf(block).buffer;
  }

  share(block: Block): GPUBuffer {
    mirrorOf(block).isShared = true;
    return this.bufferOf(block);
  }

  borrow(block: Block, buffer: GPUBuffer): void {
    const mirror = new BufferMirror(this, buffer, roundUp(block.bytes, 4));
    block.mirror = Object.assign(mirror, { isShared: true, isBorrowed: true });
    this.written(block);
  }

  /** Whether the GPU has used what `block` held last. */
  isConsumed(block: Block): boolean {
    return mirrorOf(block)?.isConsumed ?? false;
  }

  upload(block: Block): void {
    if (block.newest !== 'cpu') return;
    const mirror = mirrorOf(block);
    const { address } = block;
    for (let start = 0; start < mirror.bytes; start += UPLOAD_BYTES) {
      const length = Math.min(UPLOAD_BYTES, mirror.bytes - start);
      if (this.#unshared.length < length) this.#unshared = new Uint8Array(length);
      // A copy, because handing shared memory to writeBuffer crashes Node.
      this.#unshared.set(new Uint8Array(block.heap.buffer, address + start, length));
      this.device.queue.writeBuffer(mirror.buffer, start, this.#unshared.buffer, 0, length);
    }
    block.newest = 'both';
    mirror.isDirty = false;
    mirror.outcome = undefined;
  }

  written(block: Block): void {
    block.changedOn('gpu');
    Object.assign(mirrorOf(block), { outcome: undefined, isConsumed: false });
  }

  copy(from: Block, to: Block): void {
    void this.enqueue({
      reads: [from],
      writes: [to],
      encode: (encoder) => this.encodeCopy(encoder, from, to),
    });
  }

  encodeCopy(encoder: GPUCommandEncoder, from: Block, to: Block): void {
    encoder.copyBufferToBuffer(this.bufferOf(from), 0, this.bufferOf(to), 0, mirrorOf(to).bytes);
  }

  /** Submits `commands`, and resolves when they are done and their fetches are on the CPU. That is one wait. */
  async run(commands: Commands): Promise<void> {
    const failure = await this.#submit(commands, true);
    if (failure) throw failure;
  }

  /** Submits `commands`. Nothing need wait for the outcome: whatever reads their results fails if they did. */
  enqueue(commands: Commands): Outcome {
    return this.#submit(commands, false);
  }

  async download(mirror: BufferMirror, receive: Receiver): Promise<void> {
    const earlier = [failureToWrite(mirror)];
    const failure = await this.#send(() => undefined, new Map([[mirror, receive]]), earlier, false);
    if (failure) throw failure;
  }

  free({ buffer, isBorrowed, isShared, allocation }: BufferMirror): void {
    if (isBorrowed) return;
    this.bytes -= buffer.size;
    // The application may still hold a shared one, and an unconfirmed one may be invalid.
    if (isShared || allocation) buffer.destroy();
    else this.#storage.give(buffer);
  }

  close(): void {
    this.#storage.close();
    this.#staging.close();
  }

  #attach(block: Block, buffer: GPUBuffer): BufferMirror {
    const mirror = new BufferMirror(this, buffer, roundUp(block.bytes, 4));
    block.mirror = mirror;
    this.bytes += buffer.size;
    return mirror;
  }

  #reuse(block: Block): boolean {
    const buffer = this.#storage.take(roundUp(block.bytes, VECTOR_BYTES));
    if (buffer) this.#attach(block, buffer).isDirty = true;
    return buffer !== undefined;
  }

  /** If the device cannot make them all, none is kept, and the idle buffers are given up for the next attempt. */
  #create(blocks: readonly Block[]): Promise<void> {
    const made = new Map<Block, BufferMirror>();
    const create = (): void => {
      for (const block of blocks)
        made.set(block, this.#attach(block, this.#storage.create(roundUp(block.bytes, VECTOR_BYTES))));
    };
    const allocation = this.errors.check(create).then((failure) => {
      for (const [block, mirror] of made) {
        if (!failure) mirror.allocation = undefined;
        else if (block.mirror === mirror) block.dropMirror();
      }
      if (!failure) return;
      this.#storage.clear();
      this.#staging.clear();
      throw failure;
    });
    for (const mirror of made.values()) mirror.allocation = allocation;
    return allocation;
  }

  #submit({ reads, writes, fetches = [], after = [], encode }: Commands, awaitsEnd: boolean): Outcome {
    const used = reads.filter(({ mirror }) => mirror);
    // What it writes again may have been left by a run that failed.
    const inputs = used.filter((block) => block.newest !== 'cpu' && !writes.includes(block));
    const earlier = [...after, ...inputs.map((block) => failureToWrite(mirrorOf(block)))];
    const receivers = new Map<BufferMirror, Receiver>();
    const record = (encoder: GPUCommandEncoder): void => {
      try {
        for (const block of used) {
          this.upload(block);
          mirrorOf(block).isConsumed = true;
        }
        for (const mirror of writes.map(mirrorOf)) {
          if (mirror.isDirty) encoder.clearBuffer(mirror.buffer);
          mirror.isDirty = false;
        }
      } finally {
        for (const block of writes) this.written(block);
      }
      encode(encoder);
      for (const block of fetches)
        if (block.newest === 'gpu') receivers.set(mirrorOf(block), block.receiver());
    };
    const outcome = this.#send(record, receivers, earlier, awaitsEnd);
    for (const block of writes) mirrorOf(block).outcome = outcome;
    return outcome;
  }

  /** Submits what `record` encodes, followed by a copy for each of `receivers`, which `record` may add to. */
  async #send(
    record: (encoder: GPUCommandEncoder) => void,
    receivers: ReadonlyMap<BufferMirror, Receiver>,
    earlier: readonly (Outcome | undefined)[],
    awaitsEnd: boolean,
  ): Outcome {
    const { device } = this;
    const staged = new Map<GPUBuffer, Receiver>();
    const own = this.errors.check(() => {
      const encoder = device.createCommandEncoder();
      record(encoder);
      for (const [{ buffer, bytes }, receive] of receivers) {
        const staging = this.#staging.take(bytes) ?? this.#staging.create(bytes);
        staged.set(staging, receive);
        encoder.copyBufferToBuffer(buffer, 0, staging, 0, bytes);
      }
      device.queue.submit([encoder.finish()]);
      if (staged.size > 0) return Promise.all([...staged.keys()].map((each) => each.mapAsync(MAP_READ)));
      return awaitsEnd ? device.queue.onSubmittedWorkDone() : undefined;
    });
    let failure = (await Promise.all([...earlier, own])).find(Boolean);
    for (const [staging, receive] of staged) {
      try {
        if (!failure) receive(new Uint8Array(staging.getMappedRange()));
      } catch (error) {
        failure = locate('A download from the GPU failed', error);
      }
      if (failure) staging.destroy();
      else {
        staging.unmap();
        this.#staging.give(staging);
      }
    }
    return failure;
  }
}
