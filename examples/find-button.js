// Finds every copy of a button in a colour screenshot, and boxes each.
// Run `node examples/find-button.js screenshot.png button.png [boxed.png]`. The button must have its size on the
// screen; its transparent pixels, such as round corners, are left out.
import { channelExtract, createContext, draw, findTemplate, threshold } from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';

const [screenshotFile, buttonFile, boxedFile = 'out/button.png'] = process.argv.slice(2);
if (!buttonFile) {
  console.error('Usage: node examples/find-button.js screenshot.png button.png [boxed.png]');
  process.exit(2);
}

const context = await createContext();
const screenshot = await readImage(context, screenshotFile, { format: 'RGB' });
const button = await readImage(context, buttonFile, { format: 'RGBA' });

const graph = context.createGraph();
const mask = threshold(graph, {
  input: channelExtract(graph, { input: button, channel: 'a' }),
  threshold: 250,
});
const { matches } = findTemplate(graph, {
  input: screenshot,
  template: button,
  mask,
  count: 100,
  threshold: 0.95,
});
const boxed = graph.keep(draw(graph, { input: screenshot, shapes: matches, color: '#ff00ff', width: 3 }));
graph.keep(matches);
await graph.process();

for (const { x, y, score } of await matches.read())
  console.log(`At ${x}, ${y}, with a score of ${score.toFixed(3)}.`);
await writeImage(boxed, boxedFile);
console.log(`Found ${matches.length}. Wrote ${boxedFile}.`);
context.release();
