// Runs the playground's benchmark.
import { measureTargets } from '../../src/bench/measure.js';
import { reportOn, toMarkdown } from '../../src/bench/report.js';
import type { BenchReport, BenchRequest } from '../playground/bench.js';
import type { News } from '../playground/job-dialog.js';

const tell = (news: News<BenchReport>): void => postMessage(news);

addEventListener('message', async ({ data: { size } }: MessageEvent<BenchRequest>) => {
  try {
    const onProgress = (done: number, total: number, name: string): void =>
      tell({ progress: { done, total, caption: `${done + 1} of ${total}: ${name}` } });
    const report = reportOn(await measureTargets({ size, onProgress }), navigator.userAgent);
    tell({ report: { ...report, markdown: toMarkdown(report) } });
  } catch (error) {
    tell({ problem: (error as Error).message });
  }
});
