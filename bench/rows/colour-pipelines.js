// Five everyday pipelines that start from a canvas's RGBA. OpenCV writes into arrays that it has made beforehand.
import { EVERYDAY_PIPELINES, IMAGENET, LEARNING_RATE } from '../../dist/pipelines.js';
import { FRAME } from '../inputs.js';

const canvas = ({ rgbx }) => ({ rgba: { ...rgbx, format: 'RGBA' } });
const box = (side) => `box = numpy.ones((${side}, ${side}), numpy.uint8)`;
const lines = (...code) => code.join('\n');

/** The row of a pipeline that `vxgraph bench` times too. `remark` follows its steps in the note. */
function everyday(name, remark) {
  const { steps, build } = EVERYDAY_PIPELINES[name];
  const note = remark ? `${steps}. ${remark}` : steps;
  return { name, note, inputs: canvas, vxgraph: (graph, { rgba }) => build(graph, rgba) };
}

const SOFT_GREY = lines(
  'luma = cv2.cvtColor(rgba, cv2.COLOR_RGBA2GRAY, luma)',
  'soft = cv2.GaussianBlur(luma, (5, 5), 0, soft, borderType=cv2.BORDER_REPLICATE)',
);

const BELL = [-2, -1, 0, 1, 2].map((offset) => Math.exp(-(offset ** 2) / 2));
const BELL_SUM = BELL.reduce((sum, weight) => sum + weight) ** 2;
/** The thumbnail's sharpening as one convolution, since sharp's own `sharpen` goes by way of Lab. */
const UNSHARP = {
  width: 5,
  height: 5,
  kernel: BELL.flatMap((down, y) =>
    BELL.map((across, x) => (x === 2 && y === 2 ? 1.5 : 0) - (0.5 * down * across) / BELL_SUM),
  ),
  scale: 1,
};

/** The photograph, and the same with six patches of another one in front of it. */
function scene(shared) {
  const { rgba } = canvas(shared);
  const data = rgba.data.map((value, at) => {
    const [x, y] = [(at >> 2) % FRAME.width, Math.floor((at >> 2) / FRAME.width)];
    const isCovered = at % 4 < 3 && Math.hypot((x % 640) - 320, (y % 540) - 270) < 110;
    return isCovered ? shared.other.data[at >> 2] : value;
  });
  return { empty: rgba, rgba: { ...rgba, data } };
}

export const set = 'Colour pipelines';

export const rows = [
  {
    ...everyday('scanning'),
    outliers: 1e-3,
    opencv: {
      setup: box(5),
      run: lines(
        SOFT_GREY,
        'ink = cv2.adaptiveThreshold(soft, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY, 31, 5, ink)',
        'out = cv2.morphologyEx(ink, cv2.MORPH_CLOSE, box, out)',
      ),
    },
  },
  {
    ...everyday('colour mask'),
    opencv: {
      setup: box(7),
      run: lines(
        'hsv = cv2.cvtColor(rgba, cv2.COLOR_RGB2HSV, hsv)',
        'chosen = cv2.inRange(hsv, (5, 100, 80), (20, 240, 250), chosen)',
        'out = cv2.morphologyEx(chosen, cv2.MORPH_OPEN, box, out)',
      ),
    },
  },
  {
    ...everyday('model input', 'OpenCV fills the bars only once'),
    tolerance: 1.01 / 255 / Math.min(...IMAGENET.std),
    // NumPy scales the planes more quickly than blobFromImage, addWeighted or LUT does.
    opencv: {
      setup: lines(
        `mean, std = numpy.float32(${JSON.stringify([IMAGENET.mean, IMAGENET.std])})`,
        'scales, offsets = 1 / (255 * std), -mean / std',
        'out = numpy.empty((3, 640, 640), numpy.float32)',
        'out[:] = (114 * scales + offsets)[:, None, None]',
        'insides = list(out[:, 140:500])',
      ),
      run: lines(
        'small = cv2.resize(rgba, (640, 360), small)',
        'planes = cv2.split(small, planes)',
        'for plane, inside, scale, offset in zip(planes, insides, scales, offsets):',
        '  numpy.add(numpy.multiply(plane, scale, out=inside), offset, out=inside)',
      ),
    },
  },
  {
    ...everyday('thumbnail', "OpenCV's filter has 8 taps to vxgraph's 24, and so aliases"),
    tolerance: 12,
    outliers: 0.03,
    opencv: lines(
      'small = cv2.resize(rgba, (480, 270), small, interpolation=cv2.INTER_LANCZOS4)',
      'soft = cv2.GaussianBlur(small, (0, 0), 1, soft)',
      'out = cv2.addWeighted(small, 1.5, soft, -0.5, 0, out)',
    ),
    sharp: ({ rgba }) => rgba.resize(480, 270).convolve(UNSHARP),
  },
  {
    ...everyday('motion'),
    inputs: scene,
    async vxgraph(graph, { empty, rgba }) {
      const components = graph.keep(EVERYDAY_PIPELINES.motion.build(graph, empty));
      await graph.process();
      empty.write(await rgba.read());
      return components;
    },
    opencv: {
      setup: lines(box(5), SOFT_GREY.replace('rgba', 'empty'), 'average = soft.astype(numpy.float32)'),
      run: lines(
        SOFT_GREY,
        `usual = cv2.convertScaleAbs(cv2.accumulateWeighted(soft, average, ${LEARNING_RATE}), usual)`,
        'usual = cv2.absdiff(soft, usual, usual)',
        '_, usual = cv2.threshold(usual, 25, 255, cv2.THRESH_BINARY, usual)',
        'joined = cv2.dilate(usual, box, joined)',
        '_, labels, stats, _ = cv2.connectedComponentsWithStatsWithAlgorithm(joined, 8, cv2.CV_16U, cv2.CCL_BBDT, labels)',
        'out = stats[1:, cv2.CC_STAT_AREA]',
      ),
    },
    // The greys differ by a level here and there, so the areas of the large components differ a little.
    agrees(ours, theirs) {
      const large = (areas) => areas.filter((area) => area > 2000).sort((a, b) => a - b);
      const [a, b] = [ours.map(({ area }) => area), [...theirs]].map(large);
      return (
        a.length >= 6 && a.length === b.length && a.every((area, at) => Math.abs(area / b[at] - 1) < 0.01)
      );
    },
  },
];
