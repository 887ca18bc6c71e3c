// A dialog that runs a long job in a worker for as long as it is shown, so that the page stays responsive and can stop it.
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

/** What a worker last said. */
export interface News<Report> {
  readonly progress?: { readonly done: number; readonly total: number; readonly caption: string };
  readonly report?: Report;
  readonly problem?: string;
}

/** Gives `request` to a new worker, and starts again whenever it changes. */
export function useJob<Report>(script: string, request: unknown): News<Report> {
  const [news, setNews] = useState<News<Report>>({});
  useEffect(() => {
    const worker = new Worker(script, { type: 'module' });
    worker.onmessage = ({ data }: MessageEvent<News<Report>>) => setNews(data);
    worker.onerror = ({ message }) => setNews({ problem: message ?? `${script} could not be loaded.` });
    worker.postMessage(request);
    setNews({});
    return () => worker.terminate();
  }, [script, request]);
  return news;
}

interface JobDialogProps {
  readonly label: string;
  readonly heading: string;
  readonly summary: string;
  readonly news: News<unknown>;
  /** The controls before the button that closes it. */
  readonly actions: ComponentChildren;
  /** The report, once there is one. */
  readonly children: ComponentChildren;
  onClose(): void;
}

export function JobDialog({
  label,
  heading,
  summary,
  news,
  actions,
  children,
  onClose,
}: JobDialogProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current?.showModal(), []);
  const { progress, report, problem } = news;
  return (
    <dialog ref={dialog} aria-label={label} onClose={onClose}>
      <h2>{heading}</h2>
      <p class="hint">{summary} Nothing is sent anywhere.</p>
      {children}
      {problem && (
        <p class="fault" role="alert">
          {problem}
        </p>
      )}
      {!report && !problem && (
        <p>
          <progress max={progress?.total} value={progress?.done ?? 0} />
          {progress?.caption ?? 'Starting…'}
        </p>
      )}
      <footer class="actions">
        {actions}
        <button type="button" onClick={onClose}>
          {report || problem ? 'Close' : 'Stop'}
        </button>
      </footer>
    </dialog>
  );
}
