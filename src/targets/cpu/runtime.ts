// The CPU target at run time: a context's heap and threads, and the running of compiled jobs on them.
import { announce, warn, warnOnConsole } from '../../base/announce.js';
import { locate } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Reference } from '../../base/reference.js';
import { Heap } from '../../data/heap.js';
import type { RunControl } from '../../nodes/target.js';
import type { CpuChain } from './chain.js';
import type { Entry, Job, Lane } from './lane.js';
import { Pool } from './pool.js';
import { Sharing } from './sharing.js';
import { failedStart, loadThreadPlatform, type Obstacle, type ThreadPlatform } from './threads.js';

/** A memory reserves gigabytes of address space until it is collected, so a small one goes to the next context. */
let spareHeap: Heap | undefined;
const MOST_SPARE_BYTES = 32 * 2 ** 20;

/** A running worker is never collected, so each pool is closed once nothing can reach its runtime. */
const dropped = new FinalizationRegistry<Pool>((pool) => {
  pool.close();
  warnOnConsole(
    'A context was dropped without release(), and kept its threads until it was collected. Call context.release(), or declare it with `using`.',
  );
});

/** The heap and the threads of a context. */
export class CpuRuntime {
  /** The context, whose log says why it has only one thread. */
  owner: Reference | undefined;
  /** The chain that has the background lane. */
  chain: CpuChain | undefined;
  readonly #platform: ThreadPlatform;
  readonly #entries = new WeakMap<WebAssembly.Module, Entry>();
  readonly #sharings = new WeakMap<Job, Sharing>();
  #threads: number;
  #pool: Pool | undefined;
  #isClosed = false;
  /** One that is yet to be logged. That waits for the first code, so that the program can add its listener. */
  #obstacle: Obstacle | undefined;

  private constructor(
    readonly heap: Heap,
    threads: number,
    platform: ThreadPlatform,
    obstacle: Obstacle | undefined,
  ) {
    this.#threads = obstacle ? 1 : threads;
    this.#platform = platform;
    this.#obstacle = obstacle;
  }

  static async open(asked: number | undefined): Promise<CpuRuntime> {
    const platform = await loadThreadPlatform();
    const threads = asked ?? Math.min(platform.cores, LIMITS.threads);
    let obstacle = threads > 1 ? await platform.findObstacle() : undefined;
    if (obstacle && asked) obstacle = { reason: obstacle.reason };
    const heap = spareHeap?.wipe() ?? new Heap(platform.addressSpace);
    spareHeap = undefined;
    return new CpuRuntime(heap, threads, platform, obstacle);
  }

  /** How many threads share a job, the calling one included. It falls to 1 if workers cannot start. */
  get threads(): number {
    return this.#threads;
  }

  /** Binds `module` to the heap; for a parallel job, in the workers too, which start with the first. */
  instantiate(module: WebAssembly.Module, isParallel: boolean): Entry {
    const entry =
      this.#entries.get(module) ??
      (new WebAssembly.Instance(module, { env: { memory: this.heap.memory } }).exports.run as Entry);
    this.#entries.set(module, entry);
    if (isParallel) this.#workers()?.share(module);
    this.#logObstacle();
    return entry;
  }

  /** Does every task of `job`. One that outlasts the run's slice of time goes on in a promise. */
  run(job: Job, { slice, isFrugal }: RunControl): Promise<void> | undefined {
    const { tasks, workspace } = job;
    if (tasks === 0) return undefined;
    const mayShare = job.isParallel && !isFrugal && tasks > 1;
    const sharing = mayShare ? this.#sharingOf(job) : undefined;
    const began = sharing ? performance.now() : 0;
    const pool = sharing?.isShared(began) ? this.#workers() : undefined;
    const lane = pool?.foreground;
    lane?.offer([job]);
    const alone = job.alone ?? { first: 0, tasks };
    let next = 0;
    const advance = (): boolean => {
      if (lane) return !lane.help() && lane.isDone;
      job.entry(job.block, workspace.address, alone.first + next++);
      return next === alone.tasks;
    };
    const fail = (error: unknown): never => {
      // Through `this`, so that a job under way keeps its runtime from being collected.
      if (pool && pool === this.#pool) pool.foreground.cancel();
      throw error instanceof WebAssembly.RuntimeError ? locate('Generated code failed', error) : error;
    };
    const isDone = (): boolean => {
      while (!advance()) if (slice.isOver) return false;
      if (sharing) {
        const now = performance.now();
        const [waited, share] = lane ? [now - lane.activeAt, lane.helped / tasks] : [0, 1];
        sharing.record({ milliseconds: now - began, waited, share }, now);
      }
      return true;
    };
    const finish = async (): Promise<void> => {
      do await slice.next();
      while (!isDone());
    };
    try {
      return isDone() ? undefined : finish().catch(fail);
    } catch (error) {
      return fail(error);
    }
  }

  backgroundLane(): Lane | undefined {
    return this.#workers()?.background;
  }

  /** Ends the threads. The heap can serve again only if no run and no view is left that might still reach it. */
  close(isIdle: boolean): void {
    this.#isClosed = true;
    this.#pool?.foreground.cancel();
    this.#closePool();
    const { heap } = this;
    if (isIdle && !heap.isExposed && heap.used === 0 && heap.highWater <= MOST_SPARE_BYTES) spareHeap = heap;
    else heap.abandon();
  }

  #sharingOf(job: Job): Sharing {
    const sharing = this.#sharings.get(job) ?? new Sharing();
    this.#sharings.set(job, sharing);
    return sharing;
  }

  #closePool(): void {
    this.chain?.cancel();
    dropped.unregister(this);
    this.#pool?.close();
    this.#pool = undefined;
  }

  #workers(): Pool | undefined {
    if (this.#threads === 1 || this.#isClosed) return undefined;
    if (this.#pool?.death) this.#closePool();
    if (this.#pool) return this.#pool;
    // The workers keep this callback alive, so it must not keep the runtime alive.
    const runtime = new WeakRef(this);
    const onFailedStart = (cause: unknown): void => {
      const alive = runtime.deref();
      if (alive) alive.#useOneThread(cause);
    };
    try {
      this.#platform.checkCapacity?.(this.#threads - 1);
      this.#pool = new Pool(this.heap, this.#threads - 1, this.#platform.start, onFailedStart);
      dropped.register(this, this.#pool, this);
    } catch (cause) {
      this.#useOneThread(cause);
    }
    return this.#pool;
  }

  /** Workers that did start may be busy with a job. They get no other, and sleep until the context ends. */
  #useOneThread(cause: unknown): void {
    if (this.#threads === 1) return;
    this.#threads = 1;
    this.#obstacle = failedStart(cause);
    this.#logObstacle();
  }

  #logObstacle(): void {
    const [obstacle, source] = [this.#obstacle, this.owner];
    if (!obstacle || !source || source.isFreed) return;
    this.#obstacle = undefined;
    const message = `The CPU target runs on one thread, because ${obstacle.reason}`;
    if (obstacle.isOrdinary) announce([source], 'log', { source, status: 'VX_SUCCESS', message });
    else warn([source], message);
  }
}
