// The button and the dialog that time the everyday pipelines on this machine's CPU and GPU.
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Menu } from './controls.js';

export interface BenchRequest {
  readonly size?: { readonly width: number; readonly height: number };
}

interface Report {
  readonly facts: readonly string[];
  readonly warning?: string;
  readonly table: readonly (readonly string[])[];
  readonly notes: readonly string[];
  readonly markdown: string;
}

export interface BenchNews {
  readonly progress?: { readonly done: number; readonly total: number; readonly name: string };
  readonly report?: Report;
  readonly problem?: string;
}

const REQUESTS: [BenchRequest, string][] = [
  [{}, 'Default'],
  ...[160, 640, 1920, 3840].map((width): [BenchRequest, string] => {
    const height = (width * 9) / 16;
    return [{ size: { width, height } }, `${width}×${height}`];
  }),
];

function Results({ report: { facts, warning, table, notes } }: { report: Report }): JSX.Element {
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
  const dialog = useRef<HTMLDialogElement>(null);
  const [request, setRequest] = useState(REQUESTS[0][0]);
  const [{ progress, report, problem }, setNews] = useState<BenchNews>({});
  const [copying, setCopying] = useState<'done' | 'refused'>();
  useEffect(() => dialog.current?.showModal(), []);
  useEffect(() => {
    const worker = new Worker('bench-worker.js', { type: 'module' });
    worker.onmessage = ({ data }: MessageEvent<BenchNews>) => setNews(data);
    worker.onerror = ({ message }) => setNews({ problem: message ?? 'The benchmark could not be loaded.' });
    worker.postMessage(request);
    setNews({});
    setCopying(undefined);
    return () => worker.terminate();
  }, [request]);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(report?.markdown ?? '');
      setCopying('done');
    } catch {
      setCopying('refused');
    }
  };
  return (
    <dialog ref={dialog} aria-label="Benchmark" onClose={onClose}>
      <h2>CPU and GPU on this machine</h2>
      <p class="hint">
        Five everyday pipelines run on both targets, transfers included. Nothing is sent anywhere.
      </p>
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
      {problem && (
        <p class="fault" role="alert">
          {problem}
        </p>
      )}
      {!report && !problem && (
        <p>
          <progress max={progress?.total} value={progress?.done ?? 0} />
          {progress ? `${progress.done + 1} of ${progress.total}: ${progress.name}` : 'Starting…'}
        </p>
      )}
      <footer class="actions">
        <Menu label="Frame size" options={REQUESTS} value={request} onChange={setRequest} />
        <button type="button" class="primary" style="margin-left: auto" disabled={!report} onClick={copy}>
          {copying === 'done' ? 'Copied' : 'Copy as Markdown'}
        </button>
        <button type="button" onClick={onClose}>
          {report || problem ? 'Close' : 'Stop'}
        </button>
      </footer>
    </dialog>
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
