// The searchable list of kernels, from which nodes are added.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Definition, Kernels } from './graph-text.js';

/** The kernels that match every word: by name first, then by summary or oracle, then by their other text. */
function search(kernels: Kernels, query: string): Definition[] {
  const words = query.toLowerCase().split(/\s+/);
  const rankOf = ({ name, summary, oracle, notes, inputs }: Definition): number => {
    const texts = [
      name,
      `${summary} ${oracle}`,
      `${notes} ${Object.values(inputs).map(({ rules }) => rules.description)}`,
    ];
    return texts.findIndex((_, index) => {
      const text = texts
        .slice(0, index + 1)
        .join(' ')
        .toLowerCase();
      return words.every((word) => text.includes(word));
    });
  };
  return [...kernels.values()]
    .map((definition) => ({ definition, rank: rankOf(definition) }))
    .filter(({ rank }) => rank >= 0)
    .sort((a, b) => a.rank - b.rank || a.definition.name.localeCompare(b.definition.name))
    .map(({ definition }) => definition);
}

/** A description, whose backquotes mark code. */
const Words = ({ text = '' }: { text?: string }): JSX.Element => (
  <>{text.split('`').map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</>
);

function Entry({ definition, onAdd }: { definition: Definition; onAdd(): void }): JSX.Element {
  const { name, summary, inputs, outputs } = definition;
  return (
    <li>
      <details>
        <summary>
          <b>{name}</b> <Words text={summary} />
        </summary>
        <dl>
          {Object.entries({ ...inputs, ...outputs }).map(([key, { rules }]) => (
            <div key={key}>
              <dt>{key}</dt>{' '}
              <dd>
                <Words text={rules.description} />
              </dd>
            </div>
          ))}
        </dl>
      </details>
      <button type="button" aria-label={`Add ${name}`} onClick={onAdd}>
        Add
      </button>
    </li>
  );
}

export function KernelList({
  kernels,
  onAdd,
}: {
  kernels: Kernels;
  onAdd(kernel: Definition): void;
}): JSX.Element {
  const [query, setQuery] = useState<string>();
  const found = query === undefined ? [] : search(kernels, query);
  const add = (definition: Definition): void => {
    setQuery(undefined);
    onAdd(definition);
  };
  return (
    <>
      <input
        type="search"
        class="search"
        aria-label="Search the kernels"
        placeholder={`+ Add a node: search ${kernels.size} kernels`}
        value={query ?? ''}
        onFocus={() => setQuery(query ?? '')}
        onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        onKeyDown={({ key }) => {
          if (key === 'Enter' && found[0]) add(found[0]);
          if (key === 'Escape') setQuery(undefined);
        }}
      />
      {query && found.length === 0 && <p class="hint">No kernel matches that.</p>}
      <ul class="kernels" aria-label="Kernels">
        {found.map((definition) => (
          <Entry key={definition.name} definition={definition} onAdd={() => add(definition)} />
        ))}
      </ul>
    </>
  );
}
