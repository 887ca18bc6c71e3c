// The controls for the parameters of a node.
import type { JSONPath } from 'jsonc-parser';
import type { JSX } from 'preact';
import { Menu, Slider } from './controls.js';
import type { Example, Span } from './examples.js';
import {
  type Change,
  choicesOf,
  type Definition,
  type Draft,
  isRecord,
  type Kernels,
  kindsOf,
} from './graph-text.js';

export interface Editing {
  readonly draft: Draft;
  readonly kernels: Kernels;
  readonly spans: Example['spans'];
  change(...changes: Change[]): void;
}

type Parameter = Definition['inputs'][string];

const accepts = (parameter: Parameter, value: number): boolean =>
  parameter.kind !== 'option' || parameter.schema.safeParse(value).success;

/** A span around `value`, within the limits of an option that has them. */
function guessSpan(parameter: Parameter, value: number, isWhole: boolean): Span {
  if (parameter.kind === 'threshold') return [0, value > 255 ? 2 * value : 255, 1];
  if (parameter.kind === 'matrix' && !isWhole) return Math.abs(value) > 2 ? [-500, 500, 1] : [-2, 2, 0.01];
  const plain = parameter.kind === 'option' ? parameter : parameter.rules.alternatives?.at(-1);
  const limits = (plain?.kind === 'option' ? plain.schema : {}) as {
    minValue?: number;
    maxValue?: number;
  };
  const reach = 4 * Math.abs(value) || (isWhole ? 7 : 1);
  const least = Math.max(limits.minValue ?? -Infinity, value < 0 ? -reach : 0);
  const most = Math.min(limits.maxValue ?? Infinity, Math.max(reach, isWhole ? 7 : 0));
  // A window's size starts at 1, and may have to be odd.
  if (isWhole && !accepts(parameter, least)) return [least + 1, most, accepts(parameter, least + 2) ? 1 : 2];
  return [least, most, isWhole ? 1 : 10 ** Math.floor(Math.log10(reach / 100))];
}

interface RowProps {
  readonly editing: Editing;
  /** The node's position in the file. */
  readonly index: number;
  readonly name: string;
  readonly parameter: Parameter;
}

/** The numbers that a parameter stands for, each with its position in the file: its own, or those of the object that it names. */
function numbersOf({
  editing,
  index,
  name,
  parameter,
}: RowProps): { label: string; path: JSONPath; value: number; isWhole: boolean }[] {
  const given = editing.draft.nodes[index].parameters[name] ?? parameter.rules.fallback;
  const entry =
    typeof given === 'string' && parameter.kind !== 'option' ? editing.draft.objects[given] : undefined;
  const [label, value] = entry ? [String(given), entry.value] : [name, given];
  const path = entry ? ['objects', label, 'value'] : ['nodes', index, 'parameters', name];
  const isWhole =
    parameter.kind === 'option'
      ? [-0.5, 0.5].every((step) => !accepts(parameter, Math.round(Number(value)) + step))
      : !String(entry?.type ?? parameter.rules.types[0]).startsWith('F');
  if (typeof value === 'number') return [{ label, path, value, isWhole }];
  const hasParts = isRecord(value)
    ? parameter.kind === 'threshold'
    : parameter.kind === 'matrix' && Array.isArray(value) && value.length <= 9;
  if (!hasParts) return [];
  return Object.entries(value as object).flatMap(([field, each], position) =>
    typeof each === 'number'
      ? [
          {
            label: `${label} ${field}`,
            path: [...path, Array.isArray(value) ? position : field],
            value: each,
            isWhole,
          },
        ]
      : [],
  );
}

interface LabelledProps {
  readonly name: string;
  readonly parameter: Parameter;
  readonly children: JSX.Element;
}

/** A control beside its name. Pointing at the name shows what the parameter means. */
const Row = ({ name, parameter: { rules }, children }: LabelledProps): JSX.Element => (
  <div class="row">
    <span title={rules.description ? `${name}: ${rules.description}` : name}>{name}</span>
    {children}
  </div>
);

/** The controls of one input of a node. */
export function ParameterRows(props: RowProps): JSX.Element | null {
  const { editing, index, name, parameter } = props;
  const { draft, kernels, spans, change } = editing;
  const given = draft.nodes[index].parameters[name] ?? parameter.rules.fallback;
  const choices = choicesOf(parameter);
  const numbers = choices.length > 0 ? [] : numbersOf(props);
  if (numbers.length > 0) {
    return (
      <>
        {numbers.map(({ label, path, value, isWhole }) => (
          <Row key={label} name={label} parameter={parameter}>
            <Slider
              label={label}
              value={value}
              span={spans?.[String(path[1])] ?? spans?.[name] ?? guessSpan(parameter, value, isWhole)}
              onChange={(next) => change([path, next])}
            />
          </Row>
        ))}
      </>
    );
  }
  if (given === undefined && parameter.rules.isOptional) return null;
  if (typeof given === 'object') {
    return (
      <Row name={name} parameter={parameter}>
        <code>{JSON.stringify(given)}</code>
      </Row>
    );
  }
  const suits = (kind: string): boolean =>
    kind === parameter.kind || parameter.kind === 'any' || (parameter.kind === 'tensor' && kind === 'image');
  const objects = [...kindsOf(draft, kernels)].filter(([, kind]) => suits(kind)).map(([object]) => object);
  const options = [...new Set([...choices, ...objects, given])].map(
    (value) => [value, String(value ?? '')] as const,
  );
  return (
    <Row name={name} parameter={parameter}>
      <Menu
        label={name}
        options={options}
        value={given}
        onChange={(next) => change([['nodes', index, 'parameters', name], next])}
      />
    </Row>
  );
}
