// The call that each kernel's picture in the reference shows.

/** Parameters, in which a string that starts with `$` names one of the inputs of kernel-pictures.ts. The first is shown. */
type Call = Readonly<Record<string, unknown>>;

const photo = { input: '$photo' };
const grey = { input: '$grey' };
const detail = { input: '$detail' };
const noisy = { input: '$noisy' };
const pair = { a: '$photo', b: '$rocket' };
const masks = { a: '$mask', b: '$stripes' };
const gradients = { gradientX: '$gradientX', gradientY: '$gradientY' };
const EMBOSS = [
  [-2, -1, 0],
  [-1, 1, 1],
  [0, 1, 2],
];
const SHEAR = [
  [1, 0.1],
  [0.3, 1],
  [-30, -15],
];

const shiftKernel = (column: number): object => ({
  columns: 7,
  rows: 1,
  coefficients: Array.from({ length: 7 }, (_, index) => Number(index === column)),
});

export const SHOWN: Readonly<Record<string, Call>> = {
  absDiff: pair,
  adaptiveThreshold: { input: '$text', size: 21, offset: 10 },
  add: { ...pair, output: { format: 'RGB' } },
  adjust: { ...photo, gamma: 2 },
  and: masks,
  bilateralFilter: { ...noisy, diameter: 9, sigmaSpace: 3, sigmaValues: 90 },
  blend: pair,
  box3x3: detail,
  boxBlur: { ...photo, size: 11 },
  cannyEdgeDetector: { ...grey, threshold: { lower: 100, upper: 250 } },
  channelCombine: { plane0: '$grey', plane1: '$stripes', plane2: '$grey' },
  channelExtract: { ...photo, channel: 'r' },
  clahe: { ...grey, clipLimit: 3 },
  colorConvert: photo,
  colorLookup: { ...photo, table: '$cube' },
  compare: { a: '$grey', b: 128, operator: '>' },
  composite: { background: '$photo', foreground: '$badge', at: { x: 150, y: 10 } },
  connectedComponents: { input: '$blobs' },
  convertDepth: { input: '$gradientX', shift: 1 },
  convolve: { ...photo, convolution: { columns: 3, rows: 3, coefficients: EMBOSS.flat() } },
  convolveMultiKernel: { input: '$rgbx', kernels: [0, 3, 6, 3].map(shiftKernel) },
  crop: { ...photo, rectangle: { x: 60, y: 5, width: 120, height: 120 } },
  denseFlow: { previous: '$grey', next: '$rotated' },
  dilate3x3: detail,
  distanceTransform: { input: '$blobs' },
  dog: { ...grey, radius1: 2, radius2: 4 },
  draw: { ...photo, shapes: [{ x: 115, y: 60, radius: 48 }], color: '#00ff00', width: 3 },
  equalizeHist: { input: '$text' },
  erode3x3: detail,
  fast: grey,
  fastCorners: { ...grey, threshold: 40 },
  filter: { ...photo, weights: EMBOSS },
  findContours: { input: '$blobs' },
  findQuadrilateral: { input: '$sheet' },
  findTemplate: { ...photo, template: '$patch' },
  flip: photo,
  floodFill: { ...grey, seed: { x: 5, y: 5 }, value: 0, tolerance: 25 },
  from16Q12: { input: '$q12' },
  fromColorModel: { input: '$hsv', model: 'hsv' },
  fromTensor: { input: '$tensor' },
  gaussian3x3: detail,
  gaussianBlur: { ...photo, sigma: 3 },
  gaussianPyramid: { ...photo, output: { levels: 3, scale: 0.5 } },
  goodFeatures: { ...grey, maxCorners: 40 },
  gradient: grey,
  halfScaleGaussian: photo,
  harris: { ...grey, maxCorners: 40 },
  harrisCorners: { ...grey, corners: { capacity: 40 } },
  houghCircles: { input: '$discs', minRadius: 8, maxRadius: 40 },
  houghLines: { input: '$pageEdges', threshold: 45 },
  houghLinesP: { input: '$pageEdges', threshold: 30 },
  inRange: { ...photo, lower: [150, 100, 0], upper: [255, 255, 255] },
  integralImage: grey,
  laplacian: { ...grey, size: 3 },
  laplacianPyramid: { ...grey, laplacian: { levels: 2, scale: 0.5 } },
  laplacianReconstruct: { input: '$lowest', laplacian: '$laplacian' },
  lbp: grey,
  magnitude: gradients,
  matchTemplate: { ...grey, template: '$greyPatch', method: 'l1' },
  max: pair,
  median3x3: noisy,
  medianBlur: { ...photo, size: 9 },
  min: pair,
  morphology: { input: '$mask', operation: 'open', shape: 'ellipse', size: 7 },
  multidimensionalLookup: { inputs: ['$unit'], table: '$curve' },
  multiply: { ...pair, scale: 1 / 128, output: { format: 'RGB' } },
  nonLinearFilter: { ...grey, function: 'max', mask: '$disk' },
  nonMaxSuppression: { ...grey, windowSize: 5 },
  normalize: { input: '$text' },
  not: photo,
  or: masks,
  orb: { ...grey, maxFeatures: 30 },
  otsuThreshold: grey,
  pad: { ...photo, left: 30, top: 30 },
  phase: gradients,
  remap: { ...photo, table: '$ripple' },
  resize: { ...photo, width: 120, height: 120, fit: 'cover' },
  rotate: { ...photo, degrees: 20 },
  runningAverage: { input: '$frames', rate: 0.3 },
  scaleImage: { ...photo, output: { width: 120, height: 120 } },
  separableFilter: { ...photo, horizontal: Array(15).fill(1 / 15), vertical: [1] },
  sift: { ...grey, contrastThreshold: 0.1 },
  sobel3x3: grey,
  subtract: { ...pair, output: { format: 'RGB' } },
  subtractBackground: { input: '$frames' },
  susan: grey,
  tableLookup: { ...photo, table: '$posterise' },
  threshold: { ...grey, threshold: 128 },
  to16Q12: grey,
  toColorModel: { ...photo, model: 'hsv' },
  undistort: {
    ...photo,
    camera: [
      [200, 0, 120],
      [0, 200, 80],
      [0, 0, 1],
    ],
    distortion: [0.5, 0, 0, 0],
  },
  unsharpMask: { ...photo, sigma: 2, amount: 2 },
  warp: {
    ...photo,
    transform: [
      [1, 0.3, -20],
      [0.1, 1, 0],
      [0, 0.002, 1],
    ],
  },
  warpAffine: { ...photo, matrix: SHEAR },
  warpPerspective: { ...photo, matrix: SHEAR.map((row, index) => [...row, [0.002, 0, 1][index]]) },
  watershed: { input: '$strength', markers: '$markers' },
  weightedAverage: pair,
  xor: masks,
};

export const isInputName = (value: unknown): value is string =>
  typeof value === 'string' && value.startsWith('$');

/** The plain values of the call, where they are short enough to read. */
export function captionOf(name: string): string {
  const text = (value: unknown): string =>
    JSON.stringify(value)
      .replace(/"(\w+)":/g, '$1: ')
      .replaceAll('"', "'")
      .replaceAll(',', ', ');
  const plain = Object.entries(SHOWN[name])
    .filter(([, value]) => ![value].flat().some(isInputName) && text(value).length < 60)
    .map(([key, value]) => `\`${key}: ${text(value)}\``);
  return plain.length > 0 ? `Shown with ${plain.join(', ')}.` : '';
}
