import * as vx from 'vxgraph';

export const set = 'Everyday';

const MODELS = { bgr: 'BGR', hsv: 'HSV', hls: 'HLS', lab: 'Lab', ycrcb: 'YCrCb' };

const reversed = (image) => ({ ...image, data: image.data.toReversed() });

/** A photograph whose alpha is another one. */
const translucent = ({ rgbx, other }) => ({
  upper: {
    ...rgbx,
    format: 'RGBA',
    data: rgbx.data.map((value, at) => (at % 4 === 3 ? other.data[at >> 2] : value)),
  },
});

export const rows = [
  {
    name: 'otsuThreshold',
    vxgraph: (graph, { grey }) => vx.otsuThreshold(graph, { input: grey }).output,
    opencv: 'level, out = cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU, out)',
  },
  {
    name: 'inRange, RGB',
    vxgraph: (graph, { rgb }) =>
      vx.inRange(graph, { input: rgb, lower: [90, 40, 0], upper: [220, 160, 90] }).output,
    opencv: 'out = cv2.inRange(rgb, (90, 40, 0), (220, 160, 90), out)',
  },
  {
    name: 'compare',
    vxgraph: (graph, { grey, other }) => vx.compare(graph, { a: grey, b: other, operator: '>' }).output,
    opencv: 'out = cv2.compare(grey, other, cv2.CMP_GT, out)',
  },
  {
    name: 'adjust, RGB',
    tolerance: 1,
    vxgraph: (graph, { rgb }) =>
      vx.adjust(graph, { input: rgb, scale: 1.3, offset: -20, absolute: true }).output,
    opencv: 'out = cv2.convertScaleAbs(rgb, out, 1.3, -20)',
  },
  {
    name: 'adjust, RGB, gamma',
    note: 'OpenCV is given the table',
    tolerance: 1,
    vxgraph: (graph, { rgb }) => vx.adjust(graph, { input: rgb, gamma: 0.5 }).output,
    opencv: {
      setup: 'table = numpy.rint(255 * (numpy.arange(256) / 255) ** 0.5).astype(numpy.uint8)',
      run: 'out = cv2.LUT(rgb, table, out)',
    },
  },
  {
    name: 'normalize',
    tolerance: 1,
    vxgraph: (graph, { other }) => vx.normalize(graph, { input: other }).output,
    opencv: 'out = cv2.normalize(other, out, 0, 255, cv2.NORM_MINMAX)',
  },
  {
    name: 'blend, RGB',
    tolerance: 1,
    inputs: ({ rgb }) => ({ second: reversed(rgb) }),
    vxgraph: (graph, { rgb, second }) => vx.blend(graph, { a: rgb, b: second, weight: 0.3 }).output,
    opencv: 'out = cv2.addWeighted(rgb, 0.3, second, 0.7, 0, out)',
  },
  {
    name: 'composite, over RGB',
    note: 'OpenCV is given the colours and both weights apart',
    tolerance: 1,
    inputs: (shared) => ({ ...translucent(shared), second: reversed(shared.rgb) }),
    vxgraph: (graph, { upper, second }) =>
      vx.composite(graph, { foreground: upper, background: second }).output,
    opencv: {
      setup:
        'colours = upper[..., :3].copy(); cover = upper[..., 3].astype(numpy.float32) / 255; rest = 1 - cover',
      run: 'out = cv2.blendLinear(colours, second, cover, rest, out)',
    },
  },
  ...Object.entries(MODELS).flatMap(([model, code]) => [
    {
      name: `toColorModel, ${model}`,
      // OpenCV's Lab in bytes is itself up to 2.4 from the exact value.
      tolerance: model === 'lab' ? 3 : 1,
      vxgraph: (graph, { rgb }) => vx.toColorModel(graph, { input: rgb, model }).output,
      opencv: `out = cv2.cvtColor(rgb, cv2.COLOR_RGB2${code}, out)`,
    },
    {
      name: `fromColorModel, ${model}`,
      tolerance: model === 'lab' ? 2 : 1,
      outliers: model === 'lab' ? 0.01 : 0,
      vxgraph: (graph, { rgb }) => vx.fromColorModel(graph, { input: rgb, model }).output,
      opencv: `out = cv2.cvtColor(rgb, cv2.COLOR_${code}2RGB, out)`,
    },
  ]),
  {
    name: 'statistics, RGB, the mean and deviation under a mask',
    tolerance: 1e-6,
    vxgraph(graph, { rgb, mask }) {
      const { mean, stdDev } = vx.statistics(graph, { input: rgb, mask });
      return [stdDev, mean];
    },
    opencv: 'mean, out = cv2.meanStdDev(rgb, mask=mask)',
  },
];
