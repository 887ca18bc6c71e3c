// The suite runs in a worker, so that the page stays lively and can stop it.
import { type ConformanceReport, type Progress, runConformance } from 'vxgraph/conformance';

export interface SuiteNews {
  readonly progress?: Progress;
  readonly report?: ConformanceReport;
  readonly problem?: string;
}

const tell = (news: SuiteNews): void => postMessage(news);

addEventListener('message', ({ data: filter }: MessageEvent<string>) => {
  runConformance({
    target: 'gpu',
    filter: filter || undefined,
    onProgress: (progress) => tell({ progress }),
  }).then(
    (report) => tell({ report }),
    ({ message }: Error) => tell({ problem: message }),
  );
});
