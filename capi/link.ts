// The other end of bridge.c, which has the same constants: one thread's calls, and our orders to that thread.
import { read, readSync, writeSync } from 'node:fs';
import { VxError } from '../src/index.js';
import { type LocalRows, partsOf, type SharedMemory } from './shared-memory.js';

const MESSAGE_BYTES = 14 * 8;
const ANSWER = -1;
const ORDERS = {
  return: 0,
  retry: 1,
  read: 2,
  write: 3,
  allocate: 4,
  free: 5,
  call: 6,
  length: 7,
  open: 8,
  symbol: 9,
};

/** The result of a call that has to wait: the program makes it again shortly. */
export const RETRY = Symbol('retry');
export type Result = number | typeof RETRY;
/** With `mayWait` false the result is needed at once. */
export type Dispatch = (link: Link, message: Float64Array, mayWait: boolean) => Result | Promise<Result>;

/** Rows of the program's memory. */
export interface Rows {
  readonly count: number;
  readonly stride: number;
}

const ONE_ROW: Rows = { count: 1, stride: 0 };

/** One thread of the C program, which waits for orders whenever it has made a call. */
export class Link {
  /** How many graphs are running in the background. While any is, waiting for the program must not block them. */
  static background = 0;
  /** The link whose call is being handled at this very moment. */
  static handling: Link | undefined;
  /** For how many milliseconds the call that it last got has been retried. */
  waited = 0;
  #unsent: Uint8Array[] = [];

  constructor(
    readonly socket: number,
    readonly shared: SharedMemory,
    readonly dispatch: Dispatch,
  ) {}

  read(address: number, bytes: number, rows: Rows = ONE_ROW): Uint8Array {
    const data = new Uint8Array(bytes * rows.count);
    this.readRows(address, bytes, rows, { data, stride: bytes });
    return data;
  }

  /** Copies `bytes` of each of the program's rows into `local`. */
  readRows(address: number, bytes: number, { count, stride }: Rows, local: LocalRows): void {
    const offset = this.shared.reserve(bytes * count);
    const parts = partsOf(local, bytes, count);
    this.#order('read', this.#checked(address), bytes, count, stride, offset);
    if (offset) {
      this.#receiveMessage();
      this.shared.read(parts, offset);
    } else this.#receive(parts);
  }

  view(address: number, bytes: number): DataView {
    return new DataView(this.read(address, bytes).buffer);
  }

  write(address: number, data: ArrayBufferView, rows: Rows = ONE_ROW): void {
    const stride = data.byteLength / rows.count;
    const packed = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    this.writeRows(address, stride, rows, { data: packed, stride });
  }

  /** Copies `bytes` of each row of `local` to the program's rows. */
  writeRows(address: number, bytes: number, { count, stride }: Rows, local: LocalRows): void {
    const offset = this.shared.reserve(bytes * count);
    const parts = partsOf(local, bytes, count);
    if (offset) this.shared.write(parts, offset);
    this.#order('write', this.#checked(address), bytes, count, stride, offset);
    if (!offset) this.#unsent.push(Buffer.concat(parts));
  }

  /** `count` pointers or sizes. */
  readWords(address: number, count: number): number[] {
    return count === 0 ? [] : Array.from(new BigUint64Array(this.read(address, 8 * count).buffer), Number);
  }

  writeWords(address: number, words: readonly number[]): void {
    this.write(address, BigUint64Array.from(words, BigInt));
  }

  readText(address: number, most = 4096): string {
    return new TextDecoder().decode(this.read(address, this.#ask('length', this.#checked(address), most)));
  }

  /** Zeros, or a copy of `contents`, for `free` to end. */
  allocate(contents: number | ArrayBufferView): number {
    const bytes = typeof contents === 'number' ? contents : contents.byteLength;
    const address = this.#ask('allocate', bytes);
    if (!address) throw new VxError('VX_ERROR_NO_MEMORY', `The program cannot allocate ${bytes} bytes.`);
    if (typeof contents !== 'number') this.write(address, contents);
    return address;
  }

  allocateText(text: string): number {
    return this.allocate(new TextEncoder().encode(`${text}\0`));
  }

  free(address: number): void {
    this.#order('free', address);
  }

  /** The address of each of `symbols` in a shared library; 0 where either is missing. */
  findSymbols(library: string, symbols: readonly string[]): number[] {
    const texts = [library, ...symbols].map((text) => this.allocateText(text));
    const handle = this.#ask('open', texts[0]);
    const found = texts.slice(1).map((text) => handle && this.#ask('symbol', handle, text));
    for (const text of texts) this.free(text);
    return found;
  }

  /** Calls a function of the program, and handles the calls that it makes meanwhile. */
  call(callback: number, ...values: number[]): Promise<number> {
    this.#order('call', callback, ...values);
    return this.serve();
  }

  /** The same where the engine cannot wait, so that neither can those calls. */
  callNow(callback: number, ...values: number[]): number {
    this.#order('call', callback, ...values);
    for (;;) {
      const message = this.#receiveMessage();
      if (message[0] === ANSWER) return message[1];
      this.#reply(this.dispatch(this, message, false) as Result);
    }
  }

  /** Handles calls until the program answers one of ours. */
  async serve(): Promise<number> {
    for (;;) {
      const message = Link.background > 0 ? await this.#awaitMessage() : this.#receiveMessage();
      if (message[0] === ANSWER) return message[1];
      this.waited = message[message.length - 1];
      const result = this.dispatch(this, message, true);
      this.#reply(result instanceof Promise ? await result : result);
    }
  }

  #checked(address: number): number {
    if (address) return address;
    throw new VxError('VX_ERROR_INVALID_PARAMETERS', 'A pointer that is needed is NULL.');
  }

  #reply(result: Result): void {
    if (result === RETRY) this.#order('retry');
    else this.#order('return', result);
    this.#flush();
  }

  #order(order: keyof typeof ORDERS, ...values: number[]): void {
    const words = new Float64Array(6);
    words.set([ORDERS[order], ...values]);
    this.#unsent.push(new Uint8Array(words.buffer));
  }

  #ask(order: keyof typeof ORDERS, ...values: number[]): number {
    this.#order(order, ...values);
    return this.#receiveMessage()[1];
  }

  #flush(): void {
    const parts = this.#unsent;
    this.#unsent = [];
    const isSmall = parts.length > 1 && parts.every(({ length }) => length < 4096);
    try {
      for (const part of isSmall ? [Buffer.concat(parts)] : parts)
        for (let sent = 0; sent < part.length; ) sent += writeSync(this.socket, part, sent);
    } catch {
      process.exit();
    }
  }

  /** Fills `bytes` from `start` on. When the program has ended, so does this process. */
  #fill(bytes: Uint8Array, start = 0): Uint8Array {
    for (let filled = start; filled < bytes.length; ) {
      let count = 0;
      try {
        count = readSync(this.socket, bytes, filled, bytes.length - filled, null);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EINTR') continue;
      }
      if (count === 0) process.exit();
      filled += count;
    }
    return bytes;
  }

  #receive(parts: readonly Uint8Array[]): void {
    this.#flush();
    this.shared.expectMessage(true);
    for (const part of parts) this.#fill(part);
  }

  #receiveMessage(): Float64Array {
    const bytes = new Uint8Array(MESSAGE_BYTES);
    this.#receive([bytes]);
    return new Float64Array(bytes.buffer);
  }

  #awaitMessage(): Promise<Float64Array> {
    this.#flush();
    this.shared.expectMessage(false);
    const bytes = new Uint8Array(MESSAGE_BYTES);
    return new Promise((resolve) =>
      read(this.socket, bytes, 0, bytes.length, null, (_, count) =>
        resolve(new Float64Array(this.#fill(bytes, count ?? 0).buffer)),
      ),
    );
  }
}
