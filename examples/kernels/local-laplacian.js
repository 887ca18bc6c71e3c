// The fast local Laplacian filter of Aubry, Paris, Hasinoff, Kautz and Durand (2014), which brings out detail without halos.
// The image is remapped around each of a few tones. At every scale, a pixel takes its detail from the two tones nearest to its own.
import { constant, defineKernel, eachChannel, param } from 'vxgraph';
import { luma } from './luma.js';

export const SCALES = 8;
export const TONES = 8;
/** Brightness is counted in tones, and the table has this many entries from one tone to the next. */
export const STEPS = 256;

const tones = Array.from({ length: TONES }, (_, tone) => tone);
const floats = param.image('F32');
const resized = floats.anySize();
const indices = param.image('U16');

/** The remapped brightness, with a column for each tone and a row for each step. `strength` is how much detail is added. */
export function remappingTable(strength) {
  const height = (TONES - 1) * STEPS + 1;
  const data = Float32Array.from({ length: TONES * height }, (_, at) => {
    const grey = Math.floor(at / TONES) / STEPS;
    const distance = grey - (at % TONES);
    return grey + strength * distance * Math.exp(-(distance ** 2) / 2);
  });
  return { width: TONES, height, format: 'F32', data };
}

/** Eight times a pixel of a row or column of half the length, by weights of 1 3 3 1. `read` gives those of the whole one. */
function halved(position, read) {
  const at = (offset) => read(position.mul(2).add(offset));
  return at(0)
    .add(at(1))
    .mul(3)
    .add(at(-1).add(at(2)));
}

/** A pixel of an image of twice the size, by linear interpolation. */
function enlarged(image, { x, y }) {
  const between = (position, at) => {
    const beside = position.and(1).eq(0).select(at(-1), at(1));
    return at(0).mul(3).add(beside);
  };
  return between(x, (dx) => between(y, (dy) => image.lookup(x.shr(1).add(dx), y.shr(1).add(dy)))).mul(1 / 16);
}

/** How much a tone counts for a pixel: 1 at its own brightness, and 0 from one tone away. */
const share = (grey, tone) => constant(1).sub(grey.sub(tone).abs().min(1));

const quantise = defineKernel({
  name: 'quantise',
  inputs: { input: param.image('RGBA') },
  outputs: { index: indices },
  pixel: ({ input }) => ({ index: luma(input, (TONES - 1) * STEPS).roundTo('U16') }),
});

const shrink = defineKernel({
  name: 'shrink',
  inputs: { input: resized },
  outputs: { output: resized },
  pixel: ({ input }, { x, y }) => ({
    output: halved(y, (row) => halved(x, (column) => input.lookup(column, row))).mul(1 / 64),
  }),
});

const LAYERS = ['grey', ...tones.map((tone) => `tone${tone}`)];
const forHalves = (value) =>
  Object.fromEntries(
    LAYERS.flatMap((name, layer) =>
      ['Even', 'Odd'].map((half, parity) => [name + half, value(layer, parity)]),
    ),
  );

/**
 * The even and the odd columns of the brightness and of each remapped image, at half the height. They have the size
 * of the second scale, so they fuse with `joinColumns` and are never stored.
 */
const remapColumns = defineKernel({
  name: 'remapColumns',
  inputs: { index: indices.anySize(), table: resized },
  outputs: forHalves(() => resized),
  pixel: ({ index, table }, { x, y }) =>
    forHalves((layer, parity) => {
      const indexIn = (row) => index.lookup(x.mul(2).add(parity), row);
      if (layer === 0) return halved(y, indexIn).mul(1 / STEPS);
      return halved(y, (row) => table.lookup(layer - 1, indexIn(row)));
    }),
});

const joinColumns = defineKernel({
  name: 'joinColumns',
  inputs: { even: floats, odd: floats },
  outputs: { output: floats },
  pixel({ even, odd }, { x }) {
    const left = x.eq(0).select(even, odd.at(-1, 0));
    const right = x.eq(even.object.width - 1).select(odd, even.at(1, 0));
    return {
      output: even
        .add(odd)
        .mul(3)
        .add(left.add(right))
        .mul(1 / 64),
    };
  },
});

const enlarge = defineKernel({
  name: 'enlarge',
  inputs: { input: resized },
  outputs: { output: resized },
  pixel: ({ input }, at) => ({ output: enlarged(input, at) }),
});

/** The brightness at the first scale, and `total` with the mix of the two remapped images that count there. */
const addRemapped = defineKernel({
  name: 'addRemapped',
  inputs: { total: floats, index: indices, table: resized },
  outputs: { grey: floats, output: floats },
  pixel({ total, index, table }) {
    const [grey, below] = [
      index.mul(1 / STEPS),
      index
        .div(STEPS)
        .floor()
        .min(TONES - 2),
    ];
    const [low, high] = [0, 1].map((next) => table.lookup(below.add(next), index));
    return { grey, output: total.add(high.sub(low).mul(grey.sub(below)).add(low)) };
  },
});

/** Adds one tone's share of the difference between two scales, either of which may be left out. */
const addTone = defineKernel({
  name: 'addTone',
  inputs: {
    total: floats.optional(),
    grey: floats,
    fine: floats.optional(),
    coarse: resized.optional(),
    tone: param.integer(0, TONES - 1),
  },
  outputs: { output: floats },
  pixel({ total, grey, fine, coarse, tone }, at) {
    const weighted = (value) => value.mul(share(grey, tone));
    if (!fine) return { output: total.sub(weighted(enlarged(coarse, at))) };
    const detail = weighted(coarse ? fine.sub(enlarged(coarse, at)) : fine);
    return { output: total ? total.add(detail) : detail };
  },
});

const recolour = defineKernel({
  name: 'recolour',
  inputs: { input: param.image('RGBA'), before: floats, after: floats },
  outputs: { output: param.image('RGBA') },
  pixel({ input, before, after }) {
    const gain = after.add(0.05).div(before.add(0.05));
    return { output: eachChannel(input, (channel) => channel.mul(gain), { alpha: 'keep' }) };
  },
});

const halfOf = ({ width, height }) => ({ width: Math.ceil(width / 2), height: Math.ceil(height / 2) });
const sizeOf = ({ width, height }) => ({ width, height });

export const localLaplacian = defineKernel({
  name: 'localLaplacian',
  inputs: { input: param.image('RGBA'), table: resized },
  outputs: { output: param.image('RGBA') },
  compose({ input, table, output }, add) {
    const { index } = add(quantise, { input });
    const columns = add(remapColumns, { index, table, ...forHalves(() => halfOf(index)) });
    // Gaussian pyramids, from the second scale on: each entry has the brightness, and then the remapped images.
    const pyramids = [
      LAYERS.map(
        (name) => add(joinColumns, { even: columns[`${name}Even`], odd: columns[`${name}Odd`] }).output,
      ),
    ];
    while (pyramids.length < SCALES - 1)
      pyramids.push(
        pyramids.at(-1).map((image) => add(shrink, { input: image, output: halfOf(image) }).output),
      );

    let result;
    let coarser = [];
    const resultAt = (image) => result && add(enlarge, { input: result, output: sizeOf(image) }).output;
    const addScale = (first, grey, remapped) => {
      result = tones.reduce(
        (total, tone) =>
          add(addTone, { total, grey, fine: remapped[tone], coarse: coarser[tone], tone }).output,
        first,
      );
      coarser = remapped;
    };
    for (const [grey, ...remapped] of pyramids.toReversed()) addScale(resultAt(grey), grey, remapped);
    const finest = add(addRemapped, { total: resultAt(index), index, table });
    addScale(finest.output, finest.grey, []);
    add(recolour, { input, before: finest.grey, after: result, output });
  },
});
