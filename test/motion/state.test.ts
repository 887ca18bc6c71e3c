// The state of built-in kernels: whose it is, what it survives, and when it starts again.
import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import { HeadStart } from '../../src/graph/head-start.js';
import * as vx from '../../src/index.js';
import { command, pgm, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const flat = (context, value, width = 2, format = 'U8') =>
  context.createImage({ width, height: 1, format, data: Array(width).fill(value) });

/** It leaves its input virtual, and so free to change its size. */
const firstPixel = vx.defineKernel({
  name: 'firstPixel',
  inputs: { input: vx.param.image('F32') },
  outputs: { output: vx.param.scalar('F32') },
  pixel: ({ input }, { x }) => ({ output: vx.reduce.max(input, x.eq(0)) }),
});

/** A graph whose average has started at 100 and moves halfway to each frame. */
async function started(context, rate = 0.5) {
  const graph = context.createGraph();
  const input = flat(context, 100);
  const node = vx.runningAverage(graph, { input, rate });
  const first = graph.keep(firstPixel(graph, { input: node }));
  graph.addParameter('frame', node, 'input');
  const next = async (value?) => {
    if (value !== undefined) node.parameters.input.fill(value);
    await graph.process();
    return first.value;
  };
  expect(await next()).toBe(100);
  return { graph, node, input, next };
}

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });

  test('graphs that share a plan and its binding do not share state', async () => {
    const [a, b] = [await started(here.context), await started(here.context)];
    expect(a.graph.program.plan).toBe(b.graph.program.plan);
    expect([await a.next(0), await b.next(200), await a.next(0)]).toEqual([50, 150, 25]);
    a.graph.release();
    expect([await (await started(here.context)).next(0), await b.next(200)]).toEqual([50, 175]);
  });

  test.each([
    ['a like object for the graph', ({ graph }) => graph.setParameter('frame', flat(here.context, 9))],
    ['a like object for the node', ({ node }) => node.setParameter('input', flat(here.context, 9))],
    [
      'a region',
      ({ graph }) =>
        graph.setParameter('frame', flat(here.context, 9, 5).region({ x: 1, y: 0, width: 2, height: 1 })),
    ],
    ['keep', ({ graph, node }) => graph.keep(node)],
    ['a callback', ({ node }) => node.onComplete(() => 'continue')],
    ['a new mask', ({ node }) => node.setParameter('mask', flat(here.context, 1))],
    ['another node', ({ graph, input }) => graph.keep(vx.not(graph, { input }))],
    [
      'a move to the other target',
      ({ node }) => Object.assign(node, { target: TARGETS.find((each) => each !== target) ?? target }),
    ],
    ['verifying again', ({ graph }) => graph.verify({ again: true })],
    [
      'a verify() that fails',
      async ({ graph, node }) => {
        node.setParameter('rate', 2);
        await expectFailure(
          () => graph.verify(),
          'ERROR_INVALID_VALUE',
          /'rate' is 2, but must be from 0 to 1/,
        );
        node.setParameter('rate', 0.5);
      },
    ],
  ])('it survives %s', async (_, change) => {
    const subject = await started(here.context);
    expect(await subject.next(60)).toBe(80);
    await change(subject);
    expect(await subject.next(0)).toBe(40);
  });

  test('it survives a new rate, in a scalar or as a plain value', async () => {
    const rate = here.context.createScalar('F32', 0.5);
    const { node, next } = await started(here.context, rate);
    rate.write(0.25);
    expect(await next(0)).toBe(75);
    for (const wild of [Number.NaN, -1]) {
      rate.write(wild);
      expect(await next(0)).toBe(75);
    }
    node.setParameter('rate', 0.2);
    expect(await next(0)).toBe(60);
  });

  test('it starts afresh for another size or format, and does not come back', async () => {
    const { graph, input, next } = await started(here.context);
    for (const frame of [flat(here.context, 0, 3), flat(here.context, 0, 3, 'U16'), input]) {
      graph.setParameter('frame', frame);
      expect([await next(40), await next(20)]).toEqual([40, 30]);
    }
  });

  test.each([
    ['abandon', 60],
    ['skip', 35],
  ])('after %s before the node, and then a frame of 20, the average is %d', async (action, wanted) => {
    const { graph, input, next } = await started(here.context);
    const gate = vx.meanStdDev(graph, { input });
    gate.onComplete(({ mean }) => (mean.value === 0 ? action : 'continue'));
    expect([await next(0), await next(20)]).toEqual([100, wanted]);
  });

  test('a background is learnt through skipped runs, though nothing reads it in them', async () => {
    const graph = here.context.createGraph();
    const input = flat(here.context, 50);
    const mask = graph.keep(vx.subtractBackground(graph, { input }));
    const gate = vx.not(graph, { input }).onComplete(() => 'skip');
    expect((await graph.process()).status).toBe('skipped');
    gate.onComplete(null);
    await graph.process();
    expect(await list(mask)).toEqual([0, 0]);
  });

  test('each context.run is fresh, and a compiled function carries on for each description', async () => {
    const { context } = here;
    using smooth = context.compile((graph, { input }) => ({
      output: vx.runningAverage(graph, { input, rate: 0.5 }),
    }));
    const found = [];
    for (const [value, width] of [
      [100, 1],
      [60, 1],
      [8, 2],
      [0, 1],
      [0, 1],
    ]) {
      const input = flat(context, value, width);
      const alone = await context.run(vx.runningAverage, { input, rate: 0.5 });
      expect((await list(alone.output))[0]).toBe(value);
      expect((await list((await context.run(vx.subtractBackground, { input })).output))[0]).toBe(255);
      found.push((await list((await smooth({ input })).output))[0]);
    }
    expect(found).toEqual([100, 80, 8, 40, 20]);
  });
});

describe('on the CPU', () => {
  const here = useContext({ target: 'cpu', threads: 2 });

  test('each replica has its own', async () => {
    const { context } = here;
    const [inputs, outputs] = ['U8', 'F32'].map((format) =>
      context.createObjectArray(flat(context, 0, 1, format), 2),
    );
    const graph = context.createGraph();
    vx.runningAverage(graph, { input: inputs.item(0), rate: 0.5, output: outputs.item(0) }).replicate([
      'input',
      'output',
    ]);
    for (const frames of [
      [[10], [100]],
      [[0], [0]],
    ]) {
      inputs.write(frames);
      await graph.process();
    }
    expect([await list(outputs.item(0)), await list(outputs.item(1))]).toEqual([[5], [50]]);
  });

  test('it is hidden, is left out of a graph file, and is freed with its node', async () => {
    const { context } = here;
    const { graph, node } = await started(context);
    const { average, frames } = node.replicaValues[0];
    expect(context.references()).not.toContain(average);
    expect(Object.keys(graph.toJSON().nodes[0].parameters)).toEqual(['input', 'rate', 'output']);
    graph.removeNode(node);
    expect([average.isFreed, frames.isFreed]).toEqual([true, true]);
  });

  test('it cannot be a step of another kernel', async () => {
    const outer = vx.defineKernel({
      name: 'outer',
      inputs: { input: vx.param.image('U8') },
      outputs: { output: vx.param.image('U8') },
      compose: (parameters, add) => void add(vx.subtractBackground, parameters),
    });
    const run = () => here.context.run(outer, { input: flat(here.context, 0) });
    await expectFailure(run, 'ERROR_NOT_SUPPORTED', /keeps state for its node/);
  });

  test('a stream with head starts, some of them dropped, learns as process() in a loop does on one thread', async () => {
    const size = { width: 640, height: 360 };
    const build = (context) => {
      const graph = context.createGraph();
      const input = context.createImage({ ...size, format: 'U8' });
      const weight = context.createScalar('F32', 0.5);
      const soft = vx.weightedAverage(graph, { a: input, b: vx.median3x3(graph, { input }), alpha: weight });
      const learners = [
        vx.runningAverage(graph, { input: soft, rate: 0.3 }),
        vx.subtractBackground(graph, { input: soft }),
      ];
      const outputs = learners.map((node) => graph.keep(node));
      const after = async (index) => {
        if (index === 3) weight.write(0.25);
        return Promise.all(
          outputs.map(async (output) => Buffer.from(await output.readBytes()).toString('base64')),
        );
      };
      return { graph, input, after };
    };
    const base = Uint8Array.from(new Random('frames').image(size).pixels);
    const frames = [0, 1, 2, 3, 4, 5, 6, 7].map((time) =>
      base.map((value, at) => value + ((at * time) % 23)),
    );
    using single = await vx.createContext({ target: 'cpu', threads: 1 });
    const [plain, streamed] = [build(single), build(here.context)];
    using adopted = vi.spyOn(HeadStart.prototype, 'commit');
    for await (const { index } of streamed.graph.stream(frames, { ahead: 2 })) {
      plain.input.write(frames[index]);
      await plain.graph.process();
      const [found, wanted] = [await streamed.after(index), await plain.after(index)];
      expect(found.map((each, at) => each === wanted[at])).toEqual([true, true]);
    }
    expect(adopted).toHaveBeenCalled();
  });
});

describe('in the command', () => {
  const file = useFolder();

  test('it is carried through a video, and is fresh for each file of a folder', async () => {
    const values = [100, 60, 0, 200];
    writeFiles(file(), {
      'average.json': {
        version: 1,
        inputs: ['frame'],
        outputs: ['average'],
        objects: { average: { kind: 'image', format: 'U8' } },
        nodes: [{ kernel: 'runningAverage', parameters: { input: 'frame', rate: 0.5, output: 'average' } }],
      },
      ...Object.fromEntries(values.map((value, index) => [`stills/${index}.pgm`, pgm(1, [value])])),
    });
    const video = (levels) =>
      Buffer.from(
        `YUV4MPEG2 W1 H1 Cmono\n${levels.map((level) => `FRAME\n${String.fromCharCode(level)}`).join('')}`,
        'latin1',
      );
    const { bytes } = await command(file(), 'run average.json --in frame=- --out average=-', video(values));
    expect(bytes).toEqual(video([100, 80, 40, 120]));
    await command(file(), 'run average.json --in frame=stills --out average=out/{name}.pgm');
    expect(values.map((_, index) => readFileSync(file(`out/${index}.pgm`)).at(-1))).toEqual(values);
  });
});
