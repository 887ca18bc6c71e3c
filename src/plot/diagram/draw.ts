import { Graph as Layout, layout } from '@dagrejs/dagre';
import type { DrawingChart } from '../chart.js';
import { arrowHead, type Box, INK, inset, polyline, rectangle, round, type Shape, shorten, text, textWidth } from '../shapes.js';
import { type Block, type Cluster, type Outline, TARGET_COLORS } from './outline.js';

export type Direction = 'down' | 'right';
type Spot = { x: number; y: number };

const LINE = 15;
const WIDEST = 260;
const PADDING = 12;
const FAULT = { fill: '#fef2f2', stroke: '#dc2626' };

const captionWidth = ({ captions }: Cluster): number => Math.max(...captions.map((caption) => textWidth(caption, 11.5))) + 14;

function sizeOf({ name, settings, details }: Block): Pick<Box, 'width' | 'height'> {
  const lines = [...settings, ...details];
  const width = Math.min(WIDEST, Math.max(textWidth(name, 14), ...lines.map((line) => textWidth(line, 11))));
  return { width: Math.ceil(width) + 26, height: 30 + lines.length * LINE };
}

function drawBlock({ kind, name, settings, details }: Block, box: Box, isFaulty: boolean): Shape[] {
  const isObject = kind === 'object';
  const look = isFaulty ? { ...FAULT, width: 2 } : isObject ? { fill: '#273244' } : { fill: INK.paper, stroke: '#b6bfcc' };
  const middle = box.x + box.width / 2;
  const color = isObject ? INK.paper : kind === 'unused' ? INK.faint : INK.text;
  return [
    { kind: 'path', path: rectangle(box, isObject ? 20 : 7), ...look, isDashed: kind === 'unused' },
    text(shorten(name, WIDEST + 1, 14), middle, box.y + 15, { size: 13, isBold: true, color }),
    ...[...settings, ...details].map((line, index) =>
      text(shorten(line, WIDEST + 1, 11), middle, box.y + 31 + index * LINE, {
        size: 11,
        color: isObject ? '#c5cedb' : index < settings.length ? '#9a4a0b' : INK.faint,
      }),
    ),
  ];
}

/** A curve that starts and ends at the ends of `points`, and is drawn towards those between. */
function drawLink(points: readonly Spot[]): Shape {
  const places = points.map(({ x, y }) => [round(x), round(y)]);
  const bends = places.slice(1, -1).map(([x, y], index) => {
    const [nextX, nextY] = places[index + 2];
    return `Q${x} ${y} ${index === places.length - 3 ? `${nextX} ${nextY}` : `${round((x + nextX) / 2)} ${round((y + nextY) / 2)}`}`;
  });
  const [before, last] = places.slice(-2);
  return { kind: 'path', path: polyline(places.slice(0, bends.length ? 1 : 2)) + bends.join('') + arrowHead(before, last, 7), stroke: '#6b7686', width: 1.25 };
}

function tag(words: string, x: number, y: number, look: { fill: string; stroke?: string }, color: string): Shape[] {
  const width = textWidth(words, 11.5) + 12;
  return [
    { kind: 'path', path: rectangle({ x: x - width / 2, y: y - 9, width, height: 18 }, 9), ...look },
    text(words, x, y, { size: 11, color, isBold: !look.stroke }),
  ];
}

function bounds(boxes: readonly Box[]): Box {
  const [x, y] = [Math.min(...boxes.map((box) => box.x)), Math.min(...boxes.map((box) => box.y))];
  const [right, bottom] = [Math.max(...boxes.map((box) => box.x + box.width)), Math.max(...boxes.map((box) => box.y + box.height))];
  return { x, y, width: right - x, height: bottom - y };
}

/** Lays an outline out in ranks, and draws it. The nodes called `faulty` are marked. */
export function drawOutline({ blocks, links, clusters }: Outline, direction: Direction, faulty: readonly string[]): DrawingChart {
  if (blocks.length === 0) return { kind: 'drawing', width: 240, height: 60, shapes: [text('No nodes', 120, 30, { color: INK.faint })] };
  const graph = new Layout({ compound: true });
  // With clusters, the layout puts two more gaps between any two ranks.
  const ranksep = clusters.length > 0 ? (direction === 'down' ? 11 : 13) * 1 : 30;
  graph.setGraph({ rankdir: direction === 'down' ? 'TB' : 'LR', ranksep, nodesep: 24, edgesep: 20, marginx: 8, marginy: 16 });
  for (const block of blocks) graph.setNode(block.id, sizeOf(block));
  for (const cluster of clusters) {
    graph.setNode(cluster.id, {});
    for (const member of cluster.members) graph.setParent(member, cluster.id);
    const first = graph.node(cluster.members[0]);
    if (direction === 'down' || cluster.members.length === 1) first.width = Math.max(first.width, captionWidth(cluster));
  }
  const labelOf = (label: string): string => shorten(label, 120, 11.5);
  for (const { from, to, label } of links)
    graph.setEdge(from, to, label ? { width: textWidth(labelOf(label), 11.5) + 12, height: 18, labelpos: 'c' } : {});
  layout(graph);
  const boxOf = (id: string): Box => {
    const { x, y, width, height } = graph.node(id);
    return { x: Math.round(x - width / 2) + 0.5, y: Math.round(y - height / 2) + 0.5, width: Math.round(width), height: Math.round(height) };
  };
  const frames = clusters.map(({ members }) => inset(bounds(members.map(boxOf)), -PADDING - 6, -PADDING, -PADDING));
  const shapes: Shape[] = [
    ...clusters.map(({ target }, index): Shape => {
      const { fill, stroke } = TARGET_COLORS[target];
      return { kind: 'path', path: rectangle(frames[index], 12), fill, stroke };
    }),
    ...links.map(({ from, to }) => drawLink(graph.edge(from, to).points)),
    ...links.flatMap(({ from, to, label }) => {
      const { x, y } = graph.edge(from, to);
      return label ? tag(labelOf(label), x, y, { fill: INK.paper, stroke: INK.grid }, INK.faint) : [];
    }),
    ...blocks.flatMap((block) => drawBlock(block, boxOf(block.id), block.kind !== 'object' && faulty.includes(block.name))),
    ...clusters.flatMap(({ target, captions }, index) =>
      captions.flatMap((caption, line) => {
        const { x, y } = frames[index];
        const left = x + 10 + (textWidth(caption, 11.5) + 12) / 2;
        return tag(caption, left, y - 20 * (captions.length - 1 - line), { fill: TARGET_COLORS[target].text }, INK.paper);
      }),
    ),
  ];
  const { width = 0, height = 0 } = graph.graph();
  return { kind: 'drawing', width: Math.ceil(width), height: Math.ceil(height), shapes };
}
