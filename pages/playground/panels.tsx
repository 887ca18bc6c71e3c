// The panels for the result, the plan and the exported program.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { FigureCanvas, Switch } from './controls.js';
import type { Outcome, Result } from './runner.js';

/** A plan that would have to be smaller than this to fit scrolls instead. */
const LEAST_ZOOM = 0.7;

const time = (milliseconds: number): string => `${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`;

interface ResultProps {
  /** The last that there was, which stays, faded, behind an error. */
  readonly result: Result | undefined;
  readonly message: string | undefined;
  readonly names: readonly string[];
  readonly viewed: string | undefined;
  readonly isBusy: boolean;
  onView(name: string | undefined): void;
}

export function ResultPanel({ result, message, names, viewed, isBusy, onView }: ResultProps): JSX.Element {
  return (
    <section class="result" aria-label="Result" aria-busy={isBusy}>
      <Switch
        label="Object to show"
        options={names.map((name) => [name, name])}
        value={viewed}
        onChange={onView}
      />
      <div class={message ? 'stage faded' : 'stage'}>
        {result?.figure ? (
          <FigureCanvas figure={result.figure} label="The result" />
        ) : (
          <output>{result?.values[0]?.[1]}</output>
        )}
        {message && (
          <p class="fault" role="alert">
            {message}
          </p>
        )}
      </div>
      {result && (
        <footer class={message ? 'faded' : ''}>
          <span>
            <b>{time(result.frameMilliseconds)}</b> a frame on {result.device}
          </span>
          <span>compiled in {time(result.compileMilliseconds)}</span>
          {result.values.map(([name, words]) => (
            <span key={name}>
              {name}: {words}
            </span>
          ))}
        </footer>
      )}
    </section>
  );
}

export function PlanPanel({ outcome }: { outcome: Outcome | undefined }): JSX.Element {
  const [showsCode, setShowsCode] = useState(false);
  const stages = outcome?.result?.stages ?? [];
  return (
    <section class="side plan" aria-label="Plan">
      <Switch
        label="Plan or code"
        options={[
          [false, 'Plan'],
          [true, 'Generated code'],
        ]}
        value={showsCode}
        onChange={setShowsCode}
      />
      <div class="scroll">
        {!showsCode && outcome?.plan && (
          <div style={{ minWidth: `${outcome.plan.width * LEAST_ZOOM}px` }}>
            <FigureCanvas figure={outcome.plan} label="The plan" />
          </div>
        )}
        {stages.map(({ nodes, target, reason, wat, wgsl }, index) => (
          <article key={`${index} ${nodes}`}>
            <b class={target}>Stage {index + 1}</b>{' '}
            {showsCode ? nodes.join(' + ') : `ends because ${reason}.`}
            {showsCode && <pre>{wgsl ?? wat ?? 'This stage is a TypeScript function.'}</pre>}
          </article>
        ))}
        {outcome?.fault && !outcome.plan && (
          <p class="hint">There is no plan until the error is put right.</p>
        )}
      </div>
    </section>
  );
}

/** The graph as a program, to copy or download. There is none while the graph has an error. */
export function ProgramPanel({ program }: { program: string | undefined }): JSX.Element {
  if (!program) return <p class="scroll hint">There is no program until the graph runs.</p>;
  return (
    <>
      <textarea aria-label="TypeScript program" readOnly wrap="off" value={program} />
      <a
        class="download"
        download="graph.mts"
        href={`data:text/plain;charset=utf-8,${encodeURIComponent(program)}`}
      >
        Download graph.mts
      </a>
    </>
  );
}
