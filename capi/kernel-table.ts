// OpenVX's kernels: their numbers, their names, and their parameters in the order of C.

import { CHANNELS, type Enumeration, family, TYPES } from './constants.js';
import { type Argument, float, int, int8, word } from './declare.js';

/** One parameter of a kernel, in the order of C. Its kind and direction come from the kernel's declaration. */
export interface Slot {
  /** The engine's parameter. A structure stands for several, and has none. */
  readonly name?: string;
  readonly isOptional?: boolean;
  /** For an object that is read and written: the engine's output that it is too. */
  readonly output?: string;
  /** For what a node function takes as a value and not as an object: the argument, and the type of scalar that holds it. */
  readonly value?: { readonly argument: Argument<number>; readonly type: number };
  /** The engine's parameters for the value of that scalar, if they are not just that value. */
  readonly spread?: (value: never) => Record<string, unknown>;
}

export interface KernelRow {
  readonly enumeration: number;
  /** What follows "org.khronos.openvx.". */
  readonly suffix: string;
  /** What stands between "vx" and "Node". */
  readonly cName: string;
  readonly kernel: string;
  readonly slots: readonly Slot[];
}

const optional = (name: string): Slot => ({ name, isOptional: true });
const byValue =
  (argument: Argument<number>, type: number) =>
  (name?: string): Slot => ({ name, value: { argument, type } });
const integer = byValue(int, TYPES.int32);
const size = byValue(word, TYPES.size);
const real = byValue(float, TYPES.float32);
const truth = byValue(int, TYPES.bool);

const choice = (name: string, names: Enumeration<unknown>): Slot => ({
  ...byValue(int, TYPES.enum)(name),
  spread: (value: number) => ({ [name]: names.nameOf(value) }),
});

/** A structure of four-byte fields: integers, unless they are among `floats`; or all booleans. */
const structure = (type: number, fields: string, floats = ''): Slot => ({
  ...byValue(word, type)(),
  spread(bytes: Uint8Array) {
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    const field = (name: string, index: number): number | boolean => {
      if (floats.split(' ').includes(name)) return view.getFloat32(4 * index, true);
      return type === TYPES.product ? view.getInt32(4 * index) !== 0 : view.getInt32(4 * index, true);
    };
    return Object.fromEntries(fields.split(' ').map((name, index) => [name, field(name, index)]));
  },
});

/** A slot whose parameters are those that `change` makes of them. */
const amended = (slot: Slot, change: (values: Record<string, unknown>) => Record<string, unknown>): Slot => ({
  ...slot,
  spread: (value) => change(slot.spread?.(value) ?? { [slot.name ?? '']: value }),
});

const hogWindows = amended(
  structure(
    TYPES.hog,
    'cellWidth cellHeight blockWidth blockHeight blockStride binCount windowWidth windowHeight windowStride threshold',
    'threshold',
  ),
  ({ binCount: _binCount, ...values }) => values,
);
/** The limits of theta are optional, and are left out by leaving both 0. */
const houghSearch = amended(
  structure(
    TYPES.hough,
    'rho theta threshold lineLength lineGap thetaMax thetaMin',
    'rho theta thetaMax thetaMin',
  ),
  (values) => (values.thetaMin === 0 && values.thetaMax === 0 ? { ...values, thetaMax: Math.PI } : values),
);

const overflow = choice('overflow', family('overflow policy', 0xa, ['wrap', 'saturate']));
const rounding = choice('rounding', family('rounding policy', 0x12, ['zero', 'even'], 1));
const interpolation = choice('interpolation', family('interpolation', 0x4, ['nearest', 'bilinear', 'area']));
const OPERATIONS =
  'and or xor nand equal notEqual less lessOrEqual greater greaterOrEqual add subtract multiply divide modulus min max';

const unary = ['input', 'output'];
const binary = ['a', 'b', 'output'];
const arithmetic = ['a', 'b', overflow, 'output'];
const product = ['a', 'b', 'scale', overflow, rounding, 'output'];
const gradients = ['gradientX', 'gradientY', 'output'];
const warp = ['input', 'matrix', interpolation, 'output'];
const corners = ['corners', optional('count')];

type Row = readonly [
  enumeration: number,
  suffix: string,
  cName: string,
  slots: readonly (string | Slot)[],
  kernel?: string,
];

// biome-ignore format: a row for each kernel
const ROWS: readonly Row[] = [
  [0x01, 'color_convert', 'ColorConvert', unary],
  [0x02, 'channel_extract', 'ChannelExtract', ['input', choice('channel', CHANNELS), 'output']],
  [0x03, 'channel_combine', 'ChannelCombine', ['plane0', 'plane1', optional('plane2'), optional('plane3'), 'output']],
  [0x04, 'sobel_3x3', 'Sobel3x3', ['input', optional('gradientX'), optional('gradientY')]],
  [0x05, 'magnitude', 'Magnitude', gradients],
  [0x06, 'phase', 'Phase', gradients],
  [0x07, 'scale_image', 'ScaleImage', [...unary, { ...interpolation, isOptional: true }]],
  [0x08, 'table_lookup', 'TableLookup', ['input', 'table', 'output']],
  [0x09, 'histogram', 'Histogram', unary],
  [0x0a, 'equalize_histogram', 'EqualizeHist', unary],
  [0x0b, 'absdiff', 'AbsDiff', binary],
  [0x0c, 'mean_stddev', 'MeanStdDev', ['input', 'mean', optional('stdDev')]],
  [0x0d, 'threshold', 'Threshold', ['input', 'threshold', 'output']],
  [0x0e, 'integral_image', 'IntegralImage', unary],
  [0x0f, 'dilate_3x3', 'Dilate3x3', unary],
  [0x10, 'erode_3x3', 'Erode3x3', unary],
  [0x11, 'median_3x3', 'Median3x3', unary],
  [0x12, 'box_3x3', 'Box3x3', unary],
  [0x13, 'gaussian_3x3', 'Gaussian3x3', unary],
  [0x14, 'custom_convolution', 'Convolve', ['input', 'convolution', 'output']],
  [0x15, 'gaussian_pyramid', 'GaussianPyramid', unary],
  [0x19, 'minmaxloc', 'MinMaxLoc', ['input', 'minValue', 'maxValue', ...['minLocations', 'maxLocations', 'minCount', 'maxCount'].map(optional)]],
  [0x1a, 'convertdepth', 'ConvertDepth', [...unary, overflow, 'shift']],
  [0x1b, 'canny_edge_detector', 'CannyEdgeDetector', ['input', 'threshold', integer('gradientSize'), choice('norm', family('norm', 0x10, ['l1', 'l2'])), 'output']],
  [0x1c, 'and', 'And', binary],
  [0x1d, 'or', 'Or', binary],
  [0x1e, 'xor', 'Xor', binary],
  [0x1f, 'not', 'Not', unary],
  [0x20, 'multiply', 'Multiply', product],
  [0x21, 'add', 'Add', arithmetic],
  [0x22, 'subtract', 'Subtract', arithmetic],
  [0x23, 'warp_affine', 'WarpAffine', warp],
  [0x24, 'warp_perspective', 'WarpPerspective', warp],
  [0x25, 'harris_corners', 'HarrisCorners', ['input', 'threshold', 'minDistance', 'sensitivity', integer('gradientSize'), integer('blockSize'), ...corners]],
  [0x26, 'fast_corners', 'FastCorners', ['input', 'threshold', truth('nonMax'), ...corners]],
  [0x27, 'optical_flow_pyr_lk', 'OpticalFlowPyrLK', ['oldImages', 'newImages', 'oldPoints', 'estimates', 'newPoints',
    choice('termination', family('termination', 0xf, ['iterations', 'epsilon', 'both'])), 'epsilon', 'iterations', 'useEstimates', size('windowSize')]],
  [0x28, 'remap', 'Remap', ['input', 'table', interpolation, 'output']],
  [0x29, 'halfscale_gaussian', 'HalfScaleGaussian', [...unary, integer('kernelSize')]],
  [0x2a, 'laplacian_pyramid', 'LaplacianPyramid', ['input', 'laplacian', 'output']],
  [0x2b, 'laplacian_reconstruct', 'LaplacianReconstruct', ['laplacian', ...unary]],
  [0x2c, 'non_linear_filter', 'NonLinearFilter', [choice('function', family('function', 0x16, ['median', 'min', 'max'])), 'input', 'mask', 'output']],
  [0x2d, 'match_template', 'MatchTemplate', ['input', 'template', choice('method', family('metric', 0x19, ['hamming', 'l1', 'l2', 'ccorr', 'l2Norm', 'ccorrNorm'])), 'output']],
  [0x2e, 'lbp', 'LBP', ['input', choice('pattern', family('pattern', 0x18, ['standard', 'modified', 'uniform'])), byValue(int8, TYPES.int8)('size'), 'output'], 'lbp'],
  [0x2f, 'hough_lines_p', 'HoughLinesP', ['input', houghSearch, 'lines', optional('lineCount')]],
  [0x30, 'tensor_multiply', 'TensorMultiply', product],
  [0x31, 'tensor_add', 'TensorAdd', arithmetic],
  [0x32, 'tensor_subtract', 'TensorSubtract', arithmetic],
  [0x33, 'tensor_table_lookup', 'TensorTableLookup', ['input', 'table', 'output']],
  [0x34, 'tensor_transpose', 'TensorTranspose', [...unary, size('dim1'), size('dim2')]],
  [0x35, 'tensor_convert_depth', 'TensorConvertDepth', ['input', overflow, 'norm', 'offset', 'output']],
  [0x36, 'tensor_matrix_multiply', 'TensorMatrixMultiply', ['a', 'b', optional('c'), structure(TYPES.product, 'transposeA transposeB transposeC'), 'output']],
  [0x37, 'copy', 'Copy', unary],
  [0x38, 'non_max_suppression', 'NonMaxSuppression', ['input', optional('mask'), integer('windowSize'), 'output']],
  [0x39, 'scalar_operation', 'ScalarOperation', [choice('operation', family('operation', 0x20, OPERATIONS.split(' '))), ...binary]],
  [0x3a, 'hog_features', 'HOGFeatures', ['input', optional('magnitudes'), 'bins', hogWindows, { ...size(), spread: () => ({}) }, 'features'], 'hogFeatures'],
  [0x3b, 'hog_cells', 'HOGCells', ['input', integer('cellWidth'), integer('cellHeight'), integer('binCount'), optional('magnitudes'), 'bins'], 'hogCells'],
  [0x3c, 'bilateral_filter', 'BilateralFilter', ['input', integer('diameter'), real('sigmaSpace'), real('sigmaValues'), 'output']],
  [0x3d, 'select', 'Select', ['condition', 'whenTrue', 'whenFalse', 'output']],
  [0x3e, 'max', 'Max', binary],
  [0x3f, 'min', 'Min', binary],
  [0x40, 'weighted_average', 'WeightedAverage', ['a', 'alpha', 'b', 'output']],
];

const rowOf = ([enumeration, suffix, cName, slots, kernel]: Row): KernelRow => ({
  enumeration,
  suffix,
  cName,
  kernel: kernel ?? cName[0].toLowerCase() + cName.slice(1),
  slots: slots.map((slot) => (typeof slot === 'string' ? { name: slot } : slot)),
});

/** The kernels of OpenVX 1.3. */
export const KERNEL_TABLE: readonly KernelRow[] = ROWS.map(rowOf);

const accumulator: Slot = { name: 'accumulator', output: 'output' };

/** Those, and the ones that only earlier versions have. */
// biome-ignore format: a row for each kernel
export const ALL_KERNELS: readonly KernelRow[] = [
  ...KERNEL_TABLE,
  rowOf([0x16, 'accumulate', 'AccumulateImage', ['input', accumulator], 'accumulate']),
  rowOf([0x17, 'accumulate_weighted', 'AccumulateWeightedImage', ['input', 'alpha', accumulator], 'accumulateWeighted']),
  rowOf([0x18, 'accumulate_square', 'AccumulateSquareImage', ['input', 'shift', accumulator], 'accumulateSquare']),
];

/** By default, HOG is that of Khronos's tests, which programs in C are written against. */
export const HOG_CONVENTION = process.env.VXGRAPH_HOG || 'sample';

/** The options that C has no parameter for, where its meaning is not the engine's default. */
export const FIXED_OPTIONS: Readonly<Record<string, object>> = {
  'org.khronos.openvx.mean_stddev': { region: 'valid' },
  'org.khronos.openvx.minmaxloc': { region: 'valid' },
  'org.khronos.openvx.hog_cells': { convention: HOG_CONVENTION },
  'org.khronos.openvx.hog_features': { convention: HOG_CONVENTION },
};

/** The scalars that an immediate function takes as values, although its node function takes objects. */
export const IMMEDIATE_VALUES: Readonly<Record<string, Slot>> = {
  ConvertDepth: integer('shift'),
  Multiply: real('scale'),
};
