// How often a run waits for the GPU, what it moves and what it allocates.
import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { countGpu } from '../support/gpu-counts.js';
import { expectFailure, list, noise, TARGETS, useContext } from '../support/pictures.js';

const SIZE = { width: 37, height: 9, format: 'U8' } as const;
const FRAMES = Array.from({ length: 9 }, (_, index) => noise(SIZE, 'U8', index + 1).pixels);
const inverse = (pixels) => [...pixels].map((value) => 255 - value);
const STEADY = { waits: 1, submits: 1, buffers: 0, shaderModules: 0 };

describe.runIf(TARGETS.includes('gpu'))('on the GPU', () => {
  const here = useContext({ target: 'gpu' });
  const invertAndCount = (graph, { input }) => {
    const { output } = vx.not(graph, { input });
    return { output, max: vx.minMaxLoc(graph, { input: output }).maxValue };
  };
  function build(context = here.context, add = invertAndCount) {
    const graph = context.createGraph();
    const input = context.createImage({ ...SIZE, name: 'input' });
    const made = Object.entries(add(graph, { input }, context));
    const kept = made.map(([name, object]) => [name, Object.assign(graph.keep(object), { name })]);
    return { graph, input, ...Object.fromEntries(kept) };
  }

  describe('a steady loop waits once a frame and creates no buffer', () => {
    /** `step` gives the image and the scalar of a frame. The first two frames show what is read. */
    async function expectSteady(step, downloads = 2) {
      using counter = countGpu(here.context.device);
      for (const [index, frame] of FRAMES.slice(0, 5).entries()) {
        const wanted = inverse(frame);
        expect(await step(frame)).toEqual([wanted, Math.max(...wanted)].slice(0, downloads));
        const counts = counter.take();
        if (index >= 2) expect(counts).toMatchObject({ ...STEADY, downloads, copies: downloads });
      }
    }

    test('of a graph', () => {
      const { graph, input, output, max } = build();
      return expectSteady(async (frame) => {
        input.write(frame);
        await graph.process();
        return [await list(output), await max.read()];
      });
    });

    test('of a compiled function, on a new image each time', () => {
      const call = here.context.compile(invertAndCount);
      return expectSteady(async (data) => {
        using input = here.context.createImage({ ...SIZE, data });
        using result = await call({ input });
        return [await list(result.output), await result.max.read()];
      });
    });

    test('of context.run', () =>
      expectSteady(async (data) => {
        using input = here.context.createImage({ ...SIZE, data });
        using result = await here.context.run(vx.not, { input });
        return [await list(result.output)];
      }, 1));
  });

  test('an image is fetched with a run only while the program goes on reading it', async () => {
    const { graph, output } = build(here.context, (graph, parameters) => ({
      output: vx.not(graph, parameters),
    }));
    await graph.process();
    await output.read();
    using counter = countGpu(here.context.device);
    for (const downloads of [1, 0, 0]) {
      await graph.process();
      expect(counter.take()).toMatchObject({ ...STEADY, downloads, uploads: 0 });
    }
  });

  test('a CPU node between two GPU stages costs one more wait', async () => {
    const { graph, input, output } = build(here.context, (graph, parameters) => ({
      output: vx.not(graph, {
        input: vx.not(graph, { input: vx.not(graph, parameters) }, { target: 'cpu' }),
      }),
    }));
    using counter = countGpu(here.context.device);
    for (const frame of FRAMES.slice(0, 3)) {
      counter.take();
      input.write(frame);
      await graph.process();
      expect(await list(output)).toEqual(inverse(frame));
    }
    expect(counter.take()).toMatchObject({ waits: 2, buffers: 0 });
  });

  test('the stages of a graph are compiled asynchronously and together, and like ones once', async () => {
    const graph = here.context.createGraph({ fuse: false });
    const kernels = [vx.not, vx.box3x3, vx.not, vx.erode3x3, vx.not];
    graph.keep(kernels.reduce((input, kernel) => kernel(graph, { input }), here.context.createImage(SIZE)));
    const { device } = here.context;
    const createPipeline = device.createComputePipelineAsync.bind(device);
    let [pending, most] = [0, 0];
    using counter = countGpu(device);
    device.createComputePipelineAsync = async (descriptor) => {
      most = Math.max(most, ++pending);
      await expect.poll(() => most, { timeout: 20_000 }).toBe(3);
      return createPipeline(descriptor);
    };
    await graph.verify();
    expect([most, counter.take()]).toMatchObject([3, { shaderModules: 3, blockingPipelines: 0 }]);
  });

  test("a reused buffer has none of its last owner's bytes, and is not counted as in use", async () => {
    const { context } = here;
    const corner = vx.defineKernel({
      name: 'corner',
      inputs: { input: vx.param.image('U8') },
      outputs: { output: vx.param.image('U8') },
      wgsl: 'fn main(x: i32, y: i32) { if (x + y == 0) { output_set(x, y, input_at(x, y)); } }',
    });
    {
      using input = context.createImage({ ...SIZE, data: FRAMES[0] });
      const call = context.compile((graph, given) => ({
        a: vx.not(graph, given),
        b: vx.box3x3(graph, given),
      }));
      (await call({ input }))[Symbol.dispose]();
      call[Symbol.dispose]();
    }
    expect(context.stats.gpuBytes).toBe(0);
    const { graph, output } = build(context, (graph, given) => ({
      output: vx.not(graph, { input: corner(graph, given) }),
    }));
    await graph.process();
    expect(new Set(await list(output))).toEqual(new Set([255]));
  });

  test('a run whose input a failed run should have written fails too', async () => {
    const first = build();
    await first.graph.verify();
    (await first.input.gpuPlanes())[0].buffer.destroy();
    await expectFailure(() => first.graph.process(), 'FAILURE', /destroyed/);
    await expectFailure(
      () => here.context.run(vx.not, { input: first.output }),
      'FAILURE',
      /should have written/,
    );
  });

  describe('in a stream', () => {
    const withState = (graph, { input }) => ({
      output: vx.runningAverage(graph, { input, rate: 0.5, output: { format: 'U8' } }),
    });
    const withDelay = (graph, { input }, context) => {
      const delay = context.createDelay(input, 2);
      graph.autoAge(delay);
      vx.box3x3(graph, { input, output: delay.slot(0) });
      return { output: vx.absDiff(graph, { a: input, b: delay.slot(-1) }) };
    };
    const withCallback = (graph, given) => {
      let calls = 0;
      const node = vx.not(graph, given).onComplete(() => (++calls % 3 ? 'continue' : 'skip'));
      return {
        ...withState(graph, { input: node }),
        inverted: node,
        blurred: vx.box3x3(graph, { input: node }),
      };
    };
    const withCpuNode = (graph, given) =>
      withState(graph, { input: vx.median3x3(graph, { input: vx.not(graph, given) }, { target: 'cpu' }) });
    const withRegion = (graph, { input }, context) => {
      const output = context.createImage({ ...SIZE, width: 40, data: new Array(360).fill(0xaa) });
      vx.not(graph, { input, output: output.region({ x: 1, y: 0, width: 37, height: 9 }) });
      return { output };
    };

    test.each([
      ['an image and a scalar', invertAndCount],
      ["a kernel's state", withState],
    ])('with %s, a frame is submitted before the one before it has come back', async (_, add) => {
      const { graph } = build(here.context, add);
      using counter = countGpu(here.context.device);
      const events = [];
      const total = { submits: 0, buffers: 0, waits: 0 };
      for await (const { index } of graph.stream(FRAMES)) {
        const [counts, latest] = [counter.take(), counter.events.splice(0)];
        // The first frames allocate, and show what is read.
        if (index < 5) continue;
        events.push(...latest);
        for (const name in total) total[name] += counts[name];
      }
      // Frame 5 was submitted before frame 4 was given out.
      expect(total).toMatchObject({ submits: 3, buffers: 0 });
      expect(total.waits).toBeLessThanOrEqual(4);
      expect(events.join(' ')).toMatch('submit submit answer');
    });

    test.each(
      Object.entries({ invertAndCount, withState, withDelay, withCallback, withCpuNode, withRegion }),
    )(
      '%s gives the results of the CPU, also when the program reads and writes between frames',
      async (_, add) => {
        const record = async (context) => {
          const { graph, input, output } = build(context, add);
          const seen = [];
          for await (const { index, status, outputs } of graph.stream([...FRAMES, ...FRAMES])) {
            seen.push(status, outputs, await list(input), await list(output));
            if (index === 5) output.fill(7);
            if (index === 11) output.region({ x: 0, y: 0, width: 1, height: 1 }).write([9]);
            if (index === 16) break;
          }
          await graph.process();
          return [...seen, await list(output)];
        };
        using onCpu = await vx.createContext({ target: 'cpu' });
        expect(await record(here.context)).toEqual(await record(onCpu));
      },
    );

    test('a value that is changed between frames holds for the next frame', async () => {
      const threshold = here.context.createThreshold({ value: 0 });
      const { graph } = build(here.context, (graph, { input }) => ({
        output: vx.threshold(graph, { input, threshold }),
      }));
      let value = 0;
      for await (const { index, outputs } of graph.stream(FRAMES)) {
        expect([...outputs.output]).toEqual(FRAMES[index].map((pixel) => (pixel > value ? 255 : 0)));
        if (index !== 5) continue;
        value = 128;
        threshold.write({ value });
      }
    });

    test('frames that are on the GPU stay there', async () => {
      const frames = [];
      for (const data of FRAMES.slice(0, 4))
        frames.push(
          (await here.context.run(vx.not, { input: here.context.createImage({ ...SIZE, data }) })).output,
        );
      const { graph } = build(here.context, (graph, given) => ({ output: vx.not(graph, given) }));
      await graph.verify();
      using counter = countGpu(here.context.device);
      for await (const { index, outputs } of graph.stream(frames))
        expect([...outputs.output]).toEqual(FRAMES[index]);
      // The one upload is the spare binding's uniforms.
      expect(counter.take()).toMatchObject({ downloads: 4, uploads: 1 });
    });

    test('a lost device ends it with the cause, and no frame is wrong', async () => {
      const { graph } = build();
      const consume = async () => {
        for await (const { index, outputs } of graph.stream(FRAMES)) {
          expect([...outputs.output]).toEqual(inverse(FRAMES[index]));
          if (index === 4) here.context.device.destroy();
        }
      };
      await expectFailure(consume, 'ERROR_NO_RESOURCES', /device was lost/);
    });

    test("a pipeline's objects get their own frames", async () => {
      const { context } = here;
      const graph = context.createGraph();
      const node = vx.not(graph, { input: context.createImage(SIZE), output: context.createImage(SIZE) });
      for (const name of ['input', 'output']) graph.addParameter(name, node, name);
      using pipeline = graph.createPipeline();
      for (const data of FRAMES) {
        pipeline.enqueue('input', context.createImage({ ...SIZE, data }));
        pipeline.enqueue('output', context.createImage(SIZE));
      }
      for (const frame of FRAMES)
        expect(await list(await pipeline.dequeue('output'))).toEqual(inverse(frame));
    });
  });

  describe('a tensor', () => {
    const USAGE = 128 | 4 | 8;
    const values = Float32Array.from({ length: 30 }, (_, index) => index / 2);

    test('gives its packed buffer and takes one, with no transfer', async () => {
      const { context } = here;
      const a = context.createTensor({ type: 'F32', dims: [5, 3, 2], data: values });
      const { output: doubled } = await context.run(vx.tensorAdd, { a, b: a });
      using counter = countGpu(context.device);
      const buffer = await doubled.gpuBuffer();
      const flat = context.createTensorFromGpuBuffer({ buffer, dims: [30], type: 'F32' });
      expect([counter.take(), await flat.gpuBuffer()]).toMatchObject([
        { submits: 0, uploads: 0, buffers: 0 },
        buffer,
      ]);
      const { output } = await context.run(vx.tensorAdd, { a: flat, b: flat });
      expect(counter.take().downloads).toBe(0);
      expect(await output.read()).toEqual(values.map((value) => 4 * value));
    });

    test("follows the application's writes, and leaves its buffer alive", async () => {
      const { context } = here;
      const { device } = context;
      const buffer = device.createBuffer({ size: 256, usage: USAGE });
      const wrap = () => context.createTensorFromGpuBuffer({ buffer, dims: [10, 3], type: 'F32' });
      const tensor = wrap();
      expect(await tensor.read()).toEqual(new Float32Array(30));
      device.queue.writeBuffer(await tensor.gpuBuffer({ write: true }), 0, values);
      expect(await tensor.read()).toEqual(values);
      tensor.release();
      expect([context.stats.gpuBytes, await wrap().read()]).toEqual([0, values]);
    });

    test('refuses what it cannot use, and names the cause', async () => {
      const { context } = here;
      const make = (size, usage) => context.device.createBuffer({ size, usage });
      const wrap =
        (buffer, owner = context) =>
        () =>
          owner.createTensorFromGpuBuffer({ buffer, dims: [30], type: 'F32' });
      using deviceless = await vx.createContext({ target: 'cpu' });
      expect(wrap(make(116, USAGE))).toThrow(/needs 120 bytes, but the buffer has 116/);
      expect(wrap(make(120, 8))).toThrow(/STORAGE and COPY_SRC/);
      expect(wrap(values)).toThrow(/GPUBuffer/);
      expect(wrap(make(120, USAGE), deviceless)).toThrow(/createContext\(\{ device \}\)/);
      expect(context.stats.references).toBe(0);
      const part = context.createTensor({ type: 'F32', dims: [4, 4] }).region({ start: [0, 0], end: [2, 4] });
      await expectFailure(() => part.gpuBuffer(), 'ERROR_NOT_SUPPORTED', /not tightly packed/);
    });
  });
});
