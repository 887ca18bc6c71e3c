// The page: its state, and the layout of its panels.
import type { JSX } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { BenchButton } from './bench.js';
import { ConformanceDialog } from './conformance.js';
import { Menu, Switch } from './controls.js';
import { EXAMPLES, type Example } from './examples.js';
import { applyChanges, type Change, imageInputs, type Kernels, outputsOf, readDraft } from './graph-text.js';
import { Nodes } from './nodes.js';
import { PlanPanel, ProgramPanel, ResultPanel } from './panels.js';
import { toProgram } from './program.js';
import { messageOf, type Outcome, type Result, type Runner, type Target } from './runner.js';
import { download, SourceBar, useSources } from './source.js';

type Form = 'nodes' | 'file' | 'program';

export function App({ runner, kernels }: { runner: Runner; kernels: Kernels }): JSX.Element {
  const [example, setExample] = useState<Example>();
  const [text, setText] = useState<string>();
  const [target, setTarget] = useState<Target>('cpu');
  const [isFused, setFused] = useState(true);
  const [chosen, setChosen] = useState<string>();
  const [form, setForm] = useState<Form>('nodes');
  const [isChecking, setChecking] = useState(false);
  const [{ outcome, result }, setShown] = useState<{ outcome?: Outcome; result?: Result }>({});
  const sources = useSources();

  const draft = useMemo(() => readDraft(text ?? ''), [text]);
  const made = draft?.nodes.flatMap((node) => outputsOf(node, kernels).map(([name]) => name)) ?? [];
  const names = draft ? [...new Set([...imageInputs(draft), ...made])] : [];
  const viewed = [chosen, draft?.outputs[0], names.at(-1)].find((name) => name && names.includes(name));
  const source = sources.current?.media;
  const request = useMemo(
    () => (text !== undefined && source ? { text, source, target, isFused, viewed } : undefined),
    [text, source, target, isFused, viewed],
  );

  const load = async (next: Example): Promise<void> => {
    const contents = await download(next.file).then(
      (response) => response.text(),
      (error) => `// ${messageOf(error)}`,
    );
    setExample(next);
    setText(contents);
    setChosen(undefined);
    // A visitor's own image stays from one example to the next.
    if (!['own', 'camera'].includes(sources.current?.name ?? '')) sources.choose(next.photo);
  };
  useEffect(() => {
    runner.onOutcome = (next) =>
      setShown((earlier) => ({ outcome: next, result: next.result ?? earlier.result }));
    void load(EXAMPLES[0]);
  }, []);
  useLayoutEffect(() => {
    if (request) void runner.request(request);
  }, [request]);

  const drop = (event: DragEvent): void => {
    const [file] = event.dataTransfer?.files ?? [];
    if (!file) return;
    event.preventDefault();
    sources.choose(file);
  };
  const change = (...changes: Change[]): void => setText((current = '') => applyChanges(current, changes));
  const fault = outcome?.fault;

  return (
    <main onDragOver={(event) => event.preventDefault()} onDrop={drop}>
      <header class="bar">
        <h1>
          vxgraph <span>playground</span>
        </h1>
        <Menu
          label="Example"
          options={EXAMPLES.map((each) => [each, each.title])}
          value={example ?? EXAMPLES[0]}
          onChange={load}
        />
        <SourceBar sources={sources} />
        <Switch<Target>
          label="Target"
          options={[
            ['cpu', 'CPU'],
            ['gpu', 'GPU'],
          ]}
          value={target}
          onChange={setTarget}
        />
        <Switch
          label="Fusion"
          options={[
            [true, 'Fused'],
            [false, 'Unfused'],
          ]}
          value={isFused}
          onChange={setFused}
        />
        <BenchButton />
        <button type="button" class="primary" onClick={() => setChecking(true)}>
          Test my GPU
        </button>
      </header>
      <section class="side" aria-label="Graph">
        <Switch<Form>
          label="Form of the graph"
          options={[
            ['nodes', 'Nodes'],
            ['file', 'Graph file'],
            ['program', 'TypeScript'],
          ]}
          value={form}
          onChange={setForm}
        />
        {form === 'program' ? (
          <ProgramPanel
            program={draft && result && !fault ? toProgram(draft, kernels, result.formats) : undefined}
          />
        ) : form === 'file' ? (
          <textarea
            aria-label="Graph file"
            spellcheck={false}
            wrap="off"
            value={text}
            onInput={({ currentTarget }) => setText(currentTarget.value)}
          />
        ) : (
          <div class="scroll" key={example?.file}>
            {draft && (
              <Nodes
                editing={{ draft, kernels, change, spans: example?.spans }}
                fault={fault}
                onAdd={() => setChosen(undefined)}
              />
            )}
            {!draft && fault && (
              <p class="hint">The nodes cannot be listed until the graph file is put right.</p>
            )}
          </div>
        )}
      </section>
      <ResultPanel
        result={result}
        message={sources.problem ?? fault?.message}
        names={names}
        viewed={viewed}
        isBusy={!request || outcome?.request !== request}
        onView={setChosen}
      />
      <PlanPanel outcome={outcome} />
      {isChecking && <ConformanceDialog onClose={() => setChecking(false)} />}
    </main>
  );
}
