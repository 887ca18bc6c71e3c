import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, TARGETS, useContext } from '../support/pictures.js';

const tick = () => new Promise((resolve) => setImmediate(resolve));
const pixel = (context, value = 0) =>
  context.createImage({ width: 1, height: 1, format: 'U8', data: [value] });
const grey = vx.param.image('U8');

function gate() {
  let open = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

const addOne = vx.defineKernel({
  name: 'addOne',
  inputs: { input: grey },
  outputs: { output: grey },
  pixel: ({ input }) => ({ output: input.add(1).wrap('U8') }),
});

/** Ways to make `output` = `input` + 1. Each waits somewhere else: in a kernel, in verify(), or in a callback. */
const SHAPES = {
  pixel: (graph, parameters) => addOne(graph, parameters),
  kernel: vx.defineKernel({
    name: 'slowAddOne',
    inputs: { input: grey },
    outputs: { output: grey },
    async run({ input, output }) {
      output.data[0] = 77;
      await tick();
      output.data[0] = input.data[0] + 1;
    },
  }),
  validate: vx.defineKernel({ ...addOne.definition, validate: () => tick() }),
  callback: (graph, { input, output }) =>
    addOne(graph, { input: vx.copy(graph, { input }).onComplete(() => tick()), output }),
  // The callback does the work from inside, with a read, a run of another graph and a write.
  inside: (graph, { input, output }) =>
    vx.copy(graph, { input, output }).onComplete(async () => {
      await tick();
      using result = await graph.context.run(addOne, { input: output });
      output.write(await result.output.read());
    }),
};

const IMAGES = 4;
const image = fc.nat(IMAGES - 1);
const scenarios = fc.record({
  graphs: fc.array(
    fc.record({
      shape: fc.constantFrom(...Object.keys(SHAPES)),
      from: image,
      offset: fc.integer({ min: 1, max: IMAGES - 1 }),
    }),
    { minLength: 3, maxLength: 3 },
  ),
  requests: fc.array(
    fc.oneof(
      { weight: 4, arbitrary: fc.record({ does: fc.constant('run'), graph: fc.nat(2) }) },
      { weight: 3, arbitrary: fc.record({ does: fc.constant('read'), image }) },
      { weight: 3, arbitrary: fc.record({ does: fc.constant('write'), image, value: fc.nat(200) }) },
      { weight: 3, arbitrary: fc.record({ does: fc.constant('wait'), ticks: fc.nat(3) }) },
      fc.record({ does: fc.constant('call'), image }),
      fc.record({ does: fc.constantFrom('abort', 'verify', 'release'), graph: fc.nat(2) }),
    ),
    { minLength: 10, maxLength: 30 },
  ),
});

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target, threads: 2 });

  test('random interleavings give what the same requests give one after another', async () => {
    const { context } = here;
    const seen = { refused: 0, written: 0 };
    using plusOne = context.compile((graph, { input }) => ({ output: addOne(graph, { input }) }));
    const holds = async ({ graphs: shapes, requests }) => {
      const model = Array.from({ length: IMAGES }, (_, index) => 10 * index);
      const images = model.map((value) => pixel(context, value));
      const graphs = shapes.map(({ shape, from, offset }) => {
        const [graph, to] = [context.createGraph(), (from + offset) % IMAGES];
        SHAPES[shape](graph, { input: images[from], output: images[to] });
        return { graph, from, to, isReleased: false };
      });
      const [found, wanted] = [[], []];
      const expectLater = (promise, value) => found.push(promise) && wanted.push(value);
      for (const request of requests) {
        const { does, value } = request;
        const [object, chosen] = [images[request.image], graphs[request.graph]];
        if (chosen?.isReleased) continue;
        if (does === 'run') {
          model[chosen.to] = (model[chosen.from] + 1) % 256;
          expectLater(
            chosen.graph.process().then(({ status }) => status),
            'completed',
          );
        } else if (does === 'abort') {
          const controller = new AbortController();
          expectLater(
            chosen.graph.process({ signal: controller.signal }).catch(({ status }) => status),
            'VX_ERROR_GRAPH_ABANDONED',
          );
          controller.abort();
        } else if (does === 'verify') expectLater(chosen.graph.verify(), undefined);
        else if (does === 'release') {
          chosen.graph.release();
          chosen.isReleased = true;
        } else if (does === 'read') expectLater(list(object), [model[request.image]]);
        else if (does === 'call') {
          const call = async () => {
            using result = await plusOne({ input: object });
            return await list(result.output);
          };
          expectLater(call(), [(model[request.image] + 1) % 256]);
        } else if (does === 'wait') for (let count = 0; count < request.ticks; count++) await tick();
        else {
          const data = Uint8Array.of(value);
          try {
            object.write(data);
            model[request.image] = value;
            seen.written++;
          } catch (error) {
            expect(error.status).toBe('VX_ERROR_GRAPH_SCHEDULED');
            seen.refused++;
          }
          data[0] = 255;
        }
      }
      for (const [index, object] of images.entries()) expectLater(list(object), [model[index]]);
      for (const object of [...images, ...graphs.map(({ graph }) => graph)]) object[Symbol.dispose]();
      expect(await Promise.all(found)).toEqual(wanted);
    };
    const numRuns = Number(process.env.VXGRAPH_RUNS ?? (target === 'cpu' ? 300 : 25));
    await fc.assert(fc.asyncProperty(scenarios, holds), { seed: 1, numRuns });
    expect(Math.min(seen.refused, seen.written)).toBeGreaterThan(0);
    expect(context.stats.references).toBe(0);
  });
});

describe('a run that waits for the user', () => {
  const here = useContext({ target: 'cpu', threads: 1 });

  /** A graph that adds a scalar to a pixel after a callback, and has reached that callback. */
  async function paused(callback = () => {}) {
    const { context } = here;
    const [reached, resume] = [gate(), gate()];
    const [graph, input] = [context.createGraph(), pixel(context, 5)];
    const threshold = context.createThreshold({ lower: 0, upper: 9 });
    const first = vx.copy(graph, { input }).onComplete(async () => {
      reached.open();
      await resume.opened;
      await callback({ graph, input, threshold, output });
    });
    const output = graph.keep(vx.threshold(graph, { input: first, threshold }));
    const run = graph.process();
    await reached.opened;
    return { graph, input, threshold, output, run, resume: resume.open };
  }

  test('lets unrelated work go on', async () => {
    const { run, resume } = await paused();
    using result = await here.context.run(addOne, { input: pixel(here.context, 1) });
    expect(await list(result.output)).toEqual([2]);
    resume();
    await run;
  });

  test('does not see the writes that others ask for meanwhile, which follow it in their order', async () => {
    const { graph, threshold, output, run, resume } = await paused();
    threshold.lower = 6;
    const between = threshold.read();
    threshold.upper = 7;
    await expectFailure(() => threshold.write({ value: 1 }), 'ERROR_NOT_COMPATIBLE');
    resume();
    await run;
    expect([await list(output), await between]).toMatchObject([[255], { lower: 6, upper: 9 }]);
    await graph.process();
    expect([await list(output), threshold.lower, threshold.upper]).toEqual([[0], 6, 7]);
  });

  test('sees what its own callback writes, although a later run is waiting', async () => {
    const { threshold, output, run, resume } = await paused(({ threshold }) => {
      threshold.lower = 6;
    });
    const later = here.context.run(vx.threshold, { input: pixel(here.context, 5), threshold });
    resume();
    await run;
    expect([await list(output), await list((await later).output)]).toEqual([[0], [0]]);
  });

  test('may ask for its own next run, and still read', async () => {
    let next = null;
    const { run, resume } = await paused(async ({ graph, input }) => {
      next ??= graph.process();
      await input.read();
    });
    resume();
    await run;
    expect((await next).status).toBe('completed');
  });

  test('holds up no abort and no release of a run behind it', async () => {
    const { graph } = await paused();
    const controller = new AbortController();
    const [aborted, stranded] = [graph.process({ signal: controller.signal }), graph.process()];
    controller.abort();
    await expectFailure(() => aborted, 'ERROR_GRAPH_ABANDONED');
    here.context.release();
    await expectFailure(() => stranded, 'ERROR_INVALID_REFERENCE');
  });

  test('is followed by a run that its callback started and did not wait for', async () => {
    const { context } = here;
    const graph = context.createGraph();
    let later = null;
    const first = addOne(graph, { input: pixel(context, 1) }).onComplete(() => {
      later = context.run(addOne, { input: output });
    });
    const output = graph.keep(addOne(graph, { input: first }));
    await graph.process();
    expect(await list((await later).output)).toEqual([4]);
  });

  test('gives each of two streams its own frames', async () => {
    const graph = here.context.createGraph();
    const output = graph.keep(SHAPES.kernel(graph, { input: pixel(here.context) }));
    const client = async (frames) => {
      const seen = [];
      for await (const result of graph.stream(frames.map((value) => [value])))
        seen.push(result.get(output)[0]);
      return seen;
    };
    expect(await Promise.all([client([10, 11, 12]), client([20, 21, 22])])).toEqual([
      [11, 12, 13],
      [21, 22, 23],
    ]);
  });
});

test('a read between two long runs gets all of the first', async () => {
  using context = await vx.createContext({ target: 'cpu', threads: 1 });
  const size = { width: 4000, height: 2000, format: 'U8' };
  const output = context.createImage(size);
  const graphs = [7, 9].map((value) => {
    const graph = context.createGraph();
    let input = context.createUniformImage({ ...size, value });
    for (let count = 0; count < 5; count++) input = vx.median3x3(graph, { input });
    vx.median3x3(graph, { input, output });
    return graph;
  });
  const [, pixels] = await Promise.all([graphs[0].process(), output.read(), graphs[1].process()]);
  expect([pixels.every((value) => value === 7), (await output.read())[0]]).toEqual([true, 9]);
});
