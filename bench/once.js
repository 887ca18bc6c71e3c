// Images that come once, each of its own size: every job runs in fresh processes, so its first call counts.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { JOBS } from './once-jobs.js';
import { median } from './timing.js';

const SCRIPT = fileURLToPath(new URL('once-process.js', import.meta.url));

const runProcess = (...args) =>
  JSON.parse(execFileSync(process.execPath, [SCRIPT, ...args.map(String)], { encoding: 'utf8' }));

/** Throws unless both libraries did comparable work on every image. */
export function checkAgreement({ name, tolerance }, ours, theirs) {
  const at = theirs.findIndex((value, index) => !(Math.abs(ours[index] - value) < tolerance * value));
  if (at >= 0)
    throw new Error(`${name}: image ${at} measures ${ours[at]} in vxgraph and ${theirs[at]} in OpenCV.js.`);
}

/** For each job, the median milliseconds of `rounds` processes of each library, which take turns. */
export const measureOnce = ({ rounds, threads }) =>
  JOBS.map((job, number) => {
    const runs = Array.from({ length: rounds }, () => {
      const [vxgraph, opencvJs] = ['vxgraph', 'opencvJs'].map((name) => runProcess(number, name, threads));
      checkAgreement(job, vxgraph.measures, opencvJs.measures);
      return { vxgraph: vxgraph.milliseconds, first: vxgraph.first, opencvJs: opencvJs.milliseconds };
    });
    const medians = Object.keys(runs[0]).map((key) => [key, median(runs.map((run) => run[key]))]);
    return { name: job.name, ...Object.fromEntries(medians) };
  });
