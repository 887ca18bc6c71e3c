// Tree reductions and scans over the threads of a workgroup.
import type { Collective } from '../../nodes/gpu-plan.js';

/** The WGSL of `NAME_reduce`, of `NAME_scan` or of both, as `isUsed` says. */
export function collectiveSource(
  name: string,
  { type, combine, identity = `${type}()` }: Collective,
  threads: number,
  isUsed: (name: string) => boolean,
): string[] {
  const [cells, join] = [`vx_${name}_cells`, `vx_${name}_combine`];
  const reduce = `fn ${name}_reduce(thread: i32, value: ${type}) -> ${type} {
  ${cells}[thread] = value;
  workgroupBarrier();
  for (var step = ${threads >> 1}; step > 0; step >>= 1u) {
    if (thread < step) { ${cells}[thread] = ${join}(${cells}[thread], ${cells}[thread + step]); }
    workgroupBarrier();
  }
  let total = ${cells}[0];
  workgroupBarrier();
  return total;
}`;
  // Hillis and Steele's scan. It alternates between two halves of the cells, so that a step needs one barrier.
  const scan = `struct vx_${name}_Scan { inclusive: ${type}, exclusive: ${type}, total: ${type} }
fn ${name}_scan(thread: i32, value: ${type}) -> vx_${name}_Scan {
  var scan = vx_${name}_Scan(value, ${identity}, value);
  var first = 0;
  ${cells}[thread] = value;
  workgroupBarrier();
  for (var step = 1; step < ${threads}; step <<= 1u) {
    if (thread >= step) { scan.inclusive = ${join}(${cells}[first + thread - step], scan.inclusive); }
    first ^= ${threads};
    ${cells}[first + thread] = scan.inclusive;
    workgroupBarrier();
  }
  if (thread > 0) { scan.exclusive = ${cells}[first + thread - 1]; }
  scan.total = ${cells}[first + ${threads - 1}];
  workgroupBarrier();
  return scan;
}`;
  const [reduces, scans] = [isUsed(`${name}_reduce`), isUsed(`${name}_scan`)];
  if (!reduces && !scans) return [];
  return [
    `var<workgroup> ${cells}: array<${type}, ${scans ? 2 * threads : threads}>;`,
    `fn ${join}(a: ${type}, b: ${type}) -> ${type} { return ${combine}; }`,
    ...(reduces ? [reduce] : []),
    ...(scans ? [scan] : []),
  ];
}
