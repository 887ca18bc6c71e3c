// The list of the nodes of the graph being edited.
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { addNode, type Definition, outputsOf, removeNode } from './graph-text.js';
import { KernelList } from './kernel-list.js';
import { type Editing, ParameterRows } from './parameters.js';
import type { Fault } from './runner.js';

interface NodesProps {
  readonly editing: Editing;
  readonly fault: Fault | undefined;
  /** After a node is added, so that its result is shown. */
  onAdd(): void;
}

function NodeCard({
  editing,
  index,
  message,
}: {
  editing: Editing;
  index: number;
  message?: string;
}): JSX.Element {
  const { draft, kernels, change } = editing;
  const node = draft.nodes[index];
  const definition = kernels.get(node.kernel);
  const title = String(node.name ?? node.kernel);
  const card = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (message) card.current?.scrollIntoView({ block: 'nearest' });
  }, [message]);
  return (
    <li ref={card} class={message ? 'node faulty' : 'node'} aria-label={title}>
      <header title={definition?.summary}>
        <b>{title}</b>
        <span>
          →{' '}
          {outputsOf(node, kernels)
            .map(([name]) => name)
            .join(', ')}
        </span>
        <button
          type="button"
          aria-label={`Remove ${title}`}
          onClick={() => change(...removeNode(draft, kernels, index))}
        >
          ×
        </button>
      </header>
      {Object.entries(definition?.inputs ?? {}).map(([name, parameter]) => (
        <ParameterRows key={name} editing={editing} index={index} name={name} parameter={parameter} />
      ))}
      {message && <p class="fault">{message}</p>}
    </li>
  );
}

/** A card for each node, with its controls and any error of its own. */
export function Nodes({ editing, fault, onAdd }: NodesProps): JSX.Element {
  const { draft, kernels, change } = editing;
  const add = (definition: Definition): void => {
    change(...addNode(draft, kernels, definition));
    onAdd();
  };
  return (
    <ol class="nodes">
      {draft.nodes.map(({ kernel }, index) => (
        <NodeCard
          key={`${index} ${kernel}`}
          editing={editing}
          index={index}
          message={fault?.node === index ? fault.message : undefined}
        />
      ))}
      <li class="add">
        <KernelList kernels={kernels} onAdd={add} />
      </li>
    </ol>
  );
}
