// Runs the playground's benchmark in a worker, so that the page stays responsive and can stop it.
import { measureTargets } from '../../src/bench/measure.js';
import { reportOn, toMarkdown } from '../../src/bench/report.js';
import type { BenchNews, BenchRequest } from '../playground/bench.js';

const tell = (news: BenchNews): void => postMessage(news);

addEventListener('message', async ({ data: { size } }: MessageEvent<BenchRequest>) => {
  try {
    const onProgress = (done: number, total: number, name: string): void =>
      tell({ progress: { done, total, name } });
    const report = reportOn(await measureTargets({ size, onProgress }), navigator.userAgent);
    tell({ report: { ...report, markdown: toMarkdown(report) } });
  } catch (error) {
    tell({ problem: (error as Error).message });
  }
});
