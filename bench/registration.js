import { fileURLToPath } from 'node:url';
import { homography, matchFeatures, orb, sift, warpPerspective } from 'vxgraph';
import { readImage } from 'vxgraph/io';

const PHOTOS = ['coffee.png', 'camera.png', 'rocket.jpg'];
/** `tilt` is how much nearer the left edge comes than the right, and the top than the bottom. */
const WARPS = [
  { degrees: 25, scale: 0.85, tilt: [0.06, 0.03] },
  { degrees: -25, scale: 0.85, tilt: [-0.04, 0.06] },
  { degrees: 70, scale: 1.1, tilt: [0.05, -0.05] },
];
const DETECTORS = {
  SIFT: { add: (graph, input) => sift(graph, { input }), create: 'SIFT_create()', norm: 'NORM_L2' },
  ORB: {
    add: (graph, input) => orb(graph, { input, maxFeatures: 1000, levels: 8, scale: 1.2, blur: true }),
    create: 'ORB_create(1000, 1.2, 8)',
    norm: 'NORM_HAMMING',
  },
};

/** In the layout of warpPerspective. */
function project(matrix, [x, y]) {
  const [u, v, w] = [0, 1, 2].map(
    (column) => matrix[column] * x + matrix[3 + column] * y + matrix[6 + column],
  );
  return [u / w, v / w];
}

/** From the photograph to its copy, about the centre. */
function matrixOf({ degrees, scale, tilt }, { width, height }) {
  const [cosine, sine] = [Math.cos, Math.sin].map((part) => scale * part((degrees * Math.PI) / 180));
  const rows = [
    [cosine, sine, tilt[0] / width],
    [-sine, cosine, tilt[1] / height],
  ];
  const origin = [0, 1, 2].map((at) => Number(at === 2) - (rows[0][at] * width + rows[1][at] * height) / 2);
  return [...rows, origin].flatMap(([u, v, w]) => [u + (w * width) / 2, v + (w * height) / 2, w]);
}

/** The inverse, but for a factor. */
function adjugate(matrix) {
  const at = (row, column) => matrix[3 * (row % 3) + (column % 3)];
  return matrix.map((_, index) => {
    const [row, column] = [index % 3, Math.floor(index / 3)];
    return (
      at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1)
    );
  });
}

const rowFor = ({ add, create, norm }) => ({
  vxgraph(graph, { first, second }) {
    const [a, b] = [first, second].map((input) => add(graph, input));
    const { from, to } = matchFeatures(graph, {
      keypointsA: a.keypoints,
      descriptorsA: a.descriptors,
      keypointsB: b.keypoints,
      descriptorsB: b.descriptors,
    });
    return homography(graph, { from, to }).matrix;
  },
  opencv: `
(a, da), (b, db) = (cv2.${create}.detectAndCompute(first, None), cv2.${create}.detectAndCompute(second, None))
good = [m for m, n in cv2.BFMatcher(cv2.${norm}).knnMatch(da, db, 2) if m.distance < 0.8 * n.distance]
points = numpy.float32([a[m.queryIdx].pt + b[m.trainIdx].pt for m in good])
out = cv2.findHomography(points[:, :2].copy(), points[:, 2:].copy(), cv2.USAC_MAGSAC, 3)[0].T`,
});

async function pairOf(context, name, warp) {
  const photo = await readImage(
    context,
    fileURLToPath(new URL(`../examples/photos/${name}`, import.meta.url)),
    { format: 'U8' },
  );
  const { width, height } = photo;
  const truth = matrixOf(warp, photo);
  const { output } = await context.run(warpPerspective, {
    input: photo,
    matrix: adjugate(truth),
    interpolation: 'bilinear',
  });
  const [first, second] = [await photo.read(), await output.read()].map((data) => ({
    width,
    height,
    format: 'U8',
    data,
  }));
  for (const image of [photo, output]) image.release();
  const corners = [
    [0, 0],
    [width, 0],
    [width, height],
    [0, height],
  ];
  const distanceAt = (matrix, corner) =>
    Math.hypot(...project(matrix, corner).map((value, axis) => value - project(truth, corner)[axis]));
  return {
    inputs: { first, second },
    errorOf: (matrix) => corners.reduce((sum, corner) => sum + distanceAt(matrix, corner), 0) / 4,
  };
}

/** For each photograph and a warped copy, how far each detector and library puts the corners from where they belong, in pixels. */
export async function measureRegistration(context, libraries) {
  const both = ['vxgraph', 'opencv'].flatMap((name) => libraries.find((each) => each.name === name) ?? []);
  const cases = [];
  for (const photo of PHOTOS) {
    for (const warp of WARPS) {
      const { inputs, errorOf } = await pairOf(context, photo, warp);
      const errors = {};
      for (const [name, detector] of Object.entries(DETECTORS)) {
        for (const library of both) {
          const row = rowFor(detector);
          const { output, release } = await library.prepare(row, inputs, { run: row.opencv });
          errors[`${name}, ${library.name === 'opencv' ? 'OpenCV' : library.name}`] = errorOf(output);
          release();
        }
      }
      cases.push({ name: `${photo}, ${warp.degrees}°, ×${warp.scale}`, errors });
    }
  }
  return cases;
}
