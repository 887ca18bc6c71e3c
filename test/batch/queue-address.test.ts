// What the URL of a queue says is what a worker and a submitter do. Every server here is the test's own, on loopback.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { Redis } from 'ioredis';
import { expect, test, vi } from 'vitest';
import { parseAddress } from '../../src/cli/queue/address.js';
import {
  command,
  describeWithTool,
  listen,
  pgm,
  start,
  startCommand,
  writeFiles,
} from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { graphOf, PATIENTLY } from './workload.js';

const file = useFolder();
writeFiles(file(), { 'not.json': graphOf('not'), 'in/a.pgm': pgm(1, [1]) });

test.each([
  ['redis://host', {}],
  ['redis://host:7/2/', { port: 7, db: 2 }],
  ['redis://host/2?db=2&family=6&connectTimeout=50', { db: 2, family: 6, connectTimeout: 50 }],
  ['redis://me:p%23%40@host?db=3', { username: 'me', password: 'p#@', db: 3 }],
  ['redis://host?password=a@b&tls=false', { password: 'a@b' }],
  ['rediss://host', { tls: { servername: 'host' } }],
  [' REDISS://host', { tls: { servername: 'host' } }],
  ['redis://host?tls=true', { tls: { servername: 'host' } }],
  ['rediss://[::1]', { host: '::1', tls: {} }],
  ['rediss://127.0.0.1', { host: '127.0.0.1', tls: {} }],
])('%s is understood', (address, options) => {
  expect(parseAddress(address, expect.unreachable).options).toEqual({ host: 'host', ...options });
});

test.each([
  ...['jobs', '1x', '1/2', '-1', '1.5'].map((path) => [`redis://host/${path}`, /number of a database/]),
  ['redis://host?db=two', /whole number for 'db'/],
  ['redis://host/1?db=2', /two different values for 'db'/],
  ['rediss://host?tls=false', /two different values for 'tls'/],
  ...['%', '#', '/', '?'].map((sign) => [`redis://me:12${sign}secret@host`, /^(?!.*secret).*write % as %25/]),
])('%s is refused', (address, message) => {
  expect(() => parseAddress(address, expect.unreachable)).toThrow(message);
});

test.each([
  ['redis://host?pasword=x', /'pasword'.*ignored.*'password'/],
  ['redis://host?ssl=true', /ignored.*rediss:/],
  ['redis://host/1#2', /follows #.*ignored/],
])('%s gets a warning', (address, message) => {
  const warn = vi.fn();
  parseAddress(address, warn);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(message)]]);
});

describeWithTool('openssl', 'over TLS', () => {
  test("a worker sends the server's name", async () => {
    const [key, cert] = [file('key.pem'), file('cert.pem')];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const names = [];
    const server = createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }, (socket) => {
      names.push(socket.servername);
      socket.on('error', () => {}).once('data', () => socket.destroy());
    });
    const line = `worker --root . --queue rediss://localhost:${await listen(server)}?family=4`;
    expect((await command(file(), line)).stderr).toMatch(/self.signed certificate/);
    vi.stubEnv('NODE_EXTRA_CA_CERTS', cert);
    await command(file(), line);
    vi.unstubAllEnvs();
    server.close();
    expect(names.at(-1)).toBe('localhost');
  });
});

describeWithTool('redis-server', 'a database that cannot be selected', () => {
  async function freePort() {
    const probe = createServer();
    const port = await listen(probe);
    await once(probe.close(), 'close');
    return port;
  }

  async function startServer(port, databases) {
    const options = ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--databases', `${databases}`];
    const server = start(file('redis'), 'redis-server', options);
    let log = '';
    server.child.stdout.on('data', (text) => {
      log += text;
    });
    await vi.waitUntil(() => log.includes('Ready to accept'), PATIENTLY);
    return server;
  }

  const worker = (port, database) =>
    startCommand(file(), `worker --root . --queue redis://127.0.0.1:${port}/${database}`);
  const submitter = (port, database) =>
    startCommand(
      file(),
      `run not.json --in photo=in --out result=out/{name}.pgm --queue redis://127.0.0.1:${port}/${database}`,
    );

  /** Both end with the reason, and no command but those of a handshake has reached the server. */
  async function expectRefused(port, programs) {
    for (const { ended } of programs) {
      const stderr = expect.stringMatching(/Cannot select database [12] on redis:.*out of range/);
      expect(await ended).toMatchObject({ status: 1, stderr });
    }
    const redis = new Redis(port, '127.0.0.1');
    const [keys, commands] = [await redis.dbsize(), await redis.info('commandstats')];
    redis.disconnect();
    expect([keys, existsSync(file('out'))]).toEqual([0, false]);
    expect(commands).not.toMatch(/cmdstat_(eval|bz|xread|set|get|expire)/);
  }

  test('stops a worker and a submitter from starting', async () => {
    const port = await freePort();
    await startServer(port, 1);
    await expectRefused(port, [worker(port, 2), submitter(port, 1)]);
  });

  test('ends them when the server comes back without it', async () => {
    const port = await freePort();
    const server = await startServer(port, 3);
    const programs = [worker(port, 2), submitter(port, 1)];
    await expect
      .poll(() => programs.map(({ seen }) => seen.stderr).join(), PATIENTLY)
      .toMatch(/Working under.*Waiting for a worker/s);
    server.child.kill('SIGKILL');
    await server.ended;
    await startServer(port, 1);
    await expectRefused(port, programs);
  });
});
