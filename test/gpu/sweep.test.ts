// What the shaders of all the built-in kernels must do to suit real hardware. They are generated, but not compiled.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Context, createContext } from '../../src/index.js';
import * as kernels from '../../src/kernels/index.js';
import { USES, useKernelContext } from '../support/kernel-uses.js';
import { TARGETS } from '../support/pictures.js';

const HISTOGRAM = "workgroups add their own histograms to the image's";
const UNION_FIND = 'a parallel union-find links trees by an atomic minimum';

/** The kernels that have an atomic buffer, and why their invocations must share words. */
const ATOMICS = {
  histogram: HISTOGRAM,
  equalizeHist: HISTOGRAM,
  otsuThreshold: HISTOGRAM,
  clahe: "workgroups add their own histograms to their tile's",
  cannyEdgeDetector: UNION_FIND,
  connectedComponents: UNION_FIND,
  measureLabels: "workgroups add their own sums to each label's",
  houghCircles: 'the votes of one edge point land too far apart for workgroup memory',
};

const sizes = (...sides) => [0, 2].map((at) => ({ width: sides[at], height: sides[at + 1] }));
/** A real transform of odd length takes a further step, so both kinds come first. All give ORB as many levels. */
const FIRST_SIZES = [sizes(149, 110, 91, 70), sizes(148, 112, 92, 72)];
const LATER_SIZES = sizes(160, 131, 77, 64);

describe.runIf(TARGETS.includes('gpu'))('the shaders of', () => {
  const options = { target: 'gpu', threads: 1, device: undefined };
  let owner: Context;
  beforeAll(async () => {
    owner = await createContext(options);
    options.device = Object.assign(owner.device, {
      createShaderModule: () => ({}),
      createComputePipelineAsync: async () => ({}),
    });
  });
  afterAll(() => owner.release());
  const here = useKernelContext(options);

  async function shadersOf(name, parameters) {
    using graph = here.context.createGraph();
    for (const [, object] of kernels[name](graph, parameters).outputObjects) graph.keep(object);
    await graph.verify();
    return graph.explain({ code: true }).stages.flatMap(({ wgsl }) => wgsl ?? []);
  }

  test.each(USES)(
    '%s serve another size, and are atomic only for a reason (use %#)',
    async (name, parameters) => {
      const known = [];
      for (const first of FIRST_SIZES) known.push(...(await shadersOf(name, parameters(...first))));
      const later = await shadersOf(name, parameters(...LATER_SIZES));
      expect(later.filter((source) => !known.includes(source))).toEqual([]);
      expect(known.some((source) => /var<storage.*atomic/.test(source))).toBe(name in ATOMICS);
    },
  );
});
