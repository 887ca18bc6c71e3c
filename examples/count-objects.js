// Counts and measures round objects that touch each other, such as coins, pills or cells, on a plain background.
// Usage: node examples/count-objects.js [photo] [result] [--radius 12] [--dark]
// --radius is a little less than that of the smallest object, and --dark says that they are darker than the background.
import { parseArgs } from 'node:util';
import * as vx from 'vxgraph';
import { readImage } from 'vxgraph/io';
import { image } from 'vxgraph/plot';
import { sample } from './sample.js';

const options = { radius: { type: 'string', default: '12' }, dark: { type: 'boolean', default: false } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const [path = sample('photos/discs.jpg'), result = 'out/objects.png'] = positionals;
const radius = Math.round(Number(values.radius));
const context = await vx.createContext();
const photo = await readImage(context, path, { format: 'RGB' });

const graph = context.createGraph();
const grey = vx.colorConvert(graph, { input: photo, output: { format: 'U8' } });
const light = values.dark ? vx.not(graph, { input: grey }) : grey;
// Closing erases the marks on the objects, and the top-hat evens out the background.
const plain = vx.morphology(graph, {
  input: light,
  operation: 'close',
  shape: 'ellipse',
  size: (radius / 3) | 1,
});
const even = vx.morphology(graph, {
  input: plain,
  operation: 'tophat',
  size: Math.min(12 * radius + 1, 2047),
});
const mask = vx.otsuThreshold(graph, { input: even }).output;

// The middle of an object is further from the background than anything near it. Each middle starts a flood.
const distances = vx.distanceTransform(graph, { input: mask });
const highest = vx.morphology(graph, { input: distances, operation: 'dilate', size: 2 * radius + 1 });
const nearlyHighest = vx.adjust(graph, { input: highest, offset: -1 });
const middles = vx.and(graph, {
  a: vx.compare(graph, { a: distances, b: nearlyHighest, operator: '>=' }),
  b: vx.compare(graph, { a: distances, b: radius, operator: '>=' }),
});
const markers = vx.connectedComponents(graph, { input: middles }).labels;
const depths = vx.adjust(graph, { input: distances, scale: -1 });
const labels = graph.keep(vx.watershed(graph, { input: depths, markers, mask }));
const components = graph.keep(vx.measureLabels(graph, { labels }));
await graph.process();

const objects = await components.read();
console.log('object\tx\ty\tarea\tdiameter');
for (const [index, { area, centroid }] of objects.entries()) {
  const diameter = 2 * Math.sqrt(area / Math.PI);
  console.log(
    [index + 1, centroid.x.toFixed(1), centroid.y.toFixed(1), area, diameter.toFixed(1)].join('\t'),
  );
}

const shapes = objects.map(({ centroid: { x, y } }, index) =>
  vx.textShape({ text: String(index + 1), at: { x: x - 8, y: y + 6 }, size: 12 }),
);
const { output } = await context.run(vx.draw, { input: photo, shapes, color: '#000000', width: 2 });
await (await image(output, { labels })).save(result);
console.log(`There are ${objects.length} objects. Wrote ${result}.`);
context.release();
