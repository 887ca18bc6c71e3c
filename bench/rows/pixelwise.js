import * as vx from 'vxgraph';

const BINARY = {
  absDiff: 'absdiff',
  add: 'add',
  subtract: 'subtract',
  and: 'bitwise_and',
  or: 'bitwise_or',
  xor: 'bitwise_xor',
};

const asFloat = (image) => ({ ...image, format: 'F32', data: Float32Array.from(image.data) });

const GAMMA = Uint8Array.from({ length: 256 }, (_, level) => 255 * (level / 255) ** 0.8);
const floatGradients = ({ gradientX, gradientY }) => ({
  across: asFloat(gradientX),
  down: asFloat(gradientY),
});

export const set = 'Vision';

export const rows = [
  ...Object.entries(BINARY).map(([name, theirs]) => ({
    name,
    vxgraph: (graph, { grey, other }) =>
      vx[name](graph, { a: grey, b: other, output: { format: 'U8' } }).output,
    opencv: `out = cv2.${theirs}(grey, other, out)`,
    opencvJs: (cv, { grey, other, out }) => cv[theirs](grey, other, out),
  })),
  {
    name: 'not',
    vxgraph: (graph, { grey }) => vx.not(graph, { input: grey }).output,
    opencv: 'out = cv2.bitwise_not(grey, out)',
    opencvJs: (cv, { grey, out }) => cv.bitwise_not(grey, out),
  },
  {
    name: 'magnitude',
    note: 'OpenCV works in F32',
    tolerance: 0.51,
    inputs: floatGradients,
    vxgraph: (graph, { gradientX, gradientY }) => vx.magnitude(graph, { gradientX, gradientY }).output,
    opencv: 'out = cv2.magnitude(across, down, out)',
    opencvJs: (cv, { across, down, out }) => cv.magnitude(across, down, out),
  },
  {
    name: 'phase',
    note: 'OpenCV works in F32; OpenCV.js gives the magnitude too',
    agrees: (ours, theirs) =>
      ours.every((turn, at) => Math.abs(((turn - (theirs[at] * 128) / Math.PI + 384) % 256) - 128) <= 1),
    inputs: floatGradients,
    vxgraph: (graph, { gradientX, gradientY }) => vx.phase(graph, { gradientX, gradientY }).output,
    opencv: 'out = cv2.phase(across, down, out)',
    opencvJs: (cv, { across, down, length, out }) => cv.cartToPolar(across, down, length, out),
  },
  {
    name: 'multiply, scale 1/255',
    vxgraph: (graph, { grey, other }) =>
      vx.multiply(graph, { a: grey, b: other, scale: 1 / 255, rounding: 'even', output: { format: 'U8' } })
        .output,
    opencv: 'out = cv2.multiply(grey, other, out, 1 / 255)',
    opencvJs: (cv, { grey, other, out }) => cv.multiply(grey, other, out, 1 / 255),
  },
  {
    name: 'weightedAverage, alpha 0.3',
    tolerance: 1,
    vxgraph: (graph, { grey, other }) => vx.weightedAverage(graph, { a: grey, b: other, alpha: 0.3 }).output,
    opencv: 'out = cv2.addWeighted(grey, 0.3, other, 0.7, 0, out)',
    opencvJs: (cv, { grey, other, out }) => cv.addWeighted(grey, 0.3, other, 0.7, 0, out),
  },
  {
    name: 'tableLookup',
    inputs: () => ({ gamma: { width: 256, height: 1, format: 'U8', data: GAMMA } }),
    vxgraph: (graph, { grey }) => vx.tableLookup(graph, { input: grey, table: GAMMA }).output,
    opencv: 'out = cv2.LUT(grey, gamma, out)',
    opencvJs: (cv, { grey, gamma, out }) => cv.LUT(grey, gamma, out),
  },
  {
    name: 'convertDepth, S16 to U8',
    inputs: ({ gradientX }) => ({ slope: { ...gradientX, data: gradientX.data.map(Math.abs) } }),
    vxgraph: (graph, { slope }) => vx.convertDepth(graph, { input: slope }).output,
    opencv: 'out = cv2.convertScaleAbs(slope, out)',
    opencvJs: (cv, { slope, out }) => slope.convertTo(out, cv.CV_8U),
  },
  {
    name: 'threshold',
    vxgraph: (graph, { grey }) => vx.threshold(graph, { input: grey, threshold: 100 }).output,
    opencv: '_, out = cv2.threshold(grey, 100, 255, cv2.THRESH_BINARY, out)',
    opencvJs: (cv, { grey, out }) => void cv.threshold(grey, out, 100, 255, cv.THRESH_BINARY),
  },
  {
    name: 'channelExtract, RGB',
    vxgraph: (graph, { rgb }) => vx.channelExtract(graph, { input: rgb, channel: 'g' }).output,
    opencv: 'out = cv2.extractChannel(rgb, 1, out)',
    note: 'OpenCV.js can only split all three channels',
    opencvJs(cv, { rgb }) {
      const planes = new cv.MatVector();
      return () => {
        cv.split(rgb, planes);
        return planes.get(1).data;
      };
    },
  },
  {
    name: 'channelCombine, RGB',
    vxgraph: (graph, { grey, other, mask }) =>
      vx.channelCombine(graph, { plane0: grey, plane1: other, plane2: mask }).output,
    opencv: 'out = cv2.merge((grey, other, mask), out)',
    opencvJs(cv, { grey, other, mask, out }) {
      const planes = new cv.MatVector();
      for (const plane of [grey, other, mask]) planes.push_back(plane);
      return () => cv.merge(planes, out);
    },
  },
  {
    name: 'minMaxLoc',
    note: 'OpenCV finds the first location of each extreme, so vxgraph is given a capacity of one',
    vxgraph(graph, { grey }) {
      const one = { capacity: 1 };
      const node = vx.minMaxLoc(graph, { input: grey, minLocations: one, maxLocations: one });
      return [node.maxValue, node.minValue, node.minLocations, node.maxLocations];
    },
    opencv: 'out = cv2.minMaxLoc(grey)[1]',
    opencvJs: (cv, { grey }) => cv.minMaxLoc(grey).maxVal,
  },
  {
    name: 'meanStdDev',
    tolerance: 1e-4,
    vxgraph(graph, { grey }) {
      const { mean, stdDev } = vx.meanStdDev(graph, { input: grey });
      return [stdDev, mean];
    },
    opencv: 'mean, out = cv2.meanStdDev(grey)',
    opencvJs: (cv, { grey, mean, out }) => cv.meanStdDev(grey, mean, out),
  },
];
