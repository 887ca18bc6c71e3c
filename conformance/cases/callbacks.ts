// Conformance cases for the rules for nodes' callbacks.
import { row } from './rule-tools.js';
import { expectRefusal, expectSame, featureSet, rule, vx } from './tools.js';

export const callbacks = featureSet('Base', [
  rule('a callback runs first, sees its outputs, and abandoning changes nothing else', async (context) => {
    const [graph, input] = [context.createGraph(), row(context, 5, 5)];
    const result = graph.keep(vx.not(graph, { input }).output);
    vx.minMaxLoc(graph, { input }).onComplete(async ({ maxValue }) =>
      (await maxValue.read()) < 10 ? 'abandon' : undefined,
    );
    await expectSame(
      'A dark run',
      [(await graph.process()).status, await result.read()],
      ['abandoned', [0, 0]],
    );
    input.write([10, 0]);
    await expectSame(
      'A bright run',
      [(await graph.process()).status, await result.read()],
      ['completed', [245, 255]],
    );
  }),

  rule('callbacks run in the order made, where dependencies allow', async (context) => {
    const [graph, input] = [context.createGraph(), row(context, 3, 9)];
    const middle = graph.createVirtualImage();
    const nodes: vx.Node[] = [
      vx.not(graph, { input }),
      vx.box3x3(graph, { input: middle }),
      vx.erode3x3(graph, { input, output: middle }),
    ];
    const order: string[] = [];
    for (const node of nodes.toReversed()) node.onComplete(({ name }) => void order.push(name));
    await graph.process();
    await expectSame('The order', order, ['not', 'erode3x3', 'box3x3']);
  }),

  rule('a node has one callback, which may be changed between runs', async (context) => {
    const graph = context.createGraph();
    const node = vx.not(graph, { input: row(context, 1) });
    await graph.process();
    const stop = (): vx.Action => 'abandon';
    await expectSame('The callback', node.onComplete(stop).callback, stop);
    await expectRefusal('A second callback', 'VX_ERROR_NOT_SUPPORTED', () => node.onComplete(stop));
    await expectSame('The run with it', await graph.process(), { status: 'abandoned' });
    await expectSame('The cleared callback', node.onComplete(null).callback, null);
    await expectSame('The run without it', await graph.process(), { status: 'completed' });
  }),

  rule('graphs that share an image run in the order asked', async (context) => {
    const [first, second] = [context.createGraph(), context.createGraph()];
    const input = first.keep(vx.not(first, { input: row(context, 3, 9) }).output);
    const back = second.keep(vx.not(second, { input }).output);
    await Promise.all([first.process(), first.process(), second.process()]);
    await expectSame('The result', await back.read(), [3, 9]);
  }),
]);
