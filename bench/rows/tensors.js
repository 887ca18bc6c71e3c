import * as vx from 'vxgraph';

export const set = 'Enhanced Vision';

const SIDE = 512;
const reversed = Uint8Array.from({ length: 256 }, (_, index) => 255 - index);

/** The floats of the photograph as half as many complex numbers. */
const complexOf = ({ float: { width, height, data } }) => ({
  waves: { type: 'C32', dims: [width / 2, height], data },
});

export const rows = [
  ...['Add', 'Subtract'].map((name) => ({
    name: `tensor${name}, U8`,
    vxgraph: (graph, { grey, other }) => vx[`tensor${name}`](graph, { a: grey, b: other }).output,
    opencv: `out = cv2.${name.toLowerCase()}(grey, other, out)`,
  })),
  {
    name: 'tensorMultiply, U8',
    vxgraph: (graph, { grey, other }) =>
      vx.tensorMultiply(graph, { a: grey, b: other, scale: 1 / 256, rounding: 'even' }).output,
    opencv: 'out = cv2.multiply(grey, other, out, 1 / 256)',
  },
  {
    name: 'tensorMultiply, C32, 960×1080',
    inputs: complexOf,
    vxgraph: (graph, { waves }) => vx.tensorMultiply(graph, { a: waves, b: waves }).output,
    numpy: { setup: 'import numpy', run: 'out = numpy.multiply(waves, waves, out=out)' },
    tolerance: 0.02,
  },
  {
    name: 'tensorDivide, F32',
    inputs: ({ float }) => ({ divisor: { ...float, data: float.data.map((value) => value + 1) } }),
    vxgraph: (graph, { float, divisor }) => vx.tensorDivide(graph, { a: float, b: divisor }).output,
    opencv: 'out = cv2.divide(float, divisor, out)',
    tolerance: 1e-6,
  },
  {
    name: 'tensorMagnitude, C32, 960×1080',
    inputs: complexOf,
    vxgraph: (graph, { waves }) => vx.tensorMagnitude(graph, { input: waves }).output,
    numpy: { setup: 'import numpy', run: 'out = numpy.abs(waves, out=out)' },
    tolerance: 1e-4,
  },
  {
    name: 'tensorCast, U8 to F32',
    vxgraph: (graph, { grey }) => vx.tensorCast(graph, { input: grey }).output,
    numpy: { setup: "import numpy; out = numpy.empty(grey.shape, 'f4')", run: 'numpy.copyto(out, grey)' },
  },
  {
    name: 'tensorConvertDepth, S16 to U8',
    vxgraph: (graph, { gradientX }) =>
      vx.tensorConvertDepth(graph, { input: gradientX, offset: -1024, norm: 8, output: { type: 'U8' } })
        .output,
    opencv: 'out = cv2.convertScaleAbs(gradientX, out, 1 / 8, 128)',
    tolerance: 1,
  },
  {
    name: 'tensorTableLookup, U8',
    inputs: () => ({ table: { type: 'U8', dims: [256], data: reversed } }),
    vxgraph: (graph, { grey }) => vx.tensorTableLookup(graph, { input: grey, table: reversed }).output,
    opencv: 'out = cv2.LUT(grey, table, out)',
  },
  {
    name: 'tensorTranspose, U8',
    vxgraph: (graph, { grey }) => vx.tensorTranspose(graph, { input: grey }).output,
    opencv: 'out = cv2.transpose(grey, out)',
    opencvJs: (cv, { grey, out }) => cv.transpose(grey, out),
  },
  {
    name: `tensorMatrixMultiply, F32, ${SIDE}×${SIDE}`,
    inputs: ({ grey }) => ({
      square: {
        type: 'F32',
        dims: [SIDE, SIDE],
        data: Float32Array.from(grey.data.subarray(0, SIDE ** 2), (value) => value >> 4),
      },
    }),
    vxgraph: (graph, { square }) => vx.tensorMatrixMultiply(graph, { a: square, b: square }).output,
    opencv: 'out = cv2.gemm(square, square, 1, None, 0, out)',
    numpy: 'out = numpy.matmul(square, square, out=out)',
    note: "both peers call the system's BLAS. OpenBLAS has 256-bit or wider vectors and fused multiply-add, where WebAssembly has 128 bits and none",
  },
];
