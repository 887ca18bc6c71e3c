// The dialog that runs the conformance suite on the GPU.
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ConformanceReport } from 'vxgraph/conformance';
import type { SuiteNews } from './conformance-worker.js';

function Report({
  report: { passed, tallies, failures, notes, seconds },
}: {
  report: ConformanceReport;
}): JSX.Element {
  const total = tallies.reduce((sum, tally) => sum + tally.passed + tally.failed, 0);
  return (
    <>
      <p role="status" class={passed ? 'verdict' : 'fault'}>
        {total - failures.length} of {total} cases passed, in {seconds.toFixed(1)} s.
      </p>
      <table>
        <thead>
          <tr>
            <th>Feature set</th>
            <th>Passed</th>
            <th>Failed</th>
            <th>Ran on the CPU</th>
          </tr>
        </thead>
        <tbody>
          {tallies.map((tally) => (
            <tr key={tally.set}>
              <td>{tally.set}</td>
              <td>{tally.passed}</td>
              <td>{tally.failed}</td>
              <td>{tally.fellBack}</td>
            </tr>
          ))}
        </tbody>
      </table>
      {failures.map(({ title, message }) => (
        <p key={title} class="fault">
          <b>{title}</b>: {message}
        </p>
      ))}
      {notes.map((note) => (
        <p key={note} class="hint">
          {note}
        </p>
      ))}
    </>
  );
}

/** Runs the conformance suite on this GPU for as long as it is shown. */
export function ConformanceDialog({ onClose }: { onClose(): void }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [filter, setFilter] = useState('');
  const [{ progress, report, problem }, setNews] = useState<SuiteNews>({});
  useEffect(() => dialog.current?.showModal(), []);
  useEffect(() => {
    const worker = new Worker('conformance-worker.js', { type: 'module' });
    worker.onmessage = ({ data }: MessageEvent<SuiteNews>) => setNews(data);
    worker.onerror = ({ message }) => setNews({ problem: message ?? 'The suite could not be loaded.' });
    worker.postMessage(filter);
    setNews({});
    return () => worker.terminate();
  }, [filter]);
  return (
    <dialog ref={dialog} aria-label="Conformance" onClose={onClose}>
      <h2>Conformance on your GPU</h2>
      <p class="hint">
        Each kernel runs here and is compared with a plain reference. Nothing is sent anywhere.
      </p>
      {report && <Report report={report} />}
      {problem && (
        <p class="fault" role="alert">
          {problem}
        </p>
      )}
      {!report && !problem && (
        <p>
          <progress max={progress?.total} value={progress?.done ?? 0} />
          {progress ? `${progress.done} of ${progress.total}: ${progress.name}` : 'Starting…'}
        </p>
      )}
      <footer class="actions">
        <input
          type="search"
          aria-label="Filter"
          placeholder="Only these, such as: sobel3x3, Signal"
          onChange={({ currentTarget }) => setFilter(currentTarget.value.trim())}
        />
        <button type="button" onClick={onClose}>
          {report || problem ? 'Close' : 'Stop'}
        </button>
      </footer>
    </dialog>
  );
}
