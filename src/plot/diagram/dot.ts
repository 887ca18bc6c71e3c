// Writes a graph's diagram in Graphviz's DOT.
import type { Graph } from '../../graph/graph.js';
import { printable } from '../shapes.js';
import { type Block, outlineOf, TARGET_COLORS } from './outline.js';

/** Lines as one string of DOT, in which Graphviz finds no escape or entity of the user's. */
const quote = (...lines: readonly string[]): string =>
  `"${lines.map((line) => printable(line).replace(/[\\"]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;

const STYLES: Record<Block['kind'], string> = {
  node: '',
  unused: ', style="rounded,dashed"',
  object: ', shape=ellipse, fillcolor="#f1f3f6"',
};

/** What `diagram` shows, in Graphviz's DOT. */
export function toDot(graph: Graph): string {
  const { blocks, links, clusters } = outlineOf(graph);
  const lines = [
    'graph [fontname="Helvetica", labeljust=l];',
    'node [fontname="Helvetica", shape=box, style="rounded,filled", fillcolor=white];',
    'edge [fontname="Helvetica"];',
    ...blocks.map(
      ({ id, kind, name, settings, details }) =>
        `${id} [label=${quote(name, ...settings, ...details)}${STYLES[kind]}];`,
    ),
    ...clusters.map(({ id, target, captions, members }) => {
      const { fill, stroke } = TARGET_COLORS[target];
      const style = `style="rounded,filled"; fillcolor="${fill}"; color="${stroke}"`;
      return `subgraph ${id} { label=${quote(...captions.map((parts) => parts.join(' · ')))}; ${style}; ${members.join('; ')}; }`;
    }),
    ...links.map(({ from, to, label }) => `${from} -> ${to}${label && ` [label=${quote(label)}]`};`),
  ];
  return `digraph ${quote(graph.name || 'graph')} {\n${lines.map((line) => `  ${line}\n`).join('')}}\n`;
}
