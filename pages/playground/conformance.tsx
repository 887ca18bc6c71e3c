// The dialog that runs the conformance suite on the GPU.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ConformanceReport } from 'vxgraph/conformance';
import { JobDialog, useJob } from './job-dialog.js';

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
  const [filter, setFilter] = useState('');
  const news = useJob<ConformanceReport>('conformance-worker.js', filter);
  return (
    <JobDialog
      label="Conformance"
      heading="Conformance on your GPU"
      summary="Each kernel runs here and is compared with a plain reference."
      news={news}
      onClose={onClose}
      actions={
        <input
          type="search"
          aria-label="Filter"
          placeholder="Only these, such as: sobel3x3, Signal"
          onChange={({ currentTarget }) => setFilter(currentTarget.value.trim())}
        />
      }
    >
      {news.report && <Report report={news.report} />}
    </JobDialog>
  );
}
