// The program of a worker thread, and the shared words through which it gets its tasks.

/** The words of the control block that a pool shares with its workers. */
export const CONTROL = {
  /** Goes up whenever there is something new to do; sleeping workers wait on it. */
  signal: 0,
  /** How many messages have been posted to each worker. */
  mail: 1,
  /** From here on, a word for each thread, which it sets before it takes its first task. */
  hasWorked: 16,
} as const;

/** The words of a lane: a list of jobs that run one after another. Its tasks are numbered through all of them. */
export const LANE = {
  /** The number of the offer, times 2^16, plus how many of its tasks nobody has taken. */
  ticket: 0,
  tasks: 1,
  heapBytes: 2,
  failed: 3,
  /** How many tasks have ended. On a cache line of its own, since the calling thread watches it. */
  done: 16,
  jobs: 32,
} as const;

/** The words of each job in a lane. */
export const JOB = {
  /** The number of its first task in the lane, and of the one after its last. */
  start: 0,
  end: 1,
  /** How often a task calls the code. A job that must stay on one thread is one task that makes all the calls. */
  calls: 2,
  module: 3,
  block: 4,
  workspace: 5,
  /** From one thread's workspace to the next. */
  workspaceStride: 6,
  words: 8,
} as const;

/** Long enough to catch a graph's next stage or a loop's next frame, and too short to count as burning a core. */
const SPIN_MILLISECONDS = 0.2;
/** After so many spins in a row that caught nothing, as when it has the calling thread's core, a worker spins only now and then. */
const SPIN_MISSES = { most: 3, retryEvery: 8 };

/** A worker's whole program. It is text, so that no bundler or compiler can add references to anything outside it. */
export const WORKER_SOURCE = `
const C = ${JSON.stringify(CONTROL)}, L = ${JSON.stringify(LANE)}, J = ${JSON.stringify(JOB)};
const port = typeof require === 'function' ? require('node:worker_threads').parentPort : self;
const entries = new Map();
let memory, control, foreground, background, thread, heapBytes = 0, received = 0, misses = 0;

function takeTask(lane) {
  const ticket = Atomics.load(lane, L.ticket);
  if ((ticket & 0xffff) === 0) return false;
  const task = lane[L.tasks] - (ticket & 0xffff);
  let job = L.jobs;
  while (lane[job + J.end] <= task) job += J.words;
  const start = lane[job + J.start], end = lane[job + J.end], entry = entries.get(lane[job + J.module]);
  if (!entry || Atomics.load(lane, L.done) < start) return false;
  if (!control[C.hasWorked + thread]) Atomics.store(control, C.hasWorked + thread, 1);
  // A lane cannot change while it has a task that is not done, so whoever wins the ticket has read it whole.
  if (Atomics.compareExchange(lane, L.ticket, ticket, ticket - 1) !== ticket) return true;
  const isLastJob = end === lane[L.tasks];
  try {
    // Growing by nothing makes this thread notice that another has grown the memory.
    if (heapBytes !== lane[L.heapBytes]) memory.grow(0);
    heapBytes = lane[L.heapBytes];
    const workspace = lane[job + J.workspace] + thread * lane[job + J.workspaceStride];
    for (let call = 0; call < lane[job + J.calls] && !Atomics.load(lane, L.failed); call++)
      entry(lane[job + J.block], workspace, task - start + call);
  } catch {
    Atomics.store(lane, L.failed, 1);
  }
  if (Atomics.add(lane, L.done, 1) + 1 !== end) return true;
  Atomics.notify(lane, L.done);
  if (!isLastJob) {
    Atomics.add(control, C.signal, 1);
    Atomics.notify(control, C.signal);
  }
  return true;
}

function serve() {
  for (;;) {
    const signal = Atomics.load(control, C.signal);
    if (Atomics.load(control, C.mail) > received) return;
    if (takeTask(foreground) || takeTask(background)) continue;
    if (misses < ${SPIN_MISSES.most} || misses % ${SPIN_MISSES.retryEvery} === 0) {
      const until = performance.now() + ${SPIN_MILLISECONDS};
      while (Atomics.load(control, C.signal) === signal && performance.now() < until);
      if (performance.now() < until) misses = -1;
    }
    misses++;
    Atomics.wait(control, C.signal, signal);
  }
}

port.addEventListener('message', ({ data }) => {
  if (data.memory) ({ memory, control, foreground, background, thread } = data);
  else received++;
  if (data.forget) entries.clear();
  if (data.module) entries.set(data.id, new WebAssembly.Instance(data.module, { env: { memory } }).exports.run);
  serve();
});
`;
