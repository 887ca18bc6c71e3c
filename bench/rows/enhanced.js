import * as vx from 'vxgraph';

export const set = 'Enhanced Vision';

/** A square from the middle of the grey photograph. */
function patchOf({ grey: { width, data } }, side) {
  const pixel = (_, index) => data[(500 + Math.floor(index / side)) * width + 900 + (index % side)];
  return {
    patch: { width: side, height: side, format: 'U8', data: Uint8Array.from({ length: side * side }, pixel) },
  };
}

/** The pixels that differ much from the next to the right. */
function edgesOf({ grey }) {
  const data = grey.data.map((value, index, all) => (Math.abs(value - all[index + 1]) > 12 ? 255 : 0));
  return { edges: { ...grey, data } };
}

const bilateral = (diameter) => ({
  name: `bilateralFilter, diameter ${diameter}`,
  vxgraph: (graph, { grey }) =>
    vx.bilateralFilter(graph, { input: grey, diameter, sigmaSpace: 3, sigmaValues: 20 }, { border: 'mirror' })
      .output,
  opencv: `out = cv2.bilateralFilter(grey, ${diameter}, 20, 3, out)`,
  opencvJs: (cv, { grey, out }) => cv.bilateralFilter(grey, out, diameter, 20, 3),
  tolerance: 1,
});

const matching = (side) => ({
  name: `matchTemplate, l2, ${side}×${side}`,
  inputs: (shared) => patchOf(shared, side),
  vxgraph: (graph, { grey, patch }) => vx.matchTemplate(graph, { input: grey, template: patch }).output,
  opencv: `sums = cv2.matchTemplate(grey, patch, cv2.TM_SQDIFF, sums); out = cv2.multiply(sums, 1 / patch.size, out, 1, cv2.CV_16S)`,
  tolerance: 1,
});

export const rows = [
  ...['min', 'max'].map((name) => ({
    name,
    vxgraph: (graph, { grey, other }) => vx[name](graph, { a: grey, b: other }).output,
    opencv: `out = cv2.${name}(grey, other, out)`,
    opencvJs: (cv, { grey, other, out }) => cv[name](grey, other, out),
  })),
  {
    name: 'copy',
    vxgraph: (graph, { grey }) => vx.copy(graph, { input: grey }).output,
    opencv: 'out = cv2.copyTo(grey, None, out)',
    opencvJs: (_, { grey, out }) => grey.copyTo(out),
  },
  {
    name: 'select',
    vxgraph: (graph, { grey, other }, context) =>
      vx.select(graph, { condition: context.createScalar('B8', true), whenTrue: grey, whenFalse: other })
        .output,
  },
  {
    name: 'scalarOperation',
    vxgraph: (graph, _, context) =>
      vx.scalarOperation(graph, { operation: 'add', a: context.createScalar('S32', 2), b: 3 }).output,
  },
  {
    name: 'nonMaxSuppression',
    vxgraph: (graph, { grey }) => vx.nonMaxSuppression(graph, { input: grey }).output,
  },
  { name: 'lbp', vxgraph: (graph, { grey }) => vx.lbp(graph, { input: grey }).output },
  bilateral(5),
  bilateral(9),
  matching(16),
  matching(64),
  {
    name: 'templateDistance, zncc, 16×16',
    set: 'Features',
    inputs: (shared) => patchOf(shared, 16),
    vxgraph: (graph, { grey, patch }) =>
      vx.templateDistance(graph, { input: grey, template: patch, metric: 'zncc' }).output,
    opencv: 'out = cv2.matchTemplate(grey, patch, cv2.TM_CCOEFF_NORMED, out)',
    differs: 'OpenCV leaves out the windows that pass the edges',
  },
  { name: 'hogCells', vxgraph: (graph, { grey }) => vx.hogCells(graph, { input: grey }).bins },
  {
    name: 'hogFeatures, with hogCells, windows 32 apart',
    vxgraph(graph, { grey }) {
      const { bins } = vx.hogCells(graph, { input: grey });
      return vx.hogFeatures(graph, { bins, windowStride: 32 }).features;
    },
    opencv: { setup: 'hog = cv2.HOGDescriptor()', run: 'out = hog.compute(grey, (32, 32))' },
    differs: 'OpenCV also weights and interpolates its votes, over 180°',
  },
  {
    name: 'houghLinesP',
    inputs: edgesOf,
    vxgraph: (graph, { edges }) => vx.houghLinesP(graph, { input: edges }).lines,
    opencv: 'out = cv2.HoughLinesP(edges, 1, 3.141592653589793 / 180, 50, None, 50, 10)',
    differs: 'each draws its points in a random order of its own',
  },
];
