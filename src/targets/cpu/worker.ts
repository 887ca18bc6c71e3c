// The program of a worker thread, and the control block through which it gets its tasks.

/** The words of the control block that a pool shares with its workers. */
export const CONTROL = {
  /** The number of the job, times 2^16, plus how many of its tasks nobody has taken. */
  ticket: 0,
  /** Goes up with every job and message; sleeping workers wait on it. */
  signal: 1,
  /** How many messages have been posted to each worker. */
  mail: 2,
  module: 3,
  block: 4,
  tasks: 5,
  workspace: 6,
  workspaceBytes: 7,
  heapBytes: 8,
  failed: 9,
  /** On a cache line of its own, since the calling thread watches it. */
  done: 16,
  /** From here on, a word for each thread, which it sets before it takes its first task. */
  hasWorked: 32,
} as const;

/** Long enough to catch a graph's next stage or a loop's next frame, and too short to count as burning a core. */
const SPIN_MILLISECONDS = 0.2;

/** A worker's whole program. It is text, so that no bundler or compiler can add references to anything outside it. */
export const WORKER_SOURCE = `
const C = ${JSON.stringify(CONTROL)};
const port = typeof require === 'function' ? require('node:worker_threads').parentPort : self;
const entries = new Map();
let memory, control, thread, heapBytes = 0, received = 0;

function takeTask() {
  const ticket = Atomics.load(control, C.ticket);
  const entry = (ticket & 0xffff) > 0 && entries.get(control[C.module]);
  if (!entry) return false;
  if (!control[C.hasWorked + thread]) Atomics.store(control, C.hasWorked + thread, 1);
  // The job cannot change until this task is done, so what is read after winning it is whole.
  if (Atomics.compareExchange(control, C.ticket, ticket, ticket - 1) !== ticket) return true;
  try {
    // Growing by nothing makes this thread notice that another has grown the memory.
    if (heapBytes !== control[C.heapBytes]) memory.grow(0);
    heapBytes = control[C.heapBytes];
    entry(control[C.block], control[C.workspace] + thread * control[C.workspaceBytes], control[C.tasks] - (ticket & 0xffff));
  } catch {
    Atomics.store(control, C.failed, 1);
  }
  Atomics.add(control, C.done, 1);
  return true;
}

function serve() {
  for (;;) {
    const signal = Atomics.load(control, C.signal);
    if (Atomics.load(control, C.mail) > received) return;
    if (takeTask()) continue;
    const until = performance.now() + ${SPIN_MILLISECONDS};
    while (Atomics.load(control, C.signal) === signal && performance.now() < until);
    Atomics.wait(control, C.signal, signal);
  }
}

port.addEventListener('message', ({ data }) => {
  if (data.memory) ({ memory, control, thread } = data);
  else received++;
  if (data.forget) entries.clear();
  if (data.module) entries.set(data.id, new WebAssembly.Instance(data.module, { env: { memory } }).exports.run);
  serve();
});
`;
