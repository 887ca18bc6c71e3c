// Conformance cases for the rules of the graph framework.
import { row } from './rule-tools.js';
import { expectRefusal, expectSame, featureSet, rule, vx } from './tools.js';

export const framework = featureSet('Base', [
  rule('a delay carries a running sum, is verified once, and holds its memory flat', async (context) => {
    const [graph, input] = [context.createGraph(), row(context, 1, 2)];
    const delay = context.createDelay(input, 3);
    const inverse = vx.not(graph, { input: delay.slot(-1) }).output;
    vx.add(graph, { a: vx.not(graph, { input: inverse }).output, b: input, output: delay.slot(0) });
    graph.autoAge(delay);
    let verified = 0;
    graph.on('verified', () => verified++);
    const bytes: number[] = [];
    for (let run = 0; run < 7; run++) {
      await graph.process();
      bytes.push(context.stats.cpuBytes);
    }
    await expectSame('Slot -1', await delay.slot(-1).read(), [7, 14]);
    await expectSame('Slot -2', await delay.slot(-2).read(), [6, 12]);
    await expectSame('The number of verifications', verified, 1);
    await expectSame('The memory after the last run', bytes[6], bytes[2]);
  }),

  rule(
    'a node stays with the level of a pyramid in a slot when the delay is aged by hand',
    async (context) => {
      const exemplar = context.createPyramid({ levels: 2, scale: 0.5, width: 2, height: 1, format: 'U8' });
      const [graph, delay] = [context.createGraph(), context.createDelay(exemplar, 2)];
      const output = graph.keep(vx.not(graph, { input: delay.slot(-1).level(1) }).output);
      const present = delay.slot(0);
      present.write([[0, 0], [5]]);
      delay.age();
      await graph.process();
      await expectSame('Whether slot 0 became slot -1', delay.slot(-1) === present, true);
      await expectSame('The result', await output.read(), [250]);
      await expectRefusal('Slot 1', 'VX_ERROR_INVALID_PARAMETERS', () => delay.slot(1));
    },
  ),

  rule('a replicated node does every level, and its virtual pyramid is inferred', async (context) => {
    const description = { levels: 3, scale: 0.5, width: 4, height: 1, format: 'U8' } as const;
    const [from, to] = [context.createPyramid(description), context.createPyramid(description)];
    from.write([[1, 2, 3, 4], [5, 6], [7]]);
    const graph = context.createGraph();
    const between = graph.createVirtualPyramid({ levels: 3, scale: 0.5 });
    const level = between.level(0);
    vx.not(graph, { input: from.level(0), output: level }).replicate(['input', 'output']);
    vx.add(graph, { a: level, b: level, overflow: 'wrap', output: to.level(0) }).replicate([
      'a',
      'b',
      'output',
    ]);
    await graph.process();
    await expectSame('The levels', await to.read(), [[252, 250, 248, 246], [244, 242], [240]]);
    await expectSame('The inferred width', between.width, 4);
  }),

  rule("images in the user's memory are read and written in place, and can be swapped", async (context) => {
    const size = { width: 2, height: 2, format: 'U8' } as const;
    const [source, result] = [Uint8Array.of(1, 2, 99, 3, 4), new Uint8Array(6).fill(7)];
    const input = context.createImageFromMemory({ ...size, planes: [{ data: source, stride: 3 }] });
    const output = context.createImageFromMemory({ ...size, planes: [{ data: result, stride: 4 }] });
    const graph = context.createGraph();
    vx.not(graph, { input, output });
    source[0] = 0;
    await graph.process();
    await expectSame("The output's memory", result, [255, 253, 7, 7, 252, 251]);
    input.region({ x: 1, y: 1, width: 1, height: 1 }).write([50]);
    await expectSame("The input's memory", source, [0, 2, 99, 3, 50]);
    const [earlier] = input.swapMemory([{ data: Uint8Array.of(5, 5, 5, 5) }]) ?? [];
    await expectSame('Whether the swap gave the first memory back', earlier?.data === source, true);
    await graph.process();
    await expectSame('The result after the swap', await output.read(), [250, 250, 250, 250]);
    await expectRefusal('Too little memory', 'VX_ERROR_INVALID_PARAMETERS', () =>
      input.swapMemory([{ data: new Uint8Array(3) }]),
    );
    input.swapMemory(null);
    await expectRefusal('A run with no memory', 'VX_ERROR_NO_MEMORY', () => graph.process());
  }),

  rule('a channel of an image shares its pixels', async (context) => {
    const frame = context.createImage({ width: 2, height: 2, format: 'IYUV', data: [1, 2, 3, 4, 5, 6] });
    await context.run(vx.not, { input: frame.channel('u'), output: frame.channel('v') });
    await expectSame('The frame', await frame.read(), [1, 2, 3, 4, 5, 250]);
  }),

  rule('graph parameters can trade objects, take other users along, and stay verified', async (context) => {
    const [graph, a, b] = [context.createGraph(), row(context, 1), row(context, 0)];
    const node = vx.not(graph, { input: a, output: b });
    const mean = graph.keep(vx.meanStdDev(graph, { input: b }).mean);
    graph.addParameter('from', node, 'input');
    graph.addParameter('to', node, 'output');
    await graph.process();
    graph.setParameter('from', b);
    graph.setParameter('to', a);
    await expectSame('Whether it is still verified', graph.isVerified, true);
    b.write([10]);
    await graph.process();
    await expectSame('The output and its mean', [await a.read(), mean.value], [[245], 245]);
    graph.setParameter('from', row(context, 1, 2));
    await expectRefusal('A run with another size', 'VX_ERROR_INVALID_DIMENSION', () => graph.process());
  }),

  rule('a removed node is torn down and no longer runs', async (context) => {
    const calls: string[] = [];
    const watcher = vx.defineKernel({
      name: 'watcher',
      inputs: { input: vx.param.image() },
      outputs: {},
      run: () => calls.push('run'),
      teardown: () => calls.push('teardown'),
    });
    const graph = context.createGraph();
    const node = watcher(graph, { input: row(context, 1) });
    await graph.process();
    graph.removeNode(node);
    await expectSame('The state after the removal', graph.state, 'unverified');
    await graph.process();
    await expectSame('The calls', calls, ['run', 'teardown']);
    await expectSame(
      "The node's count and the graph's state",
      [node.referenceCount, graph.state],
      [0, 'completed'],
    );
    await expectRefusal('A second removal', 'VX_ERROR_INVALID_NODE', () => graph.removeNode(node));
  }),

  rule('schedule and wait pair up, and runs are counted', async (context) => {
    const graph = context.createGraph();
    const node = vx.box3x3(graph, { input: row(context, 1), output: row(context, 0) });
    await expectRefusal('A wait for nothing', 'VX_FAILURE', () => graph.wait());
    await graph.verify();
    graph.hint = 'low-power';
    graph.schedule();
    await expectSame('The state', graph.state, 'running');
    await expectRefusal('A second schedule()', 'VX_ERROR_GRAPH_SCHEDULED', () => graph.schedule());
    await expectSame('The run', await graph.wait(), { status: 'completed' });
    await graph.process();
    await expectSame(
      'The runs of the graph and the node',
      [graph.performance.runs, node.performance.runs],
      [2, 2],
    );
  }),

  rule("a node's own target outranks the context's", async (context) => {
    const graph = context.createGraph();
    const input = vx.not(graph, { input: row(context, 1) }).output;
    const result = graph.keep(vx.not(graph, { input }, { target: 'cpu' }).output);
    await graph.process();
    await expectSame('The last stage', graph.explain().stages.at(-1), { target: 'cpu' });
    await expectSame('The result', await result.read(), [1]);
  }),

  rule('logging can be switched off for one source', async (context) => {
    const graph = context.createGraph();
    const node = vx.not(graph, { input: row(context, 1) });
    const messages: string[] = [];
    context.on('log', ({ message }) => messages.push(message));
    node.log('first');
    graph.isLogging = false;
    node.log('second');
    context.log('third');
    await expectSame('The log', messages, ['first', 'third']);
  }),
]);
