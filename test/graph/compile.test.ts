import { describe, expect, test } from 'vitest';
import * as reference from '../../conformance/reference/index.js';
import * as vx from '../../src/index.js';
import {
  expectFailure,
  expectPixels,
  list,
  noise,
  TARGETS,
  toImage,
  useContext,
} from '../support/pictures.js';

const EMPTY = { references: 0, cpuBytes: 0 };
const replicate = { border: 'replicate' };
const smoothed = (picture) => reference.not(reference.box3x3(picture, 'replicate'));

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target, threads: 2 });
  const row = (...data) => here.context.createImage({ width: data.length, height: 1, format: 'U8', data });

  function smoother() {
    const built = [];
    const smooth = here.context.compile((graph, { photo }) => {
      built.push(`${photo.width}×${photo.height}`);
      const output = vx.not(graph, { input: vx.box3x3(graph, { input: photo }, replicate) });
      return { output, brightest: vx.minMaxLoc(graph, { input: output }).maxValue };
    });
    return { smooth, built };
  }

  test('calls overlap, each gets its own results, and each size is built once', async () => {
    const { smooth, built } = smoother();
    const pictures = [20, 33, 20, 20, 33, 1].map((width, seed) => noise({ width, height: 5 }, 'U8', seed));
    const photos = pictures.map((picture) => toImage(here.context, picture));
    const calls = photos.map((photo) => smooth({ photo }));
    for (const photo of photos) photo.release();
    const results = await Promise.all(calls);
    for (const [index, result] of results.entries()) {
      const wanted = smoothed(pictures[index]);
      await expectPixels(result.output, wanted);
      expect([result.brightest.value, Object.keys(result)]).toEqual([
        Math.max(...wanted.pixels),
        ['output', 'brightest'],
      ]);
      result[Symbol.dispose]();
    }
    expect(built).toEqual(['20×5', '33×5', '1×5']);
    expect(here.context.stats.references).toBe(0);
    smooth[Symbol.dispose]();
    expect(here.context.stats).toEqual({ ...EMPTY, gpuBytes: 0 });
  });

  test("an input may be a region, lie in the caller's memory, or be given twice", async () => {
    const sum = here.context.compile((graph, { a, b }) => ({ sum: vx.add(graph, { a, b }), same: a }));
    const region = row(9, 1, 2, 9).region({ x: 1, y: 0, width: 2, height: 1 });
    const data = Uint8Array.of(10, 20);
    const outer = here.context.createImageFromMemory({
      width: 2,
      height: 1,
      format: 'U8',
      planes: [{ data }],
    });
    const first = await sum({ a: region, b: outer });
    data.set([30, 40]);
    const second = await sum({ a: outer, b: outer });
    const lists = await Promise.all([first.sum, first.same, second.sum, second.same].map(list));
    expect(lists).toEqual([
      [11, 22],
      [1, 2],
      [60, 80],
      [30, 40],
    ]);
  });

  test('scalars, plain values, views, containers and valid regions pass through', async () => {
    const { context } = here;
    const call = context.compile((graph, { photo, threshold, x }) => {
      const part = photo.region({ x, y: 0, width: 3, height: 1 });
      const pyramid = vx.gaussianPyramid(
        graph,
        { input: photo, output: { levels: 2, scale: 0.5 } },
        replicate,
      );
      return {
        mask: vx.threshold(graph, { input: part, threshold }),
        blur: vx.box3x3(graph, { input: photo }),
        pyramid,
      };
    });
    const photo = row(1, 2, 3, 4);
    const masks = [];
    for (const [value, x] of [
      [1, 0],
      [2, 0],
      [2, 1],
    ]) {
      using threshold = context.createThreshold({ value });
      using result = await call({ photo, threshold, x });
      masks.push(await list(result.mask));
      expect([result.blur.validRegion.width, await list(result.pyramid.level(0))]).toEqual([2, [1, 2, 3, 4]]);
    }
    expect(masks).toEqual([
      [0, 255, 255],
      [0, 0, 255],
      [0, 255, 255],
    ]);
    expect(context.references()).toEqual([photo]);
  });

  test('objects may lie in lists and plain objects, and a node stands for its output', async () => {
    const { context } = here;
    let builds = 0;
    using call = context.compile((graph, { pair, more }) => {
      builds++;
      return {
        sum: vx.add(graph, { a: vx.subtract(graph, { a: pair[0], b: pair[1] }), b: more.b }),
        a: more.a,
      };
    });
    for (const value of [5, 6]) {
      using graph = context.createGraph();
      using a = row(value);
      using b = row(2);
      const node = vx.not(graph, { input: b });
      using _ = graph.keep(node);
      await graph.process();
      const more = value === 5 ? { a: node, b } : Object.assign(Object.create(null), { b, a: node });
      using result = await call({ pair: [a, b], more });
      expect([await list(result.sum), await list(result.a)]).toEqual([[value], [253]]);
    }
    expect([builds, context.stats.references]).toEqual([1, 0]);
  });

  test('a result in a delay follows its slot, and each name has a reference of its own', async () => {
    const call = here.context.compile((graph, { a }) => {
      using sums = here.context.createDelay(a, 2);
      graph.autoAge(sums);
      const sum = vx.add(graph, { a, b: sums.slot(-1), output: sums.slot(0) });
      return { sum, again: sum, before: sums.slot(-1) };
    });
    const found = [];
    for (const { sum, again, before } of await Promise.all(
      [1, 2, 4].map((value) => call({ a: row(value) })),
    )) {
      again.release();
      found.push(...(await list(before)), ...(await list(sum)));
    }
    expect(found).toEqual([0, 1, 1, 3, 3, 7]);
  });

  test("an abandoned or aborted call shows nothing of another's", async () => {
    const call = here.context.compile((graph, { photo }) => {
      vx.minMaxLoc(graph, { input: photo }).onComplete(({ maxValue }) =>
        maxValue.value < 5 ? 'abandon' : 'continue',
      );
      return { output: vx.not(graph, { input: photo }) };
    });
    here.context.isLogging = false;
    const [bright, dark] = [await call({ photo: row(9) }), await call({ photo: row(1) })];
    expect([bright.status, await list(bright.output), dark.status, await list(dark.output)]).toEqual([
      'completed',
      [246],
      'abandoned',
      [0],
    ]);
    await expectFailure(
      () => call({ photo: row(9) }, { signal: AbortSignal.abort() }),
      'ERROR_GRAPH_ABANDONED',
    );
  });
});

describe('compile', () => {
  const here = useContext({ target: 'cpu', threads: 1 });
  const blank = (width = 1, format = 'U8') => here.context.createImage({ width, height: 1, format });

  test('keeps a bounded number of graphs', async () => {
    let builds = 0;
    const invert = here.context.compile((graph, { photo }) => ({
      output: ++builds && vx.not(graph, { input: photo }),
    }));
    for (const width of [...Array.from({ length: 400 }, (_, index) => index + 1), 400, 1]) {
      using photo = blank(width);
      using _ = await invert({ photo });
    }
    expect([builds, here.context.stats]).toMatchObject([401, EMPTY]);
  });

  test('a typed array counts by its contents', async () => {
    let builds = 0;
    const call = here.context.compile((graph, given) => ({
      output: ++builds && vx.tableLookup(graph, given),
    }));
    const [input, table, found] = [blank(), new Uint8Array(256), []];
    for (const next of [() => table.fill(128), () => table.fill(129), () => table.slice()])
      found.push(...(await list((await call({ input, table: next() })).output)));
    expect([found, builds]).toEqual([[128, 129, 129], 2]);
  });

  test('what a build made goes with its graph, and counts towards the bound', async () => {
    const call = here.context.compile((graph, { photo }) => {
      photo.region({ x: 0, y: 0, width: 1, height: 1 });
      using large = here.context.createImage({ width: 4096, height: 4096, format: 'U8' });
      using part = large.region({ x: 0, y: 0, width: photo.width, height: 1 });
      return { sum: vx.add(graph, { a: photo, b: part }) };
    });
    for (let width = 1; width <= 8; width++) {
      using photo = blank(width);
      using _ = await call({ photo });
    }
    expect(here.context.stats.cpuBytes).toBeLessThan(64 * 2 ** 20);
    call[Symbol.dispose]();
    expect(here.context.stats).toMatchObject(EMPTY);
  });

  test('a context that is released at any point of a call fails it with one status', async () => {
    const outcomes = new Set();
    for (let ticks = 0; !outcomes.has('last'); ticks++) {
      const context = await vx.createContext({ target: 'cpu', threads: 1 });
      const input = context.createImage({ width: 2, height: 1, format: 'U8' });
      const call = context.compile((graph, given) => ({ output: vx.not(graph, given) }));
      const calls = [call({ input }).then(() => 'first'), context.run(vx.not, { input }).then(() => 'last')];
      const ended = Promise.all(calls.map((each) => each.catch(({ status }) => status)));
      for (let tick = 0; tick < ticks; tick++) await undefined;
      // A slow machine may have ended a time slice, which no number of ticks outlasts.
      if (ticks > 200) await ended;
      context.release();
      for (const outcome of await ended) outcomes.add(outcome);
    }
    expect([...outcomes].sort()).toEqual(['VX_ERROR_INVALID_REFERENCE', 'first', 'last']);
  });

  test.each([
    [
      (graph, { photo }) => {
        graph.keep(vx.not(graph, { input: photo.region({ x: 0, y: 0, width: 1, height: 1 }) }));
      },
      'ERROR_INVALID_TYPE',
      /not undefined/,
    ],
    [(graph, { photo }) => vx.not(graph, { input: photo }), 'ERROR_INVALID_TYPE', /results by name/],
    [async () => ({}), 'ERROR_INVALID_TYPE', /at once/],
    [() => ({ output: 5 }), 'ERROR_INVALID_TYPE', /'output' is 5/],
    [
      (graph, { photo }) => ({ edges: vx.sobel3x3(graph, { input: photo }) }),
      'ERROR_INVALID_TYPE',
      /gradientX or gradientY/,
    ],
    [(_, { level }) => ({ value: level.value }), 'ERROR_NOT_ALLOCATED', /only describes an input/],
    [
      (graph, { photo }) => ({
        output: vx.not(graph, { input: vx.not(graph, { input: blank.other }), output: photo }),
      }),
      'ERROR_INVALID_PARAMETERS',
      /read-only/,
    ],
    [
      (graph, { photo }) => ({ output: vx.magnitude(graph, { gradientX: photo, gradientY: photo }) }),
      'ERROR_INVALID_FORMAT',
      /gradientX/,
    ],
  ])('names what is wrong with a build, and leaves nothing (%#)', async (build, status, message) => {
    blank.other = blank();
    const inputs = { photo: blank(), level: here.context.createScalar('U8', 1) };
    using call = here.context.compile(build);
    await expectFailure(() => call(inputs), status, message);
    expect(here.context.stats.references).toBe(3);
  });

  test('names what is wrong with a call', async () => {
    const call = here.context.compile((graph, { photo }) => ({ output: vx.not(graph, { input: photo }) }));
    using other = await vx.createContext();
    await expectFailure(() => call(blank()), 'ERROR_INVALID_TYPE', /by name/);
    await expectFailure(() => call({ photo: Promise.resolve() }), 'ERROR_INVALID_TYPE', /Await/);
    await expectFailure(
      () => call({ photo: other.createImage({ width: 1, height: 1, format: 'U8' }) }),
      'ERROR_INVALID_SCOPE',
    );
    const [photo, graph, loop] = [blank(), here.context.createGraph(), {}];
    loop.loop = loop;
    await expectFailure(() => call({ photo, loop }), 'ERROR_NO_RESOURCES', /'loop' contains itself/);
    await expectFailure(
      () => call({ photo, data: new Uint8Array(2 ** 24 + 1) }),
      'ERROR_NO_RESOURCES',
      /'data'/,
    );
    await expectFailure(() => call({ photo }, AbortSignal.abort()), 'ERROR_INVALID_TYPE', /{ signal }/);
    await expectFailure(() => call({ photo }, { singal: 1 }), 'ERROR_INVALID_PARAMETERS', /'signal'/);
    const unverified = graph.keep(vx.not(graph, { input: photo }));
    await expectFailure(() => call({ photo: unverified }), 'ERROR_NOT_ALLOCATED', /'photo' is not known yet/);
    const ageing = here.context.compile((own, { delay }) => own.autoAge(delay));
    await expectFailure(
      () => ageing({ delay: here.context.createDelay(photo, 2) }),
      'ERROR_NOT_SUPPORTED',
      /age/,
    );
    await expectFailure(() => here.context.compile(5), 'ERROR_INVALID_TYPE', /function/);
  });

  test('an output that a released kernel has gained costs nothing to a program that does not know of it', async () => {
    const { context } = here;
    const input = context.createImage({ width: 3, height: 1, format: 'U8', data: [1, 1, 2] });
    const [before, fill] = [context.stats, { input, seed: { x: 0, y: 0 }, value: 9, output: input }];
    const result = await context.run(vx.floodFill, fill);
    expect([Object.keys(result), context.stats]).toEqual([['output'], before]);
    expect([await list(result.mask), context.references()]).toEqual([
      [255, 255, 0],
      [input, result.mask],
    ]);
    result[Symbol.dispose]();
    expect(context.stats).toEqual(before);
    expect(Object.keys(await context.run(vx.floodFill, { ...fill, mask: {} }))).toEqual(['output', 'mask']);
  });

  test('the result of context.run is disposable, has the same keys, and leaves an output that was passed in', async () => {
    const [input, gradientX] = [blank(), blank(1, 'S16')];
    const result = await here.context.run(vx.sobel3x3, { input, gradientX });
    result[Symbol.dispose]();
    result[Symbol.dispose]();
    expect([Reflect.ownKeys({ ...result }), here.context.references()]).toEqual([
      ['gradientX', 'gradientY'],
      [input, gradientX],
    ]);
  });
});
