// The policy of 'auto', under a stand-in clock, on a software adapter that is made to claim that it is hardware.
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { create } from 'webgpu';
import * as vx from '../../src/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { expectFailure, list, noise, TARGETS } from '../support/pictures.js';
import { useStandInClock } from './clock.js';

const SIZE = { width: 32, height: 8, format: 'U8' } as const;
const frame = (index) => noise(SIZE, 'U8', index + 1).pixels;
/** Thirty to earn the trials, and three with a trial each. */
const RUNS = 33;

describe.runIf(TARGETS.includes('gpu'))("'auto'", () => {
  const instance = TARGETS.includes('gpu') && create([]);
  afterEach(() => vi.restoreAllMocks());

  async function open(costs, { isFallbackAdapter = false, ...options } = {}) {
    const device = await (await instance.requestAdapter()).requestDevice();
    Object.defineProperty(device, 'adapterInfo', { value: { isFallbackAdapter } });
    const context = await vx.createContext({ device, ...options });
    onTestFinished(() => {
      context.release();
      device.destroy();
    });
    useStandInClock(costs);
    return context;
  }

  /** A graph of `build`, and a function that runs it on some more frames. */
  function loop(context, build = (graph, input) => vx.not(graph, { input })) {
    const graph = context.createGraph();
    const input = context.createImage(SIZE);
    const output = graph.keep(build(graph, input));
    let index = 0;
    const run = async (count, { isChanging = true } = {}) => {
      for (const end = index + count; index < end; index++) {
        if (isChanging) input.write(frame(index));
        await graph.process();
      }
      const { stages, auto } = graph.explain();
      return { ...auto, targets: [...new Set(stages.map(({ target }) => target))].join() };
    };
    return { graph, input, output, run };
  }

  test.each([
    [20, 'gpu'],
    [80, 'cpu'],
  ])('against 50 ms on the CPU and %i on the GPU it keeps the %s, and says why', async (gpu, target) => {
    const context = await open({ cpu: 50, gpu });
    const { run } = loop(context);
    using counter = countGpu(context.device);
    expect(await run(30)).toEqual({
      target: 'cpu',
      targets: 'cpu',
      reason: expect.stringMatching('had 30 and 1500 ms'),
    });
    expect(counter.take().submits).toBe(0);
    expect(await run(2)).toMatchObject({ targets: 'cpu', reason: '2 of 3 trials are done' });
    expect(await run(1)).toEqual({
      target,
      targets: target,
      cpuMilliseconds: 50,
      gpuMilliseconds: gpu,
      reason: expect.stringMatching(`50 ms on the CPU and ${gpu} ms on the GPU, transfers included`),
    });
    counter.take();
    await run(5);
    expect(counter.take().submits).toBe(target === 'gpu' ? 5 : 0);
  });

  test('a GPU that is far slower gets only one trial', async () => {
    const context = await open({ cpu: 50, gpu: 1234 });
    const { run } = loop(context);
    expect((await run(31)).reason).toMatch('50 ms on the CPU and 1230 ms on the GPU');
  });

  test('a graph that has taken little time is not tried, however often it runs', async () => {
    const context = await open({ cpu: 5, gpu: 1 });
    const { run } = loop(context);
    expect((await run(200)).gpuMilliseconds).toBeUndefined();
    expect((await run(3)).target).toBe('gpu');
  });

  test.each([
    [true, 'cpu', 276],
    [false, 'gpu', 20],
  ])('an upload counts if the input changes (%s)', async (isChanging, target, gpuMilliseconds) => {
    const context = await open({ cpu: 50, gpu: 20, uploadedByte: 1 });
    expect(await loop(context).run(RUNS, { isChanging })).toMatchObject({ target, gpuMilliseconds });
  });

  test('a trial downloads the outputs', async () => {
    const context = await open({ cpu: 50, gpu: 20 });
    const { run } = loop(context);
    await run(30);
    using counter = countGpu(context.device);
    await run(1);
    expect(counter.take()).toMatchObject({ dispatches: 2, downloads: 2 });
  });

  test('a software adapter is never tried', async () => {
    const context = await open({ cpu: 50, gpu: 1 }, { isFallbackAdapter: true });
    using counter = countGpu(context.device);
    expect(await loop(context).run(RUNS)).toEqual({
      target: 'cpu',
      targets: 'cpu',
      reason: 'the adapter is software',
    });
    expect(counter.take()).toMatchObject({ submits: 0, shaderModules: 0 });
  });

  test('a GPU that gives another result is not chosen, and its result is never seen', async () => {
    const context = await open({ cpu: 50, gpu: 1 });
    const { createShaderModule } = context.device;
    // A driver that gets every maximum wrong.
    vi.spyOn(context.device, 'createShaderModule').mockImplementation(({ code }) =>
      createShaderModule.call(context.device, { code: code.replaceAll(/\bmax\(/g, 'min(') }),
    );
    const { run, input, output } = loop(context, (graph, a) =>
      vx.max(graph, { a, b: vx.not(graph, { input: a }) }),
    );
    output.name = 'bright';
    expect(await run(31)).toMatchObject({
      targets: 'cpu',
      reason: "the GPU gave other values for the image 'bright'",
    });
    expect(await list(output)).toEqual((await list(input)).map((value) => Math.max(value, 255 - value)));
  });

  test('state, delays, callbacks and events go as they do on the CPU', async () => {
    const record = async (context) => {
      const seen = [];
      const { graph, output, run } = loop(context, (graph, input) => {
        const delay = context.createDelay(input, 2);
        graph.autoAge(delay);
        vx.not(graph, { input, output: delay.slot(0) });
        const usual = vx.runningAverage(graph, { input, rate: 0.5, output: { format: 'U8' } });
        const extremes = vx.minMaxLoc(graph, { input: usual }).onComplete(() => {
          seen.push(extremes.maxValue.value);
          return seen.length % 3 ? 'continue' : 'skip';
        });
        return vx.absDiff(graph, { a: usual, b: delay.slot(-1) });
      });
      for (const event of ['verified', 'completed', 'skipped', 'node-complete', 'log'])
        graph.on(event, () => seen.push(event));
      for (let index = 0; index < RUNS + 3; index++) {
        await run(1);
        seen.push((await list(output)).join());
      }
      return { seen, count: graph.performance.count, ...(await run(0)) };
    };
    const auto = await record(await open({ cpu: 50, gpu: 1 }));
    using plain = await vx.createContext({ target: 'cpu' });
    const { seen, count } = await record(plain);
    expect(auto).toMatchObject({ target: 'gpu', targets: 'gpu', seen, count });
  });

  test("it never calls a kernel's function for a trial", async () => {
    const context = await open({ cpu: 50, gpu: 1 });
    const run = vi.fn();
    const count = vx.defineKernel({
      name: 'count',
      inputs: { input: vx.param.image('U8') },
      outputs: { output: vx.param.image('U8') },
      run,
    });
    const outcome = await loop(context, (graph, input) =>
      count(graph, { input: vx.not(graph, { input }) }),
    ).run(RUNS);
    expect([outcome.reason, run.mock.calls.length]).toEqual([
      expect.stringMatching("'count' is the program's own"),
      RUNS,
    ]);
  });

  test("it moves a user's expression, and leaves a node's own target alone", async () => {
    const context = await open({ cpu: 50, gpu: 1 });
    const half = vx.defineKernel({
      name: 'half',
      inputs: { input: vx.param.image('U8') },
      outputs: { output: vx.param.image('U8') },
      pixel: ({ input }) => ({ output: input.shr(1) }),
    });
    const { run } = loop(context, (graph, input) => {
      const first = vx.equalizeHist(graph, { input: half(graph, { input }) });
      return vx.median3x3(graph, { input: first }, { target: 'cpu' });
    });
    expect(await run(RUNS)).toMatchObject({ target: 'gpu', targets: 'gpu,cpu' });
  });

  test('a compiled function and a stream are measured too', async () => {
    const context = await open({ cpu: 50, gpu: 1 });
    using counter = countGpu(context.device);
    const invert = context.compile((graph, { input }) => ({ output: vx.not(graph, { input }) }));
    const frames = Array.from({ length: RUNS + 2 }, (_, index) => frame(index));
    for (const data of frames) {
      using input = context.createImage({ ...SIZE, data });
      counter.take();
      using result = await invert({ input });
      expect(await list(result.output)).toEqual(data.map((value) => 255 - value));
    }
    expect(counter.take().dispatches).toBe(1);
    const { graph, output } = loop(context, (graph, input) => vx.not(graph, { input }));
    for await (const { index, get } of graph.stream(frames))
      expect([...get(output)]).toEqual(frames[index].map((value) => 255 - value));
    expect(graph.explain().auto.target).toBe('gpu');
  });

  test('a changed graph is measured again, and a lost device sends it back to the CPU', async () => {
    const context = await open({ cpu: 50, gpu: 1 });
    const { graph, output, run } = loop(context);
    await run(RUNS);
    graph.keep(vx.not(graph, { input: output }));
    expect((await run(1)).targets).toBe('cpu');
    expect((await run(RUNS)).targets).toBe('gpu');
    context.device.destroy();
    await expectFailure(() => run(1), 'ERROR_NO_RESOURCES', /device was lost/);
    expect(await run(1)).toMatchObject({ targets: 'cpu', reason: expect.stringMatching('device was lost') });
  });

  test('a trial that fails does not fail the run, and leaves no memory behind', async () => {
    const context = await open({ cpu: 50, gpu: 1 });
    const { run } = loop(context);
    await run(30);
    const before = context.stats;
    await run(1);
    context.device.destroy();
    expect(await run(1)).toMatchObject({
      targets: 'cpu',
      reason: expect.stringMatching('trial failed.*lost'),
    });
    expect(context.stats).toEqual(before);
  });

  test("a context with the target 'cpu' measures nothing", async () => {
    const context = await open({ cpu: 50, gpu: 1 }, { target: 'cpu' });
    expect(await loop(context).run(RUNS)).toEqual({ targets: 'cpu' });
  });
});
