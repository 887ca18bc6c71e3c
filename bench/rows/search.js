import * as vx from 'vxgraph';

export const set = 'Everyday';

/** A square from the middle of a photograph. */
function patchOf({ width, height, format, data }, side) {
  const channels = data.length / (width * height);
  const rows = Array.from({ length: side }, (_, y) => {
    const start = ((500 + y) * width + 900) * channels;
    return [...data.subarray(start, start + side * channels)];
  });
  return { width: side, height: side, format, data: Uint8Array.from(rows.flat()) };
}

const median = (photo, size) => ({
  name: `medianBlur, ${photo}, ${size}×${size}`,
  vxgraph: (graph, inputs) => vx.medianBlur(graph, { input: inputs[photo], size }).output,
  opencv: `out = cv2.medianBlur(${photo}, ${size}, out)`,
});

const finding = (photo, side) => ({
  name: `findTemplate, ${photo}, ${side}×${side}`,
  inputs: (shared) => ({ patch: patchOf(shared[photo], side) }),
  vxgraph: (graph, inputs) => vx.findTemplate(graph, { input: inputs[photo], template: inputs.patch }).scores,
  opencv: `out = cv2.matchTemplate(${photo}, patch, cv2.TM_CCOEFF_NORMED, out); best = cv2.minMaxLoc(out)`,
  // OpenCV sums in F32, and so is far out where a window is nearly flat.
  tolerance: 0.01,
  outliers: 0.01,
});

export const rows = [
  ...[5, 11, 101].map((size) => median('grey', size)),
  median('rgb', 11),
  {
    name: 'clahe',
    vxgraph: (graph, { grey }) => vx.clahe(graph, { input: grey }).output,
    opencv: { setup: 'clahe = cv2.createCLAHE(2)', run: 'out = clahe.apply(grey, out)' },
  },
  finding('grey', 16),
  finding('grey', 64),
  finding('rgb', 64),
  {
    name: 'houghLines',
    inputs: ({ grey }) => ({
      edges: {
        ...grey,
        data: grey.data.map((value, at, all) => (Math.abs(value - all[at + 1]) > 12 ? 255 : 0)),
      },
    }),
    vxgraph: (graph, { edges }) => vx.houghLines(graph, { input: edges, threshold: 120 }).lines,
    opencv: 'out = cv2.HoughLinesWithAccumulator(edges, 1, 3.141592653589793 / 180, 120)',
    agrees: (lines, numbers) => String(lines.flatMap(Object.values)) === String(Array.from(numbers)),
  },
  {
    name: 'houghCircles, radii 50 to 400',
    vxgraph: (graph, { grey }) =>
      vx.houghCircles(graph, { input: grey, minRadius: 50, maxRadius: 400 }).circles,
    opencv:
      'out = cv2.HoughCircles(cv2.GaussianBlur(grey, (7, 7), 1.5), cv2.HOUGH_GRADIENT_ALT, 1.5, 50, None, 100, 0.6, 50, 400)',
    differs: 'each has a method of its own; OpenCV is given `HOUGH_GRADIENT_ALT`',
  },
  {
    name: 'floodFill, colour within a tolerance',
    vxgraph: (graph, { rgb }) =>
      vx.floodFill(graph, { input: rgb, seed: { x: 1700, y: 200 }, value: [1, 2, 3], tolerance: 40 }).output,
    opencv: {
      setup: 'copy = rgb.copy()',
      run: 'numpy.copyto(copy, rgb); out = cv2.floodFill(copy, None, (1700, 200), (1, 2, 3), (40,) * 3, (40,) * 3, 4 | cv2.FLOODFILL_FIXED_RANGE)[1]',
    },
  },
];
