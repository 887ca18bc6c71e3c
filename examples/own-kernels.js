// Runs the three kernels of the folder `kernels` on a photograph. They use nothing but the public interface.
// Run it from the repository's root: node examples/own-kernels.js [photo]
import { mkdir } from 'node:fs/promises';
import { createContext, normalize } from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';
import { harris } from './kernels/harris.js';
import { localLaplacian, remappingTable } from './kernels/local-laplacian.js';
import { unsharp } from './kernels/unsharp.js';

const context = await createContext();
const input = await readImage(context, process.argv[2] ?? 'examples/photos/coffee.png', { format: 'RGBA' });
const table = context.createImage(remappingTable(1));

const graph = context.createGraph();
const options = { border: 'replicate' };
const results = {
  unsharp: unsharp(graph, { input }, options),
  harris: normalize(graph, { input: harris(graph, { input }, options), output: { format: 'U8' } }),
  'local-laplacian': localLaplacian(graph, { input, table }),
};
for (const { output } of Object.values(results)) graph.keep(output);
await graph.process();

await mkdir('out', { recursive: true });
for (const [name, { output }] of Object.entries(results)) {
  await writeImage(output, `out/${name}.png`);
  console.log(`Wrote out/${name}.png.`);
}
context.release();
