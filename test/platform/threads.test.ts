// Runs the built package in processes that limit its threads or its memory.
import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { node } from '../support/node.js';

/** `replace` changes an export of one of Node's modules. `invert` checks every pixel of a parallel run. */
const PRELUDE = `
  import { createRequire, syncBuiltinESMExports } from 'node:module';
  import { createContext, not } from 'vxgraph';
  const replace = (module, name, change) => {
    const exports = createRequire(process.cwd() + '/')(module);
    exports[name] = change(exports[name]);
    syncBuiltinESMExports();
  };
  const pause = () => new Promise((resolve) => setTimeout(resolve, 10));
  const data = Uint8Array.from({ length: 1e6 }, (_, index) => index % 251);
  const picture = (context) => context.createImage({ width: 1000, height: 1000, format: 'U8', data });
  async function invert(input) {
    const { output } = await input.context.run(not, { input });
    if ((await output.read()).some((value, index) => value !== 255 - data[index])) throw new Error('wrong pixels');
    output.release();
  }
  const print = (value) => console.log(JSON.stringify(value));`;

const argumentsFor = (source) => ['--input-type=module', '--no-warnings', '-e', PRELUDE + source];

function outcome({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  return { printed: JSON.parse(stdout), stderr };
}

const run = (source, ...flags) => outcome(node(...flags, ...argumentsFor(source)));

const UNTIL_ONE_THREAD = `
  const context = await createContext({ target: 'cpu', threads: 3 });
  const log = [];
  context.on('log', ({ message }) => log.push(message));
  const input = picture(context);
  do await invert(input).then(pause);
  while (context.threads > 1);
  await invert(input);
  print(log);
  context.release();`;

const workerThat = (body) =>
  `let made = 0; replace('worker_threads', 'Worker', (Worker) => function (source, options) { made++; ${body} });`;
const PERMISSION = process.allowedNodeEnvironmentFlags.has('--permission')
  ? '--permission'
  : '--experimental-permission';

describe('a context goes on with one thread, and logs why once', () => {
  test.each([
    ['the permission model', '', [PERMISSION, '--allow-fs-read=*'], /--allow-worker/],
    ['no SharedArrayBuffer', 'delete globalThis.SharedArrayBuffer;', [], /no SharedArrayBuffer/],
    ['a constructor that throws', workerThat("throw new Error('refused');"), [], /refused/],
    [
      'a second constructor that throws',
      workerThat("if (made === 2) throw new Error('too many'); return new Worker(source, options);"),
      [],
      /too many/,
    ],
    [
      'memory that cannot be sent',
      workerThat(
        "return Object.assign(new Worker(source, options), { postMessage() { throw new Error('no clone'); } });",
      ),
      [],
      /no clone/,
    ],
    [
      'errors that come later',
      workerThat(`return new Worker('throw new Error("late")', options);`),
      [],
      /late/,
    ],
    [
      'an error from one worker of two',
      workerThat(`return new Worker(made === 2 ? 'throw new Error("late")' : source, options);`),
      [],
      /late/,
    ],
  ])('with %s', (_, setUp, flags, reason) => {
    expect(run(setUp + UNTIL_ONE_THREAD, ...flags)).toEqual({
      printed: [expect.stringMatching(reason)],
      stderr: '',
    });
  });

  test('on the console if nothing listens, unless one thread is what it asked for', () => {
    const program = (threads) => `
      delete globalThis.SharedArrayBuffer;
      for (const _ of [1, 2]) await invert(picture(await createContext({ target: 'cpu', threads: ${threads} })));
      print(null);`;
    expect(run(program(2)).stderr).toMatch(/^vxgraph: .* one thread, because .*\n$/);
    expect(run(program(1)).stderr).toBe('');
  });
});

describe('a context that is dropped', () => {
  const COUNTING = `
    let running = 0;
    ${workerThat("running++; return new Worker(source, options).on('exit', () => running--);")}
    const collect = async () => { for (let i = 0; i < 5; i++) await pause().then(gc); };
    const open = () => createContext({ target: 'cpu', threads: 2 });`;

  test('keeps its threads while an object is reachable, and then ends them with one warning', () => {
    const { printed, stderr } = run(
      `${COUNTING}
      const use = async () => { const input = picture(await open()); await invert(input); return input; };
      const kept = [];
      await (async () => { kept.push(await use(), await use()); })();
      await collect();
      await (async () => { await invert(kept[0]); })();
      print([made, running]);
      kept.length = 0;
      while (running > 0) await collect();`,
      '--expose-gc',
    );
    expect(printed).toEqual([2, 2]);
    expect(stderr).toMatch(/^vxgraph: A context was dropped without release\(\).*\n$/);
  });

  test('finishes a run that nothing else refers to', () => {
    const { printed } = run(
      `${COUNTING}
      const { median3x3 } = await import('vxgraph');
      let terminated = false;
      replace('worker_threads', 'Worker', (Worker) => function (...values) {
        return Object.assign(new Worker(...values), { terminate() { terminated = true; } });
      });
      const start = async () => {
        const context = await open();
        const graph = context.createGraph({ fuse: false });
        let input = context.createImage({ width: 3000, height: 3000, format: 'U8' });
        for (let i = 0; i < 10; i++) input = median3x3(graph, { input }).output;
        graph.keep(input);
        graph.process().then(({ status }) => { print([status, running, terminated]); clearInterval(collecting); });
      };
      const collecting = setInterval(gc, 1);
      start();`,
      '--expose-gc',
    );
    expect(printed).toEqual(['completed', 1, false]);
  });

  test('draws no warning if it was released', () => {
    const source = `${COUNTING}
      await (async () => { const context = await open(); await invert(picture(context)); context.release(); })();
      await collect();
      print(made);`;
    expect(run(source, '--expose-gc')).toEqual({ printed: 1, stderr: '' });
  });
});

test('the heaps of released contexts do not pile up, although map() keeps them from serving again', () => {
  const { printed } = run(`
    const before = process.memoryUsage.rss();
    let peak = 0;
    for (let i = 0; i < 60; i++) {
      const context = await createContext({ target: 'cpu', threads: 1 });
      (await context.createImage({ width: 4096, height: 4096, format: 'U8' }).map()).data.fill(1);
      context.release();
      peak = Math.max(peak, process.memoryUsage.rss() - before);
      await pause();
    }
    print(peak / 2 ** 20);`);
  // Half of the 960 MiB that were used.
  expect(printed).toBeLessThan(480);
});

describe.runIf(process.platform === 'linux')('on Linux', () => {
  test('a CPU quota lowers the default number of threads, but not one that is asked for', () => {
    const files = {
      '/proc/self/cgroup': '0::/\n',
      '/proc/self/mountinfo': '35 24 0:30 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw\n',
      '/sys/fs/cgroup/cpu.max': '300000 100000\n',
    };
    const { printed } = run(`
      replace('os', 'availableParallelism', () => () => 64);
      replace('fs', 'readFileSync', (read) => (path, ...rest) => (${JSON.stringify(files)})[path] ?? read(path, ...rest));
      print([(await createContext()).threads, (await createContext({ threads: 5 })).threads]);`);
    expect(printed).toEqual([3, 5]);
  });

  const limited = (source, ...flags) =>
    outcome(
      spawnSync(
        'sh',
        ['-c', 'ulimit -v 4000000 && exec "$@"', 'sh', process.execPath, ...flags, ...argumentsFor(source)],
        { encoding: 'utf8', timeout: 120_000 },
      ),
    );

  test('under ulimit -v, the flag that the error names makes it work, with as many threads as fit', () => {
    const { printed: message } = limited('await createContext().catch(({ message }) => print(message));');
    expect(message).toContain('ulimit -v');
    const [flag] = message.match(/--[a-z-]+/);
    const program = (threads) => `
      replace('os', 'availableParallelism', () => () => 64);
      const context = await createContext({ target: 'cpu', threads: ${threads} });
      const input = picture(context);
      for (let i = 0; i < 20; i++) await invert(input).then(pause);
      print(context.threads);
      context[Symbol.dispose]();`;
    const byDefault = limited(program(undefined), flag);
    expect([byDefault.printed > 1, byDefault.stderr]).toEqual([true, '']);
    expect(limited(program(64), flag)).toEqual({ printed: 1, stderr: expect.stringContaining('ulimit -v') });
  });
});
