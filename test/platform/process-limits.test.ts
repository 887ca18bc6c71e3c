import { expect, test } from 'vitest';
import { cpuQuota, freeAddressSpace } from '../../src/targets/cpu/process-limits.js';

const reader = (files) => (path) => files[path] ?? '';

const version2 = (group, limits, root = '/') => ({
  '/proc/self/cgroup': `0::${group}\n`,
  '/proc/self/mountinfo': `24 1 8:1 / / rw - ext4 /dev/sda1 rw\n35 24 0:30 ${root} /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n`,
  ...Object.fromEntries(
    Object.entries(limits).map(([folder, text]) => [`/sys/fs/cgroup${folder}/cpu.max`, `${text}\n`]),
  ),
});

const version1 = (group, limits, root = '/') => ({
  '/proc/self/cgroup': `5:cpuset:/other\n4:cpu,cpuacct:${group}\n0::/\n`,
  '/proc/self/mountinfo': [
    '33 32 0:30 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset',
    `34 32 0:31 ${root} /sys/fs/cgroup/cpu,cpuacct rw master:3 - cgroup cgroup rw,cpu,cpuacct`,
    '42 32 0:39 / /sys/fs/cgroup/unified rw - cgroup2 cgroup2 rw\n',
  ].join('\n'),
  ...Object.fromEntries(
    Object.entries(limits).flatMap(([folder, quota]) => [
      [`/sys/fs/cgroup/cpu,cpuacct${folder}/cpu.cfs_quota_us`, `${quota}\n`],
      [`/sys/fs/cgroup/cpu,cpuacct${folder}/cpu.cfs_period_us`, '100000\n'],
    ]),
  ),
});

test.each([
  ['no files', {}, Infinity],
  ['v2 with no quota', version2('/a', { '/a': 'max 100000' }), Infinity],
  ['v2 in a namespace', version2('/', { '': '200000 100000' }), 2],
  ['v2 with half a core', version2('/', { '': '50000 100000' }), 1],
  ['v2 with another period', version2('/', { '': '125000 50000' }), 3],
  ['v2 under a tighter parent', version2('/a/b/c', { '/a': '300000 100000', '/a/b/c': '800000 100000' }), 3],
  ['v2 under a looser parent', version2('/a/b', { '/a': '800000 100000', '/a/b': '400000 100000' }), 4],
  ['v2 beside a limited sibling', version2('/a/b', { '/a/c': '100000 100000' }), Infinity],
  ['v2 with a colon in its name', version2('/pod:7', { '/pod:7': '200000 100000' }), 2],
  ['v2 mounted from an escaped name', version2('/a b/c', { '/c': '200000 100000' }, '/a\\040b'), 2],
  ['v2 with nonsense', version2('/', { '': 'what 0' }), Infinity],
  ['v1 with no quota', version1('/', { '': -1 }), Infinity],
  ['v1 under a tighter parent', version1('/a/b', { '': -1, '/a': 150_000, '/a/b': -1 }), 2],
  ['v1 with its own group mounted', version1('/docker/1f', { '': 400_000 }, '/docker/1f'), 4],
  ['v1 below its mounted group', version1('/docker/1f/a', { '': 400_000, '/a': 100_000 }, '/docker/1f'), 1],
  ['v1 in a namespace, mounted from outside', version1('/', { '': 300_000 }, '/docker/1f'), 3],
])('the CPU quota: %s', (_, files, cores) => {
  expect(cpuQuota(reader(files))).toBe(cores);
});

test('the free address space is the soft limit less what is in use', () => {
  const free = (soft) =>
    freeAddressSpace(
      reader({
        '/proc/self/limits': `Max stack size  8388608  unlimited  bytes\nMax address space  ${soft}  unlimited  bytes\n`,
        '/proc/self/status': 'VmPeak:\t 9 kB\nVmSize:\t 2 kB\n',
      }),
    );
  expect([free('unlimited'), free(10_000)]).toEqual([Infinity, 7952]);
});
