// Graphs of random user kernels, against the interpreter of random-kernels.ts.
// VXGRAPH_FUZZ_SECONDS=60 makes each test try new seeds for that long; VXGRAPH_FUZZ_SEED repeats a seed.
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { createContext, defineKernel, param } from '../../src/index.js';
import { TARGETS } from '../support/pictures.js';
import { deepTrees, RANGES, stored, trees, valueFor } from './random-kernels.js';

// The CPU specialises a stage only after far more work than a test can do, so a test may force that.
const forced = vi.hoisted(() => ({ isSpecialised: false }));
vi.mock('../../src/targets/cpu/shared-fusion.js', async (importOriginal) => {
  const original = await importOriginal();
  const fuseShared = (operations, stored) =>
    forced.isSpecialised
      ? original.fuseForCpu(operations, stored, () => undefined)
      : original.fuseShared(operations, stored);
  return { ...original, fuseShared };
});

const SECONDS = Number(process.env.VXGRAPH_FUZZ_SECONDS ?? 0);
const SEED = Number(process.env.VXGRAPH_FUZZ_SEED ?? (SECONDS ? Date.now() % 2 ** 31 : 1));

/** For each plane: its channels in the order of memory, and the columns and rows that one of its pixels covers. */
const COLOUR = {
  RGB: [['rgb', 1, 1]],
  RGBX: [['rgba', 1, 1]],
  YUV4: [
    ['y', 1, 1],
    ['u', 1, 1],
    ['v', 1, 1],
  ],
  IYUV: [
    ['y', 1, 1],
    ['u', 2, 2],
    ['v', 2, 2],
  ],
  NV12: [
    ['y', 1, 1],
    ['uv', 2, 2],
  ],
  NV21: [
    ['y', 1, 1],
    ['vu', 2, 2],
  ],
  UYVY: [['uyvy', 2, 1]],
  YUYV: [['yuyv', 2, 1]],
};

/** An image of the model: its planes, each with a list of values for each channel. A format that cannot have the size gives way. */
function modelOf(wanted, { width, height }, valuesFor) {
  const fits = (COLOUR[wanted] ?? []).every(
    ([, stepX, stepY]) => width % stepX === 0 && height % stepY === 0,
  );
  const format = fits ? wanted : 'U8';
  const type = COLOUR[format] ? 'U8' : format;
  let count = 0;
  const planes = (COLOUR[format] ?? [['y', 1, 1]]).map(([names, stepX, stepY]) => {
    const size = { width: width / stepX, height: height / stepY };
    return { ...size, names, channels: [...names].map(() => valuesFor(size, type, count++)) };
  });
  return { width, height, format, type, planes };
}

const interleaved = (lists) => lists[0].flatMap((_, at) => lists.map((list) => list[at]));

/** What `read()` gives for a model. */
function packed({ format, width, planes }) {
  const values = planes.flatMap(({ channels }) => interleaved(channels));
  if (format !== 'U1') return values;
  const rowBytes = Math.ceil(width / 8);
  const bytes = new Array((rowBytes * values.length) / width).fill(0);
  values.forEach((bit, at) => {
    bytes[Math.floor(at / width) * rowBytes + ((at % width) >> 3)] |= bit << ((at % width) % 8);
  });
  return bytes;
}

/** The channels of the image that a kernel has as its input `name`. */
const channelsOf = ({ planes, type, format }, name) =>
  planes.flatMap(({ names, channels, width, height }) =>
    [...new Set(names)].map((letter) => {
      const lists = channels.filter((_, index) => names[index] === letter);
      return {
        type,
        width: width * lists.length,
        height,
        values: interleaved(lists),
        number: Math.max('rgba'.indexOf(letter), 'yuv'.indexOf(letter)),
        sampler: (scope) => (COLOUR[format] ? scope[name].channel(letter) : scope[name]),
      };
    }),
  );

function noiseFor({ width, height }, type, seed) {
  const [least, most] = RANGES[type] ?? [-2000, 2000];
  let state = seed * 7919 + 1;
  return Array.from({ length: width * height }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return clampedShare(state / 2 ** 32, least, most) / (type === 'F32' ? 4 : 1);
  });
}

/** From `least` to `most`, and often at one of them. */
const clampedShare = (share, least, most) =>
  Math.max(least, Math.min(most, Math.round(least + (share * 1.1 - 0.05) * (most - least))));

const formats = fc.oneof(
  fc.constant('U8'),
  fc.constantFrom('U1', 'U8', 'U16', 'S16', 'U32', 'S32', 'F32'),
  fc.constantFrom('U1', 'S16', 'F32', 'RGB', ...Object.keys(COLOUR)),
);
const byte = fc.integer({ min: 0, max: 255 });
const borders = fc.oneof(
  fc.constantFrom('undefined', 'replicate', 'mirror', 'mirror'),
  fc.record({ constant: fc.oneof(byte, fc.tuple(byte, byte, byte, byte)) }),
);
const smallSizes = fc.record({
  width: fc.constantFrom(1, 2, 3, 6, 15, 16, 17, 18, 32, 34, 47, 70),
  height: fc.constantFrom(1, 2, 3, 4, 6, 9, 18, 37),
});
/** Large enough for several strips and threads. */
const largeSizes = fc.constantFrom(
  { width: 130, height: 150 },
  { width: 37, height: 451 },
  { width: 800, height: 26 },
);

const graphsOf = (sizes, bodies, mostNodes) =>
  fc.record({
    size: sizes,
    images: fc.array(fc.record({ format: formats, isRegion: fc.boolean() }), { minLength: 1, maxLength: 3 }),
    nodes: fc.array(
      fc.record({
        // Counted back from the newest image.
        inputs: fc.array(fc.oneof(fc.nat(1), fc.nat(6)), { minLength: 1, maxLength: 3 }),
        // The channels of the output take these in turn.
        bodies: fc.array(bodies, { minLength: 1, maxLength: 3 }),
        format: formats,
        wraps: fc.boolean(),
        border: borders,
        place: fc.constantFrom('virtual', 'virtual', 'virtual', 'kept', 'image', 'region'),
      }),
      { minLength: 1, maxLength: mostNodes, size: 'max' },
    ),
  });

const BACKGROUND = 1;

async function checkGraph(context, { size, images, nodes }) {
  using owned = new DisposableList();
  const graph = owned.add(context.createGraph());
  const parents = [];
  const create = ({ format }, isRegion) => {
    if (!isRegion) return owned.add(context.createImage({ ...size, format }));
    const parent = owned.add(
      context.createImage({ width: size.width + 12, height: size.height + 4, format }),
    );
    parent.fill(BACKGROUND);
    const region = owned.add(parent.region({ x: 8, y: 2, ...size }));
    parents.push({ parent, region });
    return region;
  };
  const all = images.map(({ format, isRegion }, index) => {
    const model = modelOf(format, size, (own, type, channel) => noiseFor(own, type, 9 * index + channel));
    const image = create(model, isRegion);
    image.write(packed(model));
    return { model, image, isVisible: true };
  });
  for (const [index, { inputs, bodies, format, wraps, border, place }] of nodes.entries()) {
    const sources = inputs.map((back, at) => [`in${at}`, all.at(-1 - (back % all.length))]);
    const channels = sources.flatMap(([name, { model }]) => channelsOf(model, name));
    const values = [];
    const model = modelOf(format, size, (own, type, channel) => {
      const value = stored(
        valueFor(bodies[channel % bodies.length], { channels, size: own, border }),
        type,
        wraps,
      );
      values.push(value);
      return Array.from({ length: own.width * own.height }, (_, at) =>
        value.at(at % own.width, Math.floor(at / own.width)),
      );
    });
    const kernel = defineKernel({
      name: `random${index}`,
      inputs: Object.fromEntries(sources.map(([name]) => [name, param.image()])),
      outputs: { output: param.image(model.format) },
      pixel(samplers, tools) {
        const built = values.map(({ build }) => build({ ...samplers, ...tools }));
        return { output: { planes: model.planes.map(({ names }) => built.splice(0, names.length)) } };
      },
    });
    const isVirtual = place === 'virtual' || place === 'kept';
    const image = isVirtual
      ? graph.createVirtualImage({ ...size, format: model.format })
      : create(model, place === 'region');
    const isVisible = place !== 'virtual' || index === nodes.length - 1;
    if (isVirtual && isVisible) graph.keep(image);
    kernel(
      graph,
      { ...Object.fromEntries(sources.map(([name, source]) => [name, source.image])), output: image },
      { border },
    );
    all.push({ model, image, isVisible });
  }
  await graph.process();
  for (const [index, { model, image, isVisible }] of all.entries()) {
    if (!isVisible) continue;
    const [found, wanted] = [await image.read(), packed(model)];
    const at = wanted.findIndex((value, at) => value !== found[at]);
    expect(found.length).toBe(wanted.length);
    if (at >= 0) expect.fail(`Element ${at} of image ${index} is ${found[at]}, not ${wanted[at]}.`);
  }
  for (const { parent, region } of parents) {
    region.fill(BACKGROUND);
    const found = await parent.read();
    parent.fill(BACKGROUND);
    const wanted = await parent.read();
    expect(found.findIndex((value, at) => value !== wanted[at])).toBe(-1);
  }
}

/** Releases what was added to it, newest first. */
class DisposableList {
  #items = [];
  add(item) {
    this.#items.unshift(item);
    return item;
  }
  [Symbol.dispose]() {
    for (const item of this.#items) item.release();
  }
}

const someDeep = fc.oneof({ weight: 3, arbitrary: trees }, deepTrees);

test.each(
  [
    { title: 'small images', target: 'cpu', threads: 1, runs: 100, graphs: graphsOf(smallSizes, trees, 6) },
    {
      title: 'specialised code',
      target: 'cpu',
      threads: 1,
      runs: 40,
      graphs: graphsOf(smallSizes, trees, 4),
      isSpecialised: true,
    },
    {
      title: 'deep expressions',
      target: 'cpu',
      threads: 1,
      runs: 15,
      graphs: graphsOf(smallSizes, someDeep, 3),
    },
    { title: 'several threads', target: 'cpu', threads: 3, runs: 12, graphs: graphsOf(largeSizes, trees, 5) },
    { title: 'small images', target: 'gpu', threads: 1, runs: 8, graphs: graphsOf(smallSizes, trees, 4) },
  ].filter(({ target }) => TARGETS.includes(target)),
)(
  'graphs of random kernels equal an interpreter: $title on the $target',
  async ({ target, threads, runs, graphs, isSpecialised = false }) => {
    forced.isSpecialised = isSpecialised;
    using context = await createContext({ target, threads });
    let count = 0;
    const property = fc.asyncProperty(graphs, (graph) => {
      count++;
      return checkGraph(context, graph);
    });
    const length = SECONDS ? { numRuns: 1e9, interruptAfterTimeLimit: 1000 * SECONDS } : { numRuns: runs };
    await fc.assert(property, { seed: SEED, ...length });
    if (SECONDS) console.log(`${count} graphs from seed ${SEED}`);
  },
  SECONDS ? 1000 * SECONDS + 60_000 : undefined,
);
