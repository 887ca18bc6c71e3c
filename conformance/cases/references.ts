// Conformance cases for the rules for references and their counts.
import { row } from './rule-tools.js';
import { expectRefusal, expectSame, featureSet, rule, vx } from './tools.js';

export const references = featureSet('Base', [
  rule('an object lives until its last release', async (context) => {
    const image = row(context, 1).retain();
    image.release();
    await expectSame('The pixels after one release', await image.read(), [1]);
    image.release();
    await expectSame('The count after two', image.referenceCount, 0);
    await expectRefusal('Reading it then', 'VX_ERROR_INVALID_REFERENCE', () => image.read());
  }),

  rule('a graph holds what it uses, and frees it in the end', async (context) => {
    const [input, graph] = [row(context, 3, 9), context.createGraph()];
    const result = graph.keep(vx.not(graph, { input }).output);
    input.release();
    await graph.process();
    graph.release();
    await expectSame('The result', await result.read(), [252, 246]);
    result.release();
    await expectSame('The live objects', context.stats, { references: 0, cpuBytes: 0, gpuBytes: 0 });
  }),

  rule('a virtual object is closed until it is kept, and belongs to one graph', async (context) => {
    const graph = context.createGraph();
    const { output } = vx.not(graph, { input: row(context, 5) });
    await graph.process();
    await expectRefusal('Reading it', 'VX_ERROR_OPTIMIZED_AWAY', () => output.read());
    await expectRefusal('Using it in another graph', 'VX_ERROR_INVALID_SCOPE', () =>
      vx.not(context.createGraph(), { input: output }),
    );
    graph.keep(output);
    await graph.process();
    await expectSame('The kept image', await output.read(), [250]);
  }),

  rule('a region shares the pixels of its parent', async (context) => {
    const parent = context.createImage({
      width: 3,
      height: 3,
      format: 'U8',
      data: [1, 2, 3, 4, 5, 6, 7, 8, 9],
    });
    const output = parent.region({ x: 1, y: 1, width: 2, height: 2 });
    await context.run(vx.not, {
      input: context.createUniformImage({ width: 2, height: 2, format: 'U8', value: 5 }),
      output,
    });
    await expectSame('The parent', await parent.read(), [1, 2, 3, 4, 250, 250, 7, 250, 250]);
  }),
]);
