import { afterEach, describe, expect, test, vi } from 'vitest';
import { create } from 'webgpu';
import * as reference from '../../conformance/reference/index.js';
import * as vx from '../../src/index.js';
import { node, runProgram } from '../support/node.js';
import {
  expectFailure,
  expectPixels,
  list,
  noise,
  TARGETS,
  toImage,
  useContext,
} from '../support/pictures.js';
import { useStandInClock } from './clock.js';

const picture = noise({ width: 70, height: 40 });
const edge = (graph, { input }) => {
  const { gradientX, gradientY } = vx.sobel3x3(graph, { input });
  const bytes = vx.convertDepth(graph, { input: vx.magnitude(graph, { gradientX, gradientY }).output });
  return vx.threshold(graph, { input: bytes.output, threshold: 50 });
};
const PIPELINES = {
  open: [vx.erode3x3, vx.dilate3x3],
  dual: [vx.box3x3, vx.median3x3],
  mixed: [vx.gaussian3x3, vx.box3x3, vx.median3x3, vx.erode3x3],
  edge: [edge],
};

function chain(context, kernels, input = toImage(context, picture)) {
  const graph = context.createGraph();
  return {
    graph,
    input,
    output: graph.keep(kernels.reduce((image, kernel) => kernel(graph, { input: image }).output, input)),
  };
}

/** Counts what is asked of a device from now on. */
function watch(device) {
  const spies = [
    ...['createBuffer', 'createBindGroup', 'createComputePipeline', 'createShaderModule'].map((name) => [
      name,
      vi.spyOn(device, name),
    ]),
    ...['submit', 'writeBuffer'].map((name) => [name, vi.spyOn(Object.getPrototypeOf(device.queue), name)]),
  ];
  return () => {
    const counts = Object.fromEntries(
      spies.map(([name, spy]) => [name, spy.mock.calls.length]).filter(([, count]) => count),
    );
    vi.clearAllMocks();
    return counts;
  };
}

const imageKernel = (name, body) =>
  vx.defineKernel({
    name,
    inputs: { input: vx.param.image('U8') },
    outputs: { output: vx.param.image('U8') },
    ...body,
  });
const targetsOf = (graph) => graph.explain().stages.map(({ target }) => target);

describe.runIf(TARGETS.includes('gpu'))('the GPU', () => {
  const here = useContext({ target: 'gpu' });
  const instance = TARGETS.includes('gpu') && create([]);
  /** With the least limits that WebGPU allows: 8 buffers of 128 MiB. */
  const ownDevice = async () => (await instance.requestAdapter()).requestDevice();
  afterEach(() => vi.restoreAllMocks());

  test.each(Object.keys(PIPELINES))(
    '%s is one dispatch and one submit, and moves only what changed',
    async (name) => {
      const { graph, input, output } = chain(here.context, PIPELINES[name]);
      await graph.verify();
      const calls = watch(here.context.device);
      await graph.process();
      expect(calls()).toEqual({ submit: 1, writeBuffer: 1 });
      await graph.process();
      expect(calls()).toEqual({ submit: 1 });
      await output.read();
      await output.read();
      expect(calls()).toEqual({ submit: 1, createBuffer: 1 });
      input.fill(1);
      await graph.process();
      expect(calls()).toEqual({ submit: 1, writeBuffer: 1 });
      expect(graph.explain({ code: true }).stages).toMatchObject([
        {
          target: 'gpu',
          dispatches: 1,
          wgsl: expect.stringMatching('@compute'),
          transfers: [{ direction: 'upload', when: 'when changed' }],
        },
      ]);
    },
  );

  test('one shader serves every size', async () => {
    const sources = [];
    for (const size of [
      { width: 70, height: 40 },
      { width: 5, height: 3 },
    ]) {
      const input = noise(size);
      const graph = here.context.createGraph();
      const output = graph.keep(
        vx.box3x3(graph, { input: toImage(here.context, input) }, { border: 'mirror' }).output,
      );
      await graph.process();
      await expectPixels(output, reference.box3x3(input, 'mirror'));
      sources.push(graph.explain({ code: true }).stages[0].wgsl);
    }
    expect(sources[1]).toBe(sources[0]);
  });

  test('a callback downloads no image that it does not read', async () => {
    const graph = here.context.createGraph();
    const blur = vx.box3x3(graph, { input: toImage(here.context, picture) }).onComplete(() => 'continue');
    graph.keep(vx.not(graph, { input: blur.output }).output);
    await graph.process();
    const calls = watch(here.context.device);
    await graph.process();
    expect(calls()).toEqual({ submit: 2 });
  });

  test('GPU nodes, CPU nodes and functions mix', async () => {
    const copy = imageKernel('copy', { run: ({ input, output }) => output.data.set(input.data) });
    const onCpu = (graph, parameters) => vx.median3x3(graph, parameters, { target: 'cpu' });
    const { graph, input, output } = chain(here.context, [vx.box3x3, onCpu, vx.not, copy, vx.erode3x3]);
    for (const each of [picture, noise(picture, 'U8', 2)]) {
      input.write(each.pixels);
      await graph.process();
      await expectPixels(
        output,
        reference.erode3x3(
          reference.not(reference.median3x3(reference.box3x3(each, 'replicate'), 'replicate')),
          'replicate',
        ),
      );
    }
    expect(
      graph.explain().stages.map(({ target, transfers }) => `${transfers[0].direction} ${target}`),
    ).toEqual(['upload gpu', 'download cpu', 'upload gpu', 'download cpu', 'upload gpu']);
    expect(graph.explain().stages[3].reason).toMatch('TypeScript function');
  });

  test('a write to a region keeps the rest of what the GPU made', async () => {
    const first = chain(here.context, [vx.not]);
    const second = chain(here.context, [vx.not], first.output);
    await first.graph.process();
    first.output.region({ x: 0, y: 0, width: 1, height: 1 }).write([7]);
    await second.graph.process();
    expect(await list(second.output)).toEqual(picture.pixels.with(0, 248));
  });

  test("a kernel's own WGSL runs with its node's border, and its function stands in on the CPU", async () => {
    const right = imageKernel('right', {
      wgsl: 'fn main(x: i32, y: i32) { output_set(x, y, input_at(x + 1, y)); }',
      run: ({ output }) => output.data.fill(9),
    });
    const input = here.context.createImage({ width: 3, height: 1, format: 'U8', data: [1, 2, 3] });
    const results = [{ border: { constant: 7 } }, { border: 'mirror' }, { target: 'cpu' }].map(
      async (options) => list((await here.context.run(right, { input }, options)).output),
    );
    expect(await Promise.all(results)).toEqual([
      [2, 3, 7],
      [2, 3, 2],
      [9, 9, 9],
    ]);
  });

  test('a mistake in WGSL is reported with its line', async () => {
    const broken = imageKernel('broken', {
      wgsl: 'fn main(x: i32, y: i32) {\n  let fine = 1;\n  output_set(x, y, nonsense);\n}',
    });
    await expectFailure(
      () => chain(here.context, [broken]).graph.verify(),
      'ERROR_INVALID_MODULE',
      /'broken'.*line 3: .*nonsense/,
    );
    await expectFailure(
      () => here.context.run(broken, { input: toImage(here.context, picture) }, { target: 'cpu' }),
      'ERROR_NOT_SUPPORTED',
      /only WGSL/,
    );
  });

  test("stages are split to fit a device's limits, and what cannot fit runs on the CPU", async () => {
    const device = await ownDevice();
    using context = await vx.createContext({ target: 'gpu', device });
    const graph = context.createGraph();
    const ones = Array.from({ length: 40 }, () =>
      context.createUniformImage({ width: 5, height: 1, format: 'U8', value: 1 }),
    );
    const sum = graph.keep(ones.reduce((a, b) => vx.add(graph, { a, b }).output));
    const same = graph.keep(
      Array.from({ length: 1000 }).reduce((input) => vx.not(graph, { input }).output, ones[0]),
    );
    await graph.process();
    expect([await list(sum), await list(same), new Set(targetsOf(graph))]).toEqual([
      new Array(5).fill(40),
      new Array(5).fill(1),
      new Set(['gpu']),
    ]);
    const large = chain(
      context,
      [vx.not],
      context.createImage({ width: 12_000, height: 12_000, format: 'U8' }),
    );
    await large.graph.process();
    expect(large.graph.explain().stages).toMatchObject([
      { target: 'cpu', reason: expect.stringMatching('binding limit') },
    ]);
    expect(await list(large.output.region({ x: 11_999, y: 11_999, width: 1, height: 1 }))).toEqual([255]);
    device.destroy();
  });

  test("an application reaches an image's buffer, and can write to it", async () => {
    const { graph, input, output } = chain(here.context, [vx.not]);
    const [{ buffer, offset, stride }] = await input.gpuPlanes({ write: true });
    here.context.device.queue.writeBuffer(buffer, offset + stride, Uint8Array.of(1, 2, 3, 4));
    await graph.process();
    expect((await list(output)).slice(69, 74)).toEqual([255 - picture.pixels[69], 254, 253, 252, 251]);
  });

  test('a lost device rejects the run and the read, and the CPU goes on', async () => {
    const { graph, input, output } = chain(here.context, [vx.not]);
    await graph.process();
    here.context.device.destroy();
    await expectFailure(() => graph.process(), 'ERROR_NO_RESOURCES', /device was lost/);
    await expectFailure(() => output.read(), 'ERROR_NO_RESOURCES', /device was lost/);
    await here.context.run(vx.not, { input, output }, { target: 'cpu' });
    await expectPixels(output, reference.not(picture));
  });

  test('a validation error rejects the run, and gives no black image', async () => {
    const { graph, input, output } = chain(here.context, [vx.not]);
    await graph.verify();
    (await input.gpuPlanes())[0].buffer.destroy();
    await expectFailure(() => graph.process(), 'FAILURE', /destroyed/);
    await expectFailure(() => output.read(), 'FAILURE', /should have written/);
  });

  test('a failed allocation rejects the run, which works when there is room again', async () => {
    const { device } = here.context;
    const { graph, output } = chain(here.context, [vx.not]);
    const createBuffer = device.createBuffer.bind(device);
    vi.spyOn(device, 'createBuffer').mockImplementationOnce((descriptor) =>
      createBuffer({ ...descriptor, size: 2 ** 40 }),
    );
    await expect(graph.process()).rejects.toThrow(/The GPU failed/);
    expect(here.context.stats.gpuBytes).toBe(0);
    await graph.process();
    await expectPixels(output, reference.not(picture));
  });

  test("'auto' takes a real GPU for heavy work only, and never a software one", async () => {
    const device = await ownDevice();
    // The clock makes it heavy: each kernel takes 40 ms on the CPU.
    const heavy = new Array(16).fill(vx.not);
    const chosen = async (isFallbackAdapter, kernels) => {
      Object.defineProperty(device, 'adapterInfo', { value: { isFallbackAdapter }, configurable: true });
      using context = await vx.createContext({ device });
      const { graph } = chain(context, kernels, context.createImage({ width: 8, height: 4, format: 'U8' }));
      useStandInClock({ cpu: 40 * kernels.length, gpu: 400 });
      for (let run = 0; run < 33; run++) await graph.process();
      return targetsOf(graph)[0];
    };
    expect([
      await chosen(false, heavy),
      await chosen(false, PIPELINES.mixed),
      await chosen(true, heavy),
    ]).toEqual(['gpu', 'cpu', 'cpu']);
    device.destroy();
  });

  test.each(['', 'context.release();'])('a program that used the GPU ends by itself (%s)', (ending) => {
    const program = `
      import { createContext, not } from 'vxgraph';
      const context = await createContext({ target: 'gpu' });
      const { output } = await context.run(not, { input: context.createImage({ width: 1, height: 1, format: 'U8' }) });
      console.log((await output.read())[0], context.stats.gpuBytes > 0); ${ending}`;
    expect(runProgram('gpu', program)).toMatchObject({ status: 0, stdout: '255 true\n' });
  });
});

test.runIf(process.platform === 'linux')("with no adapter, 'gpu' says why and 'auto' uses the CPU", () => {
  const program = `
    process.env.VK_ICD_FILENAMES = process.env.VK_DRIVER_FILES = '/none';
    const { createContext, median3x3 } = await import('vxgraph');
    await createContext({ target: 'gpu' }).catch(({ message }) => console.log(message));
    const context = await createContext();
    const graph = context.createGraph();
    graph.keep(Array.from({ length: 16 }).reduce((input) => median3x3(graph, { input }).output, context.createImage({ width: 1920, height: 1080, format: 'U8' })));
    await graph.process();
    console.log(graph.explain().stages[0].target);`;
  expect(node('--input-type=module', '-e', program)).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/no GPU to run on.*\ncpu\n$/),
  });
});
