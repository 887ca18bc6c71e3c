// Stitches two overlapping photographs into out/panorama.jpg.
//   node examples/panorama.js [first second]
// Without photographs of your own it takes two views of one, and saves those too.
import {
  colorConvert,
  createContext,
  defineKernel,
  homography,
  matchFeatures,
  param,
  sift,
  warpPerspective,
} from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const context = await createContext();

async function twoViews() {
  const input = await readImage(context, sample('photos/coffee.png'), { format: 'RGB' });
  const matrices = [
    [1, 0, 0, 0, 1, 0, 0, 30, 1],
    [0.85, 0.1, -1e-4, -0.12, 0.9, 0, 255, 20, 1],
  ];
  const views = [];
  for (const matrix of matrices) {
    const { output } = await context.run(warpPerspective, {
      input,
      matrix,
      interpolation: 'bilinear',
      output: { width: 380, height: 340 },
    });
    await writeImage(output, `out/view-${views.push(output)}.jpg`);
  }
  return views;
}

/** The homography from the first photograph to the second, and the one back. */
async function register(photos) {
  const graph = context.createGraph();
  const [a, b] = photos.map((input) => {
    const grey = colorConvert(graph, { input, output: { format: 'U8' } }).output;
    // A large photograph has features enough as it is.
    return sift(graph, { input: grey, doubleInput: input.width * input.height < 1e6 });
  });
  const { from, to } = matchFeatures(graph, {
    keypointsA: a.keypoints,
    descriptorsA: a.descriptors,
    keypointsB: b.keypoints,
    descriptorsB: b.descriptors,
  });
  const there = homography(graph, { from, to });
  const back = homography(graph, { from: to, to: from });
  for (const object of [from, there.matrix, there.inlierCount, back.matrix]) graph.keep(object);
  await graph.process();
  const agreeing = there.inlierCount.value;
  console.log(`${agreeing} of ${from.length} matches agree.`);
  if (agreeing < 8 + 0.3 * from.length) throw new Error('The photographs do not seem to overlap.');
  return [await there.matrix.read(), await back.matrix.read()];
}

/** The rectangle that holds both photographs, in the pixels of the first. */
function boundsOf([first, second], back) {
  const corners = ({ width, height }) => [
    [0, 0],
    [width, 0],
    [0, height],
    [width, height],
  ];
  const project = ([x, y]) =>
    [0, 1].map(
      (axis) =>
        (back[axis] * x + back[3 + axis] * y + back[6 + axis]) / (back[2] * x + back[5] * y + back[8]),
    );
  const points = [...corners(first), ...corners(second).map(project)];
  const [left, top] = [0, 1].map((axis) => Math.floor(Math.min(...points.map((point) => point[axis]))));
  const [right, bottom] = [0, 1].map((axis) => Math.ceil(Math.max(...points.map((point) => point[axis]))));
  return { left, top, size: { width: right - left, height: bottom - top } };
}

/** A weight that fades to 0 at the edges, which hides the seam. */
const fade = defineKernel({
  name: 'fade',
  inputs: { input: param.image('RGB') },
  outputs: { output: param.image('U8') },
  pixel({ input: { object } }, { x, y }) {
    const toEdge = (place, side) => place.min(place.mul(-1).add(side - 1));
    return { output: toEdge(x, object.width).min(toEdge(y, object.height)).saturate('U8') };
  },
});

const blend = defineKernel({
  name: 'blend',
  inputs: {
    a: param.image('RGB'),
    b: param.image('RGB'),
    weightA: param.image('U8'),
    weightB: param.image('U8'),
  },
  outputs: { output: param.image('RGB') },
  pixel: ({ a, b, weightA, weightB }) => ({
    output: ['r', 'g', 'b'].map((name) =>
      a.channel(name).mul(weightA).add(b.channel(name).mul(weightB)).div(weightA.add(weightB)).saturate('U8'),
    ),
  }),
});

const paths = process.argv.slice(2);
if (paths.length !== 0 && paths.length !== 2) throw new Error('Give two photographs, or none.');
const photos =
  paths.length > 0
    ? await Promise.all(paths.map((path) => readImage(context, path, { format: 'RGB' })))
    : await twoViews();
const [there, back] = await register(photos);
const { left, top, size } = boundsOf(photos, back);

// A warp's matrix goes from the output to the input, so each is the shift to the first photograph and then its own.
const graph = context.createGraph();
const [[a, weightA], [b, weightB]] = [[1, 0, 0, 0, 1, 0, 0, 0, 1], there].map((own, index) => {
  const matrix = Array.from(own, (value, at) =>
    at < 6 ? value : value + left * own[at - 6] + top * own[at - 3],
  );
  const layers = [photos[index], fade(graph, { input: photos[index] }).output];
  return layers.map(
    (input) => warpPerspective(graph, { input, matrix, interpolation: 'bilinear', output: size }).output,
  );
});
const panorama = graph.keep(blend(graph, { a, b, weightA, weightB }).output);
await graph.process();
await writeImage(panorama, 'out/panorama.jpg');
console.log(`Wrote out/panorama.jpg, of ${size.width}×${size.height}.`);
context.release();
