import { copyFileSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { add, box3x3, not, sobel3x3, threshold } from '../../src/index.js';
import { diagram, toDot } from '../../src/plot/index.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { useContext } from '../support/pictures.js';
import { look, MARKUP, svgOf, textsOf } from './support.js';

const here = useContext({ target: 'cpu' });
const file = useFolder();
const EDGES = 'examples/edges.json';
const blank = (name = 'photo') => here.context.createImage({ width: 40, height: 30, format: 'U8', name });
const arrowsOf = (graph) => toDot(graph).match(/\w+ -> \w+.*/g);

function build(fuse = true, name = 'smooth') {
  const graph = here.context.createGraph({ fuse });
  const { output } = box3x3(graph, { input: blank() }, { name });
  const { gradientX } = sobel3x3(graph, { input: output });
  graph.keep(threshold(graph, { input: gradientX, threshold: 50 }).output);
  not(graph, { input: output });
  return graph;
}

test('it shows nodes at first, formats and stages once verified, and times after a run', async () => {
  const graph = build();
  const before = await textsOf(diagram(graph));
  expect(before).toEqual(expect.arrayContaining(['photo', 'smooth', 'box3x3', 'threshold: 50']));
  expect(before.join()).not.toMatch('Stage');
  await graph.verify();
  const verified = await textsOf(diagram(graph));
  expect(verified).toEqual(expect.arrayContaining(['Stage 1', 'CPU, fused', 'gradientX · S16 40×30']));
  expect(verified.join()).not.toMatch(/ ms|Stage 2/);
  await graph.process();
  expect(await textsOf(diagram(graph))).toContain(`${graph.explain().stages[0].milliseconds.toFixed(2)} ms`);
});

test('a stage is boxed with its nodes, and a node that nothing needs is left outside', async () => {
  const [fused, apart] = [build(), build(false)];
  await Promise.all([fused.verify(), apart.verify()]);
  const boxes = (graph) =>
    [...toDot(graph).matchAll(/subgraph.*/g)].map(([line]) => line.match(/node\d/g).join());
  expect([boxes(fused), boxes(apart)]).toEqual([['node0,node1,node2'], ['node0', 'node1', 'node2']]);
  expect(toDot(fused)).toMatch(/node3 .*dashed/);
});

test.each(['down', 'right'])('flowing %s, no two words overlap or leave the picture', async (direction) => {
  const graph = build(false);
  await graph.process();
  const figure = await diagram(graph, { direction });
  const spots = [...(await figure.toSvg()).matchAll(/<text x="(.*?)" y="(.*?)"/g)].map(([, x, y]) => [
    Number(x),
    Number(y),
  ]);
  const crowded = spots.filter(([x, y], index) =>
    spots.slice(0, index).some(([a, b]) => Math.abs(a - x) < 50 && Math.abs(b - y) < 12),
  );
  expect([crowded, spots.every(([x, y]) => x > 0 && y > 0 && x < figure.width && y < figure.height)]).toEqual(
    [[], true],
  );
});

test('arrows follow regions, and name an output where a node has others', () => {
  const graph = here.context.createGraph();
  const whole = blank('whole');
  const [left, right] = [0, 20].map((x) => whole.region({ x, y: 0, width: 20, height: 30 }));
  not(graph, { input: blank().region({ x: 0, y: 0, width: 20, height: 30 }), output: left });
  const { gradientX, gradientY } = sobel3x3(graph, { input: whole });
  add(graph, { a: gradientX, b: gradientX });
  add(graph, { a: gradientX, b: gradientY });
  not(graph, { input: right });
  expect(arrowsOf(graph).filter((arrow) => /^node. -> node/.test(arrow))).toEqual([
    'node0 -> node1;',
    'node1 -> node2 [label="gradientX"];',
    'node1 -> node3;',
  ]);
});

test('a graph with a cycle, or with no node, can be drawn, and a node can be marked', async () => {
  const graph = here.context.createGraph();
  expect(await textsOf(diagram(graph))).toEqual(['No nodes']);
  const loop = graph.createVirtualImage();
  not(graph, { input: not(graph, { input: loop }).output, output: loop });
  const red = async (highlight) => (await look(diagram(graph, { highlight }))).find([220, 38, 38]).count;
  expect([await red([]), (await red(['not#2'])) > 100]).toEqual([0, true]);
});

test('markup in a name stays text in SVG and DOT', async () => {
  expect(await svgOf(diagram(build(true, MARKUP)))).not.toMatch(/<(script|img)/);
  expect(await textsOf(diagram(build(true, '<b>&amp;</b>')))).toContain('<b>&amp;</b>');
  expect(toDot(build(true, 'a\\N"]; b -> c &lt;\n\\'))).toContain(
    String.raw`[label="a\\N\"]; b -> c &amp;lt; \\\nbox3x3`,
  );
});

test('a graph too long to draw is sent to DOT', async () => {
  const graph = here.context.createGraph();
  let input = blank();
  for (let count = 0; count < 401; count++) input = not(graph, { input }).output;
  await expect(diagram(graph)).rejects.toThrow(/401 nodes.*DOT/);
  expect(arrowsOf(graph).length).toBe(401);
});

test('vxgraph explain --out writes SVG and DOT, and spares its inputs', () => {
  const explain = (...args) => node('dist/cli.js', 'explain', EDGES, '--target', 'cpu', ...args);
  expect([
    explain('--run', '--out', file('plan.svg')).status,
    explain('--out', file('plan.dot')).status,
  ]).toEqual([0, 0]);
  expect(readFileSync(file('plan.svg'), 'utf8')).toMatch(/CPU, fused<.*\d ms<.*dx · S16 1920×1080/s);
  expect(readFileSync(file('plan.dot'), 'utf8')).toMatch(
    /^digraph "edges" \{.*label="Stage 1 · CPU, fused"/s,
  );
  expect(explain('--out', file('plan.pdf'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching('.svg, .png'),
  });
  copyFileSync('examples/photos/text.png', file('in.png'));
  expect(explain('--in', `photo=${file('in.png')}`, '--out', file('in.png'))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching('overwrite'),
  });
});
