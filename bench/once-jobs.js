// The jobs on images that come once. Each gives, for one RGBA image, the result as a typed array.
// OpenCV.js gets its best form: the matrices and the detector are made once and reused.

const THUMBNAIL_WIDTH = 160;
const CROP_HEIGHT = 48;
const CANNY = { lower: 60, upper: 150 };
const ORB = { maxFeatures: 500, scale: 1.2, levels: 8 };

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const thumbnailOf = ({ width, height }) => ({
  width: THUMBNAIL_WIDTH,
  height: Math.round((THUMBNAIL_WIDTH * height) / width),
});

/** A slanted line of text, as a recogniser would cut it out: its size, and the rows of the matrix from it to the image. */
function cropOf({ width, height }, index) {
  const size = { width: 160 + index, height: CROP_HEIGHT };
  const step = (0.7 * width) / size.width;
  const slant = 0.1 * Math.sin(index);
  const rows = [
    [step, -slant * step, 0.1 * width],
    [slant * step, step, 0.3 * height],
    [2e-4 * Math.cos(index), 1e-4, 1],
  ];
  return { size, rows };
}

async function toGrey(vx, context, input) {
  const { output } = await context.run(vx.colorConvert, { input, output: { format: 'U8' } });
  return output;
}

/** Reads a result, and frees it and what led to it. */
async function take(result, ...others) {
  const contents = await result.read();
  for (const object of [result, ...others]) object.release();
  return contents;
}

/** `measure` sums a result up in one number, which the two libraries must agree on to within `tolerance` of it. */
export const JOBS = [
  {
    name: `150 perspective crops, ${CROP_HEIGHT} high`,
    count: 150,
    measure: total,
    tolerance: 0.002,
    async vxgraph(vx, context, input, index) {
      const { size, rows } = cropOf(input, index);
      const matrix = rows.map((_, column) => rows.map((row) => row[column]));
      return take((await context.run(vx.warpPerspective, { input, matrix, output: size })).output);
    },
    opencvJs(cv) {
      const [matrix, output] = [new cv.Mat(3, 3, cv.CV_64F), new cv.Mat()];
      return (input, index) => {
        const { size, rows } = cropOf(input.size(), index);
        matrix.data64F.set(rows.flat());
        cv.warpPerspective(input, output, matrix, size, cv.INTER_LINEAR | cv.WARP_INVERSE_MAP);
        return output.data.slice();
      };
    },
  },
  {
    name: '100 thumbnails by area',
    count: 100,
    measure: total,
    tolerance: 0.002,
    async vxgraph(vx, context, input) {
      const parameters = { input, interpolation: 'area', output: thumbnailOf(input) };
      return take((await context.run(vx.scaleImage, parameters)).output);
    },
    opencvJs(cv) {
      const output = new cv.Mat();
      return (input) => {
        cv.resize(input, output, thumbnailOf(input.size()), 0, 0, cv.INTER_AREA);
        return output.data.slice();
      };
    },
  },
  {
    name: '100 times grey and Canny',
    count: 100,
    measure: total,
    // The libraries weigh the channels differently.
    tolerance: 0.15,
    async vxgraph(vx, context, image) {
      const input = await toGrey(vx, context, image);
      return take((await context.run(vx.cannyEdgeDetector, { input, threshold: CANNY })).output, input);
    },
    opencvJs(cv) {
      const [grey, output] = [new cv.Mat(), new cv.Mat()];
      return (input) => {
        cv.cvtColor(input, grey, cv.COLOR_RGBA2GRAY);
        cv.Canny(grey, output, CANNY.lower, CANNY.upper);
        return output.data.slice();
      };
    },
  },
  {
    name: '30 times grey and ORB',
    count: 30,
    measure: (descriptors) => descriptors.byteLength,
    tolerance: 0.25,
    async vxgraph(vx, context, image) {
      const input = await toGrey(vx, context, image);
      // OpenCV always blurs before it describes.
      const { keypoints, descriptors } = await context.run(vx.orb, { input, ...ORB, blur: true });
      await take(keypoints, input);
      return take(descriptors);
    },
    opencvJs(cv) {
      const [grey, mask, descriptors] = [new cv.Mat(), new cv.Mat(), new cv.Mat()];
      const [orb, keypoints] = [new cv.ORB(ORB.maxFeatures, ORB.scale, ORB.levels), new cv.KeyPointVector()];
      return (input) => {
        cv.cvtColor(input, grey, cv.COLOR_RGBA2GRAY);
        orb.detectAndCompute(grey, mask, keypoints, descriptors);
        for (let index = 0; index < keypoints.size(); index++) keypoints.get(index);
        return descriptors.data.slice();
      };
    },
  },
];
