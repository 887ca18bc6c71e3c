import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

const COARSER = 'OpenCV rounds coordinates to 1/32 of a pixel, and vxgraph to 1/256';
const AFFINE = [
  [0.9, 0.1, 40],
  [-0.1, 0.9, 150],
];
const CAMERA = [
  [1500, 0, 960],
  [0, 1500, 540],
  [0, 0, 1],
];
const DISTORTION = [-0.2, 0.05, 0.001, 0, 0];
const array = (values) => `numpy.array(${JSON.stringify(values)}, numpy.float64)`;

const METHODS = {
  lanczos: { opencv: 'INTER_LANCZOS4', pillow: 'LANCZOS', sharp: 'lanczos3' },
  area: { opencv: 'INTER_AREA', pillow: 'BOX' },
  linear: { opencv: 'INTER_LINEAR', pillow: 'BILINEAR', sharp: 'linear' },
};

/** `agreement` is for OpenCV and sharp. Pillow is always within 1. */
function resize(format, method, width, height, agreement) {
  const [theirs, input] = [METHODS[method], format.toLowerCase()];
  return {
    name: `resize, ${format}, ${method}, to ${width}×${height}`,
    inputs: ({ rgbx }) => ({ rgba: { ...rgbx, format: 'RGBA' } }),
    ...agreement,
    vxgraph: (graph, inputs) => vx.resize(graph, { input: inputs[input], width, height, method }).output,
    opencv: `out = cv2.resize(${input}, (${width}, ${height}), out, interpolation=cv2.${theirs.opencv})`,
    pillow: {
      setup: `from PIL import Image\nimage = Image.fromarray(${input})`,
      run: `out = image.resize((${width}, ${height}), Image.${theirs.pillow})`,
      tolerance: 1,
      outliers: 0,
    },
    sharp: theirs.sharp && {
      run: (inputs) => inputs[input].resize(width, height, { fit: 'fill', kernel: theirs.sharp }),
      ...(width > FRAME.width && {
        differs: 'sharp shifts an image by a fraction of a pixel as it enlarges',
      }),
    },
    opencvJs: (cv, mats) =>
      cv.resize(mats[input], mats.out, new cv.Size(width, height), 0, 0, cv[theirs.opencv]),
  };
}

const ALIASES = {
  note: "OpenCV's filter has 8 taps at any scale, and so aliases",
  tolerance: 12,
  outliers: 0.03,
};

const warp = (interpolation, theirs) => ({
  name: `warp, RGB, ${interpolation}`,
  note: COARSER,
  tolerance: 1,
  outliers: 0.01,
  inputs: () => ({ matrix: { width: 3, height: 2, format: 'F32', data: Float32Array.from(AFFINE.flat()) } }),
  vxgraph: (graph, { rgb }) => vx.warp(graph, { input: rgb, transform: AFFINE, interpolation }).output,
  opencv: `out = cv2.warpAffine(rgb, matrix, rgb.shape[1::-1], out, cv2.${theirs})`,
  opencvJs: (cv, { rgb, matrix, out }) => cv.warpAffine(rgb, out, matrix, rgb.size(), cv[theirs]),
});

export const set = 'Everyday';

export const rows = [
  resize('RGB', 'lanczos', 1280, 720, ALIASES),
  resize('RGBA', 'lanczos', 480, 270, ALIASES),
  resize('RGB', 'area', 500, 281, {
    note: 'OpenCV weights the pixels that are partly covered, and Pillow does not',
    tolerance: 8,
    outliers: 0.01,
  }),
  resize('RGB', 'linear', 3840, 2160, { tolerance: 1 }),
  warp('bilinear', 'INTER_LINEAR'),
  warp('cubic', 'INTER_CUBIC'),
  {
    name: 'flip, RGB',
    vxgraph: (graph, { rgb }) => vx.flip(graph, { input: rgb }).output,
    opencv: 'out = cv2.flip(rgb, 1, out)',
    opencvJs: (cv, { rgb, out }) => cv.flip(rgb, out, 1),
  },
  {
    name: 'rotate, RGB, a quarter turn',
    vxgraph: (graph, { rgb }) => vx.rotate(graph, { input: rgb, degrees: 90 }).output,
    opencv: 'out = cv2.rotate(rgb, cv2.ROTATE_90_CLOCKWISE, out)',
    opencvJs: (cv, { rgb, out }) => cv.rotate(rgb, out, cv.ROTATE_90_CLOCKWISE),
  },
  {
    name: 'pad, RGB, by 20, mirrored',
    vxgraph: (graph, { rgb }) =>
      vx.pad(graph, { input: rgb, left: 20, top: 20, right: 20, bottom: 20 }, { border: 'mirror' }).output,
    opencv: 'out = cv2.copyMakeBorder(rgb, 20, 20, 20, 20, cv2.BORDER_REFLECT_101, out)',
    opencvJs: (cv, { rgb, out }) => cv.copyMakeBorder(rgb, out, 20, 20, 20, 20, cv.BORDER_REFLECT_101),
  },
  {
    name: 'crop, RGB, to 1280×720',
    vxgraph: (graph, { rgb }) =>
      vx.crop(graph, { input: rgb, rectangle: { x: 33, y: 20, width: 1280, height: 720 } }).output,
    opencv: 'out = cv2.copyTo(rgb[20:740, 33:1313], None, out)',
  },
  {
    name: 'undistort, RGB',
    note: `${COARSER}. It also makes its map in each call`,
    tolerance: 1,
    outliers: 0.01,
    vxgraph: (graph, { rgb }) =>
      vx.undistort(graph, { input: rgb, camera: CAMERA, distortion: DISTORTION }).output,
    opencv: `out = cv2.undistort(rgb, ${array(CAMERA)}, ${array(DISTORTION)}, out)`,
  },
  {
    name: 'toTensor, RGBX to 640×640',
    tolerance: 1.01 / 255,
    vxgraph: (graph, { rgbx }) => vx.toTensor(graph, { input: rgbx, width: 640, height: 640 }).output,
    opencv:
      'small = cv2.resize(rgbx, (640, 640), small)\ncolour = cv2.cvtColor(small, cv2.COLOR_RGBA2RGB, colour)\nout = cv2.dnn.blobFromImage(colour, 1 / 255)',
  },
  {
    name: 'fromTensor, to RGB',
    tolerance: 1,
    inputs: ({ rgb }) => ({
      planes: {
        type: 'F32',
        dims: [FRAME.width, FRAME.height, 3],
        data: Float32Array.from(rgb.data, (value) => value / 255),
      },
    }),
    vxgraph: (graph, { planes }) => vx.fromTensor(graph, { input: planes }).output,
    opencv: 'merged = cv2.merge(list(planes), merged)\nout = cv2.convertScaleAbs(merged, out, 255)',
  },
];
