// Five everyday pipelines that start from a canvas's RGBA. OpenCV writes into arrays that it has made beforehand.
import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

const replicate = { border: 'replicate' };
const canvas = ({ rgbx }) => ({ rgba: { ...rgbx, format: 'RGBA' } });
const box = (side) => `box = numpy.ones((${side}, ${side}), numpy.uint8)`;
const lines = (...code) => code.join('\n');

/** Grey by OpenCV's weights, and a Gaussian of 5×5. */
function softGrey(graph, input) {
  const { output } = vx.colorConvert(graph, { input });
  output.colorSpace = 'bt601-625';
  return vx.gaussianBlur(graph, { input: output, size: 5 }, replicate).output;
}

const SOFT_GREY = lines(
  'luma = cv2.cvtColor(rgba, cv2.COLOR_RGBA2GRAY, luma)',
  'soft = cv2.GaussianBlur(luma, (5, 5), 0, soft, borderType=cv2.BORDER_REPLICATE)',
);

const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };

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

/** The time does not depend on it. It is so small that the patches do not fade while one frame is timed again and again. */
const RATE = 1e-6;

export const set = 'Colour pipelines';

export const rows = [
  {
    name: 'scanning',
    note: 'Grey, Gaussian 5, adaptive mean 31, closing 5',
    inputs: canvas,
    outliers: 1e-3,
    vxgraph(graph, { rgba }) {
      const input = softGrey(graph, rgba);
      const ink = vx.adaptiveThreshold(graph, { input, size: 31, method: 'mean', offset: 5 }, replicate);
      return vx.morphology(graph, { input: ink, operation: 'close', size: 5 }, replicate).output;
    },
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
    name: 'colour mask',
    note: 'HSV, range, opening 7',
    inputs: canvas,
    vxgraph(graph, { rgba }) {
      const hsv = vx.toColorModel(graph, { input: rgba, model: 'hsv' });
      const chosen = vx.inRange(graph, { input: hsv, lower: [5, 100, 80], upper: [20, 240, 250] });
      return vx.morphology(graph, { input: chosen, operation: 'open', size: 7 }, replicate).output;
    },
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
    name: 'model input',
    note: 'Letterboxed to 640×640, normalised, channels first. OpenCV fills the bars only once',
    inputs: canvas,
    tolerance: 1.01 / 255 / Math.min(...IMAGENET.std),
    vxgraph: (graph, { rgba }) =>
      vx.toTensor(graph, {
        input: rgba,
        width: 640,
        height: 640,
        fit: 'contain',
        background: 114,
        ...IMAGENET,
      }).output,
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
    name: 'thumbnail',
    note: "Lanczos to 480×270, unsharp mask. OpenCV's filter has 8 taps to vxgraph's 24, and so aliases",
    inputs: canvas,
    tolerance: 12,
    outliers: 0.03,
    vxgraph(graph, { rgba }) {
      const small = vx.resize(graph, { input: rgba, width: 480, height: 270, method: 'lanczos' });
      return vx.unsharpMask(graph, { input: small, sigma: 1, amount: 0.5 }, { border: 'mirror' }).output;
    },
    opencv: lines(
      'small = cv2.resize(rgba, (480, 270), small, interpolation=cv2.INTER_LANCZOS4)',
      'soft = cv2.GaussianBlur(small, (0, 0), 1, soft)',
      'out = cv2.addWeighted(small, 1.5, soft, -0.5, 0, out)',
    ),
  },
  {
    name: 'motion',
    note: 'Grey, Gaussian 5, running average, difference, threshold, dilation 5, components with their boxes and areas',
    inputs: scene,
    async vxgraph(graph, { empty, rgba }) {
      const soft = softGrey(graph, empty);
      const usual = vx.runningAverage(graph, { input: soft, rate: RATE, output: { format: 'U8' } });
      const changed = vx.threshold(graph, { input: vx.absDiff(graph, { a: soft, b: usual }), threshold: 25 });
      const joined = vx.morphology(graph, { input: changed, operation: 'dilate', size: 5 }, replicate);
      const components = graph.keep(vx.connectedComponents(graph, { input: joined }).components);
      await graph.process();
      empty.write(await rgba.read());
      return components;
    },
    opencv: {
      setup: lines(box(5), SOFT_GREY.replace('rgba', 'empty'), 'average = soft.astype(numpy.float32)'),
      run: lines(
        SOFT_GREY,
        `usual = cv2.convertScaleAbs(cv2.accumulateWeighted(soft, average, ${RATE}), usual)`,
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
