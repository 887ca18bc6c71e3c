// Orders the runs, reads and writes of a context: first come, first served, wherever they touch the same objects. One run
// at a time uses the engine. While it waits for the user's code, other requests that do not conflict may proceed. Requests
// from that code count as part of the run, so they go ahead of all later ones.
import type { AsyncScope } from '../base/async-scope.js';
import { VxError } from '../base/error.js';
import type { DataObject } from '../data/data-object.js';
import type { AccessOrder } from '../data/scope.js';
import { Access } from './access.js';

export interface RunRequest {
  /** The graph. Its runs never overlap. */
  readonly owner: { readonly label: string };
  /** What it touches. It is asked for only when another request is pending. */
  access(): readonly Access[];
  /** Takes it out of the queue if it has not started. */
  readonly signal?: AbortSignal;
  /** Called when it is over, however it ended. */
  end(): void;
}

/** What a run may do while it is the running request. */
export interface Turn {
  /** Calls code that may read, write and run other graphs, and waits for it if it gives a promise. */
  pauseFor<Result>(code: () => Result): Result | Promise<Awaited<Result>>;
  /** Calls the engine's own code, whose reads and writes are a part of the run. */
  within<Result>(code: () => Result): Result;
}

/** One call of the user's code by a run. */
export interface Call {
  readonly ticket: Ticket;
  isOver: boolean;
}

interface Ticket extends Partial<Pick<RunRequest, 'owner'>> {
  access(): readonly Access[];
  /** A run is paused while it waits for the user's code, and resuming from then until it may use the engine again. */
  state: 'waiting' | 'active' | 'paused' | 'resuming';
  /** The call that asked for it, if it is a part of a run. */
  parent: Call | undefined;
  wake?: () => void;
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

const conflict = (a: Ticket, b: Ticket): boolean =>
  (a.owner !== undefined && a.owner === b.owner) ||
  a.access().some((own) => b.access().some((other) => own.conflictsWith(other)));

const isPartOf = ({ parent }: Ticket, other: Ticket): boolean =>
  parent !== undefined && (parent.ticket === other || isPartOf(parent.ticket, other));

export class Scheduler implements AccessOrder {
  /** The pending requests, in the order in which they take effect. The parts of a run come just before it. */
  readonly #queue: Ticket[] = [];
  /** The calls that have not ended, oldest first. */
  readonly #calls = new Set<Call>();
  /** The call whose code is on the stack. */
  #current: Call | undefined;
  /** The run that is using the engine. */
  #running: Ticket | undefined;
  #isClosed = false;

  constructor(
    /** Without it, all that is asked for while a run waits for the user's code counts as a part of that run. */
    readonly asyncScope: AsyncScope<readonly Call[]> | undefined,
  ) {}

  get isIdle(): boolean {
    return this.#queue.length === 0;
  }

  /** How many runs have begun and not ended. */
  get runsUnderWay(): number {
    return this.#queue.filter(({ owner, state }) => owner && state !== 'waiting').length;
  }

  /** Does `work` when its turn comes, never synchronously. An abort while it is queued gives `undefined`. */
  async run<Result>(request: RunRequest, work: (turn: Turn) => Promise<Result>): Promise<Result | undefined> {
    const { owner, access } = request;
    const ticket = this.#enqueue({ owner, access, state: 'waiting', parent: this.#caller(owner) });
    try {
      if (!(await (this.#tryStart(ticket) || this.#wait(ticket, request.signal)))) return undefined;
      return await work({
        pauseFor: (code) => this.#pauseFor(ticket, code),
        within: (code) => this.#within(ticket, code),
      });
    } finally {
      this.#remove(ticket);
      request.end();
    }
  }

  inTurn<Result>(
    object: DataObject,
    writes: boolean,
    work: (asOwner: <Value>(step: () => Value) => Value) => Result | Promise<Result>,
  ): Result | Promise<Result> {
    const ticket = this.#enqueue(this.#ticketFor(object, writes));
    const start = (): Result | Promise<Result> => work((step) => this.#within(ticket, step));
    let result: Result | Promise<Result> | undefined;
    try {
      result = this.#tryStart(ticket) ? start() : this.#wait(ticket).then(start);
      return result instanceof Promise ? result.finally(() => this.#remove(ticket)) : result;
    } finally {
      if (!(result instanceof Promise)) this.#remove(ticket);
    }
  }

  delaysWrite(object: DataObject): boolean {
    if (this.#queue.length === 0) return false;
    const ticket = this.#ticketFor(object, true);
    const position = this.#positionOf(ticket);
    const blockers = this.#queue.filter((other, index) => this.#blocks(other, index < position, ticket));
    const isPaused = ({ owner }: Ticket): boolean =>
      [...this.#calls].some((call) => call.ticket.owner === owner);
    const run = blockers.find((other) => other.owner && !isPaused(other));
    if (!run) return blockers.length > 0;
    throw new VxError(
      'VX_ERROR_GRAPH_SCHEDULED',
      `The ${object.label} cannot be written while the ${run.owner?.label} is using it. Await process(), or the call that was given it, first.`,
    );
  }

  /** Wakes every queued request, which then finds that its context is freed. */
  close(): void {
    this.#isClosed = true;
    this.#dispatch();
  }

  #ticketFor(object: DataObject, writes: boolean): Ticket {
    // A virtual object is accessible only while its run waits for the user's code, so the request must come from that
    // code.
    const own = object.graph && [...this.#calls].findLast(({ ticket }) => ticket.owner === object.graph);
    const access = (): Access[] => [new Access().add(object, writes)];
    return { access, state: 'waiting', parent: this.#caller() ?? own };
  }

  /** The call that the present request comes from. A run of a graph cannot be a part of a run of the same graph. */
  #caller(owner?: object): Call | undefined {
    if (this.#calls.size === 0) return undefined;
    const first = (): Call | undefined =>
      [...this.#calls].sort((a, b) => this.#queue.indexOf(a.ticket) - this.#queue.indexOf(b.ticket))[0];
    const caller =
      this.#current ??
      (this.asyncScope ? this.asyncScope.value?.findLast((call) => this.#calls.has(call)) : first());
    for (let call = caller; call && owner; call = call.ticket.parent)
      if (call.ticket.owner === owner) return undefined;
    return caller;
  }

  #positionOf({ parent }: Ticket): number {
    return parent ? this.#queue.indexOf(parent.ticket) : this.#queue.length;
  }

  #enqueue(ticket: Ticket): Ticket {
    this.#queue.splice(this.#positionOf(ticket), 0, ticket);
    return ticket;
  }

  #remove(ticket: Ticket): void {
    this.#queue.splice(this.#queue.indexOf(ticket), 1);
    if (this.#running === ticket) this.#running = undefined;
    this.#dispatch();
  }

  /**
   * Whether `ticket` must wait for `other`. A later request blocks it only while it is running, or if it is a run of
   * the same graph.
   */
  #blocks(other: Ticket, isEarlier: boolean, ticket: Ticket): boolean {
    if (other === ticket) return false;
    if (ticket.state === 'resuming') return other.state === 'active' && conflict(other, ticket);
    if (isEarlier) return conflict(other, ticket);
    if (other.state === 'waiting') return false;
    if (other.owner && other.owner === ticket.owner) return true;
    return other.state === 'active' && !isPartOf(ticket, other) && conflict(other, ticket);
  }

  #tryStart(ticket: Ticket, position = this.#queue.lastIndexOf(ticket)): boolean {
    if (!this.#isClosed) {
      if (ticket.owner && this.#running) return false;
      if (this.#queue.some((other, index) => this.#blocks(other, index < position, ticket))) return false;
    }
    ticket.state = 'active';
    if (ticket.owner) this.#running = ticket;
    return true;
  }

  #dispatch(): void {
    this.#queue.forEach((ticket, position) => {
      const { wake } = ticket;
      if (wake && this.#tryStart(ticket, position)) wake();
    });
  }

  /** Resolves when `ticket` has started, or with `false` once `signal` aborts. */
  #wait(ticket: Ticket, signal?: AbortSignal): Promise<boolean> {
    return new Promise((resolve) => {
      const end = (): void => {
        ticket.wake = undefined;
        signal?.removeEventListener('abort', end);
        resolve(ticket.state === 'active');
      };
      ticket.wake = end;
      signal?.addEventListener('abort', end);
      if (signal?.aborted) end();
    });
  }

  #begin(ticket: Ticket): Call {
    const call = { ticket, isOver: false };
    this.#calls.add(call);
    return call;
  }

  #onStack<Result>(call: Call, code: () => Result): Result {
    const outer = this.#current;
    this.#current = call;
    try {
      return code();
    } finally {
      this.#current = outer;
    }
  }

  /** Ends a call. Requests that it made and did not await are moved to after the run. */
  #end(call: Call): void {
    this.#calls.delete(call);
    call.isOver = true;
    const outer = call.ticket.parent;
    for (const ticket of this.#queue.filter(({ parent, state }) => parent === call && state === 'waiting')) {
      this.#queue.splice(this.#queue.indexOf(ticket), 1);
      ticket.parent = outer && this.#calls.has(outer) ? outer : undefined;
      this.#enqueue(ticket);
    }
  }

  #within<Result>(ticket: Ticket, code: () => Result): Result {
    const call = this.#begin(ticket);
    try {
      return this.#onStack(call, code);
    } finally {
      this.#end(call);
    }
  }

  #pauseFor<Result>(ticket: Ticket, code: () => Result): Result | Promise<Awaited<Result>> {
    const { asyncScope } = this;
    const call = this.#begin(ticket);
    const end = (): void => {
      asyncScope?.leave();
      this.#end(call);
    };
    let result: Result | undefined;
    try {
      const outer = asyncScope?.value?.filter(({ isOver }) => !isOver) ?? [];
      result = this.#onStack(call, asyncScope ? () => asyncScope.enter([...outer, call], code) : code);
    } finally {
      if (!isThenable(result)) end();
    }
    if (!isThenable(result)) return result as Result;
    ticket.state = 'paused';
    this.#running = undefined;
    this.#dispatch();
    return Promise.resolve(result as Result).finally(() => {
      end();
      ticket.state = 'resuming';
      const resumed = this.#tryStart(ticket) || this.#wait(ticket);
      this.#dispatch();
      return resumed;
    });
  }
}
