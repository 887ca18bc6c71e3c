// Lays out the blocks and links of a graph's diagram.
import { Graph as Layout, layout } from '@dagrejs/dagre';
import { type Box, inset, textWidth } from '../shapes.js';
import type { Block, Cluster, Link, Outline } from './outline.js';

export type Direction = 'down' | 'right';
export type Spot = Pick<Box, 'x' | 'y'>;
type Size = Pick<Box, 'width' | 'height'>;

export interface Arrangement extends Size {
  /** Where a block or a cluster is. */
  boxOf(id: string): Box;
  /** One for each link. */
  readonly routes: readonly { readonly points: readonly Spot[]; readonly middle: Spot }[];
}

export const LINE_HEIGHT = 15;
export const WIDEST = 260;
export const PADDING = 10;

/** A caption stands where no arrow comes in: beside a stage that flows down, and above one that flows right. */
export const linesOf = ({ captions }: Cluster, direction: Direction): string[] =>
  captions.flatMap((parts) => (direction === 'down' ? parts : parts.join(' · ')));

function sizeOf({ name, settings, details }: Block): Size {
  const lines = [...settings, ...details];
  const width = Math.min(WIDEST, Math.max(textWidth(name, 14), ...lines.map((line) => textWidth(line, 11))));
  return { width: 2 * Math.ceil(width / 2) + 26, height: 30 + lines.length * LINE_HEIGHT };
}

function captionSize(cluster: Cluster, direction: Direction): Size {
  const lines = linesOf(cluster, direction);
  const width = Math.ceil(Math.max(60, ...lines.map((line) => textWidth(line, 11.5))));
  return { width: width + 6, height: lines.length * LINE_HEIGHT + 4 };
}

function bounds(boxes: readonly Box[]): Box {
  const [x, y] = (['x', 'y'] as const).map((axis) =>
    boxes.reduce((least, box) => Math.min(least, box[axis]), Infinity),
  );
  const right = boxes.reduce((most, box) => Math.max(most, box.x + box.width), x);
  const bottom = boxes.reduce((most, box) => Math.max(most, box.y + box.height), y);
  return { x, y, width: right - x, height: bottom - y };
}

/** The point on the side of `box` where a link leaves or arrives, and one a little way out, so that it does so squarely. */
function port(box: Box, towards: Spot, direction: Direction, isLeaving: boolean): Spot[] {
  const across = (at: number, start: number, length: number): number =>
    start + length / 2 + Math.max(-length / 4, Math.min(at - start - length / 2, length / 4));
  return (isLeaving ? [0, 6] : [-11, 0]).map((out) =>
    direction === 'down'
      ? { x: across(towards.x, box.x, box.width), y: box.y + (isLeaving ? box.height : 0) + out }
      : { x: box.x + (isLeaving ? box.width : 0) + out, y: across(towards.y, box.y, box.height) },
  );
}

/** A function that gives the ranks that a link must span. One that leaves a stage ends past all of that stage. */
function linkLengths(links: readonly Link[], clusters: readonly Cluster[]): (link: Link) => number {
  const homes = new Map(clusters.flatMap((cluster) => cluster.members.map((member) => [member, cluster])));
  const depths = new Map<string, number>();
  const depthOf = (id: string): number => depths.get(id) ?? 0;
  // The members of a stage are in the order in which they run.
  for (const [member, home] of homes) {
    const sources = links.filter(({ from, to }) => to === member && homes.get(from) === home);
    depths.set(member, 1 + Math.max(0, ...sources.map(({ from }) => depthOf(from))));
  }
  return ({ from, to }) => {
    const home = homes.get(from);
    return !home || homes.get(to) === home ? 1 : 1 + Math.max(...home.members.map(depthOf)) - depthOf(from);
  };
}

/** Places the blocks in ranks, with those of a stage together. */
export function arrange({ blocks, links, clusters }: Outline, direction: Direction): Arrangement {
  const isDown = direction === 'down';
  const sizes = new Map(blocks.map((block) => [block.id, sizeOf(block)]));
  const graph = new Layout({ compound: true });
  graph.setGraph({ rankdir: isDown ? 'TB' : 'LR', ranksep: isDown ? 22 : 28, nodesep: 20, edgesep: 16 });
  for (const [id, size] of sizes) graph.setNode(id, { ...size });
  for (const cluster of clusters) {
    graph.setNode(cluster.id, {});
    // The layout knows no captions, so members reserve space for one on both sides.
    const { width, height } = captionSize(cluster, direction);
    for (const member of cluster.members) graph.setParent(member, cluster.id);
    for (const [index, member] of cluster.members.entries()) {
      const area = graph.node(member);
      if (isDown && index === 0)
        Object.assign(area, { width: area.width + 2 * width, height: Math.max(area.height, height) });
      if (!isDown)
        Object.assign(area, {
          width: Math.max(area.width, index ? 0 : width),
          height: area.height + 2 * height,
        });
    }
  }
  const lengthOf = linkLengths(links, clusters);
  for (const link of links) {
    const labelBox = link.label && { width: textWidth(link.label, 11) + 12, height: 16, labelpos: 'c' };
    graph.setEdge(link.from, link.to, { ...labelBox, minlen: lengthOf(link) });
  }
  layout(graph);

  const around = (id: string, { width, height }: Size): Box => {
    const { x, y } = graph.node(id);
    return { x: Math.round(x - width / 2), y: Math.round(y - height / 2), width, height };
  };
  const boxes = new Map([...sizes].map(([id, size]) => [id, around(id, size)]));
  const placed = (id: string): Box => boxes.get(id) as Box;
  for (const cluster of clusters) {
    const caption = captionSize(cluster, direction);
    const inner = bounds(cluster.members.map(placed));
    const beside = bounds(cluster.members.map(placed).filter(({ y }) => y < inner.y + caption.height));
    const corner = isDown
      ? { x: beside.x - caption.width, y: inner.y }
      : { x: inner.x, y: inner.y - caption.height };
    boxes.set(cluster.id, inset(bounds([inner, { ...caption, ...corner }]), -PADDING));
  }
  const routes = links.map(({ from, to }) => {
    const between: Spot[] = graph.edge(from, to).points.slice(1, -1);
    const middle = between[between.length >> 1];
    const [start, end] = [
      port(placed(from), between[0], direction, true),
      port(placed(to), between[between.length - 1], direction, false),
    ];
    const { x = middle.x, y = middle.y } = graph.edge(from, to);
    return { points: [...start, ...between, ...end], middle: { x, y } };
  });
  const spots = routes.flatMap(({ points }) => points.map((spot) => ({ ...spot, width: 0, height: 0 })));
  const labels = links.map(({ label }, index) =>
    inset({ ...routes[index].middle, width: 0, height: 0 }, 0, -textWidth(label, 11) / 2 - 6),
  );
  const whole = inset(bounds([...boxes.values(), ...spots, ...labels]), -2);
  // Half a pixel more puts the outlines on whole pixels.
  const move = <T extends Spot>(spot: T): T => ({
    ...spot,
    x: spot.x - Math.floor(whole.x) + 0.5,
    y: spot.y - Math.floor(whole.y) + 0.5,
  });
  return {
    width: Math.ceil(whole.width),
    height: Math.ceil(whole.height),
    boxOf: (id) => move(placed(id)),
    routes: routes.map(({ points, middle }) => ({ points: points.map(move), middle: move(middle) })),
  };
}
