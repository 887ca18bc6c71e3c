// Writes a graph file out as a TypeScript program for Node.
import {
  type Draft,
  imageInputs,
  isRecord,
  type Kernels,
  type NodeEntry,
  type ObjectEntry,
  outputsOf,
} from './graph-text.js';

const TAKEN =
  `vx context graph path process console readImage writeImage arguments await break case catch class const continue debugger
  default delete do else enum eval export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof undefined using var void while with yield`.split(
    /\s+/,
  );

/** The kinds that are made from a description and `data`. */
const KINDS_WITH_DATA = ['array', 'matrix', 'tensor', 'lut', 'remap'];
/** What only a graph file can say in so few words. A graph that has any of it is embedded as a file. */
const FILE_ONLY =
  /"(region|part|like|exemplar|attributes|uniform|autoAge|replicate|integer|number|bytes)":[[{"t]/;

const isIdentifier = (name: string): boolean => /^[A-Za-z]\w*$/.test(name);

/** Text that stands in the program as it is. */
class Code {
  constructor(readonly text: string) {}
}

function literal(value: unknown): string {
  if (value instanceof Code) return value.text;
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (typeof value === 'string' && /^[\w #./<>=!-]*$/.test(value)) return `'${value}'`;
  if (!isRecord(value)) return JSON.stringify(value);
  const fields = Object.entries(value).flatMap(([key, field]) => {
    if (field === undefined) return [];
    const name = isIdentifier(key) ? key : `[${JSON.stringify(key)}]`;
    return field instanceof Code && field.text === name ? name : `${name}: ${literal(field)}`;
  });
  return fields.length > 0 ? `{ ${fields.join(', ')} }` : '{}';
}

/** A variable for each object's name, which is as like it as JavaScript allows. */
function variables(): (name: string) => Code {
  const chosen = new Map<string, Code>();
  const taken = new Set(TAKEN);
  return (name) => {
    const known = chosen.get(name);
    if (known) return known;
    const stem = name.replace(/\W+/g, '_').replace(/^(?![A-Za-z])/, 'object');
    let text = stem;
    for (let number = 2; taken.has(text); number++) text = `${stem}${number}`;
    taken.add(text);
    chosen.set(name, new Code(text));
    return new Code(text);
  };
}

/** The call that makes an object with contents, if there is a simple one. */
function makerOf({ kind = '', value, ...description }: ObjectEntry): string | undefined {
  if (value === undefined) return undefined;
  if (kind === 'scalar') return `createScalar(${literal(description.type)}, ${literal(value)})`;
  if (kind === 'threshold')
    return `createThreshold(${literal({ ...description, type: undefined, ...(isRecord(value) ? value : { value }) })})`;
  if (!KINDS_WITH_DATA.includes(kind)) return undefined;
  return `create${kind[0].toUpperCase()}${kind.slice(1)}(${literal({ ...description, data: value })})`;
}

/** The statements that build the graph node by node, or nothing if it needs what only a file can say. */
function buildByCalls(
  draft: Draft,
  kernels: Kernels,
  variable: (name: string) => Code,
): string[] | undefined {
  if (FILE_ONLY.test(JSON.stringify(draft)) || 'parameters' in draft) return undefined;
  const ready = new Set(imageInputs(draft));
  const written = new Set(draft.nodes.flatMap((node) => outputsOf(node, kernels).map(([name]) => name)));
  const lines: string[] = [];
  for (const [name, entry] of Object.entries(draft.objects)) {
    if (ready.has(name) || (written.has(name) && entry.value === undefined)) continue;
    const maker = makerOf(entry);
    if (!maker || written.has(name)) return undefined;
    lines.push(`const ${variable(name).text} = context.${maker};`);
    ready.add(name);
  }
  const isName = (value: unknown): value is string =>
    typeof value === 'string' && (ready.has(value) || written.has(value));

  /** The node as a call, once all that it reads has been made. */
  const callOf = (node: NodeEntry): string | undefined => {
    const { kernel, parameters, ...options } = node;
    const definition = kernels.get(kernel);
    if (!definition) return undefined;
    const [given, made]: Record<string, unknown>[] = [{}, {}];
    for (const [key, value] of Object.entries(parameters)) {
      const output = definition.outputs[key];
      if (output && Array.isArray(value)) return undefined;
      if (output && typeof value === 'string') {
        if (ready.has(value)) return undefined;
        const { kind, virtual, ...description } = draft.objects[value] ?? {};
        if (output.rules.isOptional || Object.keys(description).length > 0) given[key] = description;
        made[key] = variable(value);
      } else if (definition.inputs[key]?.kind === 'option') given[key] = value;
      else {
        if ([value].flat().some((each) => isName(each) && !ready.has(each))) return undefined;
        const argument = (each: unknown): unknown => (isName(each) ? variable(each) : each);
        given[key] = Array.isArray(value) ? value.map(argument) : argument(value);
      }
    }
    for (const [name] of outputsOf(node, kernels)) ready.add(name);
    const rest = Object.keys(options).length > 0 ? `, ${literal(options)}` : '';
    return `const ${literal(made)} = vx.${kernel}(graph, ${literal(given)}${rest});`;
  };

  lines.push('', 'const graph = context.createGraph();');
  for (const waiting = new Set(draft.nodes); waiting.size > 0; ) {
    const before = waiting.size;
    for (const node of waiting) {
      const call = callOf(node);
      if (call && waiting.delete(node)) lines.push(call);
    }
    if (waiting.size === before) return undefined;
  }
  return [...lines, ...draft.outputs.map((name) => `graph.keep(${variable(name).text});`)];
}

function buildByFile(draft: Draft, variable: (name: string) => Code): string[] {
  const objects = Object.fromEntries(imageInputs(draft).map((name) => [name, variable(name)]));
  return [
    '',
    `const graph = context.loadGraph(${JSON.stringify(draft, undefined, 2)}, ${literal({ objects })});`,
    ...draft.outputs
      .filter((name) => !Object.hasOwn(objects, name))
      .map((name) => `const ${variable(name).text} = graph.outputs[${literal(name)}];`),
  ];
}

/** `formats` has the format of each output that is an image. Those are written to files, and the others printed. */
export function toProgram(draft: Draft, kernels: Kernels, formats: ReadonlyMap<string, string>): string {
  const variable = variables();
  const reads = imageInputs(draft).map((name) => {
    const format = draft.objects[name]?.format ?? 'RGB';
    return `const ${variable(name).text} = await readImage(context, path, ${literal({ format })});`;
  });
  const calls = buildByCalls(draft, kernels, variable);
  const results = draft.outputs.map((name) => {
    const { text } = variable(name);
    const format = formats.get(name);
    if (!format) return `console.log(${literal(name)}, await ${text}.read());`;
    return `await writeImage(${text}${calls ? '' : ' as vx.Image'}, '${text}.${/^S|32/.test(format) ? 'tiff' : 'png'}');`;
  });
  return [
    '// Save this as graph.mts. Then: npm install vxgraph && npx tsx graph.mts photo.jpg',
    "import * as vx from 'vxgraph';",
    "import { readImage, writeImage } from 'vxgraph/io';",
    '',
    "const path = process.argv[2] ?? 'node_modules/vxgraph/examples/photos/coffee.png';",
    'using context = await vx.createContext();',
    ...reads,
    ...(calls ?? buildByFile(draft, variable)),
    '',
    'await graph.process();',
    ...results,
    '',
  ].join('\n');
}
