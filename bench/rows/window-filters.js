import * as vx from 'vxgraph';

const mirror = { border: 'mirror' };
const UNEVEN = Array.from({ length: 25 }, (_, index) => (1 + ((index * 7) % 5)) / 75);
const TAPS = [0.05, 0.1, 0.15, 0.3, 0.2, 0.15, 0.05];

const floats = (width, values) => ({
  width,
  height: values.length / width,
  format: 'F32',
  data: Float32Array.from(values),
});

/** A canvas's pixels, which are opaque. */
const withCanvas = ({ rgbx }) => ({ rgba: { ...rgbx, format: 'RGBA' } });

/** A row for `kernel` on the input called `source`. */
const row = (kernel, title, parameters, opencv, opencvJs, { source = 'grey', ...rest } = {}) => ({
  name: `${kernel}, ${title}${source === 'rgba' ? ', RGBA' : ''}`,
  ...(source === 'rgba' && { inputs: withCanvas }),
  vxgraph: (graph, inputs) => vx[kernel](graph, { input: inputs[source], ...parameters }, mirror).output,
  opencv: `out = ${opencv.replaceAll('SOURCE', source)}`,
  opencvJs: (cv, inputs) => opencvJs(cv, inputs[source], inputs.out, inputs),
  tolerance: 1,
  ...rest,
});

/** sharp cuts its window off at an amplitude, and replicates the edges. Its whole weights are too coarse for a wide blur. */
const sharpBlur = (source, size, sigma) => ({
  run: (inputs) =>
    inputs[source].blur({
      sigma,
      minAmplitude: Math.exp(-((size / 2 / sigma) ** 2) / 2),
      precision: size > 5 ? 'float' : 'integer',
    }),
  tolerance: 4,
  outliers: 0.01,
});

const gaussian = (size, sigma, source = 'grey') =>
  row(
    'gaussianBlur',
    `${size}×${size}`,
    { size, sigma },
    `cv2.GaussianBlur(SOURCE, (${size}, ${size}), ${sigma}, out)`,
    (cv, input, out) => cv.GaussianBlur(input, out, new cv.Size(size, size), sigma),
    { source, sharp: sharpBlur(source, size, sigma) },
  );

const translucent = {
  name: 'gaussianBlur, 5×5, translucent RGBA',
  note: 'OpenCV and sharp premultiply too, but in 8 bits',
  inputs: ({ rgbx, other }) => ({
    rgba: {
      ...rgbx,
      format: 'RGBA',
      data: rgbx.data.map((value, at) => (at % 4 === 3 ? 128 + (other.data[at >> 2] >> 1) : value)),
    },
  }),
  tolerance: 3,
  vxgraph: (graph, { rgba }) => vx.gaussianBlur(graph, { input: rgba, size: 5, sigma: 1 }, mirror).output,
  opencv: [
    'weighted = cv2.cvtColor(rgba, cv2.COLOR_RGBA2mRGBA, weighted)',
    'blurred = cv2.GaussianBlur(weighted, (5, 5), 1, blurred)',
    'out = cv2.cvtColor(blurred, cv2.COLOR_mRGBA2RGBA, out)',
  ].join('; '),
  sharp: sharpBlur('rgba', 5, 1),
};

const box = (size, source) =>
  row(
    'boxBlur',
    `${size}×${size}`,
    { size },
    `cv2.blur(SOURCE, (${size}, ${size}), out)`,
    (cv, input, out) => cv.blur(input, out, new cv.Size(size, size)),
    { source },
  );

const closing = (shape, size) => {
  const flag = shape === 'box' ? 'MORPH_RECT' : 'MORPH_ELLIPSE';
  return row(
    'morphology',
    `closing by ${shape === 'box' ? 'a box' : 'an ellipse'} of ${size}×${size}`,
    { operation: 'close', shape, size },
    `cv2.morphologyEx(SOURCE, cv2.MORPH_CLOSE, cv2.getStructuringElement(cv2.${flag}, (${size}, ${size})), out)`,
    (cv, input, out) => {
      const element = cv.getStructuringElement(cv[flag], new cv.Size(size, size));
      cv.morphologyEx(input, out, cv.MORPH_CLOSE, element);
      element.delete();
    },
    { tolerance: 0 },
  );
};

const adaptive = (method, size) => {
  const flag = `ADAPTIVE_THRESH_${method.toUpperCase()}_C`;
  return {
    name: `adaptiveThreshold, ${method} of ${size}×${size}`,
    outliers: 1e-4,
    vxgraph: (graph, { grey }) =>
      vx.adaptiveThreshold(graph, { input: grey, size, method, offset: 2 }).output,
    opencv: `out = cv2.adaptiveThreshold(grey, 255, cv2.${flag}, cv2.THRESH_BINARY, ${size}, 2, out)`,
    opencvJs: (cv, { grey, out }) =>
      cv.adaptiveThreshold(grey, out, 255, cv[flag], cv.THRESH_BINARY, size, 2),
  };
};

export const set = 'Everyday';

export const rows = [
  ...['grey', 'rgba'].flatMap((source) => [gaussian(5, 1, source), gaussian(15, 3, source), box(11, source)]),
  translucent,
  gaussian(61, 10),
  box(101),
  closing('box', 11),
  closing('box', 101),
  closing('ellipse', 15),
  adaptive('gaussian', 11),
  adaptive('mean', 11),
  adaptive('mean', 101),
  row(
    'filter',
    '5×5',
    { weights: UNEVEN },
    'cv2.filter2D(grey, -1, taps, out)',
    (cv, input, out, { taps }) => cv.filter2D(input, out, -1, taps),
    {
      inputs: () => ({ taps: floats(5, UNEVEN) }),
    },
  ),
  row(
    'separableFilter',
    '7×7',
    { horizontal: TAPS, vertical: TAPS },
    'cv2.sepFilter2D(grey, -1, taps, taps, out)',
    (cv, input, out, { taps }) => cv.sepFilter2D(input, out, -1, taps, taps),
    { inputs: () => ({ taps: floats(7, TAPS) }) },
  ),
  row(
    'laplacian',
    '3×3',
    { size: 3 },
    'cv2.Laplacian(grey, cv2.CV_16S, out, 3)',
    (cv, input, out) => cv.Laplacian(input, out, cv.CV_16S, 3),
    {
      tolerance: 0,
    },
  ),
  row(
    'unsharpMask',
    'sigma 1',
    { sigma: 1 },
    'cv2.addWeighted(grey, 2, cv2.GaussianBlur(grey, (0, 0), 1, out), -1, 0, out)',
    (cv, input, out) => {
      cv.GaussianBlur(input, out, new cv.Size(0, 0), 1);
      cv.addWeighted(input, 2, out, -1, 0, out);
    },
  ),
  {
    name: 'gradient, 5×5',
    vxgraph(graph, { grey }) {
      const { gradientX, gradientY } = vx.gradient(graph, { input: grey, size: 5 }, mirror);
      return [gradientX, gradientY];
    },
    opencv:
      'out = cv2.Sobel(grey, cv2.CV_16S, 1, 0, out, 5); down = cv2.Sobel(grey, cv2.CV_16S, 0, 1, down, 5)',
    opencvJs(cv, { grey, out, down }) {
      cv.Sobel(grey, out, cv.CV_16S, 1, 0, 5);
      cv.Sobel(grey, down, cv.CV_16S, 0, 1, 5);
    },
  },
];
