import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { afterAll, describe } from 'vitest';

export const CLI = resolve('dist/cli.js');

const running = new Set<ChildProcess>();
afterAll(() => {
  for (const child of running) child.kill('SIGKILL');
});

/** Starts a program in `folder`, which gets its cache too. It does not outlive the test file. */
export function start(folder: string, program: string, args: string[], input?: Uint8Array) {
  mkdirSync(folder, { recursive: true });
  const child = spawn(program, args, {
    cwd: folder,
    env: { ...process.env, XDG_CACHE_HOME: join(folder, '.cache') },
  });
  running.add(child);
  const chunks: Buffer[] = [];
  const seen = { stderr: '' };
  child.stdout.on('data', (chunk) => chunks.push(chunk));
  child.stderr.on('data', (chunk) => {
    seen.stderr += chunk;
  });
  child.stdin.on('error', () => {}).end(input);
  const ended = once(child, 'close').then(([status]) => {
    running.delete(child);
    const bytes = Buffer.concat(chunks);
    return { status, bytes, stdout: bytes.toString(), stderr: seen.stderr };
  });
  return { child, seen, ended };
}

/** Starts the command, whose arguments have no spaces. */
export const startCommand = (folder: string, line: string, input?: Uint8Array) =>
  start(folder, process.execPath, [CLI, ...line.split(' ')], input);

export const command = (...args: Parameters<typeof startCommand>) => startCommand(...args).ended;

/** Writes files, with their folders. An object is written as JSON. */
export function writeFiles(folder: string, files: Record<string, string | Uint8Array | object>): void {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const isRaw = typeof contents === 'string' || contents instanceof Uint8Array;
    writeFileSync(join(folder, name), isRaw ? contents : JSON.stringify(contents));
  }
}

export const parseLines = (text: string) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
export const readLines = (path: string) => parseLines(readFileSync(path, 'utf8'));

export const pgm = (width: number, values: number[]) =>
  Buffer.concat([Buffer.from(`P5\n${width} ${values.length / width}\n255\n`), Buffer.from(values)]);

/** A suite that needs a program. Without it, CI fails, and anyone else is told. */
export function describeWithTool(tool: string, name: string, body: () => void): void {
  const isThere = (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, tool)));
  if (!isThere && process.env.CI) throw new Error(`"${name}" needs ${tool} on the PATH.`);
  if (!isThere) process.stderr.write(`Skipped "${name}": ${tool} is not on the PATH.\n`);
  describe.runIf(isThere)(name, body);
}

/** Gives the free port on this machine that `server` now has. */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}
