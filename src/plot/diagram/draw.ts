// Turns the layout of a graph's diagram into shapes.
import type { DrawingChart } from '../chart.js';
import {
  arrowHead,
  type Box,
  INK,
  polyline,
  rectangle,
  round,
  type Shape,
  shorten,
  text,
  textWidth,
} from '../shapes.js';
import { arrange, type Direction, LINE_HEIGHT, linesOf, PADDING, type Spot, WIDEST } from './arrange.js';
import { type Block, type Cluster, type Outline, TARGET_COLORS } from './outline.js';

const FAULT = { fill: '#fef2f2', stroke: '#dc2626', width: 2 };

function drawBlock({ kind, name, settings, details }: Block, box: Box, isFaulty: boolean): Shape[] {
  const isObject = kind === 'object';
  const look = isObject ? { fill: '#273244' } : isFaulty ? FAULT : { fill: INK.paper, stroke: '#b6bfcc' };
  const middle = box.x + box.width / 2;
  const color = isObject ? INK.paper : kind === 'unused' ? INK.faint : INK.text;
  return [
    { kind: 'path', path: rectangle(box, isObject ? 20 : 7), ...look, isDashed: kind === 'unused' },
    text(shorten(name, WIDEST + 1, 14), middle, box.y + 15, { size: 13, isBold: true, color }),
    ...[...settings, ...details].map((line, index) =>
      text(shorten(line, WIDEST + 1, 11), middle, box.y + 31 + index * LINE_HEIGHT, {
        size: 11,
        color: isObject ? '#c5cedb' : index < settings.length ? '#9a4a0b' : INK.faint,
      }),
    ),
  ];
}

/** A curve from the first of three or more points to the last, drawn towards those between. */
function drawLink(points: readonly Spot[]): Shape {
  const coordinates = points.map(({ x, y }) => [x, y]);
  const bends = coordinates.slice(1, -1).map((control, index) => {
    const next = coordinates[index + 2];
    const end = index === coordinates.length - 3 ? next : control.map((at, axis) => (at + next[axis]) / 2);
    return `Q${[...control, ...end].map(round).join(' ')}`;
  });
  const [before, last] = coordinates.slice(-2);
  const path = polyline(coordinates.slice(0, 1)) + bends.join('') + arrowHead(before, last, 6.5);
  return { kind: 'path', path, stroke: '#6b7686', width: 1.25 };
}

function drawLabel(label: string, { x, y }: Spot): Shape[] {
  const width = textWidth(label, 11) + 12;
  return [
    {
      kind: 'path',
      path: rectangle({ x: x - width / 2, y: y - 8, width, height: 16 }, 8),
      fill: INK.paper,
      stroke: '#d5dae2',
    },
    text(label, x, y, { size: 11, color: INK.faint }),
  ];
}

function drawCluster(cluster: Cluster, box: Box, direction: Direction): Shape[] {
  const { fill, stroke, text: color } = TARGET_COLORS[cluster.target];
  return [
    { kind: 'path', path: rectangle(box, 12), fill, stroke },
    ...linesOf(cluster, direction).map((line, index) =>
      text(line, box.x + PADDING, box.y + PADDING + 5 + index * LINE_HEIGHT, {
        size: 11,
        color,
        anchor: 'start',
        isBold: line.startsWith('Stage'),
      }),
    ),
  ];
}

/** Draws an outline. The nodes called `faulty` are marked. */
export function drawOutline(outline: Outline, direction: Direction, faulty: readonly string[]): DrawingChart {
  const { blocks, links, clusters } = outline;
  if (blocks.length === 0)
    return {
      kind: 'drawing',
      width: 240,
      height: 60,
      shapes: [text('No nodes', 120, 30, { color: INK.faint })],
    };
  const { width, height, boxOf, routes } = arrange(outline, direction);
  const shapes = [
    ...clusters.flatMap((cluster) => drawCluster(cluster, boxOf(cluster.id), direction)),
    ...routes.map(({ points }) => drawLink(points)),
    ...routes.flatMap(({ middle }, index) =>
      links[index].label ? drawLabel(links[index].label, middle) : [],
    ),
    ...blocks.flatMap((block) => drawBlock(block, boxOf(block.id), faulty.includes(block.name))),
  ];
  return { kind: 'drawing', width, height, shapes };
}
