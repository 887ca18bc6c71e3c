import { expect, test } from 'vitest';
import { copy, createContext } from '../../src/index.js';

const size = { width: 2, height: 1 };
const triangle = [0, 4, 8].map((x) => ({ x, y: x % 8 }));
const bytes = (context) => context.createImage({ ...size, format: 'U8', data: [3, 4] });

/** For each virtual maker, an ordinary object of its kind. */
const SOURCES = {
  createVirtualImage: bytes,
  createVirtualScalar: (context) => context.createScalar('S16', -7),
  createVirtualConvolution: (context) =>
    context.createConvolution({ columns: 3, rows: 3, coefficients: [1, 2, 3, 4, 5, 6, 7, 8, 9], scale: 4 }),
  createVirtualThreshold: (context) => context.createThreshold({ lower: 3, upper: 9 }),
  createVirtualArray: (context) => context.createArray({ type: 'U16', capacity: 4, data: [5, 600] }),
  createVirtualContours: (context) =>
    context.createContours({ capacity: 2, pointCapacity: 5, data: [triangle] }),
  createVirtualTensor: (context) => context.createTensor({ type: 'F32', dims: [1, 2], data: [0.5, -2] }),
  createVirtualMatrix: (context) => context.createMatrix({ type: 'S32', columns: 2, rows: 1, data: [8, -9] }),
  createVirtualSparse: (context) =>
    context.createSparse({ rows: 2, columns: 2, values: [7], rowIndices: [0, 0, 1], columnIndices: [1] }),
  createVirtualLut: (context) => context.createLut({ type: 'U8', count: 3, data: [9, 8, 7] }),
  createVirtualPyramid(context) {
    const pyramid = context.createPyramid({ ...size, levels: 2, scale: 0.5, format: 'U8' });
    pyramid.write([[1, 2], [3]]);
    return pyramid;
  },
  createVirtualDistribution: (context) =>
    context.createDistribution({ bins: 2, offset: 1, range: 8, data: [4, 6] }),
  createVirtualRemap: (context) =>
    context.createRemap({ ...size, sourceWidth: 4, sourceHeight: 4, data: [1, 2, 3, 0.5] }),
  createVirtualUserData: (context) => context.createUserData({ typeName: 'pair', size: 2, data: [1, 2] }),
  createVirtualObjectArray(context) {
    const array = context.createObjectArray(bytes(context), 2);
    array.item(1).write([5, 6]);
    return array;
  },
};

test('every virtual maker of a graph is tested here', async () => {
  using context = await createContext({ threads: 1 });
  const base = Object.getPrototypeOf(Object.getPrototypeOf(context.createGraph()));
  const makers = Object.getOwnPropertyNames(base).filter((name) => name.startsWith('createVirtual'));
  expect(makers.sort()).toEqual(Object.keys(SOURCES).sort());
});

test.each(Object.keys(SOURCES))(
  '%s makes an unreadable object that is inferred and carries data',
  async (maker) => {
    using context = await createContext({ threads: 1 });
    const graph = context.createGraph();
    const source = SOURCES[maker](context);
    const between = source.kind === 'objectArray' ? graph[maker](source.item(0), 2) : graph[maker]();
    copy(graph, { input: source, output: between });
    const result = graph.keep(copy(graph, { input: between }).output);
    await graph.process();

    expect([between.kind, between.isVirtual]).toEqual([source.kind, true]);
    expect(between.description).toEqual(source.description);
    await expect(between.read()).rejects.toMatchObject({ status: 'VX_ERROR_OPTIMIZED_AWAY' });
    expect(await result.read()).toEqual(await source.read());
    expect(await result.readBytes()).toEqual(await source.readBytes());
  },
);
