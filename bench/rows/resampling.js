import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

const replicate = { border: 'replicate' };
const black = { border: { constant: 0 } };
const LEVELS = 4;
const COARSER = 'OpenCV rounds coordinates to 1/32 of a pixel, and vxgraph to 1/256';

/** Rows of the input's x, y and z, as OpenCV has them. OpenVX's matrices are their transposes. */
const AFFINE = [
  [0.9, 0.1, 40],
  [-0.1, 0.9, 150],
];
const PERSPECTIVE = [...AFFINE, [0.00002, 0.00004, 1]];

const floats = (rows) => ({
  width: rows[0].length,
  height: rows.length,
  format: 'F32',
  data: Float32Array.from(rows.flat()),
});
const transposed = (rows) => rows[0].map((_, column) => rows.map((row) => row[column]));

const scale = (interpolation, theirs, width, height, tolerance = 1) => ({
  name: `scaleImage, ${interpolation}, to ${width}×${height}`,
  tolerance,
  vxgraph: (graph, { grey }) =>
    vx.scaleImage(graph, { input: grey, interpolation, output: { width, height } }, replicate).output,
  opencv: `out = cv2.resize(grey, (${width}, ${height}), out, interpolation=cv2.${theirs})`,
  opencvJs: (cv, { grey, out }) => cv.resize(grey, out, new cv.Size(width, height), 0, 0, cv[theirs]),
});

const warp = (name, rows) => ({
  name: `${name}, bilinear`,
  note: COARSER,
  tolerance: 1,
  outliers: 0.01,
  inputs: () => ({ matrix: floats(rows) }),
  vxgraph: (graph, { grey }) => vx[name](graph, { input: grey, matrix: transposed(rows) }, black).output,
  opencv: `out = cv2.${name}(grey, matrix, grey.shape[::-1], out, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)`,
  opencvJs: (cv, { grey, matrix, out }) =>
    cv[name](grey, out, matrix, grey.size(), cv.INTER_LINEAR | cv.WARP_INVERSE_MAP),
});

/** The x and y of a barrel distortion, pixel by pixel. */
function barrel() {
  const { width, height } = FRAME;
  return Float32Array.from({ length: 2 * width * height }, (_, at) => {
    const offsets = [((at >> 1) % width) - width / 2, Math.floor((at >> 1) / width) - height / 2];
    const stretch = 0.9 + (0.3 * (offsets[0] ** 2 + offsets[1] ** 2)) / width ** 2;
    return offsets[at % 2] * stretch + [width, height][at % 2] / 2;
  });
}

function coordinates(axis) {
  return { ...FRAME, format: 'F32', data: barrel().filter((_, at) => at % 2 === axis) };
}

const eachLevel = (line) => Array.from({ length: LEVELS }, (_, level) => line(level)).join('\n');
const DOWN = `g0 = grey\n${eachLevel((at) => `g${at + 1} = cv2.pyrDown(g${at}, g${at + 1})`)}`;
const up = (from, level) => `u${level} = cv2.pyrUp(${from}, u${level}, g${level}.shape[::-1])`;
const APART = `${DOWN}\n${eachLevel((at) => `${up(`g${at + 1}`, at)}\nd${at} = cv2.subtract(g${at}, u${at}, d${at}, dtype=cv2.CV_16S)`)}`;

function takeApart(cv, mats) {
  for (let at = 0; at < LEVELS; at++) {
    const larger = at === 0 ? mats.grey : mats[`g${at}`];
    cv.pyrDown(larger, mats[`g${at + 1}`]);
    cv.pyrUp(mats[`g${at + 1}`], mats[`u${at}`], larger.size());
    cv.subtract(larger, mats[`u${at}`], mats[`d${at}`], mats.noMask, cv.CV_16S);
  }
}

export const set = 'Vision';

export const rows = [
  scale('bilinear', 'INTER_LINEAR', 1280, 720),
  scale('bilinear', 'INTER_LINEAR', 3840, 2160),
  scale('area', 'INTER_AREA', 960, 540, 0),
  warp('warpAffine', AFFINE),
  warp('warpPerspective', PERSPECTIVE),
  {
    name: 'remap, bilinear',
    note: COARSER,
    tolerance: 1,
    outliers: 0.01,
    inputs: () => ({ across: coordinates(0), down: coordinates(1) }),
    vxgraph(graph, { grey }) {
      const table = { ...FRAME, sourceWidth: FRAME.width, sourceHeight: FRAME.height, data: barrel() };
      return vx.remap(graph, { input: grey, table }, black).output;
    },
    opencv: 'out = cv2.remap(grey, across, down, cv2.INTER_LINEAR, out)',
    opencvJs: (cv, { grey, across, down, out }) => cv.remap(grey, out, across, down, cv.INTER_LINEAR),
  },
  {
    name: 'halfScaleGaussian, 5×5',
    tolerance: 1,
    vxgraph: (graph, { grey }) =>
      vx.halfScaleGaussian(graph, { input: grey, kernelSize: 5 }, { border: 'mirror' }).output,
    opencv: 'out = cv2.pyrDown(grey, out)',
    opencvJs: (cv, { grey, out }) => cv.pyrDown(grey, out),
  },
  {
    name: 'gaussianPyramid, 4 levels',
    differs: 'OpenCV rounds each level, and OpenVX truncates it',
    vxgraph: (graph, { grey }) => vx.gaussianPyramid(graph, { input: grey }, replicate).output,
    opencv:
      'out = cv2.copyTo(grey, None, out)\na = cv2.pyrDown(grey, a)\nb = cv2.pyrDown(a, b)\nc = cv2.pyrDown(b, c)',
    opencvJs(cv, { grey, out, a, b, c }) {
      grey.copyTo(out);
      cv.pyrDown(grey, a);
      cv.pyrDown(a, b);
      cv.pyrDown(b, c);
    },
  },
  {
    name: 'laplacianPyramid, 4 levels',
    differs: 'OpenCV rounds each level, and OpenVX truncates it',
    vxgraph(graph, { grey }) {
      const { laplacian, output } = vx.laplacianPyramid(graph, { input: grey });
      return [output, laplacian];
    },
    opencv: `${APART}\nout = g${LEVELS}`,
    opencvJs: takeApart,
  },
  {
    name: 'laplacianReconstruct, 4 levels',
    async vxgraph(graph, { grey }, context) {
      const { laplacian, output } = await context.run(vx.laplacianPyramid, { input: grey });
      return vx.laplacianReconstruct(graph, { laplacian, input: output }).output;
    },
    opencv: {
      setup: `${eachLevel((at) => `g${at + 1} = u${at} = d${at} = None`)}\n${APART}\nr${LEVELS} = g${LEVELS}`,
      run: `${eachLevel((step) => {
        const at = LEVELS - 1 - step;
        return `${up(`r${at + 1}`, at)}\nr${at} = cv2.add(u${at}, d${at}, r${at}, dtype=cv2.CV_8U)`;
      })}\nout = r0`,
    },
    opencvJs(cv, mats) {
      takeApart(cv, mats);
      return () => {
        for (let at = LEVELS - 1, smaller = mats[`g${LEVELS}`]; at >= 0; at--) {
          const result = at === 0 ? mats.out : mats[`r${at}`];
          cv.pyrUp(smaller, mats[`u${at}`], mats[`d${at}`].size());
          cv.add(mats[`u${at}`], mats[`d${at}`], result, mats.noMask, cv.CV_8U);
          smaller = result;
        }
      };
    },
  },
];
