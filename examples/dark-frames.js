// Finds the edges of each frame, unless the frame is dark: then a callback ends the run before any filter starts.
// Usage: node examples/dark-frames.js
import { createContext, gaussian3x3, magnitude, meanStdDev, sobel3x3 } from 'vxgraph';
import { readImage } from 'vxgraph/io';
import { sample } from './sample.js';

const LEAST_MEAN = 20;

const context = await createContext();
const frame = await readImage(context, sample('photos/camera.png'), { format: 'U8' });
const day = await frame.read();
const night = day.map((level) => level >> 4);

const graph = context.createGraph();
const { gradientX, gradientY } = sobel3x3(graph, { input: gaussian3x3(graph, { input: frame }).output });
const edges = graph.keep(magnitude(graph, { gradientX, gradientY }).output);
// A node with a callback runs first, wherever it stands in the graph.
meanStdDev(graph, { input: frame }).onComplete(({ mean }) =>
  mean.value < LEAST_MEAN ? 'abandon' : 'continue',
);

const ran = [];
graph.on('node-complete', ({ name }) => ran.push(name));
for (const [name, pixels] of Object.entries({ night, day })) {
  frame.write(pixels);
  const { status } = await graph.process();
  const strong = (await edges.read()).filter((strength) => strength > 100).length;
  console.log(`${name}: ${status} after ${ran.splice(0).join(', ')}; ${strong} edge pixels`);
}
context.release();
