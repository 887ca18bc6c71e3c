import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

const SIDE = 33;
const BLUR = { columns: 3, rows: 3, coefficients: [1, 2, 1, 2, 4, 2, 1, 2, 1] };

const tableIn = (context) =>
  context.createMultidimensionalTable({
    entries: [SIDE, SIDE, SIDE],
    outputChannels: 3,
    data: Uint16Array.from({ length: 3 * SIDE ** 3 }, (_, at) => at * 40_503),
  });

const fixedPoint = ({ grey, other, moved }) =>
  Object.fromEntries(
    Object.entries({ red: grey, green: other, blue: moved }).map(([name, { data }]) => [
      name,
      { ...FRAME, format: 'S16', data: Int16Array.from(data, (value) => 16 * value) },
    ]),
  );

const fillOf = (name, region, connectivity) => ({
  name: `floodFill, ${name}`,
  inputs: (shared) => ({ region: region(shared) }),
  vxgraph: (graph, { region }) =>
    vx.floodFill(graph, { input: region, seed: { x: 1700, y: 200 }, value: 7, connectivity }).output,
  opencv: {
    setup: 'copy = region.copy()',
    run: `numpy.copyto(copy, region); out = cv2.floodFill(copy, None, (1700, 200), 7, flags=${connectivity})[1]`,
  },
});

export const set = 'vImage';
export const rows = [
  fillOf('part of a thresholded photograph', ({ mask }) => mask, 8),
  fillOf('the whole frame', ({ mask }) => ({ ...mask, data: new Uint8Array(mask.data.length) }), 4),
  {
    name: 'convolveMultiKernel, 3×3',
    vxgraph: (graph, { rgbx }) =>
      vx.convolveMultiKernel(graph, {
        input: rgbx,
        kernels: [BLUR, BLUR, BLUR, BLUR],
        divisors: 16,
        biases: 8,
      }).output,
    opencv: {
      setup: `kernel = numpy.float32([${BLUR.coefficients}]).reshape(3, 3) / 16`,
      run: 'out = cv2.filter2D(rgbx, -1, kernel, out, borderType=cv2.BORDER_REPLICATE)',
    },
    tolerance: 1,
  },
  {
    name: 'multidimensionalLookup, 33×33×33 to 3 planes',
    inputs: fixedPoint,
    vxgraph: (graph, { red, green, blue }, context) =>
      vx.multidimensionalLookup(graph, { inputs: [red, green, blue], table: tableIn(context) }).outputs,
  },
  {
    name: 'colorLookup, 33×33×33, half',
    vxgraph: (graph, { rgb }, context) =>
      vx.colorLookup(graph, { input: rgb, table: tableIn(context), method: 'half' }).output,
  },
  {
    name: 'to16Q12',
    vxgraph: (graph, { grey }) => vx.to16Q12(graph, { input: grey }).output,
  },
  {
    name: 'from16Q12',
    inputs: fixedPoint,
    vxgraph: (graph, { red }) => vx.from16Q12(graph, { input: red }).output,
    opencv: 'out = cv2.convertScaleAbs(red, out, 255 / 4096)',
    tolerance: 1,
  },
];
