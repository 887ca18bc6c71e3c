import * as vx from 'vxgraph';
import { FRAME, greyPhoto } from '../inputs.js';

const TILE = { width: 480, height: 360 };

/** Photographs side by side at about their own size. One that is enlarged to the frame has few features. */
async function mosaic() {
  const tiles = await Promise.all(
    ['coffee.png', 'camera.png', 'rocket.jpg'].map((name) => greyPhoto(name, TILE)),
  );
  const data = Uint8Array.from({ length: FRAME.width * FRAME.height }, (_, at) => {
    const [x, y] = [at % FRAME.width, Math.floor(at / FRAME.width)];
    const tile = tiles[(Math.floor(x / TILE.width) + Math.floor(y / TILE.height)) % tiles.length];
    return tile.data[(y % TILE.height) * TILE.width + (x % TILE.width)];
  });
  return { mosaic: { ...FRAME, format: 'U8', data } };
}

function noise(array, length, seed) {
  let state = seed;
  return array.from({ length }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 24;
  });
}

const vectors = (type, array, length, count) => () => ({
  query: { type, dims: [length, count], data: noise(array, length * count, 1) },
  database: { type, dims: [length, count], data: noise(array, length * count, 2) },
});

const nearestIn = (norm, type) =>
  `distances, out = cv2.batchDistance(query, database, cv2.${type}, normType=cv2.${norm}, K=2)`;

/** Two thirds of the pairs obey one homography. */
function pairs() {
  const values = noise(Float32Array, 4000, 3);
  const data = values.map((value, at) => {
    if (at % 4 < 2 || at % 12 < 4) return 4 * value;
    const [x, y] = values.subarray(at - (at % 4));
    return (at % 4 === 2 ? 3.5 * x - y + 90 : x + 3.5 * y) / (1 + x / 4000);
  });
  return { type: 'F32', dims: [4, 1000], data };
}
const pointsOf = ({ data }, side) =>
  Array.from({ length: data.length / 4 }, (_, at) => ({
    x: data[4 * at + side],
    y: data[4 * at + side + 1],
  }));

const isAboutAsMany = (ours, [theirs]) => Math.abs(ours.length / theirs - 1) < 0.25;
const counting = (create, image) => ({
  setup: `detector = cv2.${create}`,
  run: `out = [len(detector.detectAndCompute(${image}, None)[1])]`,
});

const orbOn = (name, image) => ({
  name: `orb, 1,000 features, 8 levels, ${name}`,
  inputs: mosaic,
  vxgraph(graph, inputs) {
    const { keypoints, descriptors } = vx.orb(graph, {
      input: inputs[image],
      maxFeatures: 1000,
      levels: 8,
      scale: 1.2,
      blur: true,
    });
    return [keypoints, descriptors];
  },
  opencv: counting('ORB_create(1000, 1.2, 8)', image),
  agrees: isAboutAsMany,
});

export const set = 'Features';
export const rows = [
  {
    name: 'sift, on a mosaic',
    inputs: mosaic,
    vxgraph(graph, { mosaic }) {
      const { keypoints, descriptors } = vx.sift(graph, { input: mosaic });
      return [keypoints, descriptors];
    },
    opencv: counting('SIFT_create()', 'mosaic'),
    agrees: isAboutAsMany,
  },
  {
    name: 'gloh, on a mosaic',
    inputs: mosaic,
    vxgraph: (graph, { mosaic }) => vx.gloh(graph, { input: mosaic }).descriptors,
  },
  orbOn('on a mosaic', 'mosaic'),
  orbOn('on a photograph', 'grey'),
  {
    name: 'hammingMatcher, 2,000 by 2,000 of 256 bits',
    inputs: vectors('U8', Uint8Array, 32, 2000),
    vxgraph: (graph, { query, database }) => vx.hammingMatcher(graph, { query, database, count: 2 }).indices,
    opencv: nearestIn('NORM_HAMMING', 'CV_32S'),
  },
  {
    name: 'nearestNeighbour, 2,000 by 2,000 of 128 F32',
    inputs: vectors('F32', Float32Array, 128, 2000),
    vxgraph: (graph, { query, database }) =>
      vx.nearestNeighbour(graph, { query, database, count: 2 }).indices,
    opencv: nearestIn('NORM_L2SQR', 'CV_32F'),
  },
  {
    name: 'matchFeatures, 2,000 by 2,000 of 256 bits',
    inputs: vectors('U8', Uint8Array, 32, 2000),
    vxgraph(graph, { query, database }) {
      const keypoints = Array.from({ length: 2000 }, (_, x) => ({ x }));
      return vx.matchFeatures(graph, {
        keypointsA: keypoints,
        descriptorsA: query,
        keypointsB: keypoints,
        descriptorsB: database,
        ratio: 0.95,
      }).from;
    },
    opencv: `${nearestIn('NORM_HAMMING', 'CV_32S')}; out = [numpy.count_nonzero(distances[:, 0] < 0.95 * distances[:, 1])]`,
    agrees: (ours, [theirs]) => ours.length === theirs,
  },
  {
    name: 'homography, 1,000 pairs, a third wrong',
    inputs: () => ({ pairs: pairs() }),
    vxgraph: (graph) => vx.homography(graph, { from: pointsOf(pairs(), 0), to: pointsOf(pairs(), 2) }).matrix,
    opencv: {
      setup: 'first, second = pairs[:, :2].copy(), pairs[:, 2:].copy()',
      run: 'out = cv2.findHomography(first, second, cv2.RANSAC, 3)[0].T',
    },
    tolerance: 0.01,
  },
];
