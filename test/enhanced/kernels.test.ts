import { describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import { expectFailure, list, noise, TARGETS, useContext } from '../support/pictures.js';

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target });

  test('a scalar that the graph works out chooses between virtual images, at each run', async () => {
    const { context } = here;
    const graph = context.createGraph();
    const input = context.createImage({ width: 2, height: 1, format: 'U8', data: [10, 90] });
    const { maxValue } = vx.minMaxLoc(graph, { input });
    const condition = vx.scalarOperation(graph, { operation: 'less', a: maxValue, b: 100 }).output;
    const whenFalse = vx.copy(graph, { input }).output;
    const whenTrue = vx.not(graph, { input }).output;
    const output = graph.keep(vx.select(graph, { condition, whenTrue, whenFalse }).output);
    await graph.process();
    expect(await list(output)).toEqual([245, 165]);
    input.write([10, 100]);
    await graph.process();
    expect(await list(output)).toEqual([10, 100]);
    expect(graph.explain().stages.every((stage) => stage.target === target)).toBe(true);
  });

  test('a convolution is copied with its scale, by way of a virtual one, and an array with its overflow', async () => {
    const { context } = here;
    const graph = context.createGraph();
    const input = context.createConvolution({ columns: 3, rows: 3, scale: 8 });
    const twice = (object) =>
      graph.keep(vx.copy(graph, { input: vx.copy(graph, { input: object }).output }).output);
    const flat = context.createImage({ width: 3, height: 1, format: 'U8' });
    const { maxLocations } = vx.minMaxLoc(graph, { input: flat, maxLocations: { capacity: 2 } });
    const [convolution, points] = [input, maxLocations].map(twice);
    await graph.process();
    expect([convolution.scale, points.length, points.overflowed]).toEqual([8, 2, true]);
  });

  test('bilateralFilter writes some channels of a tensor, and leaves the others', async () => {
    const { context } = here;
    const data = noise({ width: 24, height: 1 }).pixels;
    const [source, parent] = [1, 2].map(() => context.createTensor({ type: 'U8', dims: [3, 4, 2], data }));
    const [input, output] = [source, parent].map((tensor) =>
      tensor.region({ start: [1, 0, 0], end: [3, 4, 2] }),
    );
    const options = { diameter: 3, sigmaValues: 200 };
    await context.run(vx.bilateralFilter, { input, output, ...options });
    const packed = { type: 'U8', dims: input.dims, data: await input.read() };
    const wanted = await list((await context.run(vx.bilateralFilter, { input: packed, ...options })).output);
    expect(wanted).not.toEqual([...packed.data]);
    expect(await list(parent)).toEqual(data.map((value, index) => (index % 3 ? wanted.shift() : value)));
  });

  test('a flat window correlates with nothing, and a window like the template gives 1', async () => {
    const input = { dims: [7], data: [0.1, 0.1, 0.1, 1001, 1005, 1003, 9] };
    const { output } = await here.context.run(vx.templateDistance, {
      input,
      template: [1, 3, 2],
      metric: 'zncc',
    });
    const values = await output.read();
    expect(values[0]).toBe(0);
    expect(values[3]).toBeCloseTo(1, 5);
  });

  test('l2Norm is 0 only where the match is perfect', async () => {
    const row = (...data) => here.context.createImage({ width: data.length, height: 1, format: 'U8', data });
    const parameters = { input: row(199, 200, 201, 0, 0), template: row(200, 201), method: 'l2Norm' };
    expect(await list((await here.context.run(vx.matchTemplate, parameters)).output)).toEqual([
      1, 0, 2, 32767,
    ]);
  });

  test('the largest template is summed exactly', async () => {
    const [input, template] = [255, 0].map((shade) => {
      const picture = here.context.createImage({ width: 257, height: 255, format: 'U8' });
      picture.fill(shade);
      return picture;
    });
    const compare = async (method) =>
      list((await here.context.run(vx.matchTemplate, { input, template, method })).output);
    expect([await compare('l1'), await compare('l2')]).toEqual([[255], [32767]]);
  });
});

describe('on the CPU', () => {
  const here = useContext({ target: 'cpu' });
  const grey = (width, height, format = 'U8') => here.context.createImage({ width, height, format });
  const bins = (...dims) => here.context.createTensor({ type: 'S16', dims });

  test.each([
    ['divide', ['S32', -(2 ** 31)], ['S32', -1], 'S32', -(2 ** 31)],
    ['divide', ['U8', 7], ['U8', 0], 'U8', 0],
    ['divide', ['U64', 7n], ['U64', 2n], 'F32', 3],
    ['modulus', ['S8', -7], ['S8', 0], 'S8', -7],
    ['modulus', ['S64', -7n], ['S8', 0], 'S8', -7],
    ['add', ['U64', 2n ** 64n - 2n], ['U8', 1], undefined, 2n ** 64n - 1n],
    ['subtract', ['U8', 1], ['S8', 127], undefined, -126],
    ['multiply', ['F32', -1e30], ['F32', 1e30], 'S64', -(2n ** 63n)],
    ['less', ['S32', -1], ['U32', 0], undefined, true],
    ['equal', ['F32', 2 ** 24], ['S32', 2 ** 24 + 1], undefined, false],
  ])(
    'scalarOperation %s is exact at the ends of the types, case %#',
    async (operation, first, second, type, wanted) => {
      const [a, b] = [first, second].map((scalar) => here.context.createScalar(...scalar));
      const { output } = await here.context.run(vx.scalarOperation, {
        operation,
        a,
        b,
        output: type ? { type } : {},
      });
      expect(output.value).toBe(wanted);
    },
  );

  test('stencils shrink the valid region by their reach, and fuse', async () => {
    const graph = here.context.createGraph();
    const smooth = graph.createVirtualImage();
    vx.bilateralFilter(graph, { input: grey(20, 20), diameter: 3, output: smooth });
    const pattern = vx.lbp(graph, { input: smooth }).output;
    const peaks = graph.keep(vx.nonMaxSuppression(graph, { input: pattern, windowSize: 5 }).output);
    await graph.verify();
    expect(peaks.validRegion).toEqual({ x: 4, y: 4, width: 12, height: 12 });
    expect(graph.explain().stages).toHaveLength(1);
  });

  test('houghLinesP finds nothing in an empty image, and ends on a full one', async () => {
    const input = grey(70, 60);
    const count = async () =>
      (await here.context.run(vx.houghLinesP, { input, threshold: 1, lineLength: 5 })).lineCount.value;
    expect(await count()).toBe(0);
    input.fill(255);
    expect(await count()).toBeGreaterThanOrEqual(60);
  });

  test.each([
    ['lbp', () => ({ input: grey(9, 9), pattern: 'modified', size: 3 }), 'VALUE', /needs 5/],
    ['nonMaxSuppression', () => ({ input: grey(9, 9), windowSize: 4 }), 'VALUE', /must be odd/],
    [
      'matchTemplate',
      () => ({ input: grey(9, 9), template: grey(3, 10) }),
      'DIMENSION',
      /must fit in 'input'/,
    ],
    [
      'matchTemplate',
      () => ({ input: grey(256, 256), template: grey(256, 256) }),
      'DIMENSION',
      /templateDistance/,
    ],
    ['bilateralFilter', () => ({ input: bins(9, 9, 3) }), 'DIMENSION', /\[channels, width, height\]/],
    ['hogCells', () => ({ input: grey(7, 9) }), 'DIMENSION', /must hold a cell of 8×8/],
    ['hogFeatures', () => ({ bins: bins(8, 15, 9) }), 'DIMENSION', /window of 64×128 pixels is larger/],
    ['hogFeatures', () => ({ bins: bins(8, 16, 9), windowStride: 4 }), 'VALUE', /multiple of 'cellWidth'/],
    ['hogFeatures', () => ({ bins: bins(8, 16, 9), input: grey(9, 9) }), 'DIMENSION', /8×16 cells/],
    ['houghLinesP', () => ({ input: grey(9, 9), thetaMin: 2, thetaMax: 1 }), 'VALUE', /'thetaMin' is 2/],
    [
      'scalarOperation',
      () => ({ operation: 'modulus', a: 1.5, b: 2 }),
      'TYPE',
      /'a' is F32, but must be an integer/,
    ],
    ['scalarOperation', () => ({ operation: 'and', a: true, b: 2 }), 'TYPE', /'b' is S32, but must be B8/],
    ['copy', () => ({ input: grey(9, 9), output: grey(9, 9, 'S16') }), 'FORMAT', /must be like/],
    [
      'select',
      () => ({ condition: true, whenTrue: grey(9, 9), whenFalse: bins(9, 9) }),
      'TYPE',
      /must be like/,
    ],
  ])('%s refuses what makes no sense, case %#', (name, parameters, status, message) =>
    expectFailure(() => here.context.run(vx[name], parameters()), `ERROR_INVALID_${status}`, message),
  );
});
