// The content of a graph's diagram, shared by the figure and the DOT output.
import { show } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { LoadedGraph } from '../../context/file/load.js';
import type { DataObject } from '../../data/data-object.js';
import { overlap } from '../../data/footprint.js';
import type { StageReport } from '../../graph/explain.js';
import type { Graph } from '../../graph/graph.js';
import type { Node } from '../../nodes/node.js';
import { shorten } from '../shapes.js';

export interface Block {
  readonly id: string;
  /** A node; a node that nothing needs; or an object that the caller can fill or read. */
  readonly kind: 'node' | 'unused' | 'object';
  readonly name: string;
  /** Plain values that a node was given. */
  readonly settings: readonly string[];
  /** Formats and sizes. */
  readonly details: readonly string[];
}

export interface Link {
  readonly from: string;
  readonly to: string;
  /** Which of several outputs it carries. */
  readonly label: string;
}

export interface Cluster {
  readonly id: string;
  readonly target: StageReport['target'];
  /** For each stage, its number, its target and its time. */
  readonly captions: string[][];
  readonly members: readonly string[];
}

export interface Outline {
  readonly blocks: readonly Block[];
  readonly links: readonly Link[];
  readonly clusters: readonly Cluster[];
}

export const TARGET_COLORS = {
  cpu: { fill: '#eef4ff', stroke: '#93b4f5', text: '#1d4ed8' },
  gpu: { fill: '#ecfaf3', stroke: '#7fcfae', text: '#047857' },
};

function captionOf({ nodes, target, milliseconds }: StageReport, index: number): string[] {
  const time = milliseconds === undefined ? [] : [`${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`];
  return [`Stage ${index + 1}`, `${target.toUpperCase()}${nodes.length > 1 ? ', fused' : ''}`, ...time];
}

/** A node that runs in several stages is boxed in its first, and a stage that has no other node is named on that box. */
function clustersOf(stages: readonly StageReport[], nodes: readonly Node[]): Cluster[] {
  const waiting = new Map<string, string[]>();
  for (const [index, { name }] of nodes.entries())
    waiting.set(name, [...(waiting.get(name) ?? []), `node${index}`]);
  const homes = new Map<string, Cluster>();
  return stages.flatMap((stage, index) => {
    const cluster = {
      id: `cluster${index}`,
      target: stage.target,
      captions: [captionOf(stage, index)],
      members: [] as string[],
    };
    for (const name of stage.nodes) {
      const id = waiting.get(name)?.shift();
      if (id) cluster.members.push(id);
      if (id) homes.set(name, cluster);
    }
    if (cluster.members.length > 0) return [cluster];
    homes.get(stage.nodes[0])?.captions.push(...cluster.captions);
    return [];
  });
}

/** The short values among a node's parameters, other than those that it would have had anyway. */
function settingsOf({ definition, parameters }: Node): string[] {
  return Object.entries(definition.inputs).flatMap(([name, { kind, rules }]) => {
    const object = parameters[name] as DataObject | undefined;
    const isOption = kind === 'option' || !(Array.isArray(object) ? object[0] : object)?.kind;
    if (object === undefined || (!isOption && !object.isConstant)) return [];
    const value = isOption ? object : object.plain;
    if (value === rules.fallback || value === Math.fround(rules.fallback as number)) return [];
    const { value: level, lower, upper } = Object(value) as Record<string, number>;
    const words =
      kind === 'threshold'
        ? (level ?? `${lower}…${upper}`)
        : typeof value === 'object' && !isOption
          ? object.summary
          : value;
    return [
      `${name}: ${typeof words === 'number' ? Number(words.toPrecision(6)) : typeof words === 'string' ? words : show(words)}`,
    ];
  });
}

const overlaps = (a: DataObject, b: DataObject): boolean =>
  a.footprints.some((own) => b.footprints.some((other) => overlap(own, other)));

type Output = { readonly node: number; readonly name: string; readonly object: DataObject };

/** A function that gives the outputs that write to an object, or to a part of it. */
function writersAmong(outputs: readonly Output[]): (object: DataObject) => Output[] {
  const byBase = new Map<DataObject, Output[]>();
  for (const output of outputs)
    for (const { base } of output.object.footprints) byBase.set(base, [...(byBase.get(base) ?? []), output]);
  return (object) =>
    [...new Set(object.footprints.flatMap(({ base }) => byBase.get(base) ?? []))].filter((output) =>
      overlaps(output.object, object),
    );
}

export function outlineOf(graph: Graph): Outline {
  if (graph?.kind !== 'graph')
    throw new VxError('VX_ERROR_INVALID_TYPE', `Expected a graph, not ${show(graph)}.`);
  const { nodes, isVerified, inputs = {} } = graph as Partial<LoadedGraph> & Graph;
  const fileNames = new Map(Object.entries(inputs).map(([name, object]) => [object, name]));
  const nameOf = (object: DataObject, parameter: string): string =>
    fileNames.get(object) ?? (object.name || parameter);
  const objects = new Map<DataObject, Block>();
  const idOf = (object: DataObject, name: string): string => {
    const details = [object.summary || object.kind];
    const block: Block = objects.get(object) ?? {
      id: `object${objects.size}`,
      kind: 'object',
      name,
      settings: [],
      details,
    };
    objects.set(object, block);
    return block.id;
  };
  const outputs = nodes.map((each, node) =>
    each.outputObjects.map(([parameter, object]) => ({ node, object, name: nameOf(object, parameter) })),
  );
  const writersOf = writersAmong(outputs.flat());
  const links: Link[] = [];
  // A single value from outside is named in its node, since a block for each would crowd the diagram.
  const knobs = nodes.map((): string[] => []);
  // For each node, the outputs that each of its readers takes.
  const taken = nodes.map(() => new Map<number, Set<Output>>());
  for (const [reader, node] of nodes.entries()) {
    const outside = new Set<string>();
    for (const [parameter, object] of node.inputObjects.filter(([, { isConstant }]) => !isConstant)) {
      const writers = writersOf(object).filter((output) => output.node !== reader);
      if (writers.length === 0 && ['scalar', 'threshold'].includes(object.kind))
        knobs[reader].push(`${parameter} ← ${nameOf(object, object.kind)}`);
      else if (writers.length === 0) outside.add(idOf(object, nameOf(object, parameter)));
      for (const output of writers)
        taken[output.node].set(reader, (taken[output.node].get(reader) ?? new Set<Output>()).add(output));
    }
    for (const from of outside) links.push({ from, to: `node${reader}`, label: '' });
  }
  const clusters = isVerified ? clustersOf(graph.explain().stages, nodes) : [];
  const placed = new Set(clusters.flatMap(({ members }) => members));
  const blocks = nodes.map((node, index): Block => {
    const [id, { name, definition }] = [`node${index}`, node];
    const read = new Set([...taken[index].values()].flatMap((each) => [...each]));
    const used = outputs[index].filter((output) => read.has(output) || !output.object.isVirtual);
    for (const [reader, carried] of taken[index]) {
      const label =
        carried.size < used.length ? shorten([...carried].map((output) => output.name).join(', '), 120) : '';
      links.push({ from: id, to: `node${reader}`, label });
    }
    for (const output of used)
      if (!output.object.isVirtual) links.push({ from: id, to: idOf(output.object, output.name), label: '' });
    return {
      id,
      name,
      kind: isVerified && !placed.has(id) ? 'unused' : 'node',
      settings: [
        ...(name.startsWith(definition.name) ? [] : [definition.name]),
        ...settingsOf(node),
        ...knobs[index],
      ],
      details: (used.length > 0 ? used : outputs[index]).map((output) =>
        [output.name, output.object.summary].filter(Boolean).join(' · '),
      ),
    };
  });
  return { blocks: [...blocks, ...objects.values()], links, clusters };
}
