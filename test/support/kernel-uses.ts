// A use of every built-in kernel at any size, for the tests that sweep them all.
import { beforeEach } from 'vitest';
import { useContext } from './pictures.js';

let holder: ReturnType<typeof useContext>;

/** A fresh context for each test, in which the uses make their objects. */
export function useKernelContext(options) {
  const own = useContext(options);
  beforeEach(() => {
    holder = own;
  });
  return own;
}

export const image = ({ width, height }, format = 'U8') =>
  holder.context.createImage({ width, height, format });
const tensor = (dims, type = 'F32') => holder.context.createTensor({ dims, type });
const matrix = ({ width, height }, type = 'F32') => tensor([width, height], type);
const volume = ({ width, height }, type = 'F32') => tensor([width, 2 + (height % 7), 2 + (height % 5)], type);
const even = ({ width, height }) => ({ width: 2 * width, height: 2 * height });
const larger = ({ width, height }, by) => ({ width: width + by, height: height + by });
const list = (type, capacity) => holder.context.createArray({ type, capacity });
const points = (capacity) =>
  holder.context.createArray({
    type: 'pointF32',
    capacity,
    data: [
      [0, 0],
      [9, 0],
      [9, 9],
      [0, 9],
    ].map(([x, y]) => ({ x, y })),
  });
const pyramid = (size, format = 'U8') =>
  holder.context.createPyramid({ ...size, format, levels: 2, scale: 0.5 });
const oneEntry = (count) => ({ values: [1], rowIndices: [0, ...Array(count).fill(1)], columnIndices: [0] });
const sparse = ({ width, height }) =>
  holder.context.createSparse({
    type: 'F32',
    rows: width,
    columns: height,
    storage: 'csr',
    ...oneEntry(width),
  });
const colourTable = () =>
  holder.context.createMultidimensionalTable({
    entries: [2, 2, 2],
    outputChannels: 3,
    data: new Uint16Array(24),
  });
const features = (side, count) => ({
  [`keypoints${side}`]: list('feature', count),
  [`descriptors${side}`]: holder.context.createTensor({ dims: [8, count], type: 'U32', isList: true }),
});
const SHEAR = [
  [1, 0.1],
  [0.2, 1],
  [3, 4],
];

/** Kernels, and their parameters for two sizes that have nothing to do with each other. */
export const USES = [
  [
    `box3x3 dilate3x3 equalizeHist erode3x3 gaussian3x3 halfScaleGaussian histogram integralImage
    meanStdDev median3x3 minMaxLoc not sobel3x3 copy houghLinesP lbp nonMaxSuppression to16Q12
    bilateralFilter susan gloh fastCorners fast harrisCorners harris orb sift`,
    (size) => ({ input: image(size) }),
  ],
  // Levels that have shrunk to one pixel have one size, and so fuse into another stage.
  ['gaussianPyramid laplacianPyramid', (size) => ({ input: image(larger(size, 16)) })],
  ...['U8', 'RGBA'].flatMap((format) => [
    [
      'gaussianBlur unsharpMask',
      (size, { width }) => ({ input: image(size, format), sigma: 0.5 + width / 5 }),
    ],
    ['boxBlur', (size, other) => ({ input: image(size, format), size: larger(other, 1) })],
  ]),
  ['adaptiveThreshold', (size, { width }) => ({ input: image(size), size: 2 * width + 1, offset: width })],
  ...['box', 'cross', 'ellipse'].map((shape) => [
    'morphology',
    (size, other) => ({ input: image(size), operation: 'open', shape, size: larger(other, 2) }),
  ]),
  ['gradient laplacian', (size, { width }) => ({ input: image(size), size: 3 + 2 * (width % 3) })],
  [
    'filter',
    (size, { width }) => ({ input: image(size), weights: Array(2).fill([0.5, ...Array(width).fill(0.1)]) }),
  ],
  [
    'separableFilter',
    (size, { width, height }) => ({
      input: image(size),
      horizontal: Array(2 * width + 1).fill(0.1),
      vertical: Array(2 * height + 1).fill(0.1),
    }),
  ],
  ['dog', (size) => ({ input: image(size), radius1: 1, radius2: 2 })],
  [
    'absDiff add and max min multiply or subtract weightedAverage xor',
    (size) => ({ a: image(size), b: image(size) }),
  ],
  ['magnitude phase', (size) => ({ gradientX: image(size, 'S16'), gradientY: image(size, 'S16') })],
  ['cannyEdgeDetector threshold', (size) => ({ input: image(size), threshold: { lower: 50, upper: 120 } })],
  [
    'channelCombine',
    (size) => ({ plane0: image(size), plane1: image(size), plane2: image(size), output: { format: 'RGB' } }),
  ],
  ['channelExtract', (size) => ({ input: image(size, 'RGBX'), channel: 'g' })],
  ['colorConvert', (size) => ({ input: image(size, 'RGBX'), output: { format: 'U8' } })],
  ['colorConvert', (size) => ({ input: image(even(size), 'NV12'), output: { format: 'RGB' } })],
  ['convertDepth', (size) => ({ input: image(size), output: { format: 'S16' } })],
  ['draw', (size, box) => ({ input: image(size, 'RGB'), shapes: [{ x: 1, y: 2, ...box }] })],
  ['from16Q12', (size) => ({ input: image(size, 'S16') })],
  [
    'convolve',
    (size) => ({
      input: image(size),
      convolution: [
        [1, 2, 1],
        [0, 0, 0],
        [3, 2, 1],
      ],
    }),
  ],
  [
    'nonLinearFilter',
    (size) => ({
      input: image(size),
      mask: [
        [0, 1, 0],
        [1, 1, 1],
        [0, 1, 0],
      ],
    }),
  ],
  [
    'tableLookup tensorTableLookup',
    (size, { width }) => ({
      input: image(size),
      table: holder.context.createLut({ type: 'U8', count: width }),
    }),
  ],
  ...['U8', 'RGBX'].flatMap((format) => [
    ...['nearest', 'bilinear', 'area'].map((interpolation) => [
      'scaleImage',
      (size, output) => ({ input: image(size, format), interpolation, output }),
    ]),
    ...['nearest', 'bilinear'].flatMap((interpolation) => [
      [
        'warpAffine',
        (size, output) => ({ input: image(size, format), matrix: SHEAR, interpolation, output }),
      ],
      [
        'warpPerspective',
        (size, output) => ({
          input: image(size, format),
          matrix: SHEAR.map((row, at) => [...row, at < 2 ? 0.001 : 1]),
          interpolation,
          output,
        }),
      ],
    ]),
  ]),
  [
    'remap',
    (size, other) => ({
      input: image(size),
      table: holder.context.createRemap({ sourceWidth: size.width, sourceHeight: size.height, ...other }),
    }),
  ],
  ...['U8', 'RGBA'].flatMap((format) => [
    ...[{}, { method: 'nearest' }, { fit: 'contain' }, { fit: 'cover', method: 'area' }].map((options) => [
      'resize toTensor',
      (size, other) => ({ input: image(size, format), ...other, ...options }),
    ]),
    [
      'warp',
      (size, output) => ({
        input: image(size, format),
        transform: [
          [1, 0.1, size.width],
          [0, output.height, 2],
        ],
        output,
      }),
    ],
    ['rotate', (size, { width }) => ({ input: image(size, format), degrees: width + 0.5 })],
    ['rotate', (size) => ({ input: image(size, format), degrees: 90 })],
    ['flip', (size) => ({ input: image(size, format) })],
    ['pad', (size, { width, height }) => ({ input: image(size, format), left: width, bottom: height })],
    [
      'crop',
      (size, { width, height }) => ({
        input: image(larger(size, 170), format),
        rectangle: { x: width, y: height, ...size },
      }),
    ],
    [
      'undistort',
      (size, { width }) => ({
        input: image(size, format),
        camera: [
          [width, 0, 9],
          [0, 50, 9],
          [0, 0, 1],
        ],
        distortion: [1 / width, 0, 0, 0],
      }),
    ],
  ]),
  ['fromTensor', ({ width, height }) => ({ input: tensor([width, height, 3]), mean: width })],
  ['fromTensor', ({ width, height }) => ({ input: tensor([3, width, height]), layout: 'hwc' })],
  ['laplacianReconstruct', (size) => ({ laplacian: pyramid(even(even(size)), 'S16'), input: image(size) })],
  [
    'opticalFlowPyrLK',
    (size, { width }) => ({
      oldImages: pyramid(size),
      newImages: pyramid(size),
      oldPoints: list('keypoint', width),
    }),
  ],
  ['hogCells', (size) => ({ input: image(larger(size, 8)) })],
  ...['specification', 'sample'].map((convention) => [
    'hogFeatures',
    ({ width, height }) => ({
      bins: tensor([2 + (width % 20), 2 + height, 3], 'S16'),
      windowWidth: 16,
      windowHeight: 16,
      convention,
    }),
  ]),
  [
    'matchTemplate templateDistance',
    (size, { width, height }) => ({
      input: image(larger(size, 9)),
      template: image({ width: 1 + (width % 9), height: 1 + (height % 9) }),
    }),
  ],
  [
    'scalarOperation',
    () => ({
      operation: 'add',
      a: holder.context.createScalar('F32', 1),
      b: holder.context.createScalar('F32', 1),
    }),
  ],
  ['select', (size) => ({ condition: true, whenTrue: image(size), whenFalse: image(size) })],
  ...['F32', 'F64'].flatMap((type) => [
    [
      'tensorAdd tensorDivide tensorMultiply tensorSubtract',
      (size) => ({ a: matrix(size, type), b: matrix(size, type) }),
    ],
    [
      'tensorAdd',
      ({ width, height }, other) => ({
        a: tensor([1 + width, 1 + height, 3], type),
        b: tensor([1 + width, 1, 3, 2 + (other.width % 3)], type),
      }),
    ],
    [
      'tensorCast tensorMagnitude tensorTranspose accum denseToSparse',
      (size) => ({ input: matrix(size, type) }),
    ],
  ]),
  ['tensorConvertDepth', (size) => ({ input: matrix(size, 'U8') })],
  ['tensorMatrixMultiply', (size, { width }) => ({ a: matrix(size), b: tensor([width, size.width]) })],
  ['approx1', (size, { width }) => ({ input: matrix(size), positions0: tensor([width]), offGrid: width })],
  [
    'approx2',
    (size, other) => ({ input: matrix(size), positions0: matrix(other), positions1: matrix(other) }),
  ],
  ['convolve1', (size, { width }) => ({ input: matrix(size), filter: tensor([width]), domain: 'spatial' })],
  [
    'convolve2 convolveN',
    (size) => ({ input: matrix(larger(size, 1)), filter: tensor([5, 5]), domain: 'spatial' }),
  ],
  ['convolve3', (size) => ({ input: volume(size), filter: tensor([3, 3, 3]), domain: 'spatial' })],
  [
    'convolve2Separable',
    (size, { width, height }) => ({
      input: matrix(size),
      columnFilter: tensor([width]),
      rowFilter: tensor([height]),
    }),
  ],
  ['fir', (size) => ({ input: matrix(size), b: tensor([4]) })],
  ['iir', (size, { width }) => ({ input: matrix(size), b: tensor([4]), a: tensor([width]) })],
  ['convertSparse', (size) => ({ input: sparse(size), storage: 'coo' })],
  ['sparseToDense', (size) => ({ input: sparse(size) })],
  ['sparseMultiply', (size) => ({ a: sparse(size), b: tensor([size.height]) })],
  [
    'nearestNeighbour hammingMatcher',
    (size, { height }) => ({ query: matrix(size, 'U8'), database: tensor([size.width, height], 'U8') }),
  ],
  ['matchFeatures', ({ width, height }) => ({ ...features('A', width), ...features('B', height) })],
  ['homography', ({ width }) => ({ from: points(width + 4), to: points(width + 4) })],
  ['colorLookup', (size) => ({ input: image(size, 'RGB'), table: colourTable() })],
  [
    'multidimensionalLookup',
    (size) => ({ inputs: [0, 1, 2].map(() => image(size, 'F32')), table: colourTable() }),
  ],
  [
    'convolveMultiKernel',
    (size) => ({
      input: image(size, 'RGBX'),
      kernels: Array(4).fill({ columns: 3, rows: 1, coefficients: [1, 2, 1] }),
    }),
  ],
  ...['U8', 'RGB16'].map((format) => [
    'medianBlur',
    (size, { width, height }) => ({
      input: image(size, format),
      size: { width: 27 + 2 * (width % 9), height: 1 + 2 * (height % 9) },
    }),
  ]),
  ['otsuThreshold normalize statistics', (size) => ({ input: image(size) })],
  ['otsuThreshold normalize statistics', (size) => ({ input: image(size, 'U16') })],
  ['toColorModel fromColorModel', (size) => ({ input: image(size, 'RGB'), model: 'hsv' })],
  ['adjust', (size, { width, height }) => ({ input: image(size, 'RGB'), scale: width, gamma: height + 0.5 })],
  ['inRange', (size, { width, height }) => ({ input: image(size), lower: -width, upper: height })],
  ['compare', (size, { width }) => ({ a: image(size), b: width, operator: '<' })],
  ['blend', (size, { width, height }) => ({ a: image(size, 'RGBA'), b: width % 256, weight: 1 / height })],
  [
    'composite',
    (size, other) => ({
      foreground: image(other, 'RGBA'),
      background: image(size, 'RGB'),
      at: [other.width, 1],
    }),
  ],
  ['clahe', (size, { width, height }) => ({ input: image(size), tiles: 1 + (width % 9), clipLimit: height })],
  ...[1, 30].map((least) => [
    'findTemplate',
    (size, { width, height }) => ({
      input: image(larger(size, 40), 'RGB'),
      template: image({ width: least + (width % 9), height: least + (height % 9) }, 'RGB'),
    }),
  ]),
  [
    'houghLines',
    (size, { width }) => ({ input: image(size), rho: width / 9, theta: 0.5 / width, threshold: width }),
  ],
  [
    'houghCircles',
    (size, { width, height }) => ({ input: image(size), minRadius: width, maxRadius: width + height }),
  ],
  ['floodFill', (size) => ({ input: image(size, 'RGB'), seed: { x: 0, y: 0 }, tolerance: size.width })],
  [
    'findContours findQuadrilateral connectedComponents distanceTransform',
    (size) => ({ input: image(size) }),
  ],
  ['measureLabels', (size) => ({ labels: image(size, 'S32') })],
  ['watershed', (size) => ({ input: image(size), markers: image(size, 'S32'), mask: image(size) })],
  ['goodFeatures subtractBackground', (size) => ({ input: image(size) })],
  ['runningAverage', (size) => ({ input: image(size), rate: 1 / size.width })],
  ['trackPoints', (size) => ({ previous: image(size), next: image(size), points: points(size.width + 4) })],
  // A frame that is too small to be halved has one stage of another shape.
  ['denseFlow', (size) => ({ previous: image(larger(size, 24)), next: image(larger(size, 24)) })],
  ['floodFill', (size) => ({ input: image(size), seed: { x: 0, y: 0 }, value: size.width })],
  ['fft ifft fft2 ifft2 dft idft fftC2R fft2C2R', (size) => ({ input: matrix(larger(size, 1), 'C32') })],
  ['fftR2C fft2R2C', (size) => ({ input: matrix(size) })],
  ['fft3 ifft3 fft3C2R', (size) => ({ input: volume(larger(size, 1), 'C32') })],
  ['fft3R2C', (size) => ({ input: volume(size) })],
  ['fftConvolve1', (size) => ({ input: matrix(size), filter: tensor([5]) })],
  ['fftConvolve fftConvolve2', (size) => ({ input: matrix(larger(size, 1)), filter: tensor([5, 5]) })],
  ['fftConvolve3', (size) => ({ input: volume(size), filter: tensor([3, 3, 3]) })],
].flatMap(([names, parameters]) => names.split(/\s+/).map((name) => [name, parameters]));
