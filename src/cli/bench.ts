// `vxgraph bench`: times the everyday pipelines on both targets, and prints a table in Markdown.
import { cpus } from 'node:os';
import { type BenchOptions, measureTargets } from '../bench/measure.js';
import { reportOn, toMarkdown } from '../bench/report.js';

export type BenchFlags = Omit<BenchOptions, 'onProgress'>;

/** Says whether every pipeline ran. */
export async function bench(flags: BenchFlags): Promise<boolean> {
  const measurements = await measureTargets({
    ...flags,
    onProgress: (done, total, name) => console.error(`${done + 1} of ${total}: ${name}`),
  });
  const platform = `${cpus()[0]?.model.trim() ?? process.arch}, ${process.platform}, Node ${process.versions.node}`;
  console.log(toMarkdown(reportOn(measurements, platform)));
  return measurements.pipelines.every(({ gpu }) => typeof gpu !== 'string');
}
