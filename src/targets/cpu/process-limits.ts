// What Linux allows this process: the CPU quota of its control groups, and its address space.

/** The text of a file, or '' if it cannot be read. */
export type ReadFile = (path: string) => string;

/** The folders of this process's control group and of its ancestors, in each hierarchy that can limit CPU time. */
function cgroupFolders(read: ReadFile): string[] {
  const groups = [...read('/proc/self/cgroup').matchAll(/^\d+:([^:\n]*):(.*)$/gm)];
  const mounts = read('/proc/self/mountinfo').matchAll(
    /^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm,
  );
  const hasCpu = (controllers: string): boolean => controllers.split(',').includes('cpu');
  const segments = (path: string): string[] => path.split('/').filter(Boolean);
  const decode = (path: string): string =>
    path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
  return [...mounts].flatMap(([, root, mountPoint, type, options]) => {
    const isVersion2 = type === 'cgroup2';
    const group = groups.find(([, controllers]) => (isVersion2 ? controllers === '' : hasCpu(controllers)));
    if (!group || !(isVersion2 || hasCpu(options))) return [];
    // A container often has only its own part of the hierarchy mounted.
    const [path, mounted] = [segments(group[2]), segments(decode(root))];
    const below = mounted.every((name, index) => name === path[index]) ? path.slice(mounted.length) : [];
    const folders = [decode(mountPoint)];
    for (const name of below) folders.push(`${folders.at(-1)}/${name}`);
    return folders;
  });
}

/** How many cores' worth of time the process may use, rounded up. Infinity if it has no quota. */
export function cpuQuota(read: ReadFile): number {
  const quotas = cgroupFolders(read).map((folder) => {
    const text =
      read(`${folder}/cpu.max`) ||
      `${read(`${folder}/cpu.cfs_quota_us`)} ${read(`${folder}/cpu.cfs_period_us`)}`;
    // No quota is written as 'max' or as -1.
    const [time, period] = text.trim().split(/\s+/).map(Number);
    return time > 0 && period > 0 ? Math.ceil(time / period) : Infinity;
  });
  return Math.min(...quotas);
}

/** The bytes of address space that `ulimit -v` still leaves to the process. Infinity if it has no limit. */
export function freeAddressSpace(read: ReadFile): number {
  const limit = /^Max address space +(\d+)/m.exec(read('/proc/self/limits'));
  if (!limit) return Infinity;
  const used = /^VmSize:\s*(\d+) kB/m.exec(read('/proc/self/status'));
  return Number(limit[1]) - 1024 * Number(used?.[1] ?? 0);
}
