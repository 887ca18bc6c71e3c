// Installs the package outside the checkout, as its users do. That needs the registry.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { PROGRAMS, promisedOutput } from '../../scripts/manual.js';
import { listen, start, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';

const file = useFolder();
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** What `npm test` tells its own scripts must not steer these installs. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name)),
);
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function copyCheckout(name: string): string {
  const paths = run('.', 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const path of paths.filter((each) => existsSync(each))) cpSync(path, file(join(name, path)));
  return file(name);
}

function gitAddress(): string {
  const folder = copyCheckout('repository');
  run(folder, 'git', 'init');
  run(folder, 'git', 'add', '.');
  run(folder, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Test');
  return `git+${pathToFileURL(folder)}`;
}

/** It takes the build that the other tests use. The install from git shows that a fresh one works. */
function tarball(): string {
  const folder = copyCheckout('packed');
  cpSync('dist', join(folder, 'dist'), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  run(folder, 'npm', 'pack', '--ignore-scripts');
  return join(folder, `vxgraph-${manifest.version}.tgz`);
}

const PROGRAM = `
  import { createContext, not } from 'vxgraph';
  import { readImage, writeImage } from 'vxgraph/io';
  for (const entry of ${JSON.stringify(Object.keys(manifest.exports).filter((entry) => !entry.endsWith('.json')))})
    await import(entry.replace('.', 'vxgraph'));
  const context = await createContext();
  const input = context.createImage({ width: 2, height: 1, format: 'U8', data: [1, 2] });
  await writeImage((await context.run(not, { input })).output, 'tiny.png');
  console.log((await (await readImage(context, 'tiny.png')).read()).join());`;

test('the lock file names no registry', () => {
  expect(readFileSync('package-lock.json', 'utf8')).not.toMatch(/"resolved"/);
});

describe.each([
  { origin: 'npm pack', source: tarball, hasOptional: true },
  { origin: 'a git URL', source: gitAddress, hasOptional: false },
])('installed from $origin (optional dependencies: $hasOptional)', ({ origin, source, hasOptional }) => {
  const folder = file(`from ${origin}`);
  const startBinary = (line) => start(folder, join(folder, 'node_modules/.bin/vxgraph'), line.split(' '));
  const vxgraph = (line) => startBinary(line).ended;

  beforeAll(() => {
    writeFiles(folder, {
      'package.json': { private: true, type: 'module' },
      'program.js': PROGRAM,
      ...Object.fromEntries(
        ['types.ts', 'exactly.ts'].map((name) => [name, readFileSync(`test/package/${name}`)]),
      ),
      'edges.json': readFileSync('examples/edges.json'),
      'shots/rocket.jpg': readFileSync('examples/photos/rocket.jpg'),
    });
    run(
      folder,
      'npm',
      'install',
      '--prefer-offline',
      '--no-audit',
      '--no-fund',
      `--${hasOptional ? 'include' : 'omit'}=optional`,
      source(),
    );
  }, 420_000);

  test('it holds what the build makes, whichever way it came', () => {
    const installed = join(folder, 'node_modules/vxgraph');
    const names = (root) =>
      readdirSync(root, { recursive: true })
        .map((name) => name.replace(/-[A-Z\d]{8}\./, '.'))
        .sort();
    expect(names(join(installed, 'dist'))).toEqual(names('dist'));
    expect(readdirSync(installed)).toEqual(
      expect.arrayContaining(['LICENSE', 'README.md', 'docs', 'examples']),
    );
    for (const name of Object.keys(manifest.optionalDependencies))
      expect([name, existsSync(join(folder, 'node_modules', name, 'package.json'))]).toEqual([
        name,
        hasOptional,
      ]);
  });

  test('the library runs, and reads and writes PNG', async () => {
    expect(await start(folder, process.execPath, ['program.js']).ended).toMatchObject({
      status: 0,
      stdout: '254,253\n',
      stderr: '',
    });
  });

  if (hasOptional)
    test("the README's program runs as pasted, on the oldest Node that the package names", async () => {
      const [oldest] = /[\d.]+/.exec(manifest.engines.node);
      const binary = `node-${process.platform === 'win32' ? 'win' : process.platform}-${process.arch}`;
      writeFiles(file('oldest'), { 'package.json': { private: true } });
      run(file('oldest'), 'npm', 'install', '--prefer-offline', '--no-audit', `${binary}@${oldest}.0`);
      const node = file(`oldest/node_modules/${binary}/bin/node`);
      expect(run('.', node, '--version')).toBe(`v${oldest}.0\n`);
      const program = PROGRAMS.find(({ page }) => page === 'README.md');
      writeFiles(folder, { 'outline.mjs': program.source });
      expect(await start(folder, node, ['outline.mjs']).ended).toMatchObject({
        status: 0,
        stdout: `${promisedOutput(program)}\n`,
        stderr: '',
      });
    });

  test('CommonJS can import it', async () => {
    writeFiles(folder, {
      'common.cjs': "import('vxgraph').then(({ LIMITS }) => console.log(LIMITS.imageSide));",
    });
    expect(await start(folder, process.execPath, ['common.cjs']).ended).toMatchObject({
      status: 0,
      stdout: '65535\n',
    });
  });

  test('an example runs from the package', async () => {
    expect(
      await start(folder, process.execPath, ['node_modules/vxgraph/examples/scan-document.js']).ended,
    ).toMatchObject({ status: 0, stderr: '' });
    expect(existsSync(join(folder, 'out/scan.png'))).toBe(true);
  });

  // The types are the same files in both, and this one has less for them to lean on.
  if (!hasOptional)
    test('its types need nothing more', async () => {
      const entries = Object.values(manifest.exports).flatMap(({ types }) =>
        types ? [join('node_modules/vxgraph', types)] : [],
      );
      const flags =
        '--noEmit --strict --target esnext --module nodenext --skipDefaultLibCheck types.ts'.split(' ');
      const { ended } = start(folder, process.execPath, [
        resolve('node_modules/typescript/bin/tsc'),
        ...flags,
        ...entries,
      ]);
      expect(await ended).toMatchObject({ status: 0, stdout: '' });
    });

  test('the command runs a batch, and says what a queue lacks', async () => {
    const line = 'run edges.json --in photo=shots --out edges=out/{name}.png';
    expect(await vxgraph(line)).toMatchObject({ status: 0, stderr: expect.stringMatching(/^1 processed/) });
    const hangsUp = createServer((socket) => socket.destroy());
    const { stderr } = await vxgraph(`${line} --queue redis://127.0.0.1:${await listen(hangsUp)}`);
    hangsUp.close();
    expect(stderr).toMatch(hasOptional ? 'Cannot use the Redis server' : 'npm install bullmq ioredis');
  });

  test('the conformance suite passes', async () => {
    expect(await vxgraph('conformance --filter absDiff')).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/All \d+ cases passed/),
    });
  });

  test('the playground is served', async () => {
    const { child } = startBinary('playground --port 0');
    const [url] = /http:\S+/.exec(await once(child.stdout, 'data'));
    const page = await (await fetch(url)).text();
    const script = await fetch(new URL(/<script[^>]* src="([^"]+)"/.exec(page)[1], url));
    expect([script.status, script.headers.get('content-type')]).toEqual([
      200,
      expect.stringMatching('javascript'),
    ]);
    await script.arrayBuffer();
    child.kill();
  });
});
