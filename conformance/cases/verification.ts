// Conformance cases for the rules that `verify()` enforces.
import * as reference from '../reference/index.js';
import { blank, columns, row } from './rule-tools.js';
import { BORDERS, expectRefusal, expectSame, featureSet, Random, rule, toObject, vx } from './tools.js';

type Mistake = (graph: vx.Graph, image: vx.Image<'U8'>, context: vx.Context) => unknown;

const MISTAKES: readonly [string, vx.Status, Mistake][] = [
  [
    'a wrong format',
    'VX_ERROR_INVALID_FORMAT',
    (graph, _, context) => vx.box3x3(graph, { input: blank<vx.Format>(context, 4, 1, 'YUV4') }),
  ],
  ['unequal sizes', 'VX_ERROR_INVALID_DIMENSION', (graph, a) => vx.add(graph, { a, b: columns(a, 0, 3) })],
  ['a missing parameter', 'VX_ERROR_NOT_SUFFICIENT', (graph, a) => vx.and(graph, { a } as never)],
  [
    'a virtual image that nothing writes',
    'VX_ERROR_INVALID_GRAPH',
    (graph) => vx.not(graph, { input: graph.createVirtualImage() }),
  ],
  [
    'a filter that works in place',
    'VX_ERROR_INVALID_GRAPH',
    (graph, input) => vx.box3x3(graph, { input, output: input }),
  ],
  [
    'a cycle',
    'VX_ERROR_INVALID_GRAPH',
    (graph, input) => vx.not(graph, { input: vx.not(graph, { input }).output, output: input }),
  ],
];

export const verification = featureSet('Base', [
  ...MISTAKES.map(([name, status, build]) =>
    rule(`${name} is refused`, (context) => {
      const graph = context.createGraph();
      build(graph, row(context, 1, 2, 3, 4), context);
      return expectRefusal('verify()', status, () => graph.verify());
    }),
  ),

  rule(
    'writers of overlapping regions are refused, and disjoint ones feed a reader of the whole',
    async (context) => {
      for (const isVirtual of [false, true]) {
        const graph = context.createGraph();
        const input = row(context, 1, 2, 3, 4);
        const whole = isVirtual
          ? graph.createVirtualImage({ width: 8, height: 1, format: 'U8' })
          : blank(context, 8, 1, 'U8');
        const result = graph.keep(vx.not(graph, { input: whole }).output);
        vx.not(graph, { input, output: columns(whole, 0, 4) });
        const right = vx.or(graph, { a: input, b: input, output: columns(whole, 3, 4) });
        await expectRefusal('verify()', 'VX_ERROR_MULTIPLE_WRITERS', () => graph.verify());
        right.setParameter('output', columns(whole, 4, 4));
        await graph.process();
        await expectSame('The result', await result.read(), [1, 2, 3, 4, 254, 253, 252, 251]);
      }
    },
  ),

  rule('one half of an image may be made from the other', async (context) => {
    const whole = row(context, 1, 2, 0, 0);
    await context.run(vx.not, { input: columns(whole, 0, 2), output: columns(whole, 2, 2) });
    await expectSame('The image', await whole.read(), [1, 2, 254, 253]);
  }),

  rule('the sum of 40 images is 40, and 1,000 nots are the input', async (context) => {
    const graph = context.createGraph();
    const ones = Array.from({ length: 40 }, (): vx.Image => row(context, 1, 1));
    const sum = graph.keep(ones.reduce((a, b) => vx.add(graph, { a, b }).output));
    const same = graph.keep(
      Array.from({ length: 1000 }).reduce<vx.Image>((input) => vx.not(graph, { input }).output, ones[0]),
    );
    await graph.process();
    await expectSame('The sum', await sum.read(), [40, 40]);
    await expectSame('The chain', await same.read(), [1, 1]);
  }),

  rule('37×3 RGB survives extracting and combining, fused or not', async (context) => {
    const picture = new Random('colour').image({ width: 37, height: 3 }, 'RGB');
    for (const fuse of [true, false]) {
      const [graph, input] = [context.createGraph({ fuse }), toObject(context, picture)];
      const [plane0, plane1, plane2] = (['r', 'g', 'b'] as const).map(
        (channel) => vx.channelExtract(graph, { input, channel }).output,
      );
      const result = graph.keep(vx.channelCombine(graph, { plane0, plane1, plane2 }).output);
      await graph.process();
      await expectSame('The result', result, picture);
    }
  }),

  rule('new contents need no new verify()', async (context) => {
    const [input, shift] = [row(context, 1, 2, 3), context.createScalar('S32', 0)];
    const threshold = context.createThreshold({ value: 9, inputFormat: 'S16' });
    const graph = context.createGraph();
    const result = graph.keep(
      vx.threshold(graph, { input: vx.convertDepth(graph, { input, shift }).output, threshold }).output,
    );
    let verified = 0;
    graph.on('verified', () => verified++);
    await graph.process();
    input.write([30, 20, 10]);
    shift.value = 2;
    threshold.value = 79;
    await graph.process();
    await expectSame('The second result', await result.read(), [255, 255, 0]);
    await expectSame('The number of verifications', verified, 1);
  }),

  rule('cached code tells sizes, borders and constants apart', async (context) => {
    for (const [width, height] of [
      [33, 4],
      [4, 33],
    ]) {
      const picture = new Random('cache').image({ width, height });
      const input = toObject(context, picture);
      for (const border of [...BORDERS.slice(0, 3), { constant: 0 }])
        await expectSame(
          'The blur',
          (await context.run(vx.box3x3, { input }, { border })).output,
          reference.box3x3(picture, border),
        );
      for (const threshold of [100, 254])
        await expectSame(
          'The mask',
          (await context.run(vx.threshold, { input, threshold })).output,
          reference.threshold(picture, threshold, 'U8'),
        );
    }
  }),

  rule('an undefined border shrinks the valid region', async (context) => {
    const [graph, input] = [context.createGraph(), blank(context, 20, 10, 'U8')];
    const convolution = { columns: 5, rows: 3, coefficients: new Array(15).fill(0) };
    const shrunk = graph.keep(
      vx.convolve(graph, { input: vx.box3x3(graph, { input }).output, convolution }).output,
    );
    const whole = graph.keep(vx.box3x3(graph, { input }, { border: 'mirror' }).output);
    await graph.process();
    await expectSame('The region after two filters', shrunk.validRegion, {
      x: 3,
      y: 2,
      width: 14,
      height: 6,
    });
    await expectSame('The region with a mirror', whole.validRegion, { x: 0, y: 0, width: 20, height: 10 });
  }),

  rule('a valid region follows a subsampled channel out and in', async (context) => {
    const input = blank(context, 8, 8, 'NV12');
    input.validRegion = { x: 1, y: 2, width: 6, height: 4 };
    const { output } = await context.run(vx.channelExtract, { input, channel: 'u' });
    const planes = { plane0: blank(context, 8, 8, 'U8'), plane1: output, plane2: output };
    const combined = await context.run(vx.channelCombine, { ...planes, output: { format: 'IYUV' } });
    await expectSame("The channel's region", output.validRegion, { x: 1, y: 1, width: 2, height: 2 });
    await expectSame("The colour image's region", combined.output.validRegion, {
      x: 2,
      y: 2,
      width: 4,
      height: 4,
    });
  }),
]);
