// Plans running sums on the GPU, for `accum` and `integralImage`.
import type { Plane } from '../../data/plane.js';
import type { GpuCall, GpuPlan } from '../../nodes/gpu-plan.js';

export { default as scanWgsl } from '../../../shaders/scan.wgsl';

const THREADS = 256;
const [SHORT_RUN, LONG_RUN] = [32, 4 * THREADS];
/** The shortest contiguous line that is worth a workgroup. */
const LONG_LINE = 256;
const [FROM_INPUT, FROM_OUTPUT] = [-1, -2];

/** An axis of `side` elements, whose neighbours along it lie `inner` elements apart. */
interface ScanAxis {
  readonly inner: number;
  readonly side: number;
}

/** Scans the input along each of `axes` in turn, into `output`. `term` is the WGSL for the number at `x` and `y`. */
export function planScans(output: Plane, axes: readonly ScanAxis[], term: string): GpuPlan {
  let used = 0;
  const callsFor = (source: number, { inner, side }: ScanAxis, outer: number): GpuCall[] => {
    const isLong = inner === 1 && side >= LONG_LINE;
    const runs = Math.ceil(side / (isLong ? LONG_RUN : SHORT_RUN));
    const upper = used;
    const pass = (writesSums: boolean): GpuCall =>
      isLong
        ? {
            entry: 'long_run',
            isWorkgroup: true,
            width: runs,
            height: outer,
            values: [source, upper, side, writesSums],
          }
        : {
            entry: 'short_run',
            width: inner * runs * outer,
            values: [source, upper, inner, side, writesSums],
          };
    if (runs === 1) return [pass(true)];
    used += inner * runs * outer;
    return [pass(false), ...callsFor(upper, { inner, side: runs }, outer), pass(true)];
  };
  const { type, channels, width, height } = output;
  const calls = axes.flatMap((axis, index) =>
    callsFor(index === 0 ? FROM_INPUT : FROM_OUTPUT, axis, (width * height) / (axis.inner * axis.side)),
  );
  return {
    // Both entries are always compiled, so that one shader serves every size.
    calls: [
      ...calls,
      { entry: 'long_run', isWorkgroup: true, width: 0, values: [0, 0, 0, false] },
      { entry: 'short_run', width: 0, values: [0, 0, 0, 0, false] },
    ],
    threads: THREADS,
    collectives: { sum: { type: 'output_pixel', combine: 'a + b' } },
    constants: { SHORT_RUN, FROM_OUTPUT },
    scratch: { totals: { type, channels, width: Math.max(1, used) } },
    source: `fn term(x: i32, y: i32) -> output_pixel { return ${term}; }`,
  };
}
