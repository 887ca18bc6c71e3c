// Defines an unsharp mask, checks it against a plain reference, and runs it fused with a built-in blur.
// Usage: node examples/user-kernel.js
import { mkdir } from 'node:fs/promises';
import { createContext, defineKernel, gaussian3x3, param } from 'vxgraph';
import { formatReport, kernelCases, runConformance, SIZES } from 'vxgraph/conformance';
import { readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const unsharp = defineKernel({
  name: 'unsharp',
  inputs: { input: param.image('U8'), blurred: param.image('U8'), amount: param.scalar('U8').default(2) },
  outputs: { output: param.image('U8') },
  pixel: ({ input, blurred, amount }) => ({
    output: input.add(input.sub(blurred).mul(amount)).saturate('U8'),
  }),
});

const cases = kernelCases(unsharp, {
  vary: { size: SIZES, amount: [2, 0, 255] },
  parameters: ({ size, amount }, random) => ({
    input: random.image(size),
    blurred: random.image(size),
    amount,
  }),
  reference({ input, blurred, amount }) {
    const sharpen = (level, index) =>
      Math.max(0, Math.min(255, level + (level - blurred.pixels[index]) * amount));
    return { output: { ...input, pixels: input.pixels.map(sharpen) } };
  },
});
console.log(formatReport(await runConformance({ target: 'cpu', cases: [cases] })));

const context = await createContext();
const input = await readImage(context, sample('photos/camera.png'), { format: 'U8' });
const graph = context.createGraph();
const blurred = gaussian3x3(graph, { input }).output;
const sharp = graph.keep(unsharp(graph, { input, blurred }).output);
await graph.process();
for (const { nodes } of graph.explain().stages) console.log(`One pass: ${nodes.join(' + ')}`);
await mkdir('out', { recursive: true });
await writeImage(sharp, 'out/sharp.png');
context.release();
