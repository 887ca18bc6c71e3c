// Several threads against one on a machine that has fewer cores to give: a server under load, or a container with a quota.
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { head, line, marked } from './tables.js';

const SCRIPT = fileURLToPath(new URL('busy-process.js', import.meta.url));
/** It ends when its input is closed, so it cannot outlive the benchmark. */
const COMPETITOR = `process.stdin.on('end', process.exit).resume();
(function spin() { for (const end = Date.now() + 500; Date.now() < end; ); setImmediate(spin); })();`;

/** The start of a command that keeps a process on one core, if the system has one. */
function pinning() {
  if (spawnSync('taskset', ['--version']).status !== 0) return undefined;
  return ['taskset', '-c', readFileSync('/proc/self/status', 'utf8').match(/Cpus_allowed_list:\s*(\d+)/)[1]];
}

function measureCase({ name, threads, competitors = 0, prefix = [] }, rounds) {
  const [command, ...before] = [...prefix, process.execPath];
  const others = Array.from({ length: competitors }, () =>
    spawn(command, [...before, '-e', COMPETITOR], { stdio: ['pipe', 'ignore', 'inherit'] }),
  );
  try {
    const { stdout, stderr, status } = spawnSync(command, [...before, SCRIPT, threads, rounds], {
      encoding: 'utf8',
    });
    if (status !== 0) throw new Error(`${name} failed: ${stderr}`);
    return { name, threads, ratios: JSON.parse(stdout) };
  } finally {
    for (const other of others) other.kill();
  }
}

/** For each case, the speed of its threads over that of one thread in the same conditions, by row. */
export function measureBusy({ rounds = 8 } = {}) {
  const [cores, prefix] = [availableParallelism(), pinning()];
  const threads = Math.max(2, cores);
  return [
    { name: 'One busy process', threads, competitors: 1 },
    { name: 'A busy process for each core', threads, competitors: cores },
    { name: 'More threads than cores', threads: Math.min(4 * cores, 64) },
    prefix && { name: 'Pinned to one core', threads: 2, prefix },
    prefix && { name: 'Pinned to one core with a busy process', threads: 2, competitors: 1, prefix },
  ]
    .filter(Boolean)
    .map((each) => measureCase(each, rounds));
}

export function busyTable({ busy }) {
  if (!busy) return '';
  const lines = busy.map(({ name, threads, ratios }) =>
    line([name, threads, ...Object.values(ratios).map(marked)]),
  );
  return [head(['Speed over that of one thread', 'Threads', ...Object.keys(busy[0].ratios)]), ...lines].join(
    '\n',
  );
}
