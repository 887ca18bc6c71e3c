import { once } from 'node:events';
import { existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Queue, QueueEvents } from 'bullmq';
import { Redis } from 'ioredis';
import { beforeAll, expect, test, vi } from 'vitest';
import {
  command,
  describeWithTool,
  listen,
  parseLines,
  pgm,
  start,
  startCommand,
  writeFiles,
} from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { expectInverted, GATED, graphOf, NUMBERED, NUMBERED_LINES, PATIENTLY } from './workload.js';

const file = useFolder();
const PASSWORD = 'sesame';

describeWithTool('redis-server', 'a queue', () => {
  let port: number;
  let server: ReturnType<typeof start>;
  let databases = 0;

  async function startServer() {
    server = start(file('redis'), 'redis-server', [
      '--bind',
      '127.0.0.1',
      '--port',
      `${port}`,
      '--save',
      '',
      '--requirepass',
      PASSWORD,
    ]);
    let log = '';
    server.child.stdout.on('data', (text) => {
      log += text;
    });
    await vi.waitUntil(() => log.includes('Ready to accept'), PATIENTLY);
  }

  beforeAll(async () => {
    const probe = createServer();
    port = await listen(probe);
    await once(probe.close(), 'close');
    await startServer();
  });

  /** A shared folder with the numbered pictures, and a database of its own. */
  function cluster(name) {
    const shared = file(`${name}/shared`);
    const address = `redis://:${PASSWORD}@127.0.0.1:${port}/${databases++}`;
    writeFiles(shared, { ...NUMBERED, 'gated.json': graphOf('gated'), 'gated.mjs': GATED });
    const submit = () =>
      startCommand(
        shared,
        `run gated.json --kernels gated.mjs --in photo=in/*.pgm --out result=out/{name}.pgm --queue ${address}`,
      );
    /** It runs in a folder of its own, and knows the shared one by another path. */
    const startWorker = async (machine, files = {}) => {
      const folder = file(`${name}/${machine}`);
      writeFiles(folder, { 'gated.mjs': GATED, ...files });
      symlinkSync(shared, join(folder, 'mount'));
      const worker = startCommand(
        folder,
        `worker --queue ${address} --root mount --kernels gated.mjs --timeout 2`,
      );
      await expect.poll(() => worker.seen.stderr, PATIENTLY).toMatch('Working under');
      const isHeldUp = () => expect.poll(() => existsSync(join(folder, 'waiting')), PATIENTLY).toBe(true);
      return { ...worker, isHeldUp, release: () => rmSync(join(folder, 'closed')) };
    };
    return { shared, address, submit, startWorker };
  }

  test('of two workers one is killed half-way, and every output is there, and right', async () => {
    const { shared, submit, startWorker } = cluster('killed');
    writeFiles(shared, { 'in/bad.pgm': 'P5 9 9 255 short' });
    const [doomed, survivor] = await Promise.all(['a', 'b'].map((name) => startWorker(name, { closed: '' })));
    const batch = submit();
    await Promise.all([doomed.isHeldUp(), survivor.isHeldUp()]);
    doomed.child.kill('SIGKILL');
    survivor.release();
    const { status, stdout, stderr } = await batch.ended;
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/in\/bad.pgm: Cannot read.*damaged.*\n24 processed, 0 done before, 1 failed/),
    ]);
    expect(parseLines(stdout)).toEqual(NUMBERED_LINES);
    expectInverted(join(shared, 'out'));
    expect((await submit().ended).stderr).toMatch('0 processed, 24 done before');
    survivor.child.kill('SIGTERM');
    expect(await survivor.ended).toMatchObject({ status: 0, stderr: expect.not.stringContaining(PASSWORD) });
  });

  test('a batch outlives a server that restarts and forgets everything', async () => {
    const { shared, submit, startWorker } = cluster('restarted');
    const batch = submit();
    await expect.poll(() => batch.seen.stderr, PATIENTLY).toMatch('Waiting for a worker');
    server.child.kill('SIGKILL');
    await server.ended;
    await startServer();
    const worker = await startWorker('a');
    expect(await batch.ended).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/Lost redis.*is back/s),
    });
    expectInverted(join(shared, 'out'));
    worker.child.kill();
  });

  test('Ctrl-C takes back the jobs that no worker has', async () => {
    const { address, submit } = cluster('stopped');
    const redis = new Redis(address);
    const batch = submit();
    const waiting = () => redis.llen('bull:vxgraph:wait');
    await expect.poll(waiting, PATIENTLY).toBe(24);
    batch.child.kill('SIGINT');
    expect([(await batch.ended).status, await waiting()]).toEqual([130, 0]);
    redis.disconnect();
  });

  test('a worker does jobs of version 1, and stays inside its folder', async () => {
    const { shared, address, startWorker } = cluster('confined');
    const outside = `${shared}-not`;
    writeFiles(outside, { 'private.pgm': pgm(1, [7]) });
    symlinkSync(outside, join(shared, 'link'));
    symlinkSync(join(outside, 'private.pgm'), join(shared, 'alias.pgm'));
    const worker = await startWorker('a');
    const connection = new Redis(address, { maxRetriesPerRequest: null });
    const [queue, events] = [
      new Queue('vxgraph', { connection }),
      new QueueEvents('vxgraph', { connection, lastEventId: '0' }),
    ];
    await connection.set('vxgraph:recipe:plain', JSON.stringify({ graph: graphOf('not'), values: [] }));
    await connection.set(
      'vxgraph:recipe:value',
      JSON.stringify({ graph: graphOf('not'), values: [['photo', join(outside, 'private.pgm')]] }),
    );
    const outcome = async (input, output, rest = {}) => {
      const data = {
        version: 1,
        recipe: 'plain',
        inputs: [['photo', input]],
        outputs: [['result', output]],
        ...rest,
      };
      return (await queue.add('run', data)).waitUntilFinished(events).catch(({ message }) => message);
    };
    expect(await outcome('in/03.pgm', 'new/a.pgm')).toEqual({ brightest: 3 });
    for (const path of [
      '../shared-not/private.pgm',
      join(outside, 'private.pgm'),
      'link/private.pgm',
      'alias.pgm',
    ]) {
      expect(await outcome(path, 'new/b.pgm')).toMatch('lies outside');
      expect(await outcome('in/03.pgm', path)).toMatch('lies outside');
    }
    expect(await outcome('in/03.pgm', 'link/new/b.pgm')).toMatch('lies outside');
    expect(await outcome('in/03.pgm', 'new/b.pgm', { recipe: 'value' })).toMatch("no input value 'photo'");
    expect(await outcome('in/03.pgm', 'in/03.pgm')).toMatch('would overwrite');
    expect(await outcome('in/03.pgm', 'new/b.pgm', { version: 2 })).toMatch('the same vxgraph');
    expect([readdirSync(outside), readdirSync(join(shared, 'new'))]).toEqual([['private.pgm'], ['a.pgm']]);
    await Promise.all([events.close(), queue.close()]);
    connection.disconnect();
    worker.child.kill();
  });

  test('a wrong address, password or folder is refused at once', async () => {
    const { shared, address } = cluster('refused');
    const hangsUp = createServer((socket) => socket.destroy());
    const cases = [
      [
        `worker --root . --queue redis://127.0.0.1:${await listen(hangsUp)}`,
        1,
        /Cannot use the Redis server/,
      ],
      [
        `worker --root . --queue ${address.replace(PASSWORD, 'wrong')}`,
        1,
        /^vxgraph: Cannot use the Redis server at redis:\/\/127.*WRONGPASS/,
      ],
      ['worker --root . --queue nonsense', 2, /needs an address/],
      [`worker --root none --queue ${address}`, 2, /must be a folder/],
      [
        `run gated.json --kernels gated.mjs --in photo=in --out result=../{name}.png --queue ${address}`,
        2,
        /lies outside/,
      ],
    ];
    for (const [line, status, message] of cases)
      expect(await command(shared, line)).toMatchObject({ status, stderr: expect.stringMatching(message) });
    hangsUp.close();
  });
});
