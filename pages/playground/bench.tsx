// The button and the dialog that time the everyday pipelines on this machine's CPU and GPU.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Menu } from './controls.js';
import { JobDialog, useJob } from './job-dialog.js';

export interface BenchRequest {
  readonly size?: { readonly width: number; readonly height: number };
}

export interface BenchReport {
  readonly facts: readonly string[];
  readonly warning?: string;
  readonly table: readonly (readonly string[])[];
  readonly notes: readonly string[];
  readonly markdown: string;
}

const REQUESTS: [BenchRequest, string][] = [
  [{}, 'Default'],
  ...[160, 640, 1920, 3840].map((width): [BenchRequest, string] => {
    const height = (width * 9) / 16;
    return [{ size: { width, height } }, `${width}×${height}`];
  }),
];

function Results({ report: { facts, warning, table, notes } }: { report: BenchReport }): JSX.Element {
  const [headings, ...rows] = table;
  return (
    <>
      {warning && (
        <p class="fault" role="alert">
          {warning}
        </p>
      )}
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading}>{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row[0]}>
              {row.map((cell, column) => (
                <td key={headings[column]}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {[...facts, ...notes].map((line) => (
        <p key={line} class="hint">
          {line}
        </p>
      ))}
    </>
  );
}

function BenchDialog({ onClose }: { onClose(): void }): JSX.Element {
  const [request, setRequest] = useState(REQUESTS[0][0]);
  const [copying, setCopying] = useState<'done' | 'refused'>();
  const news = useJob<BenchReport>('bench-worker.js', request);
  const { report } = news;
  const restart = (next: BenchRequest): void => {
    setRequest(next);
    setCopying(undefined);
  };
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(report?.markdown ?? '');
      setCopying('done');
    } catch {
      setCopying('refused');
    }
  };
  return (
    <JobDialog
      label="Benchmark"
      heading="CPU and GPU on this machine"
      summary="Five everyday pipelines run on both targets, transfers included."
      news={news}
      onClose={onClose}
      actions={
        <>
          <Menu label="Frame size" options={REQUESTS} value={request} onChange={restart} />
          <button type="button" class="primary" style="margin-left: auto" disabled={!report} onClick={copy}>
            {copying === 'done' ? 'Copied' : 'Copy as Markdown'}
          </button>
        </>
      }
    >
      {report && <Results report={report} />}
      {copying === 'refused' && (
        <textarea
          readOnly
          aria-label="Markdown"
          wrap="off"
          rows={8}
          style="width: 100%"
          value={report?.markdown}
        />
      )}
    </JobDialog>
  );
}

export function BenchButton(): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button type="button" onClick={() => setOpen(true)}>
        Benchmark
      </button>
      {isOpen && <BenchDialog onClose={() => setOpen(false)} />}
    </>
  );
}
