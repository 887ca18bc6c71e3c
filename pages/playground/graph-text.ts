// The graph being edited is the text of a graph file. Every control reads that text and changes it, so comments last.
import { applyEdits, type JSONPath, modify, type ParseError, parse } from 'jsonc-parser';
import type { Context } from 'vxgraph';

export type Definition = Context['kernels'][number]['definition'];
export type Kernels = ReadonlyMap<string, Definition>;
export type Change = readonly [path: JSONPath, value: unknown];

export interface NodeEntry {
  readonly kernel: string;
  readonly name?: string;
  readonly parameters: Readonly<Record<string, unknown>>;
}

export interface ObjectEntry {
  readonly kind?: string;
  readonly value?: unknown;
  readonly [field: string]: unknown;
}

/** As much of a graph file as the controls rely on. The engine checks the rest. */
export interface Draft {
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly objects: Readonly<Record<string, ObjectEntry>>;
  readonly nodes: readonly NodeEntry[];
}

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const isListOf = (list: unknown, test: (item: unknown) => boolean): boolean =>
  Array.isArray(list) && list.every(test);

/** Nothing, if the text is no JSON or has not the shape of a graph. */
export function readDraft(text: string): Draft | undefined {
  const errors: ParseError[] = [];
  let file: unknown;
  try {
    file = parse(text.replace(/^\uFEFF/, ''), errors, { allowTrailingComma: true });
  } catch {
    // It nests too deeply, which the engine will say.
    return undefined;
  }
  if (errors.length > 0 || !isRecord(file)) return undefined;
  const draft = { inputs: [], outputs: [], objects: {}, nodes: undefined, ...file };
  const isSound =
    [draft.inputs, draft.outputs].every((names) => isListOf(names, (name) => typeof name === 'string')) &&
    isRecord(draft.objects) &&
    isListOf(Object.values(draft.objects), isRecord) &&
    isListOf(
      draft.nodes,
      (node) => isRecord(node) && typeof node.kernel === 'string' && isRecord(node.parameters),
    );
  return isSound ? (draft as unknown as Draft) : undefined;
}

export function applyChanges(text: string, changes: readonly Change[]): string {
  return changes.reduce((current, [path, value]) => {
    // Only a whole node gets lines of its own; a value is changed where it stands.
    const options =
      path.length === 2 && path[0] === 'nodes'
        ? { formattingOptions: { insertSpaces: true, tabSize: 2 } }
        : {};
    return applyEdits(current, modify(current, path, value, options));
  }, text);
}

/** The inputs that get the image. */
export const imageInputs = ({ inputs, objects }: Draft): string[] =>
  inputs.filter((name) => (objects[name]?.kind ?? 'image') === 'image');

/** The scalars, thresholds and matrices that have a value, which may change without the graph being compiled again. */
export const adjustables = ({ objects }: Draft): [string, ObjectEntry][] =>
  Object.entries(objects).filter(
    ([, { kind, value }]) => ['scalar', 'threshold', 'matrix'].includes(String(kind)) && value !== undefined,
  );

/** The names that a node gives its data parameters, with their kinds. */
function namesOf(
  { parameters }: NodeEntry,
  declared: Definition['inputs'] = {},
): [name: string, kind: string][] {
  return Object.entries(declared).flatMap(([parameter, { kind }]) => {
    const name = parameters[parameter];
    return typeof name === 'string' && kind !== 'option' ? [[name, kind]] : [];
  });
}

export const outputsOf = (node: NodeEntry, kernels: Kernels): [string, string][] =>
  namesOf(node, kernels.get(node.kernel)?.outputs);

/** Every object's name with its kind: the file's first, and then what the nodes make. */
export function kindsOf(draft: Draft, kernels: Kernels): Map<string, string> {
  const declared = Object.entries(draft.objects).map(([name, { kind }]) => [name, String(kind)] as const);
  const made = draft.nodes.flatMap((node) => outputsOf(node, kernels));
  const isMade = new Set(made.map(([name]) => name));
  return new Map([
    ...imageInputs(draft).map((name) => [name, 'image'] as const),
    ...declared.filter(([name]) => !isMade.has(name)),
    ...made,
  ]);
}

/** What a new node starts with, where the declaration alone gives nothing that runs. */
const STARTING_VALUES: Readonly<Record<string, Readonly<Record<string, unknown>>>> = {
  crop: { rectangle: { x: 16, y: 16, width: 128, height: 128 } },
  resize: { width: 320 },
  rotate: { degrees: 15 },
  undistort: { camera: [500, 0, 300, 0, 500, 200, 0, 0, 1], distortion: [0.3, 0, 0, 0] },
  warp: { transform: [1, 0.2, 0, 0, 1, 0, 0, 0, 1] },
};

/** Adds a node that reads the latest objects that suit it, and makes its first output the result. */
export function addNode(
  draft: Draft,
  kernels: Kernels,
  { name: kernel, inputs, outputs }: Definition,
): Change[] {
  const kinds = kindsOf(draft, kernels);
  const parameters: Record<string, unknown> = {};
  for (const [name, { kind, rules }] of Object.entries(inputs)) {
    if (rules.isOptional || rules.fallback !== undefined) continue;
    const suited = [...kinds]
      .filter(([, found]) => found === kind || (['tensor', 'any'].includes(kind) && found === 'image'))
      .map(([object]) => object);
    const plain =
      kind === 'threshold'
        ? 128
        : kind === 'scalar' || kind === 'option'
          ? (choicesOf(inputs[name])[0] ?? 1)
          : undefined;
    parameters[name] =
      plain ?? suited.findLast((object) => !Object.values(parameters).includes(object)) ?? suited.at(-1);
  }
  Object.assign(parameters, STARTING_VALUES[kernel]);
  const made = Object.keys(outputs).map((parameter) => {
    const stem = parameter === 'output' ? kernel : parameter;
    let name = stem;
    for (let number = 2; kinds.has(name); number++) name = `${stem}_${number}`;
    parameters[parameter] = name;
    return name;
  });
  return [
    [['nodes', -1], { kernel, parameters }],
    ...(made.length > 0 ? [[['outputs'], made.slice(0, 1)] satisfies Change] : []),
  ];
}

/** Removes a node. What read its outputs reads its first input instead. */
export function removeNode(draft: Draft, kernels: Kernels, index: number): Change[] {
  const removed = draft.nodes[index];
  const [[source] = []] = namesOf(removed, kernels.get(removed.kernel)?.inputs);
  const gone = new Set<unknown>(outputsOf(removed, kernels).map(([name]) => name));
  const rewired = draft.nodes.flatMap(({ parameters }, reader) =>
    Object.keys(parameters).flatMap((name): Change[] =>
      gone.has(parameters[name]) ? [[['nodes', reader, 'parameters', name], source]] : [],
    ),
  );
  const outputs = new Set(draft.outputs.flatMap((name) => (gone.has(name) ? (source ?? []) : name)));
  return [...rewired, [['outputs'], [...outputs]], [['nodes', index], undefined]];
}

/** What an option may be, if it is one of a few. */
export function choicesOf(parameter: Definition['inputs'][string]): unknown[] {
  if (parameter.kind !== 'option') return [];
  const { type, values = [] } = parameter.schema.def as { type: string; values?: unknown[] };
  return type === 'boolean' ? [false, true] : values;
}
