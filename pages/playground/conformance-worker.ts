// Runs the playground's conformance suite.
import { type ConformanceReport, runConformance } from 'vxgraph/conformance';
import type { News } from './job-dialog.js';

const tell = (news: News<ConformanceReport>): void => postMessage(news);

addEventListener('message', ({ data: filter }: MessageEvent<string>) => {
  runConformance({
    target: 'gpu',
    filter: filter || undefined,
    onProgress: ({ done, total, name }) =>
      tell({ progress: { done, total, caption: `${done} of ${total}: ${name}` } }),
  }).then(
    (report) => tell({ report }),
    ({ message }: Error) => tell({ problem: message }),
  );
});
