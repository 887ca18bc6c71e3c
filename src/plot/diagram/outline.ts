// What the picture of a graph says, whichever way it is drawn.
import { show } from '../../context/checks.js';
import { VxError } from '../../context/error.js';
import { type DataObject, overlap } from '../../data/data-object.js';
import type { StageReport } from '../../graph/explain.js';
import type { Graph } from '../../graph/graph.js';
import type { Node } from '../../nodes/node.js';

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
  readonly captions: string[];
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

function captionOf({ nodes, target, milliseconds }: StageReport, index: number): string {
  const time = milliseconds === undefined ? [] : [`${milliseconds.toFixed(milliseconds < 10 ? 2 : 0)} ms`];
  return [`Stage ${index + 1}`, target.toUpperCase(), ...(nodes.length > 1 ? ['fused'] : []), ...time].join(' · ');
}

/** A node that runs in several stages is boxed in its first, and a stage that has no other node is named on that box. */
function clustersOf(stages: readonly StageReport[], nodes: readonly Node[]): Cluster[] {
  const waiting = new Map<string, string[]>();
  for (const [index, { name }] of nodes.entries()) waiting.set(name, [...(waiting.get(name) ?? []), `node${index}`]);
  const homes = new Map<string, Cluster>();
  return stages.flatMap((stage, index) => {
    const cluster = { id: `cluster${index}`, target: stage.target, captions: [captionOf(stage, index)], members: [] as string[] };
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
    if (object === undefined || (kind !== 'option' && !object.isConstant)) return [];
    const value = kind === 'option' ? object : object.plain;
    if (value === rules.fallback) return [];
    const { value: level, lower, upper } = Object(value) as Record<string, number>;
    const words = kind === 'threshold' ? (level ?? `${lower}…${upper}`) : typeof value === 'object' && kind !== 'option' ? object.summary : value;
    return [`${name}: ${typeof words === 'number' ? Number(words.toPrecision(6)) : typeof words === 'string' ? words : show(words)}`];
  });
}

export function outlineOf(graph: Graph): Outline {
  if (graph?.kind !== 'graph') throw new VxError('VX_ERROR_INVALID_TYPE', `Expected a graph, not ${show(graph)}.`);
  const { nodes, isVerified } = graph;
  const clusters = isVerified ? clustersOf(graph.explain().stages, nodes) : [];
  const placed = new Set(clusters.flatMap(({ members }) => members));
  const blocks = new Map<unknown, Block>();
  const links = new Map<string, Link>();
  const link = (from: string, to: string, label = ''): void => {
    const labels = new Set([links.get(`${from} ${to}`)?.label, label].filter(Boolean));
    links.set(`${from} ${to}`, { from, to, label: [...labels].join(', ') });
  };
  const blockOf = (object: DataObject, parameter: string): string => {
    const block = blocks.get(object) ?? { id: `object${blocks.size}`, kind: 'object', name: object.name || parameter, settings: [], details: [object.summary || object.kind] };
    blocks.set(object, block);
    return block.id;
  };
  const writers = new Map<DataObject, { id: string; label: string; object: DataObject }[]>();
  for (const [index, node] of nodes.entries()) {
    const id = `node${index}`;
    const { name, definition, outputs } = node;
    const settings = [...(name.startsWith(definition.name) ? [] : [definition.name]), ...settingsOf(node)];
    const details = outputs.map(([parameter, object]) => [object.name || parameter, object.summary].filter(Boolean).join(' · '));
    blocks.set(node, { id, kind: isVerified && !placed.has(id) ? 'unused' : 'node', name, settings, details });
    for (const [parameter, object] of outputs) {
      const writer = { id, object, label: outputs.length > 1 ? object.name || parameter : '' };
      for (const { base } of object.footprints) writers.set(base, [...(writers.get(base) ?? []), writer]);
      if (!object.isVirtual) link(id, blockOf(object, parameter));
    }
  }
  for (const [index, node] of nodes.entries()) {
    for (const [parameter, object] of node.inputs.filter(([, { isConstant }]) => !isConstant)) {
      const sources = object.footprints.flatMap((read) =>
        (writers.get(read.base) ?? []).filter((writer) => writer.object.footprints.some((written) => overlap(read, written))),
      );
      for (const { id, label } of sources) link(id, `node${index}`, label);
      if (sources.length === 0) link(blockOf(object, parameter), `node${index}`);
    }
  }
  return { blocks: [...blocks.values()], links: [...links.values()], clusters };
}
