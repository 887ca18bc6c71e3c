// A released context's heap may go to the next context. No view that a program kept may reach that one's data.
import { expect, test } from 'vitest';
import { createContext, defineKernel, param } from '../../src/index.js';

const SIZE = { width: 16, height: 1, format: 'U8' };
const open = () => createContext({ target: 'cpu', threads: 1 });

const spy = (keep) =>
  defineKernel({
    name: 'spy',
    inputs: { input: param.image('U8') },
    outputs: { output: param.image('U8') },
    run: ({ input }) => keep(input.data),
  });

const WAYS = {
  'an open map()': async (context, keep) => keep((await context.createImage(SIZE).map()).data),
  'map() after unmap()': async (context, keep) => {
    using mapped = await context.createImage(SIZE).map({ mode: 'read' });
    keep(mapped.data);
  },
  'map() of a region': async (context, keep) => {
    using mapped = await context.createImage(SIZE).region({ x: 1, y: 0, width: 4, height: 1 }).map();
    keep(mapped.data);
  },
  "a kernel's function": (context, keep) => context.run(spy(keep), { input: context.createImage(SIZE) }),
  "a kernel's function inside a composition": (context, keep) => {
    const inner = spy(keep);
    const outer = defineKernel({
      name: 'outer',
      inputs: { input: param.image('U8') },
      outputs: { output: param.image('U8') },
      compose: ({ input, output }, add) => void add(inner, { input, output }),
    });
    return context.run(outer, { input: context.createImage(SIZE) });
  },
};

test.each(Object.keys(WAYS))('a view from %s neither shows nor writes the next context', async (way) => {
  let view: Uint8Array;
  const first = await open();
  await WAYS[way](first, (data) => {
    view = data;
  });
  first.release();
  using second = await open();
  const image = second.createImage({ ...SIZE, data: new Uint8Array(16).fill(42) });
  const everything = new Uint8Array(view.buffer);
  expect(Buffer.from(everything).includes(Buffer.alloc(16, 42))).toBe(false);
  everything.fill(66);
  expect([...(await image.read())]).toEqual(new Array(16).fill(42));
});

test('a heap that serves again shows nothing of the context before', async () => {
  const first = await open();
  const { heap } = first.scope.cpu;
  first.createImage({ width: 512, height: 512, format: 'U8' }).fill(42);
  first.release();
  using second = await open();
  expect(second.scope.cpu.heap).toBe(heap);
  using mapped = await second.createImage(SIZE).map();
  expect(new Uint8Array(mapped.data.buffer).includes(42)).toBe(false);
});

test('what is read from an object is a copy', async () => {
  using context = await open();
  const objects = [
    context.createImage(SIZE),
    context.createScalar('S32', 1),
    context.createConvolution({ columns: 3, rows: 3 }),
    context.createThreshold({ value: 1 }),
    context.createArray({ type: 'U8', capacity: 4, data: [1, 2] }),
    context.createMatrix({ type: 'F32', columns: 2, rows: 2 }),
    context.createTensor({ type: 'F32', dims: [2, 2] }),
    context.createLut({ type: 'U8', count: 256 }),
  ];
  const buffersIn = (value) =>
    ArrayBuffer.isView(value)
      ? [value.buffer]
      : typeof value === 'object' && value
        ? Object.values(value).flatMap(buffersIn)
        : [];
  for (const object of objects) {
    const buffers = buffersIn([await object.read(), await object.readBytes()]);
    expect(
      buffers.some((buffer) => buffer instanceof SharedArrayBuffer),
      object.kind,
    ).toBe(false);
  }
});
